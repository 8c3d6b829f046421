"""Which field a call is over, and how its elements pass to and from the extension."""

from __future__ import annotations

import functools
import sys
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from . import _native, _sage
from ._arguments import count, optional_count
from ._arrays import AnyArray, Array, integers, refuse_entry
from ._errors import InvalidInputError

# The order of a field, a class from `galois.GF`, or one of Sage's finite fields.
Order: TypeAlias = int | type[AnyArray]

# An extension field's tables take a while to build.
_native_field = functools.lru_cache(maxsize=64)(_native.Field)


@dataclass(frozen=True)
class Field:
    """GF(q), and the `galois` class that results take if the input had one."""

    q: int
    modulus: int | None
    array_class: Any = None

    @staticmethod
    def new(q: int, modulus: int | None, array_class: Any = None) -> Field:
        """Checks the field, and spells out its modulus: Conway's by default, none if q is prime."""
        return Field(q, _native_field(q, modulus).modulus, array_class)

    @property
    def native(self) -> _native.Field:
        return _native_field(self.q, self.modulus)

    def __str__(self) -> str:
        return f"GF({self.q})" + (f" with modulus {self.modulus}" if self.modulus else "")

    def joined(self, *values: object) -> Field:
        """This field, which every array and tensor among `values` that has a field must be over."""
        field = self
        for other in _fields_in(values):
            if (other.q, other.modulus) != (self.q, self.modulus):
                raise InvalidInputError(f"the arguments mix two fields: {self}, and {other}")
            field = replace(field, array_class=field.array_class or other.array_class)
        return field

    def elements(self, name: str, array: AnyArray) -> AnyArray:
        """Integers as elements, in the narrowest type: residues if q is prime, else checked."""
        narrow = np.uint8 if self.q <= 2**8 else np.uint16 if self.q <= 2**16 else np.uint32
        if not self._holds(array):
            if array.dtype.kind != "O":
                array = array.astype(np.int64 if array.dtype.kind == "i" else np.uint64, copy=False)
            if self.modulus:
                cause = f"which is not in GF({self.q}), whose elements are 0 to {self.q - 1}"
                refuse_entry(name, array, (array < 0) | (array >= self.q), cause)
            # NumPy divides by a constant with vector instructions, but takes remainders singly.
            array = array - array // self.q * self.q
        return array.astype(narrow, copy=False)

    def _holds(self, array: AnyArray) -> bool:
        """Whether all entries lie in 0..q, in one pass: negative ones look large when unsigned."""
        if array.dtype.kind == "O":
            return False
        largest = int(array.view(array.dtype.str.replace("i", "u")).max(initial=0))
        return largest < min(self.q, 2 ** (8 * array.itemsize - (array.dtype.kind == "i")))

    def vector(self, name: str, value: object) -> list[int]:
        self.joined(value)
        return [int(entry) for entry in self.elements(name, integers(name, value, 1))]

    def matrix(self, name: str, value: object) -> _native.Matrix:
        self.joined(value)
        array = integers(name, value, 2)
        rows, columns = array.shape
        self.native.check_size(rows, columns)
        return _native.Matrix(self.native, rows, columns, self.elements(name, array).tobytes())

    def vectors(self, name: str, value: object, length: int) -> _native.Matrix:
        """A matrix of rows, which may also be given as one vector, or as an empty list."""
        self.joined(value)
        array = integers(name, value, 2, 1)
        if array.ndim == 1:
            array = array[np.newaxis] if array.size else array.reshape(0, length)
        return self.matrix(name, array)

    def slices(self, name: str, value: object) -> tuple[_native.Field, int, Iterator[bytes]]:
        """The arguments of a native tensor."""
        self.joined(value)
        array = integers(name, value, 3)
        m, n, columns = array.shape
        if m == 0 or n != columns:
            raise InvalidInputError(
                f"{name} has shape {array.shape}, where m × n × n with m ≥ 1 is needed"
            )
        count(f"the number of slices, {m},", m, most=2**20)
        self.native.check_size(m * n, n)
        each = (self.elements(f"{name}[{k}]", array[k]).tobytes() for k in range(m))
        return self.native, n, each

    def array(self, entries: AnyArray | list[int]) -> Array:
        array = np.asarray(entries, dtype=np.int64)
        result: Array = array if self.array_class is None else self.array_class(array)
        return result

    def array_of(self, matrix: _native.Matrix) -> Array:
        return self.array(np.frombuffer(matrix.entries(), np.int64).reshape(matrix.shape))


class OverField:
    """A value that knows its field."""

    _field: Field

    @property
    def q(self) -> int:
        """The order of the field."""
        return self._field.q

    @property
    def modulus(self) -> int | None:
        """The modulus of an extension field, as base-p digits; `None` for a prime field."""
        return self._field.modulus


def find_field(q: Order | None, modulus: int | None, *values: object) -> Field | None:
    """The one field that `q`, `modulus` and the arrays among `values` name, if they name any."""
    carried = next(_fields_in((q, *values)), None)
    modulus = optional_count("modulus", modulus, most=2**64 - 1)
    if q is None or _galois_field(q) or _sage.is_field(q):
        if carried is None:
            return None
        order = carried.q
    else:
        order = count("q", q, least=2)
    if modulus is None and carried and carried.q == order:
        modulus = carried.modulus
    return Field.new(order, modulus).joined(q, *values)


def field_of(q: Order | None, modulus: int | None, *values: object) -> Field:
    field = find_field(q, modulus, *values)
    if field is None:
        raise InvalidInputError("the field is missing: give q=, or use galois or Sage arrays")
    return field


def _galois_field(kind: Any) -> Field | None:
    galois = sys.modules.get("galois")
    if not (galois and isinstance(kind, type) and issubclass(kind, galois.FieldArray)):
        return None
    field: Any = kind
    modulus = int(field.irreducible_poly) if field.degree > 1 else None
    return Field.new(count("q", field.order), modulus, field)


def _fields_in(values: list[Any] | tuple[Any, ...], depth: int = 3) -> Iterator[Field]:
    """The fields that values carry. NumPy forgets those of arrays that stand in a list."""
    for value in values:
        if isinstance(value, OverField):
            yield value._field
        elif isinstance(value, list | tuple):
            if depth and _sage.holds_arrays(value):
                yield from _fields_in(value, depth - 1)
        elif field := _galois_field(value if isinstance(value, type) else type(value)):
            yield field
        elif named := _sage.order_and_modulus(value):
            yield Field.new(count("q", named[0]), named[1])
