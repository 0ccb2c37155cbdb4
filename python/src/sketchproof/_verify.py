"""The blocking call: one question, through the native command."""

from __future__ import annotations

import dataclasses
import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from . import _command, _question
from ._data import (
    Column,
    PathLike,
    Source,
    Workspace,
    check_argument_order,
    is_path,
    to_file,
    to_source,
)
from ._labels import align, inner_order
from ._nearest import queries_file, with_row_numbers
from ._questions import QUESTIONS, QuestionOptions, Spec
from ._reading import ReadingOptions
from ._sketch import Saved
from .errors import InputError, raise_unless_proven
from .results import Result, Row

if TYPE_CHECKING:
    from typing_extensions import Unpack


class SharedOptions(QuestionOptions, ReadingOptions, total=False):
    """What `verify` and the widget both take."""

    columns: Sequence[Column] | None
    weight: Column | None
    dialect: Mapping[str, str] | None
    claim: Any
    prover: str | None
    dataset: str | Sequence[str] | None
    token: str | None
    timeout: float


class Options(SharedOptions, total=False):
    ca_file: PathLike | None
    output: PathLike | None
    plot: bool
    #: With a Seal: where to keep the proof, for `check`.
    save_proof: PathLike | None
    #: Whether to find the rows of witnesses. By default, a saved sketch's large files are spared.
    look_up: bool


def verify(data: Any, question: str, **options: Unpack[Options]) -> Result[Any]:
    """Asks a prover a question about data, and returns what is proven.

    `data` is a path, a list of paths, a Sketch, a Seal, a pandas or Polars frame, a NumPy array or
    a SciPy sparse matrix; for "product" it is a pair of those. Without `prover=`, a local one
    answers. `claim=` checks a result from elsewhere: a dict in the shape of the answer, a
    matrix, or a path. `where="state=CA"` filters the rows, `scale="standard"` or a fitted
    StandardScaler scales them, and `label=` names them. The other options are the
    command's flags.

    The verdict is "verified" or "bounded". Any other raises RejectedError, UnansweredError or
    RefutedError, and bad input raises InputError.
    """
    if unknown := options.keys() - Options.__optional_keys__:
        raise TypeError(f"verify() has no option {min(unknown)!r}")
    check_argument_order(data, question)
    if question == "nearest":
        options = cast(Options, with_row_numbers(data, options))
    with Workspace() as workspace:
        folder = workspace.path
        source = read_source(data, question, folder, options)
        options = cast(Options, align(data, source, question, options))
        plot, array = folder / "plot.svg", folder / "answer.npy"
        settings: dict[str, Any] = {
            name: options.get(name)
            for name in (
                *QuestionOptions.__optional_keys__,
                "timeout",
                "prover",
                "ca_file",
                "output",
                "save_proof",
            )
        }
        if "look_up" in options:
            settings["look_up"] = "yes" if options["look_up"] else "no"
        if settings["queries"] is not None:
            settings["queries"] = queries_file(settings["queries"], folder)
        if options.get("plot", True):
            settings["plot"] = plot
        if options.get("claim") is not None:
            settings["claim"] = claim_file(options["claim"], question, folder)
        elif spec_of(question).array and settings["output"] is None:
            settings["output"] = array

        arguments = [*source.flags(), *_question.flags(settings), *_dataset_flags(data, options)]
        output = _command.run(["verify", question], arguments, source.paths, options.get("token"))
        svg = plot.read_text(encoding="utf-8") if plot.exists() else None
        indexes = data._indexes if isinstance(data, Saved) else source.indexes
        result = _with_indexes(Result.from_json(output, svg), indexes)
        raise_unless_proven(result)
        return _with_array(result, array) if array.exists() else result


def spec_of(question: str) -> Spec:
    if question not in QUESTIONS:
        raise InputError(f"there is no question {question!r}: ask one of {', '.join(QUESTIONS)}")
    return QUESTIONS[question]


def read_source(data: Any, question: str, folder: Path, options: Mapping[str, Any]) -> Source:
    dialect = options.get("dialect")
    if spec_of(question).matrices == 2:
        if not isinstance(data, tuple | list) or len(data) != 2:
            raise InputError("a product takes a pair of matrices: verify((a, b), 'product')")
        a, b = data[0], inner_order(*data)
        data = [to_file(a, folder, "a", True, dialect), to_file(b, folder, "b", True, dialect)]
    return to_source(
        data,
        folder,
        columns=options.get("columns"),
        weight=options.get("weight"),
        dialect=dialect,
        matrix=spec_of(question).matrices > 0,
        reading=cast(ReadingOptions, options),
    )


def _dataset_flags(data: Any, options: Options) -> list[str]:
    """Names the prover's data sets, or shows the local prover the files behind saved sources."""
    named = options.get("dataset")
    datasets: Sequence[PathLike] = [named] if isinstance(named, str) else named or []
    sources = data if isinstance(data, tuple | list) else [data]
    local = options.get("prover") is None
    if local and not datasets and all(isinstance(each, Saved) for each in sources):
        datasets = [file for each in sources for file in each._files]
    return [f"--dataset={dataset}" for dataset in datasets]


def claim_file(claim: Any, question: str, folder: Path) -> Path:
    whole = isinstance(claim, Mapping) or dataclasses.is_dataclass(claim)
    if is_path(claim) or (spec_of(question).takes_matrix_claim and not whole):
        return to_file(claim, folder, "claim", matrix=True)
    path = folder / "claim.json"
    try:
        path.write_text(json.dumps(_question.plain(claim), allow_nan=False), encoding="utf-8")
    except (TypeError, ValueError) as error:
        raise InputError(f"a claim holds only finite numbers and lists of them: {error}") from None
    return path


def _with_indexes(result: Result[Any], indexes: Mapping[str, Any]) -> Result[Any]:
    """Names the rows of a frame by its index, and not by the file that stood in for it."""

    def in_frame(row: Row | None) -> Row | None:
        if row is None or row.file is None or row.file not in indexes:
            return row
        index = indexes[row.file]
        key = None if index is None else index[row.row : row.row + 1].tolist()[0]
        labelled = result.asked.get("label") or result.asked.get("label_rows")
        return Row(row.row, label=row.label if labelled else key, index=key)

    return dataclasses.replace(
        result,
        witness_rows=[in_frame(row) for row in result.witness_rows],
        counterexample_row=in_frame(result.counterexample_row),
    )


def _with_array(result: Result[Any], path: Path) -> Result[Any]:
    import numpy as np

    answer = dataclasses.replace(result.answer, **{spec_of(result.question).array: np.load(path)})
    return dataclasses.replace(result, _answer=answer)
