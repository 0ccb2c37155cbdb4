"""A notebook widget that runs the page's wasm verifier, and shows its verdict and plot."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

import anywidget
import traitlets

from ._command import asset, parse_json
from ._data import Workspace
from .errors import SketchproofError
from .results import Result
from .widget_order import Options, make_order
from .widget_run import CHUNK_BYTES, Run

if TYPE_CHECKING:
    from typing_extensions import Unpack

_ASSETS = ("widget.js", "verifier.wasm.br", "verifier-parquet.wasm.gz", "borders.json.gz")
# A tab that is closed during a run never ends it, so the oldest runs give way.
_MOST_RUNS = 4

_Reply = tuple[dict[str, Any], list[bytes]]


@cache
def _build() -> str:
    """Names the assets, which a page keeps across kernels of different versions."""
    return hashlib.sha256(b"".join(asset(name).read_bytes() for name in _ASSETS[:2])).hexdigest()


class Widget(anywidget.AnyWidget):
    """Asks a question when it is displayed, and checks the answer in the browser.

    `data`, `question` and the options are those of `sketchproof.verify`, except that `data`
    cannot be a sketch. `relay=True` carries the prover's messages through the kernel, and
    `relay=False` never does; by default the browser tries to reach the prover itself first.

    A cell cannot wait for the browser, so `result` is None at first. Read it from a later cell,
    once the verdict shows, or watch it with `widget.observe(callback, "result")`.
    """

    #: The latest verdict, whichever it is.
    result: traitlets.Instance[Result[Any] | None] = traitlets.Instance(Result, allow_none=True)
    #: Why the question could not be asked, if so.
    error = traitlets.Unicode(None, allow_none=True)

    # Synced state is saved with the notebook. All else travels by message, and is not.
    _saved: traitlets.Dict[str, str] = traitlets.Dict().tag(sync=True)

    def __init__(self, data: Any, question: str, **options: Unpack[Options]) -> None:
        self._runs: dict[str, Run] = {}
        self._workspace = Workspace()
        self._order = make_order(data, question, options, self._workspace.path)
        self._esm = asset("widget-loader.js").read_text(encoding="utf-8")
        super().__init__()
        self.on_msg(self._answer)

    def close(self) -> None:
        """Removes the widget, its copy of a frame or array, and any prover that it started."""
        while self._runs:
            self._runs.popitem()[1].close()
        self._workspace.close()
        super().close()

    def __repr__(self) -> str:
        state = self.result.verdict if self.result else "runs when a browser shows it"
        return f"<sketchproof.Widget {self._order.question['question']}: {self.error or state}>"

    def _answer(self, _: object, request: dict[str, Any], buffers: Sequence[memoryview]) -> None:
        try:
            reply, chunks = self._serve(request, [bytes(buffer) for buffer in buffers])
        except (SketchproofError, OSError) as error:
            reply, chunks = {"error": str(error)}, []
        if "id" in request:
            self.send({**reply, "id": request["id"]}, chunks)

    def _serve(self, request: dict[str, Any], buffers: list[bytes]) -> _Reply:
        match request:
            case {"type": "hello"}:
                return {"build": _build()}, []
            case {"type": "read", "file": file, "offset": int(offset)} if offset >= 0:
                return self._read(file, offset)
            case {"type": "start", "run": str(name)}:
                return self._start(name), []
            case {"type": "dial", "run": str(name)}:
                self._run(name).dial()
            case {"type": "exchange", "run": str(name), "listen": bool(listen)}:
                return {}, self._run(name).exchange(buffers, listen)
            case {"type": "report", "run": str(name), "last": bool(last)}:
                report = self._run(name).report
                report.extend(b"".join(buffers))
                if last:
                    self._take(parse_json(report))
            case {"type": "end", "run": str(name)}:
                self._end(name)
            case _:
                raise SketchproofError("the kernel does not know this request: reload the page")
        return {}, []

    def _read(self, file: object, offset: int) -> _Reply:
        if isinstance(file, str) and file in _ASSETS:
            path = asset(file)
        elif isinstance(file, int) and 0 <= file < len(self._order.files):
            path = self._order.files[file]
        else:
            raise SketchproofError(f"this widget has no file {file!r}")
        with path.open("rb") as content:
            size = content.seek(0, os.SEEK_END)
            content.seek(offset)
            return {"size": size}, [content.read(CHUNK_BYTES)]

    def _start(self, name: str) -> dict[str, Any]:
        self._end(name)
        if len(self._runs) >= _MOST_RUNS:
            self._end(next(iter(self._runs)))
        run = self._runs[name] = Run(self._order)
        return self._order.for_browser(run.url, run.token)

    def _run(self, name: str) -> Run:
        if name not in self._runs:
            raise SketchproofError("the kernel has ended this run: press Verify")
        return self._runs[name]

    def _end(self, name: str) -> None:
        if run := self._runs.pop(name, None):
            run.close()

    def _take(self, report: dict[str, Any]) -> None:
        with self.hold_trait_notifications():
            self._saved = report.get("saved", {})
            self.error = report.get("error")
            self.result = Result.from_json(report["result"]) if "result" in report else None
