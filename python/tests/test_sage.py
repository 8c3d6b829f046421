"""Sage's fields and matrices, against Sage's own arithmetic. Run these with Sage's Python."""

import planted
import pytest

sage = pytest.importorskip("sage.all")

AES = [1, 1, 0, 1, 1, 0, 0, 0, 1]
FIELDS = [
    *(sage.GF(q, "a") for q in (2, 9, 131, 256, 3**10, 2**16, 65521, 2**31 - 1)),
    sage.GF(256, "a", modulus=AES),
    sage.GF(9, "a", modulus=[1, 0, 1]),
]


def over(field, array):
    return sage.matrix(sage.ZZ, array).apply_map(field.from_integer, field)


@pytest.mark.parametrize("field", FIELDS, ids=str)
def test_linear_algebra_agrees_with_sage(field):
    sage.set_random_seed(1)
    left, right = sage.random_matrix(field, 7, 4), sage.random_matrix(field, 4, 9)
    a = left * right
    assert over(field, planted.product(left, right)) == a
    assert planted.rank(a) == planted.rank(a.rows()) == planted.rank(a.sparse_matrix()) == a.rank()
    assert over(field, planted.kernel(a)).row_space() == a.right_kernel()
    assert planted.rank(sage.matrix(field, 0, 3)) == 0


@pytest.mark.parametrize("field", [sage.GF(131), FIELDS[-2]], ids=str)
def test_a_list_of_matrices_is_solved(field):
    instance, _ = planted.generate(30, field, hints=2, seed=1)
    slices = [over(field, one) for one in instance.slices]
    found = planted.solve(slices, d=instance.d, hints=over(field, instance.hints).rows())
    x = over(field, found.basis)
    assert x.rank() == instance.d and all(x * one * x.T == 0 for one in slices)


def test_a_matrix_over_another_field_is_refused():
    for field, q in [(sage.GF(7), 131), (FIELDS[-2], sage.GF(256, "a")), (sage.GF(2), 4)]:
        ones = sage.ones_matrix(field, 2)
        for value in (ones, ones.rows(), [[0, 1], ones[0]]):
            with pytest.raises(planted.InvalidInputError, match="mix two fields"):
                planted.rank(value, q)


def test_integers_need_a_field_and_fractions_are_refused():
    assert planted.rank(sage.matrix(sage.ZZ, [[131**20, 0], [0, 1]]), sage.GF(131)) == 1
    with pytest.raises(planted.InvalidInputError, match="field is missing"):
        planted.rank(sage.identity_matrix(2))
    with pytest.raises(planted.InvalidInputError, match="1/2, which is not a whole number"):
        planted.rank(sage.identity_matrix(2) / 2, 131)
    with pytest.raises(planted.LimitError):
        planted.rank(sage.identity_matrix(sage.GF(2**89 - 1), 2))


def test_a_bilinear_function_takes_its_field_from_sage():
    field = FIELDS[-2]
    sage.set_random_seed(2)
    form = sage.random_matrix(field, 2, 3)
    x, y = sage.random_vector(field, 2), sage.random_vector(field, 3)
    dealt = planted.psm.setup([form])
    row, column = dealt.keys
    output = planted.psm.output(dealt.public, row.encode(x), column.encode(y))
    assert output.tolist() == [(x * form * y).to_integer()]
