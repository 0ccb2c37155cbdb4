"""scikit-learn's own results, on real tables."""

import math
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.cluster import KMeans
from sklearn.preprocessing import StandardScaler

import sketchproof

DATA = Path(os.environ.get("SKETCHPROOF_TEST_DATA", Path(__file__).parents[3] / "shared" / "data"))


def table(name):
    if not (DATA / name).exists():
        pytest.skip(f"{name} is absent: set SKETCHPROOF_TEST_DATA to a folder that has it")
    if name == "digits.csv":
        return np.loadtxt(DATA / name, delimiter=",")[:, :64]
    frame = pd.read_csv(DATA / name).select_dtypes("number").dropna()
    if name == "california_housing.csv":
        return StandardScaler().fit_transform(frame)
    return frame[["latitude", "longitude"]].to_numpy()


def claim_of(model, **changes):
    sizes = np.bincount(model.labels_, minlength=model.n_clusters)
    return {"centers": model.cluster_centers_, "inertia": model.inertia_, "sizes": sizes, **changes}


def ask(points, claim, **options):
    return sketchproof.verify(points, "kmeans", claim=claim, plot=False, **options)


def brute_force(points, centers):
    squared = ((points[:, None, :].astype(float) - np.array(centers)) ** 2).sum(axis=2)
    sizes = np.bincount(squared.argmin(axis=1), minlength=len(centers))
    return sizes.tolist(), math.fsum(squared.min(axis=1))


@pytest.mark.parametrize(
    "name", ["airports.csv", "zipcodes.csv", "california_housing.csv", "digits.csv"]
)
def test_scikit_learn_verifies_and_spoiled_results_do_not(name):
    points = table(name)
    model = KMeans(10, random_state=0).fit(points)
    sizes, inertia = brute_force(points, model.cluster_centers_)
    for via in ("cells", "auto"):
        result = ask(points, claim_of(model), via=via)
        assert result.verdict == "verified"
        assert list(result.answer.sizes) == sizes
        assert via == "auto" or (result.proof, result.answer.error_bound) == ("cells", None)
        error = 1e-12 * inertia + (result.answer.error_bound or 0)
        assert abs(result.answer.inertia - inertia) <= error

    for claim, flaw in [
        (points[:10], "not converged"),
        (model.cluster_centers_ + 1e4, "empty without need"),
        (claim_of(model, inertia=model.inertia_ * 1.01), "claimed inertia"),
    ]:
        with pytest.raises(sketchproof.RefutedError, match=flaw):
            ask(points, claim)


@pytest.mark.parametrize("name", ["airports.csv", "zipcodes.csv"])
def test_an_inertia_in_float32_is_allowed_its_rounding(name):
    points = table(name).astype(np.float32)
    model = KMeans(10, random_state=0).fit(points)
    result = ask(points, claim_of(model))
    assert result.verdict == "verified"
    assert "float32" in result.reason
    with pytest.raises(sketchproof.RefutedError, match="claimed inertia"):
        ask(points, claim_of(model, inertia=model.inertia_ * 1.01))


def test_an_inertia_that_cancels_in_float32_is_refuted():
    x = np.array([[-1.0001], [-0.9999], [0.9999], [1.0001]], dtype=np.float32)
    centers = np.sign(x)
    expanded = float((x * x + centers * centers - 2 * x * centers).sum())
    assert expanded == 0
    with pytest.raises(sketchproof.RefutedError, match="claimed inertia is 0"):
        ask(x, {"centers": [[-1], [1]], "inertia": expanded})


def test_weights_are_those_of_scikit_learn():
    random = np.random.default_rng(0)
    frame = pd.DataFrame(random.normal(size=(300, 2)), columns=["x", "y"])
    weights = random.integers(1, 9, size=300)
    model = KMeans(4, random_state=0).fit(frame, sample_weight=weights)
    centers = pd.DataFrame(model.cluster_centers_, columns=["x", "y"])[["y", "x"]]
    claim = {"centers": centers, "inertia": model.inertia_}
    result = ask(frame.assign(n=weights), claim, weight="n")
    assert list(result.answer.sizes) == np.bincount(model.labels_, weights).tolist()


def test_the_prover_finds_centres_as_good_as_those_of_scikit_learn():
    points = table("airports.csv")
    result = sketchproof.verify(points, "kmeans", k=8)
    assert result.verdict == "verified"
    peers = [KMeans(8, random_state=seed).fit(points).inertia_ for seed in range(9)]
    assert result.answer.inertia <= np.median(peers)


def test_more_centres_than_points_is_a_mistake():
    with pytest.raises(sketchproof.InputError, match="above the number of points"):
        sketchproof.verify(np.eye(3), "kmeans", k=4)
