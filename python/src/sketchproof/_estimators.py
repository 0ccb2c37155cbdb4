"""Reads a fitted scikit-learn estimator as a claim. It never imports scikit-learn."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from .errors import InputError

_SUPPORTED = (
    "check takes a fitted KMeans, MiniBatchKMeans, PCA, LinearRegression or Ridge, "
    "alone or after a StandardScaler in a Pipeline"
)


@dataclass
class Model:
    """What an estimator says about the data that it was fitted on."""

    name: str
    question: str
    claim: dict[str, Any]
    options: dict[str, Any] = field(default_factory=dict)
    width: int = 0
    #: None if it was fitted on an array.
    features: list[str] | None = None
    #: The mean and the scale of each feature, if a scaler comes first.
    scale: dict[str, list[float]] | None = None
    notes: list[str] = field(default_factory=list)


def read_model(estimator: Any) -> Model:
    steps = [estimator]
    if _is(estimator, "Pipeline"):
        steps = [step for _, step in estimator.steps if step not in (None, "passthrough")] or steps
    *before, last = steps
    readers = {
        "KMeans": _kmeans,
        "MiniBatchKMeans": _kmeans,
        "PCA": _pca,
        "LinearRegression": _regression,
        "Ridge": _regression,
    }
    reader = next((read for kind, read in readers.items() if _is(last, kind)), None)
    if reader is None:
        raise _unsupported(last)
    if len(before) > 1 or not all(_is(step, "StandardScaler") for step in before):
        names = ", ".join(type(step).__name__ for step in before)
        raise InputError(
            f"cannot repeat the pipeline's {names}: {_SUPPORTED}. "
            "Check its last step on the transformed data: check(model[-1], model[:-1].transform(X))"
        )
    for step in steps:
        if not hasattr(step, "n_features_in_"):
            raise InputError(f"this {type(step).__name__} is not fitted: call its fit method first")
    model = reader(last)
    model.width = int(steps[0].n_features_in_)
    if hasattr(steps[0], "feature_names_in_"):
        model.features = [str(name) for name in steps[0].feature_names_in_]
    for scaler in before:
        model.scale = {
            "mean": scaler.mean_.tolist() if scaler.with_mean else [0.0] * model.width,
            "scale": scaler.scale_.tolist() if scaler.with_std else [1.0] * model.width,
        }
        model.notes.append(
            "the StandardScaler's mean and scale are taken as given, and the answer is in its units"
        )
    return model


def _is(value: object, kind: str) -> bool:
    return any(
        base.__name__ == kind and base.__module__.startswith("sklearn.")
        for base in type(value).__mro__
    )


def _unsupported(value: object) -> InputError:
    if isinstance(value, type):
        return InputError(f"{value.__name__} is a class, and not a fitted model: {_SUPPORTED}")
    if hasattr(value, "best_estimator_"):
        return InputError(f"this is a {type(value).__name__}: check its best_estimator_")
    if hasattr(value, "fit"):
        return InputError(
            f"cannot check a {type(value).__name__}: {_SUPPORTED}. "
            "For other results, see verify(data, question, claim=…)"
        )
    return InputError(
        f"the model comes first and then the data, not a {type(value).__name__}: {_SUPPORTED}"
    )


def _kmeans(estimator: Any) -> Model:
    import numpy as np

    model = Model(type(estimator).__name__, "kmeans", {"centers": estimator.cluster_centers_})
    # After partial_fit they describe the last batch, and without labels the inertia is an estimate.
    if hasattr(estimator, "labels_") and hasattr(estimator, "n_iter_"):
        model.claim["inertia"] = estimator.inertia_
        model.claim["sizes"] = np.bincount(estimator.labels_, minlength=estimator.n_clusters)
    else:
        model.notes.append(
            "the model has no inertia or labels for the whole data, so only its centres are checked"
        )
    return model


def _pca(estimator: Any) -> Model:
    claim = {
        "mean": estimator.mean_,
        "variances": estimator.explained_variance_,
        "components": estimator.components_,
    }
    return Model(type(estimator).__name__, "pca", claim)


def _regression(estimator: Any) -> Model:
    import numpy as np

    name, coefficients = type(estimator).__name__, np.atleast_2d(estimator.coef_)
    if estimator.positive:
        raise InputError(f"cannot check a {name} with positive=True: regress has no constraints")
    if len(coefficients) > 1:
        raise InputError(
            f"this {name} has {len(coefficients)} targets, and regress takes one: "
            'check each row of coef_ with verify(data, "regress", target=…, claim=…)'
        )
    claim = {"coefficients": coefficients[0], "intercept": np.ravel(estimator.intercept_)[0]}
    options = {
        "ridge": float(np.ravel(getattr(estimator, "alpha", 0))[0]) or None,
        "no_intercept": not estimator.fit_intercept or None,
    }
    return Model(name, "regress", claim, options)
