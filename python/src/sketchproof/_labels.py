"""Puts a claim or a region that has labels into the order of the data."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from numbers import Integral
from typing import Any

from . import _command
from ._data import Source, Workspace, column_text, is_saved, may_round
from ._frames import column_labels, row_labels
from ._nearest import neighbor_claim
from ._summary import summary_claim
from .errors import InputError

Labels = Sequence[Any] | None

# These fields of a claim have a value for each shape or component, not for each column.
_NOT_BY_COLUMN = ("variances", "sizes")


def align(data: Any, source: Source, question: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """The options, with each frame or Series in them as an array in the data's order."""
    aligned = dict(options)
    claim = options.get("claim")
    if question == "product" and _is_labelled(claim):
        rows = _order(row_labels(claim), row_labels(data[0]), "claim's rows")
        columns = _order(column_labels(claim), column_labels(data[1]), "claim's columns")
        aligned["claim"] = _array(claim, options)[rows][:, columns]
    elif question == "eigen" and _is_labelled(claim):
        wanted = next(filter(_says_something, (column_labels(data), row_labels(data))), None)
        if _fit(row_labels(claim), row_labels(data)) and _says_something(row_labels(claim)):
            wanted = row_labels(data)
        aligned["claim"] = _along(claim, wanted, "claim", options, rows_first=True).T
    elif question == "regress":
        aligned["target"] = _target(options.get("target"), column_labels(data))
        aligned["claim"] = _coefficients(claim)
    elif question == "summary" and claim is not None:
        aligned["claim"] = summary_claim(claim, cache(lambda: column_names(source)))
    elif question == "nearest":
        aligned["claim"], names = neighbor_claim(claim), cache(lambda: column_names(source))
        for option in options.keys() & {"at", "queries"}:
            aligned[option] = _by_column(options[option], names, option, options)
    elif question not in ("product", "eigen"):
        names = cache(lambda: column_names(source))
        for option in options.keys() & {"claim", "at", "polygon", "box"}:
            aligned[option] = _by_column(options[option], names, option, options)
    return aligned


def inner_order(a: Any, b: Any) -> Any:
    """b, with its rows in the order of a's columns if they have the same labels, as in `a @ b`."""
    rows, wanted = row_labels(b), column_labels(a)
    return b.iloc[_order(rows, wanted, "rows")] if _fit(rows, wanted) else b


def _target(target: Any, labels: list[Any] | None) -> str | None:
    """A position becomes a label, because the verifier counts only the columns that it reads."""
    if isinstance(target, Integral) and labels and target not in labels:
        target = dict(enumerate(labels)).get(int(target), target)
    return None if target is None else column_text(target, labels)


def _coefficients(claim: Any) -> Any:
    """A claim with each Series, or frame of one row or column, as a dict by label."""
    if isinstance(claim, Mapping):
        return {key: _by_label(value) for key, value in claim.items()}
    return {"coefficients": _by_label(claim)} if _is_labelled(claim) else claim


def _by_label(value: Any) -> Any:
    if not _is_labelled(value):
        return value
    array = _array(value, {})
    labels = row_labels(value) if array.shape[1] == 1 else column_labels(value)
    if array.size == 1 and not _says_something(labels):
        labels = column_labels(value)
    if min(array.shape) > 1 or labels is None or not _says_something(labels):
        return array.squeeze()
    if len(set(map(str, labels))) < len(labels):
        raise InputError(f"the claim's labels {_listed(labels)} repeat: give each once")
    return dict(zip(map(str, labels), array.ravel().tolist(), strict=True))


def _by_column(
    value: Any, names: Callable[[], Labels], option: str, options: Mapping[str, Any]
) -> Any:
    if isinstance(value, Mapping):
        return {
            key: item if key in _NOT_BY_COLUMN else _by_column(item, names, option, options)
            for key, item in value.items()
        }
    if isinstance(value, list | tuple):
        return [_by_column(item, names, option, options) for item in value]
    if not _is_labelled(value):
        return value
    # A box lists the two limits of one column after another.
    rows = _along(value, names(), option, options, rows_first=option == "box")
    return rows[0] if column_labels(value) is None else rows.T if option == "box" else rows


def _along(
    value: Any, wanted: Labels, option: str, options: Mapping[str, Any], rows_first: bool
) -> Any:
    """The vectors of a frame or Series, one a row, whichever of its axes has the wanted labels."""
    array = _array(value, options)
    axes = [(column_labels(value), array), (row_labels(value), array.T)]
    if rows_first or column_labels(value) is None:
        axes.reverse()
    fitting = [axis for axis in axes if _fit(axis[0], wanted)]
    labels, vectors = (fitting or axes)[0]
    return vectors[:, _order(labels, wanted, f"{option}'s values")]


def _order(labels: Labels, wanted: Labels, what: str) -> list[int] | slice:
    if labels is not None and wanted is not None and _fit(labels, wanted):
        positions = {str(label): i for i, label in enumerate(labels)}
        return [positions[str(label)] for label in wanted]
    if labels is not None and _says_something(labels) and labels != wanted:
        if wanted is not None and _says_something(wanted):
            raise InputError(
                f"the {what} are labelled {_listed(labels)}, and the data's {_listed(wanted)}: "
                "give it the same labels, each once, or pass .to_numpy() to match by position"
            )
        warnings.warn(f"the data has no labels, so the {what} go by position", stacklevel=2)
    return slice(None)


def _fit(labels: Labels, wanted: Labels) -> bool:
    if labels is None or wanted is None or not len(labels) == len(wanted) == len(set(labels)):
        return False
    return set(map(str, labels)) == set(map(str, wanted))


def _says_something(labels: Labels) -> bool:
    """False for the labels that pandas and Polars make up."""
    return any(str(label) not in (str(i), f"column_{i}") for i, label in enumerate(labels or ()))


def _is_labelled(value: Any) -> bool:
    return column_labels(value) is not None or row_labels(value) is not None


def _listed(labels: Sequence[Any]) -> str:
    return ", ".join(map(repr, map(str, labels[:8]))) + (", …" if len(labels) > 8 else "")


def _array(value: Any, options: Mapping[str, Any]) -> Any:
    from ._numbers import to_matrix

    return to_matrix(value, may_round(options.get("dialect")))


def column_names(source: Source) -> Labels:
    """Which columns are read, and in which order, only the command knows."""
    with Workspace() as workspace, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # The question itself repeats them.
        if is_saved(source.paths[0]):
            info = _command.run(["info"], [], source.paths[:1])
        else:
            flags = [f"--output={workspace.path / 'names.sketch'}", "--tickets=1", *source.flags()]
            info = _command.run(["sketch"], flags, source.paths)
    names: list[str] = info["columns"] if info["kind"] != "matrix" else []
    # The command counts unnamed columns from 1, and a frame from 0.
    if all(name.startswith("column ") and name[7:].isdigit() for name in names):
        return [int(name[7:]) - 1 for name in names]
    return names
