import json
import subprocess
import sys

import numpy as np
import pytest

from sketchproof import _command

ON_A_SMALL_DISK = """
mount -t tmpfs -o size=3m small index || exit 77
"$0" serve --data data --index-dir index --max-index 32MiB --listen 127.0.0.1:0 \
    --exit-with-stdin --json
find index -type f -size +0
"""


@pytest.mark.skipif(sys.platform != "linux", reason="mounts a small disk")
def test_a_full_disk_is_named_and_leaves_no_partial_index(tmp_path):
    for folder in ("data", "index"):
        (tmp_path / folder).mkdir()
    for name, rows in (("large", 200_000), ("larger", 2_000_000)):
        np.save(tmp_path / f"data/{name}.npy", np.random.default_rng(1).normal(size=(rows, 2)))
    with subprocess.Popen(
        [
            "unshare",
            "--mount",
            "--map-root-user",
            "sh",
            "-c",
            ON_A_SMALL_DISK,
            _command.executable(),
        ],
        cwd=tmp_path,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    ) as server:
        if not (announced := server.stdout.readline()):
            pytest.skip("needs a mount namespace")
        for name in ("large", "larger"):  # The index does not fit, and then not even the runs.
            question = ["verify", "ball"], [f"--prover={json.loads(announced)['url']}"]
            result = _command.run(*question, [tmp_path / f"data/{name}.npy"])
            assert result["verdict"] == "unanswered"
            assert "index folder is full" in result["reason"]
        assert server.communicate()[0] == b""
