"""A question's options, as the verifier's JSON and as the command's flags."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from ._questions import OPTIONS

_SECONDS = ("timeout", *(name for name, (_, kind) in OPTIONS.items() if kind == "seconds"))


def plain(value: Any) -> Any:
    """Turns arrays, NumPy numbers and answers into what JSON can hold."""
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        value = dataclasses.asdict(value)
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if hasattr(value, "to_numpy"):
        value = value.to_numpy()
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value


def flatten(value: Any) -> list[Any]:
    """The numbers of a nested list, in order."""
    value = plain(value)
    return [x for item in value for x in flatten(item)] if isinstance(value, list) else [value]


def flags(options: Mapping[str, Any]) -> list[str]:
    """The command's flags for the options that are not None."""
    result = []
    for name, value in options.items():
        if value is not None:
            unit = "s" if name in _SECONDS else ""
            text = ",".join(str(item) for item in flatten(value))
            result.append(f"--{name.replace('_', '-')}={text}{unit}")
    return result
