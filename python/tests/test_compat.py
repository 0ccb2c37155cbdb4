"""What each release's package offered is still there. Run as a script, this prints the offer."""

import dataclasses
import importlib
import inspect
import json
import shutil
import typing
from pathlib import Path
from typing import Any

import pytest

import sketchproof

RELEASES = sorted((Path(__file__).parents[2] / "internal/compat/testdata/releases").iterdir())
MODULES = ("sketchproof", "sketchproof.errors", "sketchproof.results")


def parameters(function: Any) -> dict[str, Any]:
    """How each parameter may be passed. `**options: Unpack[Options]` counts as its keys."""
    found: dict[str, Any] = {}
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind is each.VAR_KEYWORD:
            options = inspect.unwrap(function).__globals__[each.annotation[len("Unpack[") : -1]]
            found.update({key: {"optional": True} for key in sorted(options.__optional_keys__)})
        elif not each.name.startswith("_"):
            found[each.name] = {"optional": True} if each.default is not each.empty else {}
            if each.default is not None and isinstance(each.default, str | int | float):
                found[each.name]["default"] = each.default
            if each.kind is not each.KEYWORD_ONLY:
                found[each.name]["position"] = position
    return found


def describe(value: Any) -> dict[str, Any]:
    """A tree that may gain entries and never lose one, except that "required" may only shrink."""
    if inspect.isfunction(value):
        found = parameters(value)
        required = [name for name, each in found.items() if "optional" not in each]
        return {"parameters": found, "required": required}
    if not inspect.isclass(value):
        return {str(choice): {} for choice in typing.get_args(value)}
    ours = [base for base in value.__mro__ if base.__module__.startswith("sketchproof")]
    names = {name for base in ours for name in vars(base)}
    if dataclasses.is_dataclass(value):
        names |= {field.name for field in dataclasses.fields(value)}
    public = {name for name in names if not name.startswith("_")}
    public |= names & {"__init__", "__fspath__", "_repr_html_"}
    members = {name: getattr(value, name, None) for name in sorted(public)}
    bases = [base for base in value.__mro__[1:] if issubclass(base, Exception)]
    return {
        "bases": {base.__name__: {} for base in bases},
        **{
            name: describe(each) if inspect.isfunction(each) else {}
            for name, each in members.items()
        },
    }


def offer() -> dict[str, Any]:
    found = {}
    for module in map(importlib.import_module, MODULES):
        for name in getattr(module, "__all__", None) or vars(module):
            value = getattr(module, name)
            ours = getattr(value, "__module__", "").startswith("sketchproof")
            literal = typing.get_origin(value) is typing.Literal
            if not name.startswith("_") and (literal or (ours and callable(value))):
                found[f"{module.__name__}.{name}"] = describe(value)
    return found


def losses(old: Any, new: Any, path: str = "") -> list[str]:
    if isinstance(old, dict) and isinstance(new, dict):
        return [x for key in old for x in losses(old[key], new.get(key), f"{path}/{key}")]
    if path.endswith("/required") and new is not None and set(new) <= set(old):
        return []
    return [] if old == new else [f"{path} was {old}, and is {new}"]


def test_losses_are_found():
    def old(a, b=1, *, c=None): ...
    def wider(a=0, b=1, d=2, *, c=None): ...
    def moved(a, d=2, b=1, *, c=None): ...
    def stricter(a, b=1, *, c=None, d): ...

    counts = [len(losses(describe(old), describe(new))) for new in (wider, moved, stricter)]
    assert counts == [0, 1, 1]


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_names_and_signatures_remain(release):
    assert losses(json.loads((release / "python.json").read_text()), offer()) == []


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_stored_sketches_open(release, tmp_path):
    path = Path(shutil.copy(release / "stored/towns.sketch", tmp_path))
    path.chmod(0o600)
    sketch = sketchproof.Sketch(path)
    assert (sketch.columns, sketch.points, sketch.tickets_left) == (["lat", "lon"], 11, 3)
    assert sketch.path == path


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_saved_results_open(release):
    outputs = [step["Output"] for step in json.loads((release / "commands.json").read_text())]
    answered = [output for output in outputs if "answer" in output]
    assert len(answered) > 20
    for output in answered:
        result = sketchproof.Result.from_json(output)
        assert (result.verdict, result.upper) == (output["verdict"], output.get("upper"))
        answer = dataclasses.asdict(result.answer)
        kept = output["answer"].keys() - {"error_bound", "tolerance", "worst"}
        assert {key: answer[key] for key in kept} == {key: output["answer"][key] for key in kept}


if __name__ == "__main__":
    print(json.dumps(offer(), sort_keys=True))
