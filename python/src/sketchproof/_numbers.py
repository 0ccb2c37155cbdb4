"""Turns frames, columns and lists into arrays, and never rounds in silence as NumPy would."""

from __future__ import annotations

import math
import sys
import warnings
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._frames import columns_of, is_a
from .errors import InputError

# Every integer below this is a float64.
_EXACT = 2**53


def to_matrix(data: Any, may_round: bool = False) -> NDArray[Any]:
    """Two dimensions of numbers, with NaN where one is missing. Integers stay so if all are."""
    if (columns := columns_of(data)) is None:
        array = _numbers(data, f"this {type(data).__name__}", may_round)
        if array.ndim not in (1, 2):
            raise InputError(
                f"expected a path, a frame, or rows of numbers, not {array.ndim}-dimensional data"
            )
        return array if array.ndim == 2 else array[:, None]
    if not columns:
        raise InputError("this frame has no columns")
    names = [f"column {label!r}" for label, _ in columns]
    arrays = [_numbers(columns[i][1], name, may_round) for i, name in enumerate(names)]
    if np.result_type(*{array.dtype for array in arrays}).kind == "f":
        arrays = [_floats(arrays[i], name, may_round) for i, name in enumerate(names)]
    return np.column_stack(arrays)


def _numbers(data: Any, name: str, may_round: bool) -> NDArray[Any]:
    try:
        if is_a(data, "polars", "Series") and str(data.dtype).endswith("Int128"):
            data = data.to_list()  # NumPy has no such type.
        array = np.asarray(data)
        if array.dtype.kind == "f" and not isinstance(data, np.ndarray) and _large(array).any():
            # Integers may have become floats on the way, beside a float or a null.
            listed = getattr(data, "to_pylist", None) or getattr(data, "to_list", None)
            array = np.array(listed() if listed else data, dtype=object)
    except (TypeError, ValueError) as error:
        raise InputError(f"cannot read {name} as numbers: {error}") from None
    if array.dtype.kind not in "biufO":
        raise InputError(f"{name} holds {array.dtype}, not real numbers: convert or drop it")
    if np.ma.is_masked(data):
        missing = np.ma.getmaskarray(data)
        return np.where(missing, np.nan, _floats(np.where(missing, 0, array), name, may_round))
    if array.dtype.kind == "O" or array.dtype.itemsize > 8:
        return _floats(array, name, may_round)
    return array.astype(np.uint8) if array.dtype.kind == "b" else array


def _large(array: NDArray[Any]) -> NDArray[np.bool_]:
    return np.abs(array.astype(np.float64)) >= _EXACT


def _floats(array: NDArray[Any], name: str, may_round: bool) -> NDArray[np.float64]:
    try:
        if array.dtype.kind == "O":
            array = np.frompyfunc(_number, 1, 1)(array.ravel()).reshape(array.shape)
        floats = array.astype(np.float64)
    except (TypeError, ValueError, ArithmeticError) as error:
        raise InputError(f"cannot read {name} as numbers: {error}") from None
    # Python compares an integer with a float exactly, and NumPy does not.
    doubtful = _large(floats) if array.dtype.kind in "iu" else np.isfinite(floats)
    if may_round or (array.dtype.kind == "f" and array.dtype.itemsize <= 8):
        return floats
    changed = array[doubtful][array[doubtful].astype(object) != floats[doubtful].astype(object)]
    if changed.size > 0:
        worst = changed[np.abs(changed.astype(np.float64)).argmax()]
        if abs(float(worst)) >= _EXACT and not isinstance(worst, np.floating):
            raise InputError(
                f"{name} holds {worst}, which float64 cannot hold exactly: subtract an offset, "
                'or accept rounding with dialect={"big_integers": "round"}'
            )
        message = f"{name}: values such as {worst!s} are read as the nearest float64"
        warnings.warn(message, stacklevel=2)
    return floats


def _number(value: Any) -> Any:
    """A number that Python compares exactly, for one cell of an object array."""
    if value is None or value is getattr(sys.modules.get("pandas"), "NA", None):
        return math.nan
    if isinstance(value, str | bytes):
        float(value)  # Its error quotes the text.
        return Decimal(value if isinstance(value, str) else value.decode())
    if isinstance(value, np.complexfloating | np.datetime64 | np.timedelta64):
        raise TypeError(f"{value!r} is not a real number")
    return value.item() if isinstance(value, np.generic) else value
