import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse
from sklearn.cluster import KMeans, MiniBatchKMeans
from sklearn.decomposition import PCA
from sklearn.linear_model import Lasso, LinearRegression, Ridge
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler, StandardScaler

import sketchproof
from sketchproof import InputError, RefutedError, _command, check

pytestmark = pytest.mark.filterwarnings("ignore:.*dominates the distances")

rng = np.random.default_rng(4)
POINTS = (rng.normal(size=(600, 3)) + 6 * rng.integers(2, size=(600, 1))) * [1, 40, 0.1] + 5
FRAME = pd.DataFrame(POINTS, columns=["a", "b", "c"])
Y = pd.Series(POINTS @ [2, -0.1, 30] + 7 + rng.normal(size=600), name="price")
# Another order, and columns that the models never saw.
TABLE = FRAME.assign(price=Y, other=1.5, name="x")[["name", "c", "price", "a", "other", "b"]]

MODELS = {
    "kmeans": lambda: KMeans(2, random_state=0),
    "minibatch": lambda: MiniBatchKMeans(2, random_state=0),
    "pca": lambda: PCA(2),
    "linear": LinearRegression,
    "origin": lambda: LinearRegression(fit_intercept=False),
    "ridge": lambda: Ridge(alpha=3),
}


@pytest.mark.parametrize("scaled", [False, True])
@pytest.mark.parametrize("name", MODELS)
def test_a_model_is_verified_on_its_data_and_refuted_if_fitted_on_a_part(name, scaled):
    def fit(rows):
        model = make_pipeline(StandardScaler(), MODELS[name]()) if scaled else MODELS[name]()
        return model.fit(FRAME[:rows], Y[:rows])

    result = check(fit(600), TABLE, target="price")
    assert (result.verdict, result.points, result.unchecked) == ("verified", 600, [])
    assert any("StandardScaler" in note for note in result.notes) == scaled
    with pytest.raises(RefutedError):
        check(fit(300), FRAME, Y)


@pytest.mark.parametrize(
    "data",
    [
        POINTS,
        POINTS.tolist(),
        sparse.csr_array(POINTS),
        FRAME,
        pl.DataFrame(FRAME),
        pa.table(FRAME),
    ],
)
def test_any_table_serves_a_model_without_names(data):
    model = Ridge(alpha=0).fit(POINTS, Y)
    assert check(model, data, Y.to_numpy()).answer.coefficients == pytest.approx(model.coef_)


def test_a_target_may_be_a_column_of_an_array():
    model = make_pipeline(StandardScaler(with_mean=False), LinearRegression()).fit(POINTS, Y)
    result = check(model, np.column_stack([Y, POINTS]), target=0)
    assert result.answer.r_squared == pytest.approx(model.score(POINTS, Y))


def test_files_and_sketches_are_matched_by_name(tmp_path):
    path = tmp_path / "table.parquet"
    TABLE.to_parquet(path)
    linear, kmeans = LinearRegression().fit(FRAME, Y), KMeans(2, random_state=0).fit(FRAME)
    assert check(linear, path, "price").verdict == "verified"
    sketch = sketchproof.sketch(path, columns=["c", "price", "a", "b"])
    assert check(linear, sketch, target="price").answer.features == ["c", "a", "b"]
    with pytest.raises(InputError, match="has the columns c, price, a, b"):
        check(kmeans, sketch)
    assert sketch.tickets_left == 8
    sizes = check(kmeans, sketchproof.sketch(path, columns=["c", "a", "b"])).answer.sizes
    assert sizes == np.bincount(kmeans.labels_).tolist()
    seal = tmp_path / "table.seal"
    _command.run(["seal"], [f"--output={seal}", "--columns=c,price,a,b"], [path])
    assert check(linear, seal, "price").proof == "seal"
    np.save(tmp_path / "points.npy", POINTS)
    assert check(PCA(1).fit(POINTS), tmp_path / "points.npy").verdict == "verified"


def test_a_scaler_may_come_apart_from_the_model():
    scaler = StandardScaler().fit(FRAME)
    model = KMeans(2, random_state=0).fit(scaler.transform(FRAME))
    assert check(model, FRAME, scale=scaler).answer.inertia == pytest.approx(model.inertia_)


def test_weights_are_multiplicities():
    weights = rng.integers(1, 4, size=600)
    for model in (LinearRegression(), KMeans(2, random_state=0)):
        model.fit(FRAME, Y, sample_weight=weights)
        assert check(model, FRAME.assign(w=weights), Y, weight="w").verdict == "verified"


def test_float32_models_pass():
    points, y = StandardScaler().fit_transform(POINTS).astype("f4"), (Y - Y.mean()).astype("f4")
    assert check(LinearRegression().fit(points, y), points, y).verdict == "verified"


def test_a_model_from_batches_has_only_its_centres_checked():
    model = MiniBatchKMeans(2, random_state=0).partial_fit(FRAME).partial_fit(FRAME[:100])
    assert "only its centres" in check(model, FRAME).notes[-1]


def test_a_tampered_model_is_refuted_with_the_reason():
    kmeans, linear = KMeans(2, random_state=0).fit(FRAME), LinearRegression().fit(FRAME, Y)
    kmeans.inertia_ *= 1.01
    linear.coef_[2] *= 1.01
    with pytest.raises(RefutedError, match="inertia"):
        check(kmeans, FRAME)
    with pytest.raises(RefutedError, match='coefficient of "c"'):
        check(linear, FRAME, Y)


def test_mistakes_are_named():
    linear = LinearRegression().fit(FRAME, Y)
    for words, arguments in {
        "KMeans is not fitted": (KMeans(), FRAME),
        "StandardScaler is not fitted": (make_pipeline(StandardScaler(), PCA()), FRAME),
        "KMeans is a class": (KMeans, FRAME),
        "cannot check a Lasso": (Lasso().fit(FRAME, Y), FRAME, Y),
        "pipeline's MinMaxScaler": (make_pipeline(MinMaxScaler(), PCA()).fit(FRAME), FRAME),
        "the model comes first": (FRAME, linear),
        "needs the data": (linear,),
        "needs one target": (linear, FRAME),
        "positive=True": (LinearRegression(positive=True).fit(FRAME, Y), FRAME, Y),
        "has 2 targets": (LinearRegression().fit(FRAME, POINTS[:, :2]), FRAME, Y),
        "column 'b', which the data lacks": (linear, FRAME[["a", "c"]], Y),
        "fitted on 3 columns, and the data gives 2": (linear, POINTS[:, :2], Y),
        "each of the 600 rows": (linear, FRAME, Y[:5]),
        "must hold its target": (linear, "table.csv", Y),
        "cost": (linear, TABLE, "cost"),
    }.items():
        with pytest.raises(InputError, match=words):
            check(*arguments)
    with pytest.raises(TypeError, match="'ridge' from the model"):
        check(linear, FRAME, Y, ridge=1)
