"""A frame or a Series in a question goes by its labels."""

import warnings

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import sketchproof

POINTS = pd.DataFrame({"name": list("abcd"), "x": [0, 2, 0, 2], "y": [100, 100, 108, 108]})
CENTER = {"y": 104.0, "x": 1.0}
ONE_ROW = {label: [value] for label, value in CENTER.items()}


def covers(data, center, **options):
    claim = {"center": center, "radius": 5}
    return sketchproof.verify(data, "ball", claim=claim, plot=False, **options).answer.center


@pytest.mark.parametrize(
    "center",
    [
        pd.Series(CENTER),
        [pd.Series(CENTER)],
        pd.DataFrame(ONE_ROW),
        pd.DataFrame(ONE_ROW).T,
        pl.DataFrame(ONE_ROW),
        pa.table(ONE_ROW),
        pd.DataFrame([[1, 104]]),
        pl.DataFrame(np.array([[1, 104]])),
    ],
)
def test_centres(center):
    assert covers(POINTS, center) == [1, 104]


def test_every_kind_of_data_has_its_order(tmp_path):
    POINTS.to_csv(tmp_path / "points.csv", index=False)
    center = pd.Series(CENTER)
    assert covers(tmp_path / "points.csv", center) == [1, 104]
    assert covers(POINTS, center, columns=["y", "x"]) == [104, 1]
    sketch = sketchproof.sketch(POINTS, tickets=1)
    assert covers(sketch, center) == [1, 104]
    rows = POINTS[["x", "y"]].to_numpy()
    assert covers(rows, pd.Series({1: 104, 0: 1})) == [1, 104]
    with pytest.warns(UserWarning, match="by position"):
        assert covers(rows, pd.Series({"p": 1, "q": 104})) == [1, 104]


def test_a_claim_that_holds_only_by_position_is_refuted():
    with pytest.raises(sketchproof.RefutedError):
        covers(POINTS, pd.Series({"y": 1, "x": 104}))


@pytest.mark.parametrize("labels", [["x", "z"], ["x", "x"], ["x"], ["x", "y", "size"]])
def test_labels_that_do_not_fit_are_refused(labels):
    center = pd.Series([1, 104, 4][: len(labels)], index=labels)
    for claimed in (center, center.to_frame().T):
        with pytest.raises(sketchproof.InputError, match=r"labelled 'x'.*data's 'x', 'y'"):
            covers(POINTS, claimed)


def test_components():
    components = pd.DataFrame([[1, 0], [0, 1]], index=["first", "second"], columns=["y", "x"])
    variances = pd.Series([64 / 3, 4 / 3], index=components.index)
    whole = {"mean": pd.Series(CENTER), "variances": variances, "components": components}
    for claim in (whole, components, components.T):
        assert sketchproof.verify(POINTS, "pca", claim=claim).verdict == "verified"
    with pytest.raises(sketchproof.RefutedError):
        sketchproof.verify(POINTS, "pca", claim=components.set_axis(["x", "y"], axis=1))


def test_regions():
    def count(question, **region):
        return sketchproof.verify(POINTS, question, **region).answer.count

    assert count("point", at=pd.Series({"y": 108, "x": 2})) == 1
    limits = pd.DataFrame({"y": [100, 108], "x": [1, 3]}, index=["low", "high"])
    assert count("count", box=limits) == count("count", box=limits.T) == 2
    assert count("count", box=pd.DataFrame([[1, 3], [100, 108]], columns=["low", "high"])) == 2
    assert count("count", polygon=pd.DataFrame({"y": [99, 99, 104], "x": [-5, 7, 1]})) == 2


def test_product():
    a = pd.DataFrame([[1, 2], [3, 4]], index=["r", "s"], columns=["i", "j"])
    b = pd.DataFrame([[5, 6], [7, 9]], index=["j", "i"], columns=["u", "v"])

    def verdict(claim, b=b):
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            return sketchproof.verify((a, b), "product", claim=claim).verdict

    assert verdict((a @ b).iloc[::-1, ::-1]) == verdict((a @ b.u)[::-1], b.u) == "verified"
    with pytest.raises(sketchproof.RefutedError):
        verdict((a @ b).set_axis(["v", "u"], axis=1))
    with pytest.raises(sketchproof.InputError, match="rows are labelled 'r', 't'"):
        verdict((a @ b).set_axis(["r", "t"]))


def test_eigenvectors():
    matrix = pd.DataFrame(np.diag([1, 2, 3]), index=list("abc"), columns=list("abc"))
    vector = pd.Series({"c": 1, "a": 0, "b": 0})
    for claim in (vector, vector.to_frame("first"), vector.to_frame("first").T):
        assert sketchproof.verify(matrix, "eigen", claim=claim).answer.values == [3]


def test_widget():
    widget = sketchproof.Widget(POINTS, "ball", claim={"center": pd.Series(CENTER)})
    assert widget._order.question["claim"] == {"center": [1, 104]}
    widget.close()
