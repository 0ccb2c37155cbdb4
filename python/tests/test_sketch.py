import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import sketchproof
from sketchproof._prover import LocalProver

POINTS = pd.DataFrame({"x": [0, 6, 100], "y": [0, 8, 0]})


def test_tickets_run_out_and_are_refilled():
    sketch = sketchproof.sketch(POINTS, tickets=1)
    assert (sketch.columns, sketch.points, sketch.tickets_left) == (["x", "y"], 3, 1)
    assert sketchproof.verify(sketch, "ball").tickets_left == 0
    with pytest.raises(sketchproof.InputError, match="refill"):
        sketchproof.verify(sketch, "ball")
    with pytest.raises(sketchproof.InputError, match="not the data that was sketched"):
        sketch.refill(POINTS + 1)
    assert sketch.tickets_left == 0
    sketch.refill()
    assert sketchproof.verify(sketch, "ball").upper == pytest.approx(50)


def test_a_deletion_shrinks_the_ball():
    sketch = sketchproof.sketch(POINTS)
    sketch.append(pd.DataFrame({"x": [100], "y": [0], "change": [-1]}), weight="change")
    assert sketchproof.verify(sketch, "ball").upper == pytest.approx(5)


def test_a_saved_sketch_outlives_its_data(tmp_path):
    sketchproof.sketch(POINTS, tmp_path / "kept.sketch")
    POINTS[::-1].to_csv(tmp_path / "theirs.csv", index=False)
    sketch = sketchproof.Sketch(tmp_path / "kept.sketch")
    with LocalProver([tmp_path / "theirs.csv"]) as prover:
        where = {"prover": prover.url, "token": prover.token, "dataset": "theirs.csv"}
        assert sketchproof.verify(sketch, "ball", **where).upper == pytest.approx(50)
        sketch.refill(**where)
    assert sketch.tickets_left == 8


def test_the_script_is_the_command():
    script = Path(sys.executable).with_name("sketchproof")
    assert subprocess.check_output([script, "--version"], text=True).startswith("sketchproof ")
    assert subprocess.run([script, "verify"], capture_output=True).returncode == 2


def test_parts_merge():
    first = sketchproof.sketch([[0, 0], [1, 1]])
    whole = sketchproof.merge([first, sketchproof.sketch([[6, 8]], like=first)])
    assert sketchproof.verify(whole, "ball").answer.center == [3, 4]
    with pytest.raises(sketchproof.InputError, match="count twice"):
        sketchproof.merge([whole, first])
