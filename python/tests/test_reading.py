"""Filters, scales, labels, and the rows that a verdict points to."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from sklearn.preprocessing import StandardScaler

import sketchproof
from sketchproof import InputError, RefutedError
from sketchproof.widget_order import make_order

TOWNS = pd.DataFrame(
    {
        "name": ["Ash", None, "two\nlines", "Bay", "Cob"],
        "state": ["CA", None, "CA", "TX", "CA"],
        "x": [0, None, 3, 70, 6],
        "y": [0, None, 3, 70, 8],
    },
    index=[10, 20, 30, 40, 50],
)
pytestmark = pytest.mark.filterwarnings("ignore:.*missing value")


def ask(data, question="ball", **options):
    return sketchproof.verify(data, question, plot=False, **options)


def test_a_frames_rows_go_by_its_index():
    result = ask(TOWNS, where="state=CA")
    assert result.answer.radius == 5
    assert result.asked["where"] == ["state=CA"]
    found = sorted((r.row, r.index, r.label, r.file, r.line) for r in result.witness_rows)
    assert found == [(0, 10, 10, None, None), (4, 50, 50, None, None)]
    assert ask(TOWNS, look_up=False).witness_rows == []


def test_a_sketch_keeps_its_reading_and_its_frames_indexes():
    sketch = sketchproof.sketch(TOWNS, where=["state=CA", "x<500"], label="name")
    later = {"name": ["Far", "Gap"], "state": ["CA", "TX"], "x": [99, 400], "y": [0, 0]}
    sketch.append(pd.DataFrame(later, index=["p", "q"]))
    sketch.refill()
    with pytest.raises(RefutedError) as refuted:
        ask(sketch, claim={"center": [0, 0], "radius": 20})
    row = refuted.value.result.counterexample_row
    assert (row.row, row.index, row.label) == (0, "p", "Far")


def test_rows_without_an_index_have_their_position():
    for data in (np.array([1, np.nan, 2, 5]), pl.DataFrame({"x": [1, None, 2, 5]})):
        assert sorted(row.row for row in ask(data).witness_rows) == [0, 3]


@pytest.mark.parametrize("settings", [{}, {"with_mean": False}, {"with_std": False}])
def test_a_scaler_gives_the_very_points_that_it_makes(settings):
    frame = pd.DataFrame(np.random.default_rng(1).normal(5, 3, (50, 2)), columns=["a", "b"])
    scaler = StandardScaler(**settings).fit(frame)
    scaled = scaler.transform(frame)
    for columns, points in ((None, scaled), (["b", "a"], scaled[:, ::-1])):
        ours = sketchproof.sketch(frame.assign(other=1), scale=scaler, columns=columns)
        assert ours.info()["checksum"] == sketchproof.sketch(points).info()["checksum"]


def test_standard_is_what_scikit_learn_fits():
    points = np.random.default_rng(2).normal([1e6, 0], [3, 1e-4], (200, 2))
    scaler, used = StandardScaler().fit(points), ask(points, scale="standard").asked["scale"]
    np.testing.assert_allclose(used["mean"], scaler.mean_, rtol=1e-12)
    np.testing.assert_allclose(used["scale"], scaler.scale_, rtol=1e-9)


def test_a_folder_that_pandas_partitioned(tmp_path):
    TOWNS.dropna().to_parquet(tmp_path / "towns", partition_cols=["state"], index=False)
    result = ask(tmp_path / "towns", where="state=CA", label="name")
    assert sorted(row.label for row in result.witness_rows) == ["Ash", "Cob"]


@pytest.mark.parametrize("version", ["1.0", "2.0"])
def test_booleans_of_parquet_filter(tmp_path, version):
    flags = pd.array([True] * 40 + [False, None, True] * 20, dtype="boolean")
    frame, path = pd.DataFrame({"x": range(100), "flag": flags}), tmp_path / "flags.parquet"
    encoding = {"flag": "RLE" if version == "2.0" else "PLAIN"}
    frame.to_parquet(
        path, data_page_version=version, use_dictionary=False, column_encoding=encoding
    )
    kept = sketchproof.sketch(frame.x[flags.fillna(False)].to_numpy()).info()["checksum"]
    assert sketchproof.sketch(path, where="flag=true").info()["checksum"] == kept


def test_symmetrize():
    matrix = np.array([[2, 1.5], [0.5, 2]])
    with pytest.raises(InputError, match="symmetrize="):
        ask(matrix, "eigen", k=1)
    for data in (sketchproof.sketch(matrix, matrix=True, symmetrize=True), matrix):
        result = ask(data, "eigen", k=1, symmetrize=data is matrix)
        assert result.answer.values == pytest.approx([3])


def test_the_widget_is_sent_the_reading(tmp_path):
    options = {"where": "x>0", "scale": {"mean": [0, 1], "scale": [2, 3]}, "label_rows": True}
    reading = make_order(TOWNS, "ball", options, tmp_path).for_browser("", None)["reading"]
    assert {name: reading[name] for name in options} == {**options, "where": ["x>0"]}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"where": "state=NY"}, "where= keeps nothing"),
        ({"where": TOWNS.x > 0}, "takes a condition"),
        ({"scale": StandardScaler()}, "not fitted"),
        ({"scale": True}, "StandardScaler"),
        ({"scale": {"mean": [0, 0]}}, "the keys"),
        ({"scale": {"mean": [0, np.nan], "scale": [1, 1]}}, "finite"),
        ({"scale": "standard", "where": "state=TX"}, "one value in every row"),
        ({"label": "id"}, 'no column "id"'),
    ],
)
def test_mistakes(options, message):
    with pytest.raises(InputError, match=message):
        ask(TOWNS, **options)
