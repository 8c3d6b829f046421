"""Linear algebra over GF(q), on the kernels that the attacks use."""

from __future__ import annotations

from numpy.typing import ArrayLike

from ._arrays import Array
from ._fields import Order, field_of


def rank(matrix: ArrayLike, q: Order | None = None, *, modulus: int | None = None) -> int:
    """The rank of a matrix over GF(q).

    >>> planted.rank([[1, 2], [3, -1]], q=7)
    1
    """
    return field_of(q, modulus, matrix).matrix("matrix", matrix).rank()


def kernel(matrix: ArrayLike, q: Order | None = None, *, modulus: int | None = None) -> Array:
    """A basis, as rows, of the vectors x with `matrix @ x == 0` over GF(q).

    >>> planted.kernel([[1, 2], [3, -1]], q=7)
    array([[5, 1]])
    """
    field = field_of(q, modulus, matrix)
    return field.array_of(field.matrix("matrix", matrix).kernel())


def product(
    left: ArrayLike, right: ArrayLike, q: Order | None = None, *, modulus: int | None = None
) -> Array:
    """The product of two matrices over GF(q).

    >>> planted.product([[0x53]], [[0xCA]], q=256, modulus=283)
    array([[1]])
    """
    field = field_of(q, modulus, left, right)
    return field.array_of(field.matrix("left", left).product(field.matrix("right", right)))
