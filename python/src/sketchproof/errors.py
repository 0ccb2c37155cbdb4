"""What is raised when nothing, or the opposite, is proven."""

from typing import Any

from .results import Result


class SketchproofError(Exception):
    """The base of this package's errors."""


class InputError(SketchproofError, ValueError):
    """Bad usage or input, or no ticket left. The message names the way out."""

    #: The kind of mistake, such as "ambiguous" or "no-ticket", and the option that would help.
    cause: str = ""
    option: str = ""


class VerdictError(SketchproofError):
    """A question ended without the proof that was asked for; `result` has the details."""

    def __init__(self, result: Result[Any]) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return self.result.reason


class RejectedError(VerdictError):
    """The prover's proof failed, or it broke the protocol."""


class UnansweredError(VerdictError):
    """The prover is unreachable, refused, timed out, or has other data."""


class RefutedError(VerdictError):
    """Your claim is proven false."""


def raise_unless_proven(result: Result[Any]) -> None:
    errors = {"rejected": RejectedError, "unanswered": UnansweredError, "refuted": RefutedError}
    if result.verdict in errors:
        raise errors[result.verdict](result)
