"""Prove an untrusted server's answer about your data from a tiny sketch.

>>> import sketchproof
>>> sketchproof.verify([[0, 0], [6, 8]], "ball").answer.center
[3.0, 4.0]
"""

from typing import TYPE_CHECKING

from ._check import check
from ._seal import Seal, seal
from ._sketch import Sketch, merge, sketch
from .errors import InputError, RefutedError, RejectedError, SketchproofError, UnansweredError
from .results import Result

if TYPE_CHECKING:
    from ._overloads import verify
    from .widget import Widget
else:
    from ._verify import verify

__all__ = [
    "InputError",
    "RefutedError",
    "RejectedError",
    "Result",
    "Seal",
    "Sketch",
    "SketchproofError",
    "UnansweredError",
    "Widget",
    "check",
    "merge",
    "seal",
    "sketch",
    "verify",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # Scripts should not pay for importing IPython.
        if name == "Widget":
            from .widget import Widget

            return Widget
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
