"""Talks to a native process over Unix sockets.

Each connection carries one message each way: two lengths, a header in JSON, and a body.
"""

import asyncio
import contextlib
import json
import socket
import struct
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any

Header = dict[str, Any]
Message = tuple[Header, bytes]
Handler = Callable[[Header, bytes], Awaitable[Message]]

_LENGTHS = struct.Struct("<QQ")


def _socket() -> socket.socket:
    opened = socket.socket(socket.AF_UNIX)
    opened.setblocking(False)
    return opened


async def _exactly(connection: socket.socket, length: int) -> bytes:
    content = bytearray(length)
    rest = memoryview(content)
    while rest:
        received = await asyncio.get_running_loop().sock_recv_into(connection, rest)
        if received == 0:
            raise ConnectionResetError
        rest = rest[received:]
    return bytes(content)


async def _receive(connection: socket.socket) -> Message:
    head, body = _LENGTHS.unpack(await _exactly(connection, _LENGTHS.size))
    return json.loads(await _exactly(connection, head)), await _exactly(connection, body)


async def _send(connection: socket.socket, header: Header, body: bytes) -> None:
    head, loop = json.dumps(header).encode(), asyncio.get_running_loop()
    await loop.sock_sendall(connection, _LENGTHS.pack(len(head), len(body)) + head)
    if body:
        await loop.sock_sendall(connection, body)


async def exchange(path: Path, body: bytes) -> bytes:
    with _socket() as connection:
        await asyncio.get_running_loop().sock_connect(connection, str(path))
        await _send(connection, {}, body)
        return (await _receive(connection))[1]


def listen(path: Path, handler: Handler) -> asyncio.Task[None]:
    """Answers at path from now on, until the task is cancelled."""
    listener = _socket()
    listener.bind(str(path))
    listener.listen(socket.SOMAXCONN)
    return asyncio.create_task(_accept(listener, handler))


async def _accept(listener: socket.socket, handler: Handler) -> None:
    answering: set[asyncio.Task[None]] = set()  # The loop holds tasks only weakly.
    with listener:
        while True:
            connection, _ = await asyncio.get_running_loop().sock_accept(listener)
            task = asyncio.create_task(_answer(connection, handler))
            answering.add(task)
            task.add_done_callback(answering.discard)


async def _answer(connection: socket.socket, handler: Handler) -> None:
    with connection, contextlib.suppress(ConnectionError):  # The caller gave up.
        await _send(connection, *await handler(*await _receive(connection)))
