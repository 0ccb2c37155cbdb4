"""Recognises the frames of libraries that may not be installed."""

import sys
from typing import Any


def is_a(data: object, module: str, kind: str) -> bool:
    return module in sys.modules and isinstance(data, getattr(sys.modules[module], kind))


def columns_of(data: Any) -> list[tuple[Any, Any]] | None:
    """The label and the values of each column, or None if data is no frame."""
    if is_a(data, "pandas", "DataFrame"):
        return list(data.items())
    if is_a(data, "polars", "DataFrame"):
        return [(column.name, column) for column in data.get_columns()]
    if is_a(data, "pyarrow", "Table") or is_a(data, "pyarrow", "RecordBatch"):
        return list(zip(data.column_names, data.columns, strict=True))
    return None


def column_labels(data: Any) -> list[Any] | None:
    columns = columns_of(data)
    return None if columns is None else [label for label, _ in columns]


def row_labels(data: Any) -> list[Any] | None:
    indexed = is_a(data, "pandas", "DataFrame") or is_a(data, "pandas", "Series")
    return list(data.index) if indexed else None
