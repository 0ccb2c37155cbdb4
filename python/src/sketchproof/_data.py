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
from dataclasses import dataclass, field
from numbers import Integral
from pathlib import Path
from typing import Any

from ._frames import column_labels, is_a
from ._reading import Reading, ReadingOptions, conditions, to_scale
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
    reading: Reading = field(default_factory=Reading)
    #: For each file that stands for a frame or an array, that one's index, or None.
    indexes: dict[str, Any] = field(default_factory=dict)

    def flags(self) -> list[str]:
        flags = [f"--{name}={value}" for name, value in self.dialect.items()]
        if self.columns:
            line = io.StringIO()
            csv.writer(line, lineterminator="").writerow(self.columns)
            flags.append(f"--columns={line.getvalue()}")
        if self.weight is not None:
            flags.append(f"--weight={self.weight}")
        return flags + self.reading.flags()


def to_source(
    data: Any,
    folder: Path,
    name: str = "data",
    *,
    columns: Sequence[Column] | None = None,
    weight: Column | None = None,
    dialect: Mapping[str, str] | None = None,
    matrix: bool = False,
    reading: ReadingOptions | None = None,
) -> Source:
    """Like to_file, for one input or a list of paths, with the choice of columns."""
    several = isinstance(data, list | tuple) and len(data) > 0 and all(map(is_path, data))
    inputs = data if several else [data]
    paths = [to_file(each, folder, name, matrix, dialect) for each in inputs]
    labels = column_labels(data)
    if isinstance(columns, str):
        columns = columns.split(",")
    chosen = [] if columns is None else [column_text(each, labels) for each in columns]
    if columns is not None and not chosen:
        raise InputError("columns is empty: name some, or leave it out for every numeric column")
    settings = {key.replace("_", "-"): value for key, value in (dialect or {}).items()}
    if labels is not None and not matrix:
        settings.update(_FRAME_DIALECT)
    given, in_memory = reading or {}, not is_path(inputs[0])
    if given.get("symmetrize"):
        settings["symmetrize"] = "yes"
    named = labels is not None or any(not in_memory and path.suffix != ".npy" for path in paths)
    scale, chosen = to_scale(given.get("scale"), folder / f"{name}-scale.json", chosen, named)
    label = None if (column := given.get("label")) is None else column_text(column, labels)
    has_index = is_a(data, "pandas", "DataFrame") or is_a(data, "pandas", "Series")
    return Source(
        paths,
        chosen,
        None if weight is None else column_text(weight, labels),
        settings,
        Reading(conditions(given.get("where")), scale, label, bool(given.get("label_rows"))),
        {str(paths[0]): data.index if has_index else None} if in_memory else {},
    )


def to_file(
    data: Any,
    folder: Path,
    name: str = "data",
    matrix: bool = False,
    dialect: Mapping[str, str] | None = None,
) -> Path:
    """Writes a frame, an array or a sparse matrix into folder. A path stays where it is."""
    if is_path(data):
        return Path(data).expanduser().absolute()
    if is_a(data, "polars", "LazyFrame"):
        raise InputError("this Polars frame is lazy: pass frame.collect()")
    sparse = sys.modules.get("scipy.sparse")
    if sparse is not None and sparse.issparse(data):
        if matrix and data.ndim <= 2:
            return _write_sparse(data, folder / f"{name}.mtx", may_round(dialect))
        data = data.toarray()
    if column_labels(data) is not None and not matrix:
        return _write_frame(data, folder / f"{name}.csv")
    return _write_array(data, folder / f"{name}.npy", may_round(dialect))


def is_path(data: object) -> bool:
    return isinstance(data, str | os.PathLike)


def is_saved(path: Path) -> bool:
    """Whether the file is a sketch or a seal."""
    if not path.is_file():
        return False
    with path.open("rb") as content:
        kinds = (b"sketchproof sketch ", b"sketchproof matrix ", b"sketchproof seal ")
        return content.read(32).startswith(kinds)


def may_round(dialect: Mapping[str, str] | None) -> bool:
    return "round" in (dict(dialect or {}).get(key) for key in ("big_integers", "big-integers"))


def check_argument_order(data: object, question: object) -> None:
    named = isinstance(data, str) and data.isalpha() and not Path(data).exists()
    if not isinstance(question, str) or (named and not question.isalpha()):
        raise InputError('the data comes first and then the question, as in verify(points, "ball")')


def column_text(column: Column, labels: list[Any] | None) -> str:
    """A label names a column, and any other integer counts from 0. The command counts from 1."""
    if not isinstance(column, Integral) or (labels is not None and column in labels):
        return str(column)
    position = int(column)
    if position < 0 or (labels is not None and position >= len(labels)):
        raise InputError(f"there is no column {position}: positions count from 0")
    return f"column {position + 1}"


def _write_frame(frame: Any, path: Path) -> Path:
    # A narrow float is widened first: its shortest text would read back as another number.
    if is_a(frame, "polars", "DataFrame"):
        polars = sys.modules["polars"]
        widened, unwritable = [], (polars.Object, polars.Binary, polars.Duration)
        for column in frame.get_columns():
            if column.dtype.is_float():
                column = column.cast(polars.Float64)
            elif column.dtype.is_nested() or column.dtype in unwritable:
                column = polars.Series(column.name, [str(column.dtype)] * len(column))
            widened.append(column)
        null = "NA" if len(widened) == 1 else ""  # An empty line would be no row.
        polars.DataFrame(widened).write_csv(path, quote_style="non_numeric", null_value=null)
    elif not is_a(frame, "pandas", "DataFrame"):
        _write_arrow(frame, path)
    else:
        frame = frame.set_axis([str(label) for label in frame.columns], axis="columns")
        narrow = {label: "float64" for label, kind in frame.dtypes.items() if kind.kind == "f"}
        frame.astype(narrow).to_csv(path, index=False, quoting=csv.QUOTE_NONNUMERIC)
    return path


def _write_arrow(table: Any, path: Path) -> None:
    import pyarrow.csv

    kinds, columns = pyarrow.types, []
    writable = (kinds.is_integer, kinds.is_decimal, kinds.is_string, kinds.is_large_string)
    for column in table.columns:
        if kinds.is_floating(column.type) or kinds.is_boolean(column.type):
            column = column.cast(pyarrow.float64())
        elif not any(test(column.type) for test in writable):
            column = pyarrow.repeat(str(column.type), len(column))
        columns.append(column)
    pyarrow.csv.write_csv(pyarrow.table(columns, names=table.column_names), str(path))


def _write_array(data: Any, path: Path, rounding: bool) -> Path:
    import numpy as np

    from ._numbers import to_matrix

    np.save(path, np.ascontiguousarray(to_matrix(data, rounding)))
    return path


def _write_sparse(matrix: Any, path: Path, rounding: bool) -> Path:
    from scipy.io import mmwrite

    from ._numbers import to_matrix

    entries = matrix.tocoo(copy=True)
    entries = entries if entries.ndim == 2 else entries.reshape((-1, 1))
    values = to_matrix(entries.data, rounding)[:, 0]
    entries.data = values.astype({"f": "float64", "u": "uint64", "i": "int64"}[values.dtype.kind])
    mmwrite(path, entries, precision=17, symmetry="general")
    return path
