"""Runs the native server, and carries its calls to the shards' actors."""

import asyncio
import logging
import signal
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import ray

from .. import _command
from ..errors import InputError, SketchproofError
from . import _link
from ._bucket import Bucket, is_bucket
from ._link import Header, Message
from ._shard import Shard

_START_SECONDS = 120
_STOP_SECONDS = 10
# This keeps a shard off a head without CPUs, yet lets a lost one fit on any other node.
_SHARD_CPUS = 0.01


def serve(data: str, address: str | None, shards: int | None, flags: Sequence[str]) -> int:
    """Returns the server's exit status."""
    bucket = Bucket(data) if is_bucket(data) else None
    if bucket is not None:
        bucket.check()
    _connect(address)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        actors = _start_shards(data, shards)
        try:
            return asyncio.run(_run(_Carrier(actors, bucket), [f"--data={data}", *flags]))
        finally:
            stops = [actor.stop.remote() for actor in actors]
            ray.wait(stops, num_returns=len(stops), timeout=_STOP_SECONDS)
    finally:
        ray.shutdown()


def _connect(address: str | None) -> None:
    try:
        if address is None:
            ray.init("local", include_dashboard=False, logging_level=logging.WARNING)
        else:
            ray.init(address, logging_level=logging.WARNING)
    except (ConnectionError, ValueError, RuntimeError) as error:
        raise InputError(
            f"cannot {f'join the Ray cluster at {address}' if address else 'start Ray'}: {error}"
        ) from None


def _start_shards(data: str, shards: int | None) -> list[Any]:
    nodes = sum(node["Alive"] and "CPU" in node["Resources"] for node in ray.nodes())
    if shards is None and nodes == 0:
        raise InputError("the Ray cluster has no node with CPUs: add one, or give --shards")
    actor: Any = ray.remote(num_cpus=_SHARD_CPUS, max_restarts=-1, scheduling_strategy="SPREAD")(
        Shard
    )
    actors = [actor.remote(data) for _ in range(shards or nodes)]
    try:
        versions = ray.get([shard.version.remote() for shard in actors], timeout=_START_SECONDS)
    except ray.exceptions.RayError as error:
        raise SketchproofError(
            f"the shards did not start: every node needs this package and a free CPU ({error})"
        ) from None
    own = subprocess.check_output([_command.executable(), "--version"], text=True).split()[-1]
    if others := set(versions) - {own}:
        raise SketchproofError(
            f"this is version {own}, and a node has {others.pop()}: install the same everywhere"
        )
    return actors


class _Carrier:
    def __init__(self, actors: list[Any], bucket: Bucket | None) -> None:
        self._actors, self._bucket = actors, bucket

    async def answer(self, request: Header, body: bytes) -> Message:
        if request["op"] == "workers":
            return {"workers": len(self._actors)}, b""
        if self._bucket is not None and "path" in request:
            return await self._bucket.answer(request, body)
        try:
            reply = self._actors[request["worker"]].call.remote(body)
            if (
                request["op"] == "pipe"
            ):  # The reference goes from node to node, and not through here.
                reply = self._actors[request["to"]].call.remote(reply)
            return {}, await reply
        except SketchproofError as error:
            return {"error": str(getattr(error, "cause", error))}, b""
        except ray.exceptions.RayError as error:
            return {"kind": "lost", "error": type(error).__name__}, b""


async def _run(carrier: _Carrier, flags: Sequence[str]) -> int:
    with tempfile.TemporaryDirectory(prefix="sketchproof-") as folder:
        path = Path(folder, "driver")
        listening = _link.listen(path, carrier.answer)
        server = await asyncio.create_subprocess_exec(
            *(_command.executable(), "serve", "--exit-with-stdin", f"--cluster-socket={path}"),
            *flags,
            stdin=subprocess.PIPE,
            start_new_session=True,
        )
        assert server.stdin is not None
        for interrupt in (signal.SIGINT, signal.SIGTERM):
            # Questions under way still need their shards, so the server ends first.
            asyncio.get_running_loop().add_signal_handler(interrupt, server.stdin.close)
        status = await server.wait()
        listening.cancel()
        return status
