"""Checks a fitted model against its data."""

from __future__ import annotations

import dataclasses
import sys
from collections.abc import Mapping
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _command
from ._data import PathLike, Workspace, is_path, to_source
from ._estimators import Model, read_model
from ._frames import column_labels, is_a
from ._labels import column_names
from ._seal import check_proof
from ._verify import Options, verify
from .errors import InputError
from .results import Result

if TYPE_CHECKING:
    from typing_extensions import Unpack

# The fields of a claim whose last axis runs over the features.
_BY_FEATURE = ("centers", "mean", "components", "coefficients")


def check(
    model: Any,
    data: Any = None,
    y: Any = None,
    *,
    seal: PathLike | None = None,
    **options: Unpack[Options],
) -> Result[Any]:
    """Proves that a fitted scikit-learn model is right for its data, or refutes it.

    `model` is a KMeans, MiniBatchKMeans, PCA, LinearRegression or Ridge, alone or after a
    StandardScaler in a Pipeline. `data` is as for `verify`, and its columns are matched by name.
    A regression also needs `y`: the target's values, or its column (also as `target=`).

    The options, the result and the errors are those of `verify`.

    In place of a model, it takes the path of a saved proof, and checks that with no prover.
    `seal` is then the Seal that the proof must be about, or its path or ID.
    """
    if is_path(model):
        if data is not None or y is not None or options.keys() - {"plot"}:
            raise TypeError(
                'a saved proof takes only seal= and plot=, as in check("a.proof", seal=own)'
            )
        return check_proof(model, seal, options.get("plot", True))
    if seal is not None:
        raise TypeError("seal= is for a saved proof: give a model its Seal as the data")
    if unknown := options.keys() - Options.__optional_keys__:
        raise TypeError(f"check() has no option {min(unknown)!r}")
    return _check_model(model, data, y, options)


def _check_model(estimator: Any, data: Any, y: Any, given: Mapping[str, Any]) -> Result[Any]:
    model = read_model(estimator)
    settled = {"claim", "k", "ridge", "no_intercept", *(["scale"] if model.scale else [])}
    if fixed := given.keys() & settled:
        raise TypeError(f"check() takes {min(fixed)!r} from the model: use verify() to set it")
    if data is None:
        raise InputError(f"check needs the data that the {model.name} was fitted on")
    options = {**given, **model.options}
    held = _held_columns(data)
    if isinstance(data, list | tuple) and not all(map(is_path, data)):
        from ._numbers import to_matrix

        data = to_matrix(data, False)

    target = options.pop("target", None)
    if isinstance(y, str | Integral):
        target, y = y, None
    if model.question == "regress" and (target is None) == (y is None):
        raise InputError(
            f"a {model.name} needs one target: check(model, X, y), "
            'or check(model, data, target="price") for a column of the data'
        )
    if model.question != "regress":
        target = y = None  # As in fit(X, y), which ignores it.

    features = _features(model, data, held or column_labels(data), options, target)
    if y is not None:
        data, target = _with_target(data, y, features)
    columns = features if target is None else [*features, target]
    if held is not None:
        columns = _in_held_order(model, held, features, target)
    else:
        options["columns"] = columns
    if target is not None:
        options["target"] = target
    if model.scale is not None:
        options["scale"] = _scale(model.scale, features, columns)
    if options.get("weight") is not None:
        model.claim.pop("sizes", None)  # labels_ counts rows, not their weights.

    result = verify(data, model.question, claim=model.claim, **options)
    notes = [*result.notes, *model.notes]
    return dataclasses.replace(result, notes=notes, json={**result.json, "notes": notes})


def _held_columns(data: Any) -> list[str] | None:
    """The columns of a sketch or a seal, which are fixed."""
    if not is_path(data) or not (path := Path(data).expanduser()).is_file():
        return None
    with path.open("rb") as content:
        if not content.read(32).startswith((b"sketchproof sketch ", b"sketchproof seal ")):
            return None
    return list(_command.run(["info"], [], [path])["columns"])


def _features(
    model: Model, data: Any, labels: list[Any] | None, options: dict[str, Any], target: Any
) -> list[Any]:
    """The data's column for each of the model's features, in the model's order."""
    named = options.pop("columns", None)
    if named is not None:
        features = named.split(",") if isinstance(named, str) else list(named)
    elif model.features is not None and (labels is not None or not hasattr(data, "shape")):
        features = model.features
        if labels is not None and (absent := [name for name in features if name not in labels]):
            raise InputError(
                f"the {model.name} was fitted on the column {absent[0]!r}, which the data lacks: "
                "if it has other names, list them in the model's order with columns="
            )
    else:
        if labels is None:
            labels = _columns_of(data, options)
        features = [label for label in labels if label != options.get("weight")]
        if isinstance(target, Integral) and target not in labels and 0 <= int(target) < len(labels):
            target = labels[int(target)]
        if target is not None and target not in labels:
            raise InputError(f"the target {target!r} is not a column of the data")
        features = [label for label in features if label != target]
    if len(features) != model.width:
        raise InputError(
            f"the {model.name} was fitted on {model.width} columns, and the data gives "
            f"{len(features)}: list the model's own, in its order, with columns="
        )
    return features


def _columns_of(data: Any, options: Mapping[str, Any]) -> list[Any]:
    if hasattr(data, "shape"):
        return list(range(data.shape[1] if len(data.shape) > 1 else 1))
    with Workspace() as workspace:
        source = to_source(
            data, workspace.path, weight=options.get("weight"), dialect=options.get("dialect")
        )
        return list(column_names(source) or ())


def _with_target(data: Any, y: Any, features: list[Any]) -> tuple[Any, Any]:
    """The data with y as one more column, matched by position as in fit(X, y), and that column."""
    import numpy as np

    from ._numbers import to_matrix

    if not hasattr(data, "shape"):
        raise InputError('a file or a sketch must hold its target: name it, as in target="price"')
    values = to_matrix(y, True)
    if values.shape != (data.shape[0], 1):
        raise InputError(
            f"y must have one number for each of the {data.shape[0]} rows, "
            f"and its shape is {np.shape(y)}"
        )
    labels = column_labels(data)
    if labels is None:
        dense = to_matrix(data.toarray() if hasattr(data, "toarray") else data, True)
        return np.hstack([dense, values]), dense.shape[1]
    name = getattr(y, "name", None)
    name = name if isinstance(name, str) and name else "y"
    while name in labels:
        name += "_"
    if is_a(data, "pandas", "DataFrame"):
        return data.assign(**{name: values[:, 0]}), name
    if is_a(data, "polars", "DataFrame"):
        return data.with_columns(sys.modules["polars"].Series(name, values[:, 0])), name
    return data.append_column(name, sys.modules["pyarrow"].array(values[:, 0])), name


def _in_held_order(model: Model, columns: list[str], features: list[Any], target: Any) -> list[Any]:
    """Puts the claim into the order of those columns, and returns them."""
    if isinstance(target, Integral) and 0 <= int(target) < len(columns):
        target = columns[int(target)]
    wanted = [name for name in columns if name != target]
    if sorted(wanted) != sorted(map(str, features)):
        raise InputError(
            f"the sketch or seal has the columns {', '.join(columns)}, and the {model.name} "
            f"{', '.join(map(str, features))}: give it just those, and a regression's target"
        )
    order = [features.index(name) for name in wanted]
    for key in model.claim.keys() & _BY_FEATURE:
        model.claim[key] = model.claim[key][..., order]
    return columns


def _scale(
    scale: Mapping[str, list[float]], features: list[Any], columns: list[Any]
) -> dict[str, list[float]]:
    """The scaler's numbers for each column. A target stays as it is."""
    return {
        key: [scale[key][features.index(name)] if name in features else same for name in columns]
        for key, same in (("mean", 0.0), ("scale", 1.0))
    }
