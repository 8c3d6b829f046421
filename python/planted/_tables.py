"""A function's table, from the ways in which Python holds one."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ._arguments import whole
from ._errors import InvalidInputError


def text(name: str, value: object) -> str:
    """A label or a cell as text. 1 and 1.0 are one value, so that they are encoded alike."""
    if isinstance(value, tuple):
        # A tuple's own text would spell out the types of NumPy's integers.
        return f"({', '.join(text(name, part) for part in value)})"
    is_float = isinstance(value, float | np.floating)
    if value is None or (is_float and value != value) or str(value) in ("", "<NA>"):
        raise InvalidInputError(f"{name} is missing")
    integer = whole(value) if is_float else None
    return str(value if integer is None else integer)


def read(
    table: Any, rows: Iterable[object] | None, columns: Iterable[object] | None
) -> tuple[list[str], list[str], list[list[str]]]:
    """The row labels, the column labels and the cells. Given labels replace the table's own."""
    own_rows, own_columns, lines = _parts(table)
    row_labels = [text("a row label", x) for x in (own_rows if rows is None else rows)]
    column_labels = [
        text("a column label", y) for y in (own_columns if columns is None else columns)
    ]
    cells = [[_cell(i, j, cell) for j, cell in enumerate(line)] for i, line in enumerate(lines)]
    return row_labels, column_labels, cells


def _cell(row: int, column: int, value: object) -> str:
    name = f"the cell [{row}][{column}]"
    if isinstance(value, list | np.ndarray):
        raise InvalidInputError(f"{name} is itself an array: for a bilinear function, give q=")
    return text(name, value)


def _parts(table: Any) -> tuple[Iterable[object], Iterable[object], list[list[object]]]:
    if hasattr(table, "itertuples"):
        return table.index, table.columns, [list(row) for row in table.itertuples(index=False)]
    if isinstance(table, Mapping):
        if not all(isinstance(row, Mapping) for row in table.values()):
            raise InvalidInputError("a table that is a dict must map each row to a dict")
        columns = list(dict.fromkeys(column for row in table.values() for column in row))
        return table, columns, [[row.get(column) for column in columns] for row in table.values()]
    lines = [_items("a table's row", row) for row in _items("a table", table)]
    return range(len(lines)), range(len(lines[0]) if lines else 0), lines


def _items(name: str, value: object) -> list[object]:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, str | bytes | os.PathLike | Mapping) or not isinstance(value, Iterable):
        raise InvalidInputError(f"{name} must be a list or an array, not {type(value).__name__}")
    return list(value)
