"""Ranks, products and kernels, against python-flint and galois."""

import flint
import galois
import numpy as np
import planted
import pytest

PRIMES = [2, 3, 131, 251, 257, 65521, 65537, 2**31 - 1]
EXTENSIONS = [(4, None), (9, None), (16, 25), (256, None), (256, 283), (625, None), (2**16, None)]
# Rows, columns, and a bound on the rank.
SHAPES = [(1, 1, 1), (5, 9, 5), (9, 5, 3), (12, 12, 7), (17, 17, 17)]
LARGE_SHAPES = [(70, 130, 65), (129, 64, 64), (256, 256, 200)]


def factors(q, shape):
    rows, columns, inner = shape
    rng = np.random.default_rng([q, *shape])
    return rng.integers(0, q, (rows, inner)), rng.integers(0, q, (inner, columns))


@pytest.mark.parametrize("q", PRIMES)
@pytest.mark.parametrize("shape", SHAPES + LARGE_SHAPES)
def test_prime_fields_agree_with_flint(q, shape):
    left, right = factors(q, shape)
    theirs = flint.nmod_mat(left.tolist(), q) * flint.nmod_mat(right.tolist(), q)
    ours = planted.product(left, right, q)
    assert ours.tolist() == [list(map(int, row)) for row in theirs.tolist()]
    assert planted.rank(ours, q) == theirs.rank()

    kernel = planted.kernel(ours, q)
    null, nullity = theirs.nullspace()
    assert kernel.shape == (nullity, shape[1])
    if nullity:
        expected = flint.nmod_mat(null.transpose().tolist()[:nullity], q)
        assert flint.nmod_mat(kernel.tolist(), q).rref() == expected.rref()


@pytest.mark.parametrize("q, modulus", [(2, None), (131, None), (2**31 - 1, None), *EXTENSIONS])
def test_all_fields_agree_with_galois(q, modulus):
    field = galois.GF(q, irreducible_poly=modulus, compile="python-calculate")
    for shape in SHAPES:
        left, right = map(field, factors(q, shape))
        theirs = np.add.reduce(left[:, :, None] * right[None], axis=1)
        ours, kernel = planted.product(left, right), planted.kernel(theirs)
        assert type(ours) is type(kernel) is field
        assert np.array_equal(ours, theirs)
        assert planted.rank(theirs) == np.linalg.matrix_rank(theirs)
        assert len(kernel) == shape[1] - planted.rank(theirs)
        if len(kernel):
            assert np.array_equal(kernel.row_reduce(), theirs.null_space())
        # Both take Conway's polynomial by default.
        plain = planted.product(left.tolist(), right.tolist(), q, modulus=modulus)
        assert plain.tolist() == theirs.tolist()


@pytest.mark.parametrize("q, modulus", EXTENSIONS)
def test_extension_fields_agree_with_flint(q, modulus):
    """python-flint has no matrices over GF(p^k), so this eliminates on its elements."""
    modulus = planted.Tensor([[[0]]], q, modulus=modulus).modulus
    ((p, k),) = ((int(p), k) for p, k in flint.fmpz(q).factor())

    def digits(value):
        return [value // p**i % p for i in range(k + 1)]

    field = flint.fq_default_ctx(modulus=flint.fmpz_mod_poly_ctx(p)(digits(modulus)))

    def lift(matrix):
        return [[field(digits(entry)) for entry in row] for row in matrix.tolist()]

    def multiply(a, b):
        columns = list(zip(*b, strict=True))
        return [[sum(x * y for x, y in zip(r, c, strict=True)) for c in columns] for r in a]

    def rank(rows):
        count = 0
        while rows := [row for row in rows if any(x != 0 for x in row)]:
            pivot, count = rows.pop(), count + 1
            j = next(j for j, x in enumerate(pivot) if x != 0)
            rows = [[x - r[j] / pivot[j] * y for x, y in zip(r, pivot, strict=True)] for r in rows]
        return count

    left, right = factors(q, (20, 30, 14))
    ours = planted.product(left, right, q, modulus=modulus)
    kernel = planted.kernel(ours, q, modulus=modulus)
    assert lift(ours) == multiply(lift(left), lift(right))
    assert planted.rank(ours, q, modulus=modulus) == rank(lift(ours)) == 30 - len(kernel)
    assert rank(lift(kernel)) == len(kernel)
    assert rank(multiply(lift(ours), lift(kernel.T))) == 0


@pytest.mark.parametrize("q", [2, 131, 256, 65537])
def test_empty_matrices_keep_their_shapes(q):
    wide, tall = np.zeros((0, 3), int), np.zeros((3, 0), int)
    assert planted.rank(wide, q) == planted.rank(tall, q) == 0
    assert planted.kernel(wide, q).tolist() == np.eye(3).tolist()
    assert planted.kernel(tall, q).shape == (0, 0)
    assert planted.product(tall, wide, q).tolist() == np.zeros((3, 3)).tolist()
    assert planted.product(wide, tall, q).shape == (0, 0)
