"""Turns a widget's arguments into what its front end needs."""

from __future__ import annotations

import json
import math
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, cast
from urllib.parse import urlsplit

from . import _question
from ._data import Source, check_argument_order, is_saved
from ._labels import align
from ._nearest import query_rows, with_row_numbers
from ._questions import OPTIONS
from ._verify import SharedOptions, claim_file, read_source, spec_of
from .errors import InputError


class Options(SharedOptions, total=False):
    relay: bool | None


@dataclass(frozen=True)
class Order:
    question: dict[str, Any]
    source: Source
    claimed_matrix: Path | None
    datasets: list[str] | None
    space: int | None
    prover: str | None
    relay: bool | None
    token: str | None = field(repr=False)

    @property
    def files(self) -> list[Path]:
        return [*self.source.paths, *filter(None, [self.claimed_matrix])]

    def for_browser(self, url: str, token: str | None) -> dict[str, Any]:
        """The Order of web/src/widget/index.ts. A relay needs no token in the browser."""
        source = self.source
        reading: dict[str, Any] = {
            "columns": source.columns,
            "weight": source.weight,
            "dialect": source.dialect,
            **source.reading.for_browser(),
        }
        optional = {"datasets": self.datasets, "space": self.space}
        return {
            "question": self.question,
            "files": [file.name for file in self.files],
            "claimed": self.claimed_matrix is not None,
            "reading": {name: value for name, value in reading.items() if value},
            "route": {"url": url, "token": None if self.relay else token, "relay": self.relay},
            **{name: value for name, value in optional.items() if value},
        }


def make_order(data: Any, kind: str, options: Options, folder: Path) -> Order:
    """Writes frames and arrays into folder. The verifier itself checks the question."""
    if unknown := options.keys() - (Options.__optional_keys__ - {"timeout"}):
        raise TypeError(f"Widget() has no option {min(unknown)!r}")
    check_argument_order(data, kind)
    spec = spec_of(kind)
    prover = options.get("prover")
    if prover is not None and urlsplit(prover).scheme not in ("http", "https"):
        raise InputError(f"{prover!r} is not a prover's URL: one is like http://127.0.0.1:8080")

    if kind == "nearest":
        options = cast(Options, with_row_numbers(data, options))
    source = read_source(data, kind, folder, options)
    if len(source.paths) > 1 and spec.matrices != 2:
        raise InputError("a widget reads one file: use sketchproof.verify for several")
    for path in source.paths:
        _check_data_file(path)

    options = cast(Options, align(data, source, kind, options))
    question = _question_json(kind, options)
    claimed_matrix = None
    if options.get("claim") is not None:
        path = claim_file(options["claim"], kind, folder)
        _check_data_file(path)
        if spec.matrices or path.suffix.lower() != ".json":
            claimed_matrix = path
        else:
            question["claim"] = _read_claim(path)

    dataset = options.get("dataset")
    return Order(
        question=question,
        source=source,
        claimed_matrix=claimed_matrix,
        datasets=[dataset] if isinstance(dataset, str) else list(dataset or ()),
        space=_question.plain(options.get("space")),
        prover=prover,
        relay=options.get("relay"),
        token=options.get("token"),
    )


def _check_data_file(path: Path) -> None:
    if path.is_dir():
        raise InputError("a widget reads one file: use sketchproof.verify for a folder")
    if not path.is_file():
        raise InputError(f"there is no file {path}")
    if is_saved(path):
        raise InputError(
            "a widget takes data, not a sketch, whose tickets must stay with their ledger, "
            "or a seal: use sketchproof.verify"
        )


def _read_claim(path: Path) -> Any:
    try:
        return json.loads(path.read_bytes())
    except ValueError as error:
        raise InputError(f"the claim {path} is not JSON: {error}") from None


def _question_json(kind: str, options: Mapping[str, Any]) -> dict[str, Any]:
    question: dict[str, Any] = {"question": kind}
    for name, (key, form) in OPTIONS.items():
        if (given := options.get(name)) is not None:
            if form == "vectors":
                rows = query_rows(given).tolist()
                given = [[_finite(name, value) for value in row] for row in rows]
            numbers = (_finite(name, value) for value in _question.flatten(given))
            question[key] = list(numbers) if form == "numbers" else _question.plain(given)
    return question


def _finite(name: str, value: Any) -> float:
    """JSON has no infinity. As a box's limit, the largest float holds the same points."""
    if isinstance(value, int | float) and math.isfinite(value):
        return value
    if name == "box" and value in (-math.inf, math.inf):
        return math.copysign(sys.float_info.max, value)
    raise InputError(f"{name} takes finite numbers, not {value!r}")
