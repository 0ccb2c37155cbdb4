import os
import subprocess
import sys
from pathlib import Path

import pytest

ISOLATE = Path(__file__).parents[2] / "scripts" / "loopback-only.py"


def test_cluster_where_only_loopback_exists():
    """Ray and S3 clients call outside addresses by default."""
    isolated = [sys.executable, ISOLATE, sys.executable]
    if subprocess.run([*isolated, "-c", ""], capture_output=True, check=False).returncode != 0:
        assert os.environ.get("CI") != "true"
        pytest.skip("needs a Linux network namespace")
    tests = Path(__file__).parent / "isolated"
    subprocess.run([*isolated, "-m", "pytest", "-rs", "--durations=5", tests], check=True)


def test_a_missing_ray_is_named():
    without_ray = "import sys; sys.modules['ray'] = None; import runpy; "
    run = "runpy.run_module('sketchproof.cluster', run_name='__main__')"
    ended = subprocess.run(
        [sys.executable, "-c", without_ray + run, "serve", "--data=."],
        capture_output=True,
        text=True,
        check=False,
    )
    assert ended.returncode == 2
    assert 'pip install "./python[ray]"' in ended.stderr
