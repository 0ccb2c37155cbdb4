"""Turns the statistics that pandas and NumPy give into a claimed summary."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ._frames import column_labels, row_labels
from ._question import plain
from .errors import InputError


def summary_claim(claim: Any, names: Callable[[], Sequence[Any] | None]) -> Any:
    """A Series or a frame, such as describe()'s, becomes an object with its labels as keys."""

    def column(label: Any) -> str:
        # The command counts unnamed columns from 1, and a frame from 0.
        unnamed = isinstance(label, int) and label in (names() or ())
        return f"column {label + 1}" if unnamed else str(label)

    def convert(value: Any, key: Any) -> Any:
        if isinstance(value, Mapping):
            return {name: convert(item, name) for name, item in value.items()}
        rows, columns = row_labels(value), column_labels(value)
        if rows is None and columns is not None:
            raise InputError(
                "this frame's rows have no labels: give the claim as a dict, as in {'mean': [1, 2]}"
            )
        numbers = _without_nan(plain(value))
        if rows is None:
            return numbers
        if len(set(rows)) < len(rows) or len(set(columns or ())) < len(columns or ()):
            raise InputError("the claim has a label twice: give each statistic and column once")
        keys = [str(row) if key == "quantiles" else column(row) for row in rows]
        if columns is None:
            return dict(zip(keys, numbers, strict=True))
        return {
            column(label): {key: row[j] for key, row in zip(keys, numbers, strict=True)}
            for j, label in enumerate(columns)
        }

    return convert(claim, None)


def _without_nan(value: Any) -> Any:
    """NumPy's NaN, for a statistic that does not exist, is JSON's null."""
    if isinstance(value, list):
        return [_without_nan(item) for item in value]
    return None if isinstance(value, float) and math.isnan(value) else value
