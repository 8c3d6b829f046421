"""From whatever a user calls an array to exact integers, with errors that name the entry."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
import numpy.typing as npt

from . import _sage
from ._arguments import whole
from ._errors import InvalidInputError, LimitError

# What calls return: `int64`, or a `galois` array where one was given.
Array: TypeAlias = npt.NDArray[np.int64]
AnyArray: TypeAlias = npt.NDArray[Any]

MOST_CONVERTED = 2**30
SHAPES = {1: "a vector", 2: "a matrix", 3: "a stack of matrices, m × n × n"}


def integers(name: str, value: object, *dimensions: int) -> AnyArray:
    """`value` as an array of an integer type, or of Python's integers where none is wide enough.

    It must have one of these numbers of dimensions.
    """
    if isinstance(value, np.ma.MaskedArray) and np.any(value.mask):
        raise InvalidInputError(f"{name} has masked entries: fill them in")
    value = _sage.as_integers(value)
    try:
        array = np.asarray(value)
        # NumPy turns a list into floats, and rounds, if no integer type holds all of it.
        if array.dtype.kind == "f" and not isinstance(value, np.ndarray):
            array = np.asarray(value, dtype=object)
    except ValueError:
        raise InvalidInputError(f"{name} is ragged: its rows differ in length") from None
    if array.ndim not in dimensions:
        found = f"has shape {array.shape}" if array.ndim else f"is of type {type(value).__name__}"
        wanted = " or ".join(SHAPES[count] for count in dimensions)
        raise InvalidInputError(f"{name} {found}, where {wanted} is needed")
    kind = array.dtype.kind
    if kind in "iu":
        return array
    if array.size > MOST_CONVERTED:
        raise LimitError(
            f"{name} is past the limit of {MOST_CONVERTED} entries that are not of an integer type"
        )
    if kind == "b":
        return array.astype(np.uint8)
    if kind == "f":
        return _from_floats(name, array)
    if kind == "O":
        return _from_objects(name, array)
    raise InvalidInputError(f"{name} holds values of type {array.dtype.name}, not integers")


def refuse_entry(name: str, array: AnyArray, faults: AnyArray, cause: str) -> None:
    """Raise at the first entry that `faults` marks, if there is one."""
    if faults.any():
        index = np.unravel_index(faults.argmax(), array.shape)
        place = "".join(f"[{coordinate}]" for coordinate in index)
        raise InvalidInputError(f"{name}{place} is {_brief(array.item(index))}, {cause}")


def _brief(value: object) -> str:
    # Python refuses to print very long integers.
    is_long = isinstance(value, int) and value.bit_length() > 128
    return "a very long integer" if is_long else f"{value!r:.48}"


def _from_floats(name: str, array: AnyArray) -> AnyArray:
    is_whole = np.isfinite(array) & (array == np.floor(array))
    refuse_entry(name, array, ~is_whole, "which is not a whole number")
    exact = 2.0 ** min(np.finfo(array.dtype).nmant + 1, 63)
    cause = f"which is too large to be exact in {array.dtype.name}: give integers"
    refuse_entry(name, array, np.abs(array) >= exact, cause)
    return array.astype(np.int64)


def _from_objects(name: str, array: AnyArray) -> AnyArray:
    exact = np.array([whole(entry) for entry in array.flat], dtype=object).reshape(array.shape)
    missing = np.array([entry is None for entry in exact.flat], dtype=bool)
    refuse_entry(name, array, missing, "which is not a whole number, or not exactly")
    return exact
