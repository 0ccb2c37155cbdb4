"""The actor around one native shard process."""

import asyncio
import math
import os
import subprocess
import tempfile
import threading
from pathlib import Path

import ray

from .. import _command
from . import _link
from ._bucket import Bucket, is_bucket


class Shard:
    def __init__(self, data: str) -> None:
        self._data = data
        self._folder = Path(tempfile.mkdtemp(prefix="sketchproof-"))
        self._reading: asyncio.Task[None] | None = None
        self._stopping = False
        self._process = subprocess.Popen(
            [_command.executable(), "shard", self._folder / "shard", self._folder / "actor"],
            stdin=subprocess.PIPE,  # It ends when this closes, however the actor ends.
            stdout=subprocess.PIPE,
            env={"GOMAXPROCS": str(_cores()), **os.environ},
            start_new_session=True,
        )
        assert self._process.stdout is not None
        self._version = self._process.stdout.readline().decode().strip()
        threading.Thread(target=self._die_with_process, daemon=True).start()

    def _die_with_process(self) -> None:
        self._process.wait()
        if not self._stopping:
            os._exit(1)  # Ray restarts the actor.

    async def version(self) -> str:
        return self._version

    async def call(self, request: bytes) -> bytes:
        if self._reading is None and is_bucket(self._data):
            self._reading = _link.listen(self._folder / "actor", Bucket(self._data).answer)
        return await _link.exchange(self._folder / "shard", request)

    async def stop(self) -> None:
        self._stopping = True
        assert self._process.stdin is not None
        self._process.stdin.close()
        await asyncio.to_thread(self._process.wait)


def _cores() -> int:
    """What Ray was told that this node has."""
    here = ray.get_runtime_context().get_node_id()
    node = next(node for node in ray.nodes() if node["NodeID"] == here)
    return max(1, math.ceil(node["Resources"].get("CPU", 1)))
