"""Takes queries, and what a vector database returned for them, as they are."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ._data import is_path, is_saved
from ._question import plain
from .errors import InputError

# faiss gives a place that it cannot fill the id -1, and the largest float32.
_NO_DISTANCE = 3.4e38


def neighbor_claim(claim: Any) -> Any:
    """A claim from `index.search` of faiss, `kneighbors` of scikit-learn, or just their ids."""
    if claim is None or is_path(claim):
        return claim
    if isinstance(claim, tuple) and len(claim) == 2 and any(map(_has_floats, claim)):
        scores, ids = claim if _has_floats(claim[0]) else claim[::-1]
        fields = {"labels": plain(ids), "scores": plain(scores)}
    else:
        fields = plain(claim)
    if not isinstance(fields, dict):
        fields = {"scores" if _has_floats(claim) else "labels": fields}
    return {
        key: _without_fillers(value) if key in ("scores", "distances") else value
        for key, value in fields.items()
        if value is not None
    }


def with_row_numbers(data: Any, options: Mapping[str, Any]) -> dict[str, Any]:
    """The options. Claimed ids are row numbers, unless `label` or a sketch says otherwise."""
    claim = neighbor_claim(options.get("claim"))
    has_ids = isinstance(claim, dict) and "labels" in claim
    if not has_ids or options.get("label") is not None or _is_saved(data):
        return dict(options)
    return {"label_rows": True, **options}


def query_rows(queries: Any) -> Any:
    """An array with a query in each row."""
    import numpy as np

    from ._numbers import to_matrix

    if is_path(queries):
        raise InputError("a widget takes its queries as an array, not as a path")
    rows = to_matrix(queries)
    return rows.T if np.ndim(queries) == 1 else rows


def queries_file(queries: Any, folder: Path) -> Path:
    if is_path(queries):
        return Path(queries).expanduser()
    import numpy as np

    np.save(path := folder / "queries.npy", query_rows(queries))
    return path


def _is_saved(data: Any) -> bool:
    return is_path(data) and is_saved(Path(data).expanduser())


def _has_floats(value: Any) -> bool:
    value = plain(value)
    return any(map(_has_floats, value)) if isinstance(value, list) else isinstance(value, float)


def _without_fillers(value: Any) -> Any:
    if isinstance(value, list):
        return [_without_fillers(item) for item in value]
    filler = isinstance(value, float) and (
        _NO_DISTANCE <= abs(value) < 3.41e38 or abs(value) > 1e308
    )
    return None if filler else value
