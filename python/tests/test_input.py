"""Arrays as users hold them, and what is refused."""

from fractions import Fraction

import flint
import galois
import numpy as np
import planted
import pytest
from planted import InvalidInputError, LimitError

AREA = [[[0, 1], [-1, 0]]]


def read(matrix, q, **field):
    return planted.product(np.eye(len(matrix), dtype=int), matrix, q, **field).tolist()


@pytest.mark.parametrize("q", [2, 131, 251, 257, 65521, 2**31 - 1])
@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("kind", ["i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8"])
def test_every_integer_type_is_read_modulo_a_prime(q, order, kind):
    limits = np.iinfo(kind)
    for values in ([limits.min, limits.min + 1, limits.max], [limits.min // 2, 0, 1], [0, 1, 100]):
        assert read(np.array([values], order + kind), q) == [[value % q for value in values]]


def test_any_strides_are_read():
    base = np.random.default_rng(1).integers(0, 131, (8, 12))
    unaligned = np.frombuffer(b"\0" + base.tobytes(), base.dtype, offset=1).reshape(base.shape)
    views = [base.T, base[::-1, ::-3], np.asfortranarray(base), np.broadcast_to(base[0], (5, 12))]
    for view in [*views, unaligned, base.astype(np.uint8)[::2, 1::2]]:
        assert read(view, 131) == view.tolist()
    instance, _ = planted.generate(9, 131, seed=1)
    assert planted.Tensor(-instance.slices.transpose(0, 2, 1), 131) == instance.tensor


def test_other_exact_numbers_are_read():
    for values in ([2**63 + 1, -1], [2**60 + 1, 1.0], [10**30, Fraction(4, 2)], [True, False]):
        assert read([values], 131) == [[int(value) % 131 for value in values]]
    assert read(np.array([[-1.0, 2.0]], np.float32), 7) == [[6, 2]]
    assert read(flint.nmod_mat([[3, 4]], 7).tolist(), 7) == [[3, 4]]


def test_the_field_comes_from_galois_arrays():
    aes = galois.GF(256, irreducible_poly=283, compile="python-calculate")
    instance, secret = planted.generate(12, aes, d=7, seed=1)
    assert (instance.modulus, type(secret)) == (283, aes)
    for slices in (instance.slices, list(instance.slices)):
        basis = planted.solve(slices, d=7).basis
        assert type(basis) is aes
        assert np.array_equal(basis.row_reduce(), secret.row_reduce())
    assert planted.Tensor(instance.slices, q=256).modulus == 283

    conway, _ = planted.generate(12, 256, d=7, seed=1)
    for mixed in (
        lambda: planted.rank(secret, 131),
        lambda: planted.rank(secret, 256, modulus=285),
        lambda: planted.solve(conway, hints=secret[:1]),
        lambda: planted.verify(conway, secret),
        lambda: conway.tensor.degree(secret[0]),
    ):
        with pytest.raises(InvalidInputError, match="mix two fields"):
            mixed()


@pytest.mark.parametrize(
    "matrix, q, cause",
    [
        ([[1, 2.5]], 7, r"matrix\[0\]\[1\] is 2.5, which is not a whole number"),
        (np.array([[1], [0.5]]), 7, r"matrix\[1\]\[0\] is 0.5, which is not a whole number"),
        (np.array([[np.nan]]), 7, "nan, which is not a whole number"),
        ([[float("inf")]], 7, "inf, which is not a whole number"),
        (np.array([[2.0**25]], np.float32), 7, "too large to be exact in float32"),
        ([[1e30]], 7, "not exactly"),
        ([[1j]], 7, "complex"),
        ([["1"]], 7, "not integers"),
        ([[1, None]], 7, r"\[0\]\[1\] is None"),
        (np.ma.masked_equal([[1, 2]], 2), 7, "masked"),
        ([[1, 2], [3]], 7, "ragged"),
        ([1, 2], 7, r"shape \(2,\), where a matrix is needed"),
        (None, 7, "of type NoneType"),
        ([[0, 256]], 256, r"\[0\]\[1\] is 256, which is not in GF\(256\)"),
        (np.array([[-100]], np.int8), 256, r"-100, which is not in GF\(256\)"),
        ([[10**5000]], 9, r"not in GF\(9\)"),
        ([[1]], 6, "not a prime power"),
        ([[1]], -7, "q is -7"),
        ([[1]], 7.5, "q is 7.5"),
        ([[1]], None, "give q="),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_matrix_names_its_cause(matrix, q, cause):
    with pytest.raises(InvalidInputError, match=cause):
        planted.rank(matrix, q)


@pytest.mark.parametrize(
    "call, cause",
    [
        (lambda: planted.product([[1, 2]], [[1, 2]], 7), "cannot multiply"),
        (lambda: planted.rank([[1]], 256, modulus=257), "reducible"),
        (lambda: planted.Tensor(AREA[0], 7), "m × n × n"),
        (lambda: planted.Tensor(np.zeros((1, 2, 3)), 7), "m × n × n"),
        (lambda: planted.Tensor(np.zeros((0, 2, 2)), 7), "m ≥ 1"),
        (lambda: planted.Tensor([[[0, 1], [1, 0]]], 7), "not alternating"),
        (lambda: planted.Tensor(AREA, 4), r"slices\[0\]\[1\]\[0\] is -1"),
        (lambda: planted.Tensor(AREA, 7).evaluate([1], [1, 2]), "1 entries where 2"),
        (lambda: planted.Tensor(AREA, 7).restrict([[1, 2, 3]]), "n is 2"),
        (lambda: planted.solve(AREA, q=7), "give d="),
        (lambda: planted.solve(AREA, q=7, d=3), "more than n"),
        (lambda: planted.solve(AREA, q=7, d=2, hints=np.eye(2)), "not isotropic"),
        (lambda: planted.solve(AREA, q=7, d=1, method="magic"), "use one of auto, "),
        (lambda: planted.solve(AREA, q=7, d=1, timeout=float("nan")), "timeout"),
        (lambda: planted.solve(AREA, q=7, d=1, threads=0), "threads"),
        (lambda: planted.solve(AREA, q=7, d=1, seed=-1), "seed"),
        (lambda: planted.Instance(AREA, 7, 1, known=[(0, 2, 1)]), "outside X"),
        (lambda: planted.Instance(AREA, 7, 1, known=[0, 1, 1]), "row, column, value"),
        (lambda: planted.generate(0, 7), "at least 1"),
        (lambda: planted.generate(6, 7, random=True, hints=1), "no planted space"),
        (lambda: planted.estimate(60, 6), "prime power"),
        (lambda: planted.sweep([], 7), "empty"),
        (lambda: planted.Game.prat(9, 2, [1, 0], [2, 0], q=7), "independent"),
    ],
)
def test_a_bad_call_names_its_cause(call, cause):
    with pytest.raises(InvalidInputError, match=cause):
        call()


@pytest.mark.parametrize(
    "call",
    [
        lambda: planted.rank(np.broadcast_to(1, (10**6, 10**6)), 7),
        lambda: planted.rank(np.broadcast_to(1.0, (10**6, 10**6)), 7),
        lambda: planted.Tensor(np.broadcast_to(0, (10**5, 1000, 1000)), 7),
        lambda: planted.kernel(np.ones((1, 10**6), int), 7),
        lambda: planted.product(np.ones((10**6, 1), int), np.ones((1, 10**6), int), 7),
        lambda: planted.Tensor(AREA, 7).restrict(np.ones((10**6, 2), int)),
        lambda: planted.generate(10**6, 7),
        lambda: planted.generate(10**30, 7),
        lambda: planted.rank([[1]], 2**61 - 1),
        lambda: planted.sweep(range(10**12), 7),
    ],
)
def test_huge_requests_are_refused_before_allocating(call):
    with pytest.raises(LimitError, match="limit"):
        call()


@pytest.mark.parametrize("q", [2, 9, 131])
def test_degenerate_sizes_end_in_an_answer_or_an_error(q):
    for n in range(4):
        for d in range(n + 1):
            instance = planted.Instance(np.zeros((1, n, n), int), q, d)
            assert planted.verify(instance, planted.solve(instance))
            assert planted.distinguish(instance, timeout=1).reason
            assert instance.tensor.complement([]).shape == (n, n)
            assert instance.tensor.restrict([]).slices.shape == (1, 0, 0)
