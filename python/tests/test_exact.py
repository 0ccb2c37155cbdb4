"""No number changes on its way to the command, unless the user is told."""

import datetime
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse

import sketchproof
from sketchproof._prover import LocalProver

ODD, EVEN = 2**53 + 1, 2**53
DIFFERENCE = [[1], [-1]]


def product(a, b=DIFFERENCE, **options):
    return sketchproof.verify((a, b), "product", plot=False, **options).answer.matrix.tolist()


def rows_of(first, second):
    """One row, in every form in which the two numbers could be rounded on the way."""
    columns = {"a": [first], "b": [second]}
    mixed = {"a": [first], "b": [float(second)]}
    return {
        "nullable": pd.DataFrame(columns, dtype="Int64"),
        "arrow-backed": pd.DataFrame(columns, dtype="int64[pyarrow]"),
        "object": pd.DataFrame(columns, dtype=object),
        "categorical": pd.DataFrame(mixed).astype({"a": "category"}),
        "signed and unsigned": pd.DataFrame(columns).astype({"b": "uint64"}),
        "mixed": pd.DataFrame(mixed),
        "text": pd.DataFrame(columns).astype(str),
        "polars": pl.DataFrame(mixed),
        "polars 128": pl.DataFrame(columns).cast(pl.Int128),
        "polars decimal": pl.DataFrame(columns).cast(pl.Decimal(20, 0)),
        "arrow": pa.table(mixed),
        "batch": pa.record_batch(mixed),
        "list": [[first, float(second)]],
        "objects": np.array([[np.int64(first), Fraction(second)]], dtype=object),
        "sparse": scipy.sparse.csr_array([[first, second]]),
    }


@pytest.mark.parametrize("form", rows_of(0, 0))
def test_a_matrix_is_exact_or_refused(form):
    assert product(rows_of(EVEN + 2, EVEN)[form]) == [[2]]
    with pytest.raises(sketchproof.InputError, match=str(ODD)):
        product(rows_of(ODD, EVEN)[form])
    assert product(rows_of(ODD, EVEN)[form], dialect={"big_integers": "round"}) == [[0]]


@pytest.mark.parametrize(
    "points",
    [
        pd.Series([ODD, None], dtype="Int64"),
        pl.Series([ODD, None]),
        pa.array([ODD, None]),
        pa.table({"x": [ODD, None]}),
        np.ma.masked_equal([ODD, 0], 0),
        [ODD, 0.5],
    ],
    ids=lambda points: type(points).__name__,
)
def test_a_gap_does_not_round_the_points_beside_it(points):
    with pytest.raises(sketchproof.InputError, match=str(ODD)):
        sketchproof.verify(points, "ball")


def test_a_claimed_product_is_not_rounded():
    claim = pd.DataFrame({0: [ODD], 1: [1.0]})
    with pytest.raises(sketchproof.InputError, match=str(ODD)):
        sketchproof.verify(([[1]], [[EVEN, 1]]), "product", claim=claim)


@pytest.mark.parametrize("tenth", [Decimal("0.1"), Fraction(1, 10)])
def test_a_fraction_is_rounded_with_a_warning(tenth):
    with pytest.warns(UserWarning, match="column 'a'.*nearest float64"):
        assert product(pd.DataFrame({"a": [tenth], "b": [0]})) == [[0.1]]


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame, pa.table])
def test_a_duration_is_not_a_number(frame):
    data = frame({"took": [datetime.timedelta(seconds=s) for s in (1, 2)], "x": [0.0, 6.0]})
    result = sketchproof.verify(data, "ball")
    assert (result.columns, result.upper) == (["x"], pytest.approx(3))
    with pytest.raises(sketchproof.InputError, match="took"):
        sketchproof.verify(data, "ball", columns=["took"])
    with pytest.raises(sketchproof.InputError, match="column 'took'"):
        product(data)


def test_a_sparse_vector_is_a_column():
    vector = scipy.sparse.coo_array(np.array([1, 0, 3], dtype=np.int8))
    assert product([[1, 10, 100]], vector) == [[301]]
    assert sketchproof.verify(vector, "ball").upper == pytest.approx(1.5)
    with pytest.raises(sketchproof.InputError, match="3-dimensional"):
        product(scipy.sparse.coo_array(np.ones((2, 2, 2))))


@pytest.mark.parametrize("call", [sketchproof.verify, sketchproof.Widget])
@pytest.mark.parametrize("data", [np.eye(2), pd.DataFrame({"x": [1]}), [[1, 2]], "points.csv"])
def test_swapped_arguments(call, data):
    with pytest.raises(sketchproof.InputError, match="data comes first"):
        call("ball", data)


def test_swapped_arguments_of_sketch():
    with pytest.raises(sketchproof.InputError, match="data comes first"):
        sketchproof.sketch("points.sketch", np.eye(2))


def test_messages_name_keywords():
    with LocalProver([]) as prover, pytest.raises(sketchproof.UnansweredError) as raised:
        sketchproof.verify([[1]], "ball", prover=prover.url)
    assert "give it with token=" in str(raised.value)
