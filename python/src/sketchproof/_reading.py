"""Filters, scales and labels: what both sides do to the rows as they read them."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypedDict

from ._frames import row_labels
from ._question import flatten
from .errors import InputError


class ReadingOptions(TypedDict, total=False):
    #: Conditions such as "state=CA", which a row must all meet.
    where: str | Sequence[str] | None
    #: "standard", a fitted StandardScaler, {"mean": …, "scale": …}, or a path to that as JSON.
    scale: Any
    #: The column that names each row. `label_rows` names it by its number, from 0.
    label: str | int | None
    label_rows: bool
    #: Read a matrix as (A + Aᵀ)/2.
    symmetrize: bool


@dataclass(frozen=True)
class Reading:
    """The first four ReadingOptions, in the command's terms."""

    where: list[str] = field(default_factory=list)
    scale: str | Path | None = None
    label: str | None = None
    label_rows: bool = False

    def flags(self) -> list[str]:
        given = {"scale": self.scale, "label": self.label, "label-rows": self.label_rows or None}
        return [
            *(f"--where={condition}" for condition in self.where),
            *(f"--{name}={value}" for name, value in given.items() if value is not None),
        ]

    def for_browser(self) -> dict[str, Any]:
        scale = self.scale
        if isinstance(scale, Path):
            try:
                scale = json.loads(scale.read_bytes())
            except (OSError, ValueError) as error:
                raise InputError(f'scale= takes "standard", or means and scales: {error}') from None
        return {**vars(self), "scale": scale}


def conditions(where: object) -> list[str]:
    given = [] if where is None else [where] if isinstance(where, str) else where
    if not isinstance(given, list | tuple) or not all(isinstance(each, str) for each in given):
        raise InputError('where= takes a condition such as "state=CA", or a list of them')
    return list(given)


def to_scale(
    scale: Any, path: Path, columns: list[str], named: bool
) -> tuple[str | Path | None, list[str]]:
    """The value of --scale, and the columns, which a scaling with names chooses if none are."""
    if scale is None or (isinstance(scale, str) and scale == "standard"):
        return scale, columns
    if isinstance(scale, str | os.PathLike):
        return Path(scale).expanduser().absolute(), columns
    lists, names = _from_mapping(scale) if isinstance(scale, Mapping) else _from_scaler(scale)
    if names is not None and named:
        columns = columns or names
        if sorted(columns) != sorted(names):
            raise InputError(f"scale= is for the columns {names}, and columns= has {columns}")
        order = [names.index(column) for column in columns]
        lists = {key: [values[i] for i in order] for key, values in lists.items()}
    try:
        path.write_text(json.dumps(lists, allow_nan=False), encoding="utf-8")
    except (TypeError, ValueError):
        raise InputError("scale= takes a finite mean and scale for each column") from None
    return path, columns


_Scaling = tuple[dict[str, list[Any]], list[str] | None]


def _from_mapping(scale: Mapping[str, Any]) -> _Scaling:
    if scale.keys() != {"mean", "scale"}:
        raise InputError('scale= takes the keys "mean" and "scale", and no others')
    names = row_labels(scale["mean"])
    if names != row_labels(scale["scale"]):
        raise InputError("in scale=, the mean and the scale must have the same index, or none")
    lists = {key: flatten(values) for key, values in scale.items()}
    unnamed = names is None or names == list(range(len(names)))
    return lists, None if unnamed else [str(name) for name in names or ()]


def _from_scaler(scaler: Any) -> _Scaling:
    if not hasattr(scaler, "with_mean") or not hasattr(scaler, "with_std"):
        raise InputError('scale= takes "standard", a StandardScaler, or {"mean": …, "scale": …}')
    if not hasattr(scaler, "n_features_in_"):
        raise InputError("the StandardScaler in scale= is not fitted: call its fit first")
    width, names = scaler.n_features_in_, getattr(scaler, "feature_names_in_", None)
    lists = {
        "mean": flatten(scaler.mean_) if scaler.with_mean else [0] * width,
        "scale": flatten(scaler.scale_) if scaler.with_std else [1] * width,
    }
    return lists, None if names is None else [str(name) for name in names]
