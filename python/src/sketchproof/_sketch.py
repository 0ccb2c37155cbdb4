"""Sketches: read the data once, ask later."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from . import _command
from ._data import Column, PathLike, Source, Workspace, is_path, to_source
from ._question import flags
from ._reading import ReadingOptions
from .errors import InputError, raise_unless_proven
from .results import Result


class Saved:
    """A sketch or a seal. Only its path is held here, so no secret can reach a notebook."""

    def __init__(self, path: PathLike) -> None:
        """Opens a file that this package, the command or the page wrote."""
        self.path = Path(path).expanduser().absolute()
        self._workspace: Workspace | None = None
        # What this process read into it, for the local prover to read too.
        self._files: list[Path] = []
        self._parts: list[Sketch] = []  # Their files last as long as they do.
        self._indexes: dict[str, Any] = {}

    def info(self) -> dict[str, Any]:
        """What `sketchproof info --json` prints."""
        return _command.run(["info"], [], [self.path])

    @property
    def columns(self) -> list[str]:
        return list(self.info().get("columns", ()))

    @property
    def points(self) -> int:
        return int(self.info().get("points", 0))

    def __fspath__(self) -> str:
        return str(self.path)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({str(self.path)!r})"


class Sketch(Saved):
    """A sketch file, which is secret, and has tickets."""

    @property
    def tickets_left(self) -> int:
        return int(self.info().get("tickets_left", 0))

    def append(
        self,
        data: Any,
        *,
        columns: Sequence[Column] | None = None,
        weight: Column | None = None,
        dialect: Mapping[str, str] | None = None,
    ) -> None:
        """Adds rows, or deletes those whose `weight` is negative.

        They are filtered, scaled and labelled as the first were.
        """
        name = f"data-{len(self._files) + 1}"
        source = to_source(
            data, self._folder(), name, columns=columns, weight=weight, dialect=dialect
        )
        self._read(source, {"append": True})

    def refill(
        self,
        data: Any = None,
        *,
        prover: str | None = None,
        dataset: str | None = None,
        token: str | None = None,
    ) -> None:
        """Makes new tickets from `data`, from `prover`, or from what was sketched here."""
        with Workspace() as workspace:
            if data is not None:
                files = to_source(data, workspace.path).paths
            elif prover is not None:
                files = []
            elif not (files := self._files):
                raise InputError("a refill reads the data again: pass it, or prover=")
            options = flags({"prover": prover, "dataset": dataset})
            output = _command.run(["refill"], options, [self.path, *files], token)
        raise_unless_proven(Result.from_json(output))

    def _folder(self) -> Path:
        self._workspace = self._workspace or Workspace()
        return self._workspace.path

    def _read(self, source: Source, options: Mapping[str, Any]) -> None:
        arguments = [f"--output={self.path}", *source.flags(), *flags(options)]
        _command.run(["sketch"], arguments, source.paths)
        self._files += source.paths
        self._indexes.update(source.indexes)


def sketch(
    data: Any,
    path: PathLike | None = None,
    *,
    tickets: int | None = None,
    like: Sketch | PathLike | None = None,
    columns: Sequence[Column] | None = None,
    weight: Column | None = None,
    dialect: Mapping[str, str] | None = None,
    matrix: bool = False,
    space: int | None = None,
    where: str | Sequence[str] | None = None,
    scale: Any = None,
    label: Column | None = None,
    label_rows: bool = False,
    symmetrize: bool = False,
) -> Sketch:
    """Reads data once into a sketch at `path`, or into one that lasts as long as the object.

    `data` is a path, a list of paths, a pandas or Polars frame, a NumPy array or a SciPy
    sparse matrix. A path may be a folder of parts. Each question about points spends one of
    the `tickets`. The sketch keeps `where`, `scale` and `label`, which are as for `verify`.
    `like` takes another sketch's secrets and way of reading, so that `merge` can add the two.
    """
    if path is not None and not is_path(path):
        raise InputError('the data comes first and then the path, as in sketch(points, "a.sketch")')
    workspace = Workspace()
    result = Sketch(workspace.path / "data.sketch" if path is None else path)
    result._workspace = workspace
    reading = ReadingOptions(
        where=where, scale=scale, label=label, label_rows=label_rows, symmetrize=symmetrize
    )
    source = to_source(
        data,
        workspace.path,
        columns=columns,
        weight=weight,
        dialect=dialect,
        matrix=matrix,
        reading=reading,
    )
    options = {"tickets": tickets, "matrix": matrix or None, "space": space}
    result._read(source, {**options, "like": None if like is None else os.fspath(like)})
    return result


def merge(parts: Sequence[Sketch | PathLike], path: PathLike | None = None) -> Sketch:
    """Adds up sketches that were made `like` one another. Their spent tickets stay spent."""
    workspace = Workspace()
    whole = Sketch(workspace.path / "data.sketch" if path is None else path)
    whole._workspace = workspace
    whole._parts = [part if isinstance(part, Sketch) else Sketch(part) for part in parts]
    whole._files = [file for part in whole._parts for file in part._files]
    _command.run(["merge"], [f"--output={whole.path}"], [part.path for part in whole._parts])
    return whole
