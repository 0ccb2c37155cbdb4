"""Finds and runs the native command."""

import json
import os
import re
import subprocess
import sys
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from .errors import InputError, SketchproofError

_PACKAGE = Path(__file__).resolve().parent
_WARNING = "warning: "
# The folder that a frame was written to means nothing to the user.
_TEMPORARY = re.compile(r"\S*[\\/]sketchproof-\w{8}[\\/]")


def parse_json(text: str | bytes | bytearray) -> Any:
    """Go pads a large float's shortest digits with zeros. Read as an int, that is inexact."""
    return json.loads(
        text, parse_int=lambda digits: n if abs(n := int(digits)) <= 2**53 else float(n)
    )


def _find(name: str, built_in: str) -> Path:
    """Looks in the wheel, then in the checkout of an editable install."""
    for path in (_PACKAGE / "_bundled" / name, _PACKAGE.parents[2] / built_in / name):
        if path.is_file():
            return path
    raise SketchproofError(
        f"this installation lacks {name}: install the package again, "
        "or run `make build` if it is an editable one"
    )


def executable() -> Path:
    return _find("sketchproof.exe" if os.name == "nt" else "sketchproof", "bin")


def asset(name: str) -> Path:
    """A file that the page's build makes for the widget."""
    return _find(name, "web/static/assets")


def environment(token: str | None) -> Mapping[str, str]:
    """Asks for messages that name keywords. No other user's process list shows a token here."""
    secret = {} if token is None else {"SKETCHPROOF_TOKEN": token}
    return {**os.environ, "SKETCHPROOF_TERMS": "python", **secret}


def run(
    words: Sequence[str], flags: Sequence[str], paths: Sequence[Path], token: str | None = None
) -> dict[str, Any]:
    """Runs a subcommand and returns its JSON, whatever the verdict."""
    finished = subprocess.run(
        [executable(), *words, "--json", *flags, "--", *paths],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        env=environment(token),
        check=False,
    )
    for line in finished.stderr.splitlines():
        if line.startswith(_WARNING):
            warnings.warn(_TEMPORARY.sub("", line.removeprefix(_WARNING)), stacklevel=3)
    try:
        output: dict[str, Any] = parse_json(finished.stdout)
    except json.JSONDecodeError:
        raise SketchproofError(
            f"sketchproof ended with status {finished.returncode}: {finished.stderr.strip()}"
        ) from None
    if "error" in output:
        error = InputError(_TEMPORARY.sub("", output["error"]))
        error.cause = output.get("cause", "")
        error.option = output.get("option", "").replace("-", "_")
        raise error
    return output


def main() -> None:
    """The `sketchproof` script of the wheel: it becomes the native command."""
    arguments = [str(executable()), *sys.argv[1:]]
    if os.name == "nt":  # There, exec returns to the shell at once.
        sys.exit(subprocess.call(arguments))
    os.execv(arguments[0], arguments)
