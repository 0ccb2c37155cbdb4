"""Seals: any number of questions, and proofs that others can check."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from . import _command
from ._data import Column, PathLike, Workspace, is_path, is_saved, to_source
from ._question import flags
from ._reading import ReadingOptions
from ._sketch import Saved
from .errors import InputError, raise_unless_proven
from .results import Result


class Seal(Saved):
    """A seal file, which is public, and needs no tickets."""

    _sketch: Saved | None = None  # whose folder may hold the data

    @property
    def id(self) -> str:
        """The same for the same points under the same column names."""
        if "id" not in (info := self.info()):
            raise InputError(f"{self.path} is a sketch: seal(sketch) makes a seal of it")
        return str(info["id"])


def seal(
    data: Any,
    path: PathLike | None = None,
    *,
    columns: Sequence[Column] | None = None,
    weight: Column | None = None,
    dialect: Mapping[str, str] | None = None,
    where: str | Sequence[str] | None = None,
    scale: Any = None,
    label: Column | None = None,
    label_rows: bool = False,
    prover: str | None = None,
    dataset: str | Sequence[str] | None = None,
    token: str | None = None,
    ca_file: PathLike | None = None,
    timeout: float | None = None,
) -> Seal:
    """Seals data into a file at `path`, or into one that lasts as long as the object.

    `data` is as for `sketch`, or a Sketch, whose rows `prover` streams back. That spends no
    ticket. If the prover lies or is silent, this raises as `verify` does, and writes nothing.
    """
    if path is not None and not is_path(path):
        raise InputError('the data comes first and then the path, as in seal(points, "a.seal")')
    workspace = Workspace()
    made = Seal(workspace.path / "data.seal" if path is None else path)
    reading = ReadingOptions(where=where, scale=scale, label=label, label_rows=label_rows)
    source = to_source(
        data, workspace.path, columns=columns, weight=weight, dialect=dialect, reading=reading
    )
    made._workspace = workspace
    datasets: Sequence[PathLike] = [dataset] if isinstance(dataset, str) else dataset or []
    if isinstance(data, Saved):
        made._sketch, made._files, made._indexes = data, [*data._files], {**data._indexes}
        datasets = datasets or (made._files if prover is None else [])
    elif not is_saved(source.paths[0]):
        made._files, made._indexes = source.paths, source.indexes

    settings = {"output": made.path, "prover": prover, "ca_file": ca_file, "timeout": timeout}
    arguments = [*source.flags(), *flags(settings), *(f"--dataset={each}" for each in datasets)]
    result = Result.from_json(_command.run(["seal"], arguments, source.paths, token))
    raise_unless_proven(result)
    for note in result.notes:
        if "as long as the data" in note:
            warnings.warn(note, stacklevel=2)
    return made


def check_proof(path: PathLike, seal: PathLike | None = None, plot: bool = True) -> Result[Any]:
    """Checks a saved proof against a Seal, a seal's path or its ID. With none of them, it warns."""
    with Workspace() as workspace:
        drawing = workspace.path / "plot.svg"
        if seal is not None and not str(seal).strip():
            raise InputError("seal= is empty: give a Seal, its path or its ID")
        own = None if seal is None else Path(seal).expanduser()
        arguments = flags({"seal": own, "plot": drawing if plot else None})
        output = _command.run(["check"], arguments, [Path(path).expanduser()])
        svg = drawing.read_text(encoding="utf-8") if drawing.exists() else None
    result = Result.from_json(output, svg)
    if seal is None and result.verdict != "rejected":
        warnings.warn(
            f"this holds for the data with the seal {result.seal['id']}, "
            "which you have yet to trust: give your own as seal=",
            stacklevel=3,
        )
    raise_unless_proven(result)
    return result
