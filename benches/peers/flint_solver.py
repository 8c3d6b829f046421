"""The linear-algebra attacks over python-flint, as a careful researcher would script them.

Usage: python3 flint_solver.py INSTANCE.json > SOLUTION.json

It takes a prime field, a zero subtensor and any hints. The defect n − 2d that the hints leave must
be negative, or even and at most m − 4. Vectors are rows. python-flint cannot slice a matrix, and
reading its entries is slow, so rows are picked by products and stay in FLINT wherever they can.
"""

from __future__ import annotations

import itertools
import json
import random
import sys
from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from flint import nmod_mat, nmod_poly

# Up to this order, trying each combination beats a pencil's characteristic polynomial.
TINY_FIELD = 3
SHRUNK_TRIES = 12


@cache
def selector(rows: int, columns: int, q: int, row: int = 0, column: int = 0) -> nmod_mat:
    """Ones on the diagonal that starts at (row, column)."""
    matrix = nmod_mat(rows, columns, q)
    for i in range(min(rows - row, columns - column)):
        matrix[row + i, column + i] = 1
    return matrix


def stack(top: nmod_mat, bottom: nmod_mat) -> nmod_mat:
    a, b, q = top.nrows(), bottom.nrows(), top.modulus()
    return selector(a + b, a, q) * top + selector(a + b, b, q, row=a) * bottom


def kernel(matrix: nmod_mat) -> nmod_mat:
    """A basis of the rows x with matrix · xᵀ = 0."""
    columns, nullity = matrix.nullspace()
    return (columns * selector(matrix.ncols(), nullity, matrix.modulus())).transpose()


def pfaffian(entries: list[list[nmod_poly]], indices: Sequence[int]) -> nmod_poly:
    first, *rest = indices
    if len(rest) == 1:
        return entries[first][rest[0]]
    terms: list[nmod_poly] = [
        entries[first][j] * pfaffian(entries, rest[:k] + rest[k + 1 :]) * (-1) ** k
        for k, j in enumerate(rest)
    ]
    return sum(terms[1:], terms[0])


class Problem:
    """To find a space of dimension d on which every slice vanishes."""

    def __init__(self, slices: list[nmod_mat], d: int, rng: random.Random) -> None:
        self.slices, self.d, self.rng = slices, d, rng
        self.n, self.m, self.q = slices[0].nrows(), len(slices), slices[0].modulus()
        self.defect = self.n - 2 * d

    def solve(self) -> nmod_mat | None:
        if self.defect < 0:
            return self.shrunk()
        if self.defect % 2 or self.defect > self.m - 4:
            raise ValueError(f"the defect {self.defect} is out of this script's reach")
        candidates = self.walk() if self.q <= TINY_FIELD else self.pencils()
        return next(basis for basis in map(self.with_hints, candidates) if basis is not None)

    def is_solution(self, basis: nmod_mat) -> bool:
        columns, zero = basis.transpose(), nmod_mat(self.d, self.d, self.q)
        return basis.nrows() == self.d and all(basis * a * columns == zero for a in self.slices)

    def random_matrix(self, rows: int, columns: int) -> nmod_mat:
        return nmod_mat(rows, columns, self.rng.choices(range(self.q), k=rows * columns), self.q)

    def combination(self) -> nmod_mat:
        terms = (a * self.rng.randrange(self.q) for a in self.slices)
        return sum(terms, nmod_mat(self.n, self.n, self.q))

    def images(self, rows: nmod_mat, count: int | None = None) -> nmod_mat:
        """The rows x Aₖ for the first `count` slices, slice by slice."""
        slices = self.slices[:count]
        entries = [entry for a in slices for entry in (rows * a).entries()]
        return nmod_mat(rows.nrows() * len(slices), self.n, entries, self.q)

    def with_hints(self, hints: nmod_mat) -> nmod_mat | None:
        """Solve on H^⊥/H, and lift the answer."""
        echelon, h = hints.rref()
        pivots = nmod_mat(h, self.n, self.q)
        for i in range(h):
            pivots[i, next(j for j in range(self.n) if int(echelon[i, j]))] = 1
        complement = kernel(stack(self.images(hints), pivots))
        if complement.nrows() < self.d - h:
            return None
        if complement.nrows() == self.d - h:
            basis = stack(hints, complement)
            return basis if self.is_solution(basis) else None
        columns = complement.transpose()
        slices = [complement * a * columns for a in self.slices]
        rest = Problem(slices, self.d - h, self.rng).solve()
        return None if rest is None else stack(hints, rest * complement)

    def shrunk(self) -> nmod_mat | None:
        """The second Wong sequence, U ← M⁻¹(Σ Aₖ U), on as few vectors of U as span its images."""
        enough = -(-(self.n - self.d + 8) // self.m)
        for _ in range(SHRUNK_TRIES):
            combination = self.combination()
            space = kernel(combination)
            if space.nrows() < -self.defect:
                return None
            if space.nrows() > -self.defect:
                continue
            for _ in range(self.d):
                if space.nrows() > enough:
                    space = self.random_matrix(enough, space.nrows()) * space
                perp = kernel(self.images(space))
                if perp.nrows() <= self.d:
                    return perp if self.is_solution(perp) else None
                space = kernel(perp * combination)
        return None

    @cached_property
    def regular(self) -> tuple[nmod_mat, nmod_mat]:
        """An invertible combination M, and its inverse."""
        combinations = (self.combination() for _ in itertools.count())
        combination = next(one for one in combinations if one.rank() == self.n)
        return combination, combination.inv()

    def gram(self, rows: nmod_mat, count: int) -> nmod_mat:
        """The entries (x Aᵢ) M⁻¹ (y Aⱼ)ᵀ. For x = y in V, its rank is at most the defect."""
        images = self.images(rows, count)
        return images * self.regular[1] * images.transpose()

    def passes(self, vector: nmod_mat) -> bool:
        return all(
            self.gram(vector, count).rank() <= self.defect for count in (self.defect + 2, self.m)
        )

    def walk(self) -> Iterator[nmod_mat]:
        """The likely hints in the kernels of combinations, each one slice away from the last."""
        combination = self.combination()
        while True:
            combination += self.rng.choice(self.slices)
            vectors = kernel(combination)
            dimension = vectors.nrows()
            for line in itertools.product(range(self.q), repeat=dimension):
                if next(filter(None, line), 0) == 1:
                    vector = nmod_mat(1, dimension, list(line), self.q) * vectors
                    if self.passes(vector):
                        yield vector

    def pencils(self) -> Iterator[nmod_mat]:
        """The likely hints in the kernels of M′ − λM, for the eigenvalues λ of M′ M⁻¹."""
        regular, inverse = self.regular
        moving = self.combination()
        while True:
            moving += self.rng.choice(self.slices) * self.rng.randrange(1, self.q)
            # The characteristic polynomial is the square of the pencil's Pfaffian.
            for root, _ in (moving * inverse).charpoly().sqrt().roots():
                plane = kernel(moving - regular * root)
                if plane.nrows() == 2:
                    yield from filter(self.passes, self.lines(plane))

    def lines(self, plane: nmod_mat) -> Iterator[nmod_mat]:
        """The lines x₀ + t·x₁ on which a Pfaffian of the Gram matrix vanishes."""
        size = self.defect + 2
        g = self.gram(plane, size).tolist()
        evens = range(0, 2 * size, 2)
        entries = [
            [
                nmod_poly([g[i][j], g[i + 1][j] + g[i][j + 1], g[i + 1][j + 1]], self.q)
                for j in evens
            ]
            for i in evens
        ]
        polynomial = pfaffian(entries, range(size))
        if polynomial.degree() < size:
            yield nmod_mat(1, 2, [0, 1], self.q) * plane
        for root, _ in [] if polynomial.is_zero() else polynomial.roots():
            yield nmod_mat(1, 2, [1, int(root)], self.q) * plane


def read(path: Path, seed: int = 0) -> tuple[Problem, nmod_mat | None]:
    """An instance's problem and hints."""
    instance: dict[str, Any] = json.loads(path.read_text())
    q, hints = instance["q"], instance.get("hints")
    slices = [nmod_mat(rows, q) for rows in instance["slices"]]
    problem = Problem(slices, instance["d"], random.Random(seed))
    return problem, nmod_mat(hints, q) if hints else None


def solve(problem: Problem, hints: nmod_mat | None) -> nmod_mat:
    basis = problem.solve() if hints is None else problem.with_hints(hints)
    if basis is None:
        raise ValueError("no space was found")
    return basis


if __name__ == "__main__":
    rows = [[int(entry) for entry in row] for row in solve(*read(Path(sys.argv[1]))).tolist()]
    print(json.dumps({"format": "planted-solution/1", "basis": rows}))
