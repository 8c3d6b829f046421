"""Sage's finite fields, matrices and vectors. Sage itself is never imported."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np


def _is(value: object, module: str, *classes: str) -> bool:
    loaded = sys.modules.get(module)
    return bool(loaded) and isinstance(value, tuple(getattr(loaded, name) for name in classes))


def _is_array(value: object) -> bool:
    return _is(value, "sage.structure.element", "Matrix", "Vector")


def is_field(value: object) -> bool:
    return _is(value, "sage.rings.finite_rings.finite_field_base", "FiniteField")


def holds_arrays(value: list[Any] | tuple[Any, ...]) -> bool:
    """Whether a list's items are rows or matrices, of any library, and not single entries."""
    return bool(value) and (isinstance(value[0], list | tuple | np.ndarray) or _is_array(value[0]))


def order_and_modulus(value: Any) -> tuple[int, int | None] | None:
    """Those of a finite field, or of the one that a matrix or a vector is over."""
    field = value.base_ring() if _is_array(value) else value
    if not is_field(field):
        return None
    p = int(field.characteristic())
    modulus = sum(int(digit) * p**place for place, digit in enumerate(field.modulus().list()))
    return int(field.order()), modulus if field.degree() > 1 else None


def as_integers(value: Any, depth: int = 3) -> Any:
    """`value`, with each matrix or vector over a finite field as an array of its integers."""
    if isinstance(value, list | tuple) and depth and holds_arrays(value):
        return [as_integers(item, depth - 1) for item in value]
    if not (_is_array(value) and is_field(field := value.base_ring())):
        return value
    integer = int if field.degree() == 1 else lambda entry: int(entry.to_integer())
    is_matrix = _is(value, "sage.structure.element", "Matrix")
    entries = np.array([integer(entry) for entry in value.list()], dtype=np.int64)
    return entries.reshape(value.dimensions() if is_matrix else -1)
