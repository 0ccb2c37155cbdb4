"""Turns frames and arrays into files that the command reads back exactly."""

from __future__ import annotations

import csv
import io
import os
import shutil
import sys
import tempfile
import weakref
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path
from typing import Any

from .errors import InputError

Column = str | int
PathLike = str | os.PathLike[str]

# How frames are written, so that nothing about them is guessed.
_FRAME_DIALECT = {"delimiter": "comma", "decimal": "point", "header": "yes", "encoding": "utf-8"}


class Workspace:
    """A private temporary folder, removed on close, on collection or at exit."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="sketchproof-"))
        self._remove = weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)

    def close(self) -> None:
        self._remove()

    def __enter__(self) -> Workspace:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


@dataclass(frozen=True)
class Source:
    """Files, and how to read them, in the command's terms."""

    paths: list[Path]
    columns: list[str]
    weight: str | None
    dialect: dict[str, str]

    def flags(self) -> list[str]:
        flags = [f"--{name}={value}" for name, value in self.dialect.items()]
        if self.columns:
            line = io.StringIO()
            csv.writer(line, lineterminator="").writerow(self.columns)
            flags.append(f"--columns={line.getvalue()}")
        if self.weight is not None:
            flags.append(f"--weight={self.weight}")
        return flags


def to_source(
    data: Any,
    folder: Path,
    name: str = "data",
    *,
    columns: Sequence[Column] | None = None,
    weight: Column | None = None,
    dialect: Mapping[str, str] | None = None,
    matrix: bool = False,
) -> Source:
    """Like to_file, for one input or a list of paths, with the choice of columns."""
    several = isinstance(data, list | tuple) and len(data) > 0 and all(map(is_path, data))
    paths = [to_file(each, folder, name, matrix) for each in (data if several else [data])]
    labels = list(data.columns) if _is_frame(data) else None
    if isinstance(columns, str):
        columns = columns.split(",")
    chosen = [] if columns is None else [_column(each, labels) for each in columns]
    if columns is not None and not chosen:
        raise InputError("columns is empty: name some, or leave it out for every numeric column")
    settings = {key.replace("_", "-"): value for key, value in (dialect or {}).items()}
    if labels is not None and not matrix:
        settings.update(_FRAME_DIALECT)
    return Source(paths, chosen, None if weight is None else _column(weight, labels), settings)


def to_file(data: Any, folder: Path, name: str = "data", matrix: bool = False) -> Path:
    """Writes a frame, an array or a sparse matrix into folder. A path stays where it is."""
    if is_path(data):
        return Path(data).expanduser().absolute()
    if _is_a(data, "polars", "LazyFrame"):
        raise InputError("this Polars frame is lazy: pass frame.collect()")
    sparse = sys.modules.get("scipy.sparse")
    if sparse is not None and sparse.issparse(data):
        if matrix:
            return _write_sparse(data, folder / f"{name}.mtx")
        data = data.toarray()
    if _is_frame(data) and not matrix:
        return _write_frame(data, folder / f"{name}.csv")
    return _write_array(data, folder / f"{name}.npy")


def is_path(data: object) -> bool:
    return isinstance(data, str | os.PathLike)


def _is_a(data: object, module: str, kind: str) -> bool:
    """isinstance, for a library that may not be installed."""
    return module in sys.modules and isinstance(data, getattr(sys.modules[module], kind))


def _is_frame(data: object) -> bool:
    return _is_a(data, "pandas", "DataFrame") or _is_a(data, "polars", "DataFrame")


def _column(column: Column, labels: list[Any] | None) -> str:
    """A label names a column, and any other integer counts from 0. The command counts from 1."""
    if not isinstance(column, Integral) or (labels is not None and column in labels):
        return str(column)
    position = int(column)
    if position < 0 or (labels is not None and position >= len(labels)):
        raise InputError(f"there is no column {position}: positions count from 0")
    return f"column {position + 1}"


def _write_frame(frame: Any, path: Path) -> Path:
    # A narrow float is widened first: its shortest text would read back as another number.
    if _is_a(frame, "polars", "DataFrame"):
        polars = sys.modules["polars"]
        widened = []
        for column in frame.get_columns():
            if column.dtype.is_float():
                column = column.cast(polars.Float64)
            elif column.dtype.is_nested() or column.dtype in (polars.Object, polars.Binary):
                column = polars.Series(column.name, [str(column.dtype)] * len(column))
            widened.append(column)
        polars.DataFrame(widened).write_csv(path, quote_style="non_numeric")
    else:
        frame = frame.set_axis([str(label) for label in frame.columns], axis="columns")
        narrow = {label: "float64" for label, kind in frame.dtypes.items() if kind.kind == "f"}
        frame.astype(narrow).to_csv(path, index=False, quoting=csv.QUOTE_NONNUMERIC)
    return path


def _write_array(data: Any, path: Path) -> Path:
    import numpy as np

    try:
        array = np.asarray(data)
        if array.dtype.kind == "O":
            array = array.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"cannot read this {type(data).__name__} as numbers: {error}") from None
    if array.dtype.kind not in "biuf" or array.ndim not in (1, 2):
        raise InputError(
            "expected a path, a frame, or rows of real numbers, "
            f"not {array.ndim}-dimensional data of type {array.dtype}"
        )
    if array.dtype.kind == "b":
        array = array.astype(np.uint8)
    if np.ma.is_masked(data):
        array = np.where(np.ma.getmaskarray(data), np.nan, array.astype(np.float64))
    np.save(path, np.ascontiguousarray(array if array.ndim == 2 else array[:, None]))
    return path


def _write_sparse(matrix: Any, path: Path) -> Path:
    from scipy.io import mmwrite

    widest = {"f": "float64", "b": "int64"}.get(matrix.dtype.kind, matrix.dtype)
    mmwrite(path, matrix.astype(widest), precision=17, symmetry="general")
    return path
