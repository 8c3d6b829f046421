"""Solving, verifying and distinguishing."""

from __future__ import annotations

import dataclasses
import time
from dataclasses import dataclass

from numpy.typing import ArrayLike

from . import _native
from ._arguments import optional_count, optional_seed
from ._arrays import Array, integers
from ._control import control
from ._errors import RefutedError
from ._fields import Field, Order, OverField
from ._notebook import facts
from ._tensors import Instance, instance_of


@dataclass(frozen=True, eq=False)
class Solution(OverField):
    """A verified answer.

    Attributes:
        basis: The d × n matrix X.
        method: The method that found it; never "auto".
        seconds: How long the search took.
    """

    basis: Array
    method: str
    seconds: float
    _field: Field = dataclasses.field(repr=False)


def solve(
    problem: Instance | ArrayLike,
    q: Order | None = None,
    d: int | None = None,
    *,
    modulus: int | None = None,
    hints: ArrayLike | None = None,
    method: str = "auto",
    seed: int = 0,
    timeout: float | None = None,
    threads: int | None = None,
    progress: bool = False,
) -> Solution:
    """Find the planted space of an instance, and verify it.

    Args:
        problem: An `Instance`, a `Tensor`, or the m × n × n array of slices.
        d: The dimension sought. It replaces an instance's own, as do `hints`.
        hints: Vectors of the planted space, as rows.
        method: "auto", "shrunk", "invariant", "kernel", "guess", "enumerate", "groebner" or
            "wedge". A named method never falls back on another.
        seed: Changes the random choices.
        timeout: In seconds. Without one, a search expected to outlast a day is not started.
        threads: One for each core by default.
        progress: Report the plan and the progress on standard error.

    Raises:
        RefutedError: It is proved that there is no such space.
        UndecidedError: The method cannot reach the instance, or ran out of time.
    """
    instance = instance_of(problem, q, modulus, d, hints)
    with control(progress, timeout, threads) as limits:
        started = time.perf_counter()
        basis, used = _native.solve(instance._inner, method, optional_seed(seed) or 0, limits)
        seconds = time.perf_counter() - started
    return Solution(instance._field.array_of(basis), used, seconds, instance._field)


def verify(
    problem: Instance | ArrayLike,
    solution: Solution | ArrayLike,
    q: Order | None = None,
    d: int | None = None,
    *,
    modulus: int | None = None,
    hints: ArrayLike | None = None,
) -> bool:
    """Whether X has rank d, has X A Xᵀ = B, and agrees with the hints and the known entries.

    `problem` is as for `solve`. If it is not an `Instance`, d is the number of X's rows by default.
    """
    basis = solution.basis if isinstance(solution, Solution) else solution
    if d is None and not isinstance(problem, Instance):
        d = len(integers("solution", basis, 2))
    instance = instance_of(problem, q, modulus, d, hints)
    field = instance._field.joined(solution)
    try:
        instance._inner.verify(field.vectors("solution", basis, instance.n))
    except RefutedError:
        return False
    return True


@dataclass(frozen=True)
class ErrorRates:
    """How often a test errs, over its own choices and a tensor drawn from the model in question.

    Attributes:
        false_alarm: The chance of the verdict "planted" on a random tensor.
        miss: The chance of the verdict "random" on a planted tensor.
        basis: How those two were found: "exact", "upper-bounds", or "independent-samples" if
            they take the samples for independent, which they are only in pairs.
        false_alarm_bound: A proved upper bound on `false_alarm`.
        miss_bound: A proved upper bound on `miss`.
    """

    false_alarm: float
    miss: float
    basis: str
    false_alarm_bound: float
    miss_bound: float


@dataclass(frozen=True)
class Outcome:
    """A distinguisher's verdict, and how far it can be trusted.

    Attributes:
        verdict: "planted", "random" or "undecided".
        method: The test that gave it.
        samples: The number of matrices whose rank was taken.
        reason: What the test saw, or why it could not decide.
        error_rates: `None` if it is undecided.
    """

    verdict: str
    method: str
    samples: int
    reason: str
    error_rates: ErrorRates | None

    def _repr_html_(self) -> str:
        shown = dataclasses.asdict(self)
        rates = shown.pop("error_rates") or {}
        return facts(shown | rates)


def distinguish(
    problem: Instance | ArrayLike,
    q: Order | None = None,
    d: int | None = None,
    *,
    modulus: int | None = None,
    hints: ArrayLike | None = None,
    method: str = "auto",
    samples: int | None = None,
    seed: int | None = None,
    timeout: float | None = None,
    threads: int | None = None,
    progress: bool = False,
) -> Outcome:
    """Decide whether an instance is planted or random.

    A test that does not apply, or runs out of time, gives the verdict "undecided" and raises
    nothing. The other arguments are those of `solve`.

    Args:
        method: "auto", "slice-rank", "rank-profile", "likelihood" or "recovery".
        samples: How many ranks a rank test takes, in place of its own choice.
        seed: Makes the outcome repeatable.
    """
    instance = instance_of(problem, q, modulus, d, hints)
    samples = optional_count("samples", samples, least=1, most=2**64 - 1)
    with control(progress, timeout, threads) as limits:
        found = _native.distinguish(instance._inner, method, samples, optional_seed(seed), limits)
    return Outcome(*found[:4], ErrorRates(*found[4]) if found[4] else None)
