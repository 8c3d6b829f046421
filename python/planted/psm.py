"""Private simultaneous messages: a referee learns f(x, y), and nothing else of x or y.

>>> dealt = planted.psm.setup([["no", "no"], ["no", "yes"]])
>>> row, column = dealt.keys
>>> planted.psm.output(dealt.public, row.encode(1), column.encode(1))
'yes'

A setup serves one evaluation. Whoever makes it could read the messages, and must be trusted.
"""

from __future__ import annotations

import dataclasses
import threading
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from . import _native, _sage, _tables
from ._arguments import File, FilePath, content, is_pasted
from ._arrays import Array, integers
from ._control import control
from ._errors import InvalidInputError
from ._fields import Field, Order, find_field
from ._parameters import Parameters, warn_if_weak

__all__ = ["Key", "Setup", "output", "setup"]


class Key:
    """One party's key. It serves one input, as a second message would leak more than f(x, y).

    `Key(path)` stands for the file, and spends it in place as `planted psm encode` does.
    `Key(bytes)` is a copy in memory, and spends only itself.
    """

    _place: _native.Key | Path
    # Held while the key moves into a file, so that it cannot be spent in both places.
    _lock = threading.Lock()

    def __init__(self, file: File) -> None:
        self._place = _native.Key(content("the key", file))
        if not (isinstance(file, bytes | bytearray | memoryview) or is_pasted(file)):
            self._place = Path(file).absolute()

    @classmethod
    def _wrap(cls, inner: _native.Key) -> Key:
        key = cls.__new__(cls)
        key._place = inner
        return key

    def encode(self, value: object) -> bytes:
        """The message for a table's label or a bilinear function's vector. It spends the key.

        The same input gives the same message again, and any other an `InvalidInputError`. An
        input that is refused spends nothing.
        """
        value = _sage.as_integers(value)
        if isinstance(value, list | np.ndarray) and np.ndim(value) > 0:
            text = ",".join(map(str, integers("the input", value, 1, 2).flat))
        else:
            text = _tables.text("the input", value)
        with self._lock:
            if isinstance(self._place, Path):
                return _native.encode_file(self._place, text)
            return self._place.encode(text)

    def __bytes__(self) -> bytes:
        """The key's file, to send to its party. Spending either copy leaves the other live."""
        return self._place.read_bytes() if isinstance(self._place, Path) else self._place.to_bytes()

    def __reduce__(self) -> NoReturn:
        raise TypeError(
            "a copy of a key could serve a second input: use bytes(key) to hand it over"
        )

    def __repr__(self) -> str:
        return f"<Key in {self._place if isinstance(self._place, Path) else 'memory'}>"


@dataclass(frozen=True)
class Setup:
    """What the dealer hands out for one evaluation.

    Attributes:
        public: The referee's file. Anyone may see it.
        keys: The row party's key, then the column party's.
        parameters: The tensor's size, and the security that it gives.
    """

    public: bytes = dataclasses.field(repr=False)
    keys: tuple[Key, Key]
    parameters: Parameters

    def save(self, folder: FilePath, *, force: bool = False) -> None:
        """Write `public.planted`, `row.key` and `column.key`, all or none.

        The keys move into their files, with mode 0600: from then on, encoding spends the file.
        A file that exists is replaced only with `force`.
        """
        with Key._lock:
            if any(isinstance(key._place, Path) for key in self.keys):
                raise InvalidInputError("the keys are saved already: a copy could serve again")
            files = list(zip(("row.key", "column.key"), map(bytes, self.keys), strict=True))
            paths = _native.write_folder(folder, files, self.public, force)
            for key, path in zip(self.keys, paths, strict=True):
                key._place = Path(path).absolute()


def setup(
    function: Any,
    q: Order | None = None,
    *,
    modulus: int | None = None,
    rows: Iterable[object] | None = None,
    columns: Iterable[object] | None = None,
    security: str = "proven",
    insecure: bool = False,
    progress: bool = False,
) -> Setup:
    """Deal the keys for one evaluation of a table or a bilinear function.

    Args:
        function: A table: nested lists, an array, a dict of dicts or a pandas `DataFrame`, whose
            labels and cells count as their text. Or, with a field, the m × r₀ × r₁ array H of
            f(x, y) = (x H₁ yᵀ, …, x Hₘ yᵀ); one matrix will do for m = 1.
        rows: A table's row labels; its own, or else 0, 1, …, by default. Likewise `columns`.
        security: What the parameters rest on: "proven", "conjectured" or "paper".
        insecure: Accept parameters below 128 bits, for an experiment.
        progress: Report on standard error.
    """
    field = find_field(q, modulus, function)
    if field is None and modulus is None:
        inner = _native.Function.table(*_tables.read(function, rows, columns))
    elif field is None:
        raise InvalidInputError("modulus is given without q")
    elif rows is None and columns is None:
        inner = _bilinear(field, function)
    else:
        raise InvalidInputError("a bilinear function takes vectors: leave out rows and columns")
    with control(progress) as limits:
        public, row, column, chosen = inner.setup((security, insecure), limits)
    parameters = Parameters(*chosen)
    warn_if_weak(parameters)
    return Setup(public, (Key._wrap(row), Key._wrap(column)), parameters)


def _bilinear(field: Field, function: object) -> _native.Function:
    array = integers("function", function, 3, 2)
    if array.size == 0:
        raise InvalidInputError(f"function has shape {array.shape}: it has no entries")
    stack = array if array.ndim == 3 else array[np.newaxis]
    field.native.check_size(len(stack) * stack.shape[1], stack.shape[2])
    return _native.Function.bilinear(
        [field.matrix(f"function[{k}]", matrix) for k, matrix in enumerate(stack)]
    )


def output(public: File, one: File, other: File, *, progress: bool = False) -> str | Array:
    """f(x, y), from the two messages in either order: a table's cell as text, or a vector.

    Each file is given as bytes or as a path.
    """
    files = content("public", public), content("a message", one), content("a message", other)
    with control(progress) as limits:
        value = _native.output(*files, limits)
    return value if isinstance(value, str) else np.array(value, dtype=np.int64)
