"""Checks of the arguments that are not arrays."""

from __future__ import annotations

import operator
import os
from pathlib import Path
from typing import Any, TypeAlias

from ._errors import InvalidInputError, LimitError

FilePath: TypeAlias = str | os.PathLike[str]
# A file of a protocol: its content, or where it lies.
File: TypeAlias = bytes | bytearray | memoryview | FilePath


def whole(value: Any) -> int | None:
    """The integer that `value` stands for exactly, if any. Sage's and FLINT's residues do."""
    try:
        return operator.index(value)
    except TypeError:
        pass
    try:
        integer = int(value)
        # Past 2^53 a float has probably lost the integer that was meant.
        is_rounded = isinstance(value, float) and abs(integer) >= 2**53
        return integer if value == integer and not is_rounded else None
    except (TypeError, ValueError, ArithmeticError):
        return None


def count(name: str, value: object, *, least: int = 0, most: int = 2**32 - 1) -> int:
    """The argument `name` as an integer in a range."""
    integer = whole(value)
    if integer is None or integer < least:
        raise InvalidInputError(f"{name} is {value!r:.40}: give a whole number, at least {least}")
    if integer > most:
        raise LimitError(f"{name} is past the limit of {most}")
    return integer


def optional_count(
    name: str, value: object, *, least: int = 0, most: int = 2**32 - 1
) -> int | None:
    return None if value is None else count(name, value, least=least, most=most)


def optional_seed(seed: object) -> int | None:
    return optional_count("seed", seed, most=2**64 - 1)


def content(name: str, file: File) -> bytes:
    """The bytes of a protocol's file. Its own text serves too, as pasted from a message."""
    if isinstance(file, bytes | bytearray | memoryview):
        return bytes(file)
    if not isinstance(file, str | os.PathLike):
        raise TypeError(f"{name} must be bytes or a path, not {type(file).__name__}")
    return file.encode() if is_pasted(file) and isinstance(file, str) else Path(file).read_bytes()


def is_pasted(file: object) -> bool:
    """Whether a string is a file's text. Taken for a path, a secret would show in the error."""
    return isinstance(file, str) and ("\n" in file or "-----BEGIN" in file)
