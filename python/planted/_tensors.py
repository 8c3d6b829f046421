"""Alternating tensors, and the instances of the planted problem."""

from __future__ import annotations

from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import _native
from ._arguments import count
from ._arrays import AnyArray, Array, integers
from ._errors import InvalidInputError
from ._fields import Field, Order, OverField, field_of


class Tensor(OverField):
    """An alternating map φ(u, v) = (u A₁ vᵀ, …, u Aₘ vᵀ) over GF(q). It never changes.

    `slices` is the m × n × n array of the Aₖ. Each has Aᵀ = −A and a zero diagonal.

    >>> area = planted.Tensor([[[0, 1], [-1, 0]]], q=7)
    >>> area.evaluate([2, 0], [0, 3])
    array([6])
    """

    _inner: _native.Tensor

    def __init__(
        self, slices: ArrayLike, q: Order | None = None, *, modulus: int | None = None
    ) -> None:
        self._field = field_of(q, modulus, slices)
        self._inner = native_tensor(self._field, "slices", slices)

    @property
    def n(self) -> int:
        """The dimension of the space that φ takes its arguments from."""
        return self._inner.shape[1]

    @property
    def m(self) -> int:
        """The number of slices."""
        return self._inner.shape[0]

    @property
    def slices(self) -> Array:
        """A new m × n × n array of the slices."""
        return self._field.array(self.__array__())

    def evaluate(self, u: ArrayLike, v: ArrayLike) -> Array:
        """φ(u, v), a vector of m elements."""
        field = self._field.joined(u, v)
        return field.array(self._inner.evaluate(field.vector("u", u), field.vector("v", v)))

    def degree(self, v: ArrayLike) -> int:
        """The degree of v: the rank of u ↦ φ(v, u)."""
        return self._inner.degree(self._field.vector("v", v))

    def complement(self, vectors: ArrayLike) -> Array:
        """The reduced echelon basis of all u with φ(u, w) = 0 for every row w of `vectors`."""
        field = self._field.joined(vectors)
        return field.array_of(self._inner.complement(field.vectors("vectors", vectors, self.n)))

    def restrict(self, x: ArrayLike) -> Tensor:
        """The tensor X A Xᵀ: φ on the rows of X. For an invertible X this is a congruence."""
        field = self._field.joined(x)
        return wrap(Tensor, field, self._inner.restrict(field.vectors("x", x, self.n)))

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> AnyArray:
        if copy is False:
            raise ValueError("a tensor is packed, so its array is always a copy")
        array = np.frombuffer(self._inner.entries(), np.int64).reshape(self.m, self.n, self.n)
        return array if dtype is None else array.astype(dtype)

    def __eq__(self, other: object) -> bool:
        return self._inner == other._inner if isinstance(other, Tensor) else NotImplemented

    def __reduce__(self) -> tuple[Any, ...]:
        narrow = self._field.elements("slices", self.__array__())
        return _unpickle, (Tensor, self._field, narrow, {})

    def __repr__(self) -> str:
        return f"<Tensor over {self._field}: n = {self.n}, m = {self.m}>"


class Instance(OverField):
    """The problem of finding a d × n matrix X of rank d with X A Xᵀ = B. It never holds X.

    The arguments are the keys of an instance file.

    Args:
        slices: A, as an m × n × n array or a `Tensor`.
        d: The dimension sought. A subtensor implies it.
        hints: Vectors of the planted space, as rows.
        subtensor: B, of shape m × d × d. It is zero by default.
        hint_coordinates: With a subtensor, the rows C with hints = C·X.
        known: Entries of X, as (row, column, value).
    """

    _inner: _native.Instance

    def __init__(
        self,
        slices: ArrayLike,
        q: Order | None = None,
        d: int | None = None,
        *,
        modulus: int | None = None,
        hints: ArrayLike | None = None,
        subtensor: ArrayLike | None = None,
        hint_coordinates: ArrayLike | None = None,
        known: ArrayLike | None = None,
    ) -> None:
        field = self._field = field_of(q, modulus, slices, hints, subtensor, hint_coordinates)
        block = None if subtensor is None else native_tensor(field, "subtensor", subtensor)
        if d is None and block is None:
            raise InvalidInputError("the dimension sought is missing: give d=")
        if hints is None and hint_coordinates is not None:
            raise InvalidInputError("hint_coordinates are given without hints")
        d = block.shape[1] if d is None and block else count("d", d)

        def rows(name: str, value: ArrayLike | None) -> _native.Matrix | None:
            return None if value is None else field.vectors(name, value, 0)

        self._inner = _native.Instance(
            slices._inner if isinstance(slices, Tensor) else field.slices("slices", slices),
            d,
            block,
            rows("hints", hints),
            rows("hint_coordinates", hint_coordinates),
            [] if known is None else _known_entries(field, known),
        )

    @property
    def n(self) -> int:
        """The dimension of the whole space."""
        return self._inner.shape[1]

    @property
    def m(self) -> int:
        """The number of slices."""
        return self._inner.shape[0]

    @property
    def d(self) -> int:
        """The dimension sought."""
        return self._inner.shape[2]

    @property
    def tensor(self) -> Tensor:
        """The public tensor A."""
        if "_tensor" not in vars(self):
            self._tensor = wrap(Tensor, self._field, self._inner.tensor())
        return self._tensor

    @property
    def slices(self) -> Array:
        """A new m × n × n array of A's slices."""
        return self.tensor.slices

    @property
    def subtensor(self) -> Tensor | None:
        """The planted block B, if one is given."""
        block = self._inner.subtensor()
        return None if block is None else wrap(Tensor, self._field, block)

    @property
    def hints(self) -> Array | None:
        """The hints, as rows, if there are any."""
        rows = self._inner.hints()
        return None if rows is None else self._field.array_of(rows)

    @property
    def hint_coordinates(self) -> Array | None:
        """The rows C with hints = C·X, if they are given."""
        rows = self._inner.hint_coordinates()
        return None if rows is None else self._field.array_of(rows)

    @property
    def known(self) -> list[tuple[int, int, int]]:
        """The known entries of X, as (row, column, value)."""
        return self._inner.known()

    def _givens(self) -> dict[str, Any]:
        """The constructor's arguments besides the tensor and its field."""
        names = ("d", "hints", "subtensor", "hint_coordinates", "known")
        return {name: getattr(self, name) for name in names}

    def __eq__(self, other: object) -> bool:
        return self._inner == other._inner if isinstance(other, Instance) else NotImplemented

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (Instance, self._field, self.tensor, self._givens())

    def __repr__(self) -> str:
        hints, known = self.hints, self.known
        parts = [f"n = {self.n}, m = {self.m}, d = {self.d}"]
        parts += [] if hints is None else [f"hints = {len(hints)}"]
        parts += [f"known = {len(known)}"] if known else []
        parts += ["with a subtensor"] if self.subtensor else []
        return f"<Instance over {self._field}: {', '.join(parts)}>"


Value = TypeVar("Value", Tensor, Instance)


def wrap(kind: type[Value], field: Field, inner: Any) -> Value:
    value = kind.__new__(kind)
    value._field, value._inner = field, inner
    return value


def _unpickle(kind: type[Value], field: Field, slices: Any, givens: dict[str, Any]) -> Value:
    return kind(slices, field.array_class or field.q, modulus=field.modulus, **givens)


def native_tensor(field: Field, name: str, value: object) -> _native.Tensor:
    field.joined(value)
    return value._inner if isinstance(value, Tensor) else _native.Tensor(*field.slices(name, value))


def _known_entries(field: Field, known: object) -> list[tuple[int, int, int]]:
    entries = integers("known", known, 2, 1)
    if entries.size == 0:
        return []
    if entries.shape[1:] != (3,):
        raise InvalidInputError(f"known has shape {entries.shape}: give (row, column, value)s")
    values = field.vector("the values of known", entries[:, 2])
    return [
        (count("a known entry's row", row), count("a known entry's column", column), value)
        for (row, column), value in zip(entries[:, :2].tolist(), values, strict=True)
    ]


def instance_of(
    problem: Instance | ArrayLike,
    q: Order | None,
    modulus: int | None,
    d: int | None,
    hints: ArrayLike | None,
) -> Instance:
    """The instance that a call means. `d` and `hints` replace those of an `Instance`."""
    if not isinstance(problem, Instance):
        return Instance(problem, q, d, modulus=modulus, hints=hints)
    if q is None and modulus is None and d is None and hints is None:
        return problem
    field = field_of(q, modulus, problem)
    if d is None and hints is None:
        return wrap(Instance, field, problem._inner)
    givens = problem._givens()
    if d is not None:
        givens["d"] = d
    if hints is not None:
        givens.update(hints=hints, hint_coordinates=None)
    return Instance(problem.tensor, q, **givens)
