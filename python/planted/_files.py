"""The command's files of instances and solutions."""

from __future__ import annotations

from numpy.typing import ArrayLike

from . import _native
from ._arguments import FilePath, optional_count
from ._arrays import Array
from ._attacks import Solution
from ._errors import InvalidInputError
from ._fields import Field, Order, field_of
from ._tensors import Instance, Tensor, wrap


def load(path: FilePath, d: int | None = None) -> Instance:
    """Read an instance from JSON, gzipped JSON or `.npz`. `d` supplies or replaces the file's."""
    inner = _native.Instance.load(path, optional_count("d", d))
    field = inner.field()
    return wrap(Instance, Field(field.q, field.modulus), inner)


def load_solution(path: FilePath, instance: Instance) -> Array:
    """Read the basis in a solution file, over the instance's field. It is not verified."""
    return instance._field.array_of(instance._inner.load_solution(path))


def save(
    path: FilePath,
    value: Instance | Solution | ArrayLike,
    q: Order | None = None,
    *,
    modulus: int | None = None,
) -> None:
    """Write an instance or a solution, whole or not at all. A bare basis needs its field.

    A name that ends in `.npz` or `.gz` chooses that container, and any other JSON.
    """
    if isinstance(value, Tensor):
        raise InvalidInputError(
            "a file also holds the dimension sought: save Instance(tensor, d=…)"
        )
    field = field_of(q, modulus, value)
    if isinstance(value, Instance):
        value._inner.save(path)
    else:
        basis = value.basis if isinstance(value, Solution) else value
        field.matrix("the basis", basis).save_solution(path)
