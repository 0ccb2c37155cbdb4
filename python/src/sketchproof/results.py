"""Verdicts and proven answers. They mirror the command's JSON."""

from __future__ import annotations

import base64
import dataclasses
import html
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, Literal, TypeVar

from ._answers import *  # noqa: F403 (the generated answers are public here)
from ._answers import Slab as Slab
from ._questions import QUESTIONS

Verdict = Literal["verified", "bounded", "refuted", "rejected", "unanswered"]
Answer = TypeVar("Answer")
_Record = TypeVar("_Record")


@dataclass(frozen=True)
class Cost:
    """What a question took."""

    bytes_received: int = 0
    bytes_sent: int = 0
    round_trips: int = 0
    sketch_bytes: int = 0
    sketch_seconds: float = 0
    wait_seconds: float = 0
    check_seconds: float = 0


@dataclass(frozen=True)
class Row:
    """Where a point stands in your own data. It is looked up, and not proven."""

    #: From 0, as for `iloc`: rows that were skipped or filtered out count too.
    row: int
    file: str | None = None
    #: From 1, in a text file.
    line: int | None = None
    #: The text of the `label=` column, or else a frame's index.
    label: Any = None
    #: A pandas frame's index, as for `loc`.
    index: Any = None


@dataclass(frozen=True, repr=False)
class Result(Generic[Answer]):
    """A verdict, and only what is proven. In a notebook it displays as a plot."""

    verdict: Verdict
    question: str
    reason: str = ""
    columns: list[str] = field(default_factory=list)
    points: int = 0
    skipped_rows: int = 0
    #: The bracket: lower ≤ optimum ≤ upper, for the questions that have an optimum.
    lower: float | None = None
    upper: float | None = None
    optimal: bool = False
    witnesses: list[list[float]] = field(default_factory=list)
    #: A point of the data that a refuted claim leaves outside.
    counterexample: list[float] | None = None
    #: A false answer passes with probability at most 2 ** error_log2.
    error_log2: int | None = None
    tickets_left: int = 0
    cost: Cost = field(default_factory=Cost)
    #: The whole result, as the command prints it.
    json: Mapping[str, Any] = field(default_factory=dict)
    svg: str | None = None
    _answer: Answer | None = None
    #: What was left out or assumed.
    notes: list[str] = field(default_factory=list)
    #: The question with its options, the files and the data's checksum.
    asked: Mapping[str, Any] = field(default_factory=dict)
    proof: str = ""
    #: The claim gave no size and no `within=`, so it could not fail.
    measured: bool = False
    #: The fields of the claim that the verdict says nothing about.
    unchecked: list[str] = field(default_factory=list)
    #: Where the witnesses and the counterexample stand in your data, if that is at hand.
    witness_rows: list[Row | None] = field(default_factory=list)
    counterexample_row: Row | None = None
    #: With a seal: its `id`, and whether it is `trusted`, or only came with a saved proof.
    seal: Mapping[str, Any] = field(default_factory=dict)

    @staticmethod
    def from_json(fields: Mapping[str, Any], svg: str | None = None) -> Result[Any]:
        """Reads the output of `sketchproof verify --json`, or a result saved by the page."""
        answer = fields.get("answer")
        if answer is not None:
            answer = {name: _restore_floats(value) for name, value in answer.items()}
            slabs = [_record(Slab, slab) for slab in answer.get("slabs", ())]
            answer = _record(QUESTIONS[fields["question"]].answer, {**answer, "slabs": slabs})
        cost = _record(Cost, fields.get("cost", {}))
        typed = {**fields, "json": fields, "svg": svg, "cost": cost, "_answer": answer}
        typed["witness_rows"] = [_row(each) for each in fields.get("witness_rows", ())]
        typed["counterexample_row"] = _row(fields.get("counterexample_row"))
        return _record(Result, typed)

    @property
    def answer(self) -> Answer:
        """The proven answer. A result that has none raises AttributeError."""
        if self._answer is None:
            raise AttributeError(f"a result that is {self.verdict} has no answer: {self.reason}")
        return self._answer

    def __repr__(self) -> str:
        shown = [f"verdict={self.verdict!r}", f"question={self.question!r}"]
        if self.lower is not None:
            shown.append(f"lower={self.lower!r}, upper={self.upper!r}, optimal={self.optimal}")
        if self._answer is not None:
            shown.append(f"answer={self._answer!r}")
        if self.seal and not self.seal["trusted"]:
            shown.append(f"untrusted_seal={self.seal['id']!r}")
        if self.reason:
            shown.append(f"reason={self.reason!r}")
        return f"Result({', '.join(shown)})"

    def _repr_html_(self) -> str | None:
        if self.svg is None:
            return None
        # As an image, the plot's styles and ids cannot clash with the notebook's.
        image = base64.b64encode(self.svg.encode()).decode()
        return (
            f'<img alt="{html.escape(self.question)}: {html.escape(self.verdict)}" '
            f'style="max-width: 100%" src="data:image/svg+xml;base64,{image}">'
        )


def _restore_floats(value: Any) -> Any:
    """JSON pads a large float's digits with zeros. Read as an integer, it is another number."""
    if isinstance(value, list):
        return [_restore_floats(item) for item in value]
    return float(value) if isinstance(value, int) and abs(value) > 2**53 else value


def _row(values: Mapping[str, Any] | None) -> Row | None:
    return None if values is None else _record(Row, values)


def _record(kind: type[_Record], values: Mapping[str, Any]) -> _Record:
    """Builds a dataclass from the values that it has fields for."""
    names = {each.name for each in dataclasses.fields(kind)}  # type: ignore[arg-type]
    return kind(**{name: value for name, value in values.items() if name in names})
