"""The kernel's side of one of a widget's questions: a local prover, and the relay to a prover."""

from __future__ import annotations

import socket
from contextlib import ExitStack
from urllib.parse import urlsplit

from websockets.exceptions import WebSocketException
from websockets.sync.client import ClientConnection, connect
from websockets.typing import Subprotocol

from ._prover import LocalProver
from .errors import SketchproofError
from .widget_order import Order

#: Jupyter's servers and proxies drop large messages.
CHUNK_BYTES = 512 << 10

_MAX_FRAME_BYTES = 1 + (64 << 10)
_MOST_FRAMES = 256
_CONNECT_SECONDS = 5
# The kernel runs no cell while it listens, so it listens briefly, and the browser asks again.
_LISTEN_SECONDS = 0.2


class Run:
    """Holds a prover only while a question is under way."""

    def __init__(self, order: Order) -> None:
        self.report = bytearray()
        self._open = ExitStack()
        self._socket: ClientConnection | None = None
        self.url, self.token = order.prover or "", order.token
        if order.prover is None:
            local = self._open.enter_context(LocalProver(order.source.paths))
            self.url, self.token = local.url, local.token

    def close(self) -> None:
        self._open.close()

    def dial(self) -> None:
        try:
            url = urlsplit(self.url)
            address = (url.hostname, url.port or (443 if url.scheme == "https" else 80))
            # Given a socket, the library follows no redirect, so a prover cannot aim it elsewhere.
            link = self._open.enter_context(socket.create_connection(address, _CONNECT_SECONDS))
            link.settimeout(None)
            connecting = connect(
                f"{url.scheme.replace('http', 'ws')}://{url.netloc}{url.path.rstrip('/')}/v1/session",
                sock=link,
                subprotocols=[Subprotocol("sketchproof.v1")],
                additional_headers={"Authorization": f"Bearer {self.token}"} if self.token else {},
                compression=None,
                open_timeout=_CONNECT_SECONDS,
                close_timeout=1,
                # Reading pauses while the browser is behind, and a pong may wait in that queue.
                ping_interval=None,
                max_size=_MAX_FRAME_BYTES,
            )
            self._socket = self._open.enter_context(connecting)
        except (WebSocketException, OSError, ValueError) as error:
            raise SketchproofError(f"the kernel cannot reach the prover: {error}") from None

    def exchange(self, frames: list[bytes], listen: bool) -> list[bytes]:
        """Sends frames to the prover, and returns about a chunk of those that it has sent."""
        if self._socket is None:
            raise SketchproofError("the relay is not connected")
        received: list[bytes] = []
        try:
            for frame in frames:
                self._socket.send(frame)
            while listen and sum(map(len, received)) < CHUNK_BYTES and len(received) < _MOST_FRAMES:
                message = self._socket.recv(timeout=0 if received else _LISTEN_SECONDS)
                # A text message becomes an empty frame, which the verifier rejects.
                received.append(message if isinstance(message, bytes) else b"")
        except TimeoutError:
            pass
        except WebSocketException as error:
            if not received:  # Otherwise the next exchange meets the same end.
                raise SketchproofError(f"the prover's connection ended: {error}") from None
        return received
