import math
import os
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sketchproof

LEVELS = [0, 0.01, 0.1, 0.25, 1 / 3, 0.5, 0.7, 0.75, 0.999, 1]
TABLES = """airports.csv almost_cospherical.csv bunny.csv california_housing.csv cocircular.csv
cube10.csv digits.csv iris.csv longley.csv pr439.csv usa13509.csv zipcodes.csv
alltypes_tiny_pages.parquet byte_stream_split.zstd.parquet stable-Z1-cdf-sample-data.npy"""


def summarise(data, **options):
    return sketchproof.verify(data, "summary", plot=False, **options)


def assert_equals_numpy(answer, rows):
    assert answer.quantiles == np.quantile(rows, LEVELS, axis=0).T.tolist()
    assert (answer.min, answer.max) == (rows.min(axis=0).tolist(), rows.max(axis=0).tolist())
    assert answer.sum == [math.fsum(column) for column in rows.T.tolist()]


@pytest.mark.parametrize("name", TABLES.split())
def test_real_tables_equal_numpy_bit_for_bit(name):
    path = Path(os.environ.get("SKETCHPROOF_TEST_DATA", "absent"), name)
    if not path.exists():
        pytest.skip("set SKETCHPROOF_TEST_DATA to the folder of real data")
    result = summarise(path, quantiles=LEVELS)
    if path.suffix == ".npy":
        frame = pd.DataFrame(np.load(path))
    elif path.suffix == ".parquet":
        frame = pd.read_parquet(path)[result.columns]
    elif result.columns[0] == "column 1":
        frame = pd.read_csv(path, header=None, float_precision="round_trip")
    else:
        frame = pd.read_csv(path, float_precision="round_trip")[result.columns]
    assert_equals_numpy(result.answer, frame.dropna().to_numpy(dtype=float))


@pytest.mark.parametrize("n", [1, 2, 11, 500])
def test_ties_weights_and_a_single_row(n):
    random = np.random.default_rng(n)
    rows = np.column_stack([random.integers(3, size=n) / 10, 1e9 + random.normal(size=n)])
    weights = np.ones(n, dtype=int) if n < 20 else random.integers(1, 5, size=n)
    frame = pd.DataFrame(rows, columns=["tied", "far"]).assign(w=weights)
    answer = summarise(frame, weight="w", quantiles=LEVELS).answer
    repeated = rows.repeat(weights, axis=0)
    assert_equals_numpy(answer, repeated)
    far = [Fraction(x) for x in repeated[:, 1]]
    mean = sum(far) / len(far)
    variance = float(sum((x - mean) ** 2 for x in far) / (len(far) - 1)) if n > 1 else None
    assert (answer.mean[1], answer.variance[1]) == (float(mean), variance)


@pytest.mark.parametrize("names", [["a", "b", "c", "flat"], None])
def test_claims_as_pandas_and_numpy_give_them(names):
    rows = np.random.default_rng(1).normal(size=(300, 4)) * [1, 1e-9, 1e6, 0] + [0, 0, 1e9, 2]
    rows[:, 0] -= rows[:, 0].mean()
    frame = pd.DataFrame(rows, columns=names)
    backwards = frame[frame.columns[::-1]]
    by_pandas = {
        "mean": backwards.mean(),
        "variance": backwards.var(),
        "correlation": backwards.corr(),
        "quantiles": backwards.quantile([0.1, 0.9]),
    }
    by_numpy = {"sum": rows.sum(axis=0), "quantiles": np.quantile(rows, [0.25, 0.5, 0.75], 0).T}
    for claim in backwards.describe(), by_pandas, by_numpy, summarise(frame).answer:
        assert summarise(frame, claim=claim).verdict == "verified"

    wrong = frame.describe()
    wrong.iloc[5, 1] *= 1.001
    with pytest.raises(sketchproof.RefutedError, match=r"the 0\.5 quantile of (b|1) is"):
        summarise(frame, claim=wrong)


def test_open_sides_and_a_claimed_count():
    rows = np.random.default_rng(2).normal(size=(6000, 5))
    box = [(-math.inf, 1), (0, math.inf), (-1, 1), (-np.inf, np.inf), (-2, 2)]
    low, high = np.array(box).T
    inside = ((rows >= low) & (rows <= high)).all(axis=1).sum()
    assert sketchproof.verify(rows, "count", box=box, claim=inside).answer.count == inside
    with pytest.raises(sketchproof.RefutedError, match=f"holds {inside} of the 6000"):
        sketchproof.verify(rows, "count", box=box, claim={"count": inside + 1})
