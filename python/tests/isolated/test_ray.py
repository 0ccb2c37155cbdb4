import contextlib
import json
import os
import socket
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pyarrow as pa
import pytest
from moto.server import ThreadedMotoServer
from pyarrow import fs, parquet
from ray.cluster_utils import Cluster

from sketchproof import _command

QUESTIONS = [
    ["ball"],
    ["kcenter", "-k3"],
    ["width"],
    ["count", "--box=-0.5,2,-1,0.25"],
    ["count", "--ball=0,0,0.7"],
    ["pca", "-k1"],
    ["kmeans", "-k1"],
    ["summary"],
    ["nearest", "--at=0.1,0.2", "-k3"],
]


class Relay:
    """Passes connections on to a local port, and shows `watch` what clients send."""

    def __init__(self, port):
        self.watch = lambda chunk: None
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"http://127.0.0.1:{self._listener.getsockname()[1]}"
        threading.Thread(target=self._accept, args=[port], daemon=True).start()

    def once(self, happened, action):
        """Holds back the first chunk of which `happened` is true, until `action` is done."""
        first, self.acted = threading.Lock(), False

        def watch(chunk):
            with first:
                if not self.acted and happened(chunk):
                    self.acted = True
                    action()

        self.watch = watch

    def _accept(self, port):
        while True:
            client, server = (
                self._listener.accept()[0],
                socket.create_connection(("127.0.0.1", port)),
            )
            for ends in [(client, server, True), (server, client, False)]:
                threading.Thread(target=self._pass, args=ends, daemon=True).start()

    def _pass(self, source, target, watched):
        with contextlib.suppress(OSError):
            while chunk := source.recv(1 << 16):
                if watched:
                    self.watch(chunk)
                target.sendall(chunk)
        with contextlib.suppress(OSError):
            target.shutdown(socket.SHUT_RDWR)


def command(*arguments):
    ended = subprocess.run(
        [_command.executable(), *map(str, arguments), "--json"], capture_output=True, check=False
    )
    return json.loads(ended.stdout)


def processes():
    """Every living process in this network namespace."""
    own, found = Path("/proc/self/ns/net").readlink(), {}
    for folder in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            if (folder / "ns/net").readlink() == own:
                found[folder.name] = (folder / "cmdline").read_text()
    return found


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    """Folders of Parquet parts. The last part of each deletes rows of the first."""
    root, random = tmp_path_factory.mktemp("data"), np.random.default_rng(1)
    centers = random.uniform(-1, 1, (3, 2))
    for name, points in {
        "uniform": random.uniform(-1, 1, (30_000, 2)),
        "clustered": centers[random.integers(3, size=30_000)] + random.normal(0, 1e-3, (30_000, 2)),
        "equal": np.full((30_000, 2), 0.125),
    }.items():
        (root / name).mkdir()
        parts = [(part, 1) for part in np.split(points, 3)] + [(points[:5000], -1)]
        for number, (part, weight) in enumerate(parts):
            table = pa.table({"x": part[:, 0], "y": part[:, 1], "n": np.full(len(part), weight)})
            parquet.write_table(table, root / name / f"part-{number}.parquet")
    (root / "wide").mkdir()
    for number in range(2):
        np.save(root / f"wide/{number}.npy", np.round(random.normal(size=(2000, 16)) * 64) / 64)
    return root


@pytest.fixture
def ask(data, tmp_path):
    def ask(name, url, *question, tickets=32):
        sketch = tmp_path / f"{name}.sketch"
        if not sketch.exists():
            command("sketch", data / name, "--weight=n", f"--tickets={tickets}", "-o", sketch)
        return command("verify", *question, sketch, "--prover", url)

    return ask


@pytest.fixture(scope="module")
def bucket(data):
    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    relay = Relay(server.get_host_and_port()[1])
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("AWS_ENDPOINT_URL", relay.url)
        patch.setenv("AWS_ACCESS_KEY_ID", "test")
        patch.setenv("AWS_SECRET_ACCESS_KEY", "test")
        patch.setenv("AWS_DEFAULT_REGION", "us-east-1")
        files = fs.S3FileSystem(endpoint_override=relay.url, allow_bucket_creation=True)
        files.create_dir("sets/all")
        fs.copy_files(str(data), "sets/all", destination_filesystem=files)
        files.create_dir("sets/all/broken")
        with files.open_output_stream("sets/all/broken/cut.parquet") as cut:
            cut.write((data / "uniform/part-0.parquet").read_bytes()[:5000])
        yield relay
    server.stop()


SMALL = {"object_store_memory": 100 << 20}


@pytest.fixture(scope="module")
def nodes(bucket):
    os.environ["RAY_gcs_rpc_server_reconnect_timeout_s"] = "10"  # noqa: SIM112
    cluster = Cluster(True, head_node_args={"num_cpus": 0, "include_dashboard": False, **SMALL})
    for _ in range(2):
        cluster.add_node(num_cpus=1, **SMALL)
    yield cluster
    cluster.shutdown()


@pytest.fixture(scope="module")
def spread(serve, nodes):
    return serve("--data=s3://sets/all", f"--address={nodes.address}")


@pytest.fixture(scope="module")
def alone(serve, data):
    return serve(f"--data={data}", alone=True)


def test_ray_starts_here_and_leaves_nothing_behind(serve, data, ask):
    before = processes()
    server = serve(f"--data={data}", "--shards=3")
    assert ask("uniform", server.url, "ball")["verdict"] == "verified"
    assert sum(server.metric("shard_rows")) == 25_000
    assert server.stop() == 0
    deadline = time.monotonic() + 30
    while left := {pid: line for pid, line in processes().items() if pid not in before}:
        assert time.monotonic() < deadline, left
        time.sleep(0.1)


def test_a_missing_bucket_is_named(bucket):
    ended = subprocess.run(
        [sys.executable, "-m", "sketchproof.cluster", "serve", "--data=s3://absent/all"],
        capture_output=True,
        text=True,
        check=False,
    )
    assert ended.returncode == 2
    assert "there is no bucket or folder s3://absent/all" in ended.stderr


@pytest.mark.parametrize("name", ["uniform", "clustered", "equal"])
def test_answers_equal_one_machines(name, spread, alone, ask, tmp_path):
    for question in QUESTIONS:
        got, want = ask(name, spread.url, *question), ask(name, alone.url, *question)
        assert got["verdict"] == want["verdict"] == "verified", (question, got)
        if question == ["width"]:  # A search may end elsewhere within its tolerance.
            assert got["upper"] == pytest.approx(want["upper"], rel=1e-9)
        else:
            assert got["answer"] == want["answer"], question
    assert len(spread.metric("shard_rows")) == 2

    sketch, seal = tmp_path / f"{name}.sketch", tmp_path / "all.seal"
    sealed = [command("seal", sketch, "--prover", s.url, "-o", seal) for s in (alone, spread)]
    assert sealed[0]["id"] == sealed[1]["id"]
    by_seal = command("verify", "ball", seal, "--prover", spread.url)
    assert (by_seal["verdict"], by_seal["proof"]) == ("verified", "seal")


@pytest.mark.parametrize(
    ("reading", "via", "proof"),
    [([], "cells", "tally"), ([], "roll", "roll"), (["--label-rows"], "roll", "roll")],
)
def test_a_wide_table(reading, via, proof, spread, alone, data):
    question = ["verify", "ball", data / "wide", *reading, f"--via={via}", "--prover"]
    got, want = command(*question, spread.url), command(*question, alone.url)
    assert (got["verdict"], got["proof"], got["answer"]) == ("verified", proof, want["answer"])


def test_an_unreadable_part_is_named(spread, ask, tmp_path):
    ask("uniform", spread.url, "ball")
    result = command(
        "verify", "ball", tmp_path / "uniform.sketch", "--prover", spread.url, "--dataset=broken"
    )
    assert result["verdict"] == "unanswered"
    assert "broken/cut.parquet" in result["reason"]


def in_the_rounds(relay, action):
    """By the verifier's tenth message, its ticket is spent."""
    chunks = iter(range(10**6))
    relay.once(lambda _: next(chunks) == 10, action)


def test_a_node_is_removed_during_a_build_and_during_a_proof(spread, nodes, bucket, ask, data):
    first, second = nodes.worker_nodes
    files = fs.S3FileSystem(endpoint_override=bucket.url)
    files.copy_file("sets/all/uniform/part-0.parquet", "sets/all/uniform/part-00.parquet")
    files.delete_file("sets/all/uniform/part-0.parquet")
    bucket.once(lambda chunk: b"range: bytes" in chunk.lower(), lambda: nodes.remove_node(first))
    result = ask("uniform", spread.url, "ball", tickets=2)
    assert (result["verdict"], result["tickets_left"], bucket.acted) == ("verified", 1, True)
    assert sum(spread.metric("shard_restarts_total")) == 1

    nodes.add_node(num_cpus=1, **SMALL)
    relay = Relay(int(spread.url.rpartition(":")[2]))
    in_the_rounds(relay, lambda: nodes.remove_node(second))
    again = ask("uniform", relay.url, "ball")
    assert (again["verdict"], again["tickets_left"], relay.acted) == ("verified", 0, True)
    assert again["answer"] == result["answer"]
    assert sum(spread.metric("shard_restarts_total")) == 3
    assert "shard restarted" in spread.log.read_text()


def test_without_the_head_there_is_no_answer(spread, nodes, ask):
    def remove_head():
        nodes.head_node.kill_all_processes(check_alive=False, wait=True)
        spread.process.wait(timeout=150)

    relay = Relay(int(spread.url.rpartition(":")[2]))
    in_the_rounds(relay, remove_head)
    assert ask("uniform", relay.url, "ball")["verdict"] == "unanswered"
    assert relay.acted
