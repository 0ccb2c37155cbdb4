import datetime

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import sketchproof

FRAMES = {"pandas": pd.DataFrame, "polars": pl.DataFrame, "arrow": pa.table}
frames = pytest.mark.parametrize("frame", FRAMES.values(), ids=FRAMES)


def outcome(data, **options):
    result = sketchproof.verify(data, "ball", plot=False, **options)
    return result.columns, result.points, result.skipped_rows, result.upper


@frames
def test_missing_values_and_text_are_as_in_a_csv(frame, tmp_path):
    path = tmp_path / "same.csv"
    path.write_text('name,day,x,y\n"a;b,c",2020-01-01,0,0\nb,2020-01-01,6,8\nc,2020-01-01,,99\n')
    columns = {
        "name": ["a;b,c", "b", "c"],
        "day": [datetime.date(2020, 1, 1)] * 3,
        "x": [0.0, 6.0, None],
        "y": [0, 8, 99],
    }
    for data in (frame(columns), path):
        with pytest.warns(UserWarning, match=r"^(data.csv|.*same.csv): skipped 1 of 3 rows"):
            assert outcome(data) == (["x", "y"], 2, 1, pytest.approx(5))


@frames
@pytest.mark.parametrize(
    ("columns", "message"),
    [({"x": []}, "no (data )?rows"), ({"x": ["a", "b"]}, "num"), ({"x": [1.0, np.inf]}, "(?i)inf")],
)
def test_frames_that_cannot_be_read(frame, columns, message):
    with pytest.raises(sketchproof.InputError, match=message):
        outcome(frame(columns))


@frames
@pytest.mark.parametrize("kind", [np.float32, np.float64])
def test_floats_arrive_exactly(frame, kind):
    values = np.array([0.1, 1 / 3, 1e-30], dtype=kind)
    for data in (frame({"x": values}), values):
        assert sketchproof.verify(data, "point", at=[float(values[1])]).answer.count == 1


@frames
def test_awkward_column_names(frame):
    data = frame({"a, b": [0, 6], 'say "c"': [0, 8], "2020": [1, 1000]})
    assert outcome(data, columns=["a, b", 'say "c"'])[0] == ["a, b", 'say "c"']
    assert outcome(data, columns=["2020"])[3] == pytest.approx(499.5)


def test_integers_count_from_zero_unless_they_are_labels():
    rows = np.array([[0, 0, 0], [2, 20, 200]])
    for data in (rows, pd.DataFrame(rows), pd.DataFrame(rows, columns=list("abc"))):
        assert outcome(data, columns=[1])[1:] == (2, 0, pytest.approx(10))
    assert outcome(pd.DataFrame(rows, columns=[7, 8, 1]), columns=[1])[3] == pytest.approx(100)
    with pytest.raises(sketchproof.InputError, match="count from 0"):
        outcome(rows, columns=[-1])


def test_nullable_and_masked_values_are_skipped():
    for data in (
        pd.DataFrame({"x": pd.array([0, None, 2], dtype="Float32"), "y": [1, 1, 1]}),
        np.ma.masked_equal([[0, 1], [99, 1], [2, 1]], 99),
    ):
        with pytest.warns(UserWarning, match="skipped 1"):
            assert outcome(data)[1:] == (2, 1, pytest.approx(1))


@pytest.mark.parametrize("data", [np.zeros((2, 2, 2)), [[1, 2], [3]], [1j], {"x": 1}, None])
def test_what_is_not_a_table(data):
    with pytest.raises(sketchproof.InputError):
        outcome(data)
