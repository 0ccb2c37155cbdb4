import numpy as np
import pandas as pd
import pytest

import sketchproof

FRAME = pd.DataFrame({"a": [0, 0, 1, 0], "y": [0, 2, 3, 4], "b": [0, 0, 0, 1]})


def test_the_target_is_a_label_or_a_position_from_0():
    for data, target in ((FRAME, "y"), (FRAME, 1), (FRAME.to_numpy(), 1)):
        fit = sketchproof.verify(data, "regress", target=target).answer
        assert (fit.coefficients, fit.intercept, fit.rss) == ([2, 3], 1, 2)
    fit = sketchproof.verify(FRAME, "regress", target="y", no_intercept=True, ridge=1).answer
    assert (fit.coefficients, fit.intercept, fit.standard_errors) == ([1.5, 2], 0, None)


def test_coefficients_are_matched_by_label():
    params = pd.Series({"b": 3, "const": 1, "a": 2})
    for claim in (params, params.to_frame().T, {"coefficients": params}, np.array([2, 3])):
        assert sketchproof.verify(FRAME, "regress", target="y", claim=claim).verdict == "verified"
    with pytest.raises(sketchproof.RefutedError) as refuted:
        sketchproof.verify(FRAME, "regress", target="y", claim=params.replace(3, 4))
    assert refuted.value.result.answer.worst_coefficient == "b"


def test_an_answer_serves_as_a_claim():
    fit = sketchproof.verify(FRAME, "regress", target="y").answer
    assert sketchproof.verify(FRAME, "regress", target="y", claim=fit).answer.excess == 0


def test_centres_may_come_in_a_file(tmp_path):
    points = pd.DataFrame({"x": [0, 2, 20, 22], "y": [10, 10, 50, 50]})
    centres = pd.DataFrame({"y": [10.0, 50], "x": [1.0, 21]})
    centres.to_parquet(tmp_path / "c.parquet")
    centres.to_csv(tmp_path / "c.csv")
    np.save(tmp_path / "c.npy", centres[["x", "y"]])
    for name in ("c.parquet", "c.csv", "c.npy"):
        result = sketchproof.verify(points, "kmeans", claim=tmp_path / name)
        assert result.answer.centers == [[1, 10], [21, 50]]
