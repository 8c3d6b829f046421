"""What each attack costs."""

from __future__ import annotations

import dataclasses
import itertools
import json
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from . import _native
from ._arguments import count
from ._errors import InvalidInputError, LimitError
from ._notebook import facts, table

_PARAMETERS = ("n", "m", "d", "q", "hints")
_FINDINGS = (
    "security_bits",
    "cheapest",
    "generic_dimension",
    "unique",
    "log2_other_spaces",
    "log2_statistical_distance",
)
_MOST_ESTIMATES = 100_000


@dataclass(frozen=True)
class Attack:
    """An attack at its best settings, or the reason why it does not apply.

    Attributes:
        name: The method's name, where `solve` or `distinguish` has one for it.
        goal: What it achieves. Only "recover" counts towards `Estimate.security_bits`.
        log2_time: Of the expected field operations, if it applies.
        log2_memory: Of the field elements held at once, if it applies.
        settings: The best settings, if it applies.
        reason: Why it does not.
    """

    name: str
    goal: str
    log2_time: float | None
    log2_memory: float | None
    settings: str | None
    reason: str | None


@dataclass(frozen=True)
class Estimate:
    """The cost of every known attack. It is an upper bound on security: a better one may exist.

    `print` shows the command's table, and a notebook shows a table and a chart.

    Attributes:
        security_bits: log₂ of the field operations in the cheapest recovery of the planted space.
        cheapest: The name of that attack.
        generic_dimension: α, the dimension of the isotropic spaces that arise by chance.
        unique: Whether the chance of another space is proved to be below 2^−10.
        log2_other_spaces: Of the expected number of other spaces, unless there can be none.
        log2_statistical_distance: Of the proved bound on any test's advantage, if it is below 1.
        attacks: Every attack, whether or not it applies.
    """

    n: int
    m: int
    d: int
    q: int
    hints: int
    security_bits: float
    cheapest: str
    generic_dimension: int
    unique: bool
    log2_other_spaces: float | None
    log2_statistical_distance: float | None
    attacks: tuple[Attack, ...] = dataclasses.field(repr=False)

    def _compute(self) -> _native.Estimate:
        # Computed again for each view, so that an estimate stays plain data that pickles.
        return _native.Estimate(self.n, self.m, self.d, self.q, self.hints)

    def svg(self) -> str:
        """A bar chart of the attacks' time and memory."""
        return _native.draw([self._compute()], [])

    def __str__(self) -> str:
        return self._compute().describe()[0].rstrip()

    def _repr_html_(self) -> str:
        header = ("attack", "goal", "log₂ time", "log₂ memory", "best settings, or why not")
        rows = (
            (one.name, one.goal, one.log2_time, one.log2_memory, one.settings or one.reason)
            for one in self.attacks
        )
        summary = facts({name: getattr(self, name) for name in _PARAMETERS + _FINDINGS})
        return summary + table(header, rows) + self.svg()


def estimate(
    n: int, q: int, *, m: int | None = None, d: int | None = None, hints: int = 0
) -> Estimate:
    """Cost every attack on m slices of n × n over GF(q) that hide a space of dimension d.

    `hints` independent vectors of the space are known. The defaults are those of `generate`.

    >>> planted.estimate(60, 131, hints=2).cheapest
    'invariant'
    """
    n = count("n", n)
    usual_m, usual_d = _native.default_sizes(n)
    sizes = usual_m if m is None else count("m", m), usual_d if d is None else count("d", d)
    inner = _native.Estimate(n, *sizes, count("q", q), count("hints", hints))
    report = json.loads(inner.describe()[1])
    names = [field.name for field in dataclasses.fields(Attack)]
    attacks = tuple(Attack(*(row[name] for name in names)) for row in report["attacks"])
    return Estimate(**{name: report[name] for name in _PARAMETERS + _FINDINGS}, attacks=attacks)


@dataclass(frozen=True)
class Sweep:
    """Estimates over ranges of parameters. A notebook shows a table and a plot.

    Attributes:
        estimates: One for each possible choice. Iterating over the sweep gives them too.
        swept: The names of the parameters that were given more than one value.
    """

    estimates: tuple[Estimate, ...]
    swept: tuple[str, ...]

    def __iter__(self) -> Iterator[Estimate]:
        return iter(self.estimates)

    def svg(self) -> str:
        """A line for each attack over one swept parameter, or a heat map of security over two."""
        places = [_PARAMETERS.index(name) for name in self.swept]
        return _native.draw([one._compute() for one in self], places)

    def _repr_html_(self) -> str:
        header = (*_PARAMETERS, "security_bits", "cheapest", "log2_statistical_distance")
        rows = ([getattr(one, name) for name in header] for one in self)
        return (self.svg() if len(self.swept) <= 2 else "") + table(header, rows)


def sweep(
    n: int | Iterable[int],
    q: int | Iterable[int],
    *,
    m: int | Iterable[int] | None = None,
    d: int | Iterable[int] | None = None,
    hints: int | Iterable[int] = 0,
) -> Sweep:
    """`estimate` at every combination of the values given.

    Impossible ones, such as d > n, are left out, and are an error only if all are.

    >>> [one.m for one in planted.sweep(range(32, 129, 32), 131)]
    [7, 11, 15, 19]
    """
    given = dict(zip(_PARAMETERS, (n, m, d, q, hints), strict=True))
    axes = {name: _axis(name, values) for name, values in given.items() if values is not None}
    if math.prod(map(len, axes.values())) > _MOST_ESTIMATES:
        raise LimitError(f"the sweep is past the limit of {_MOST_ESTIMATES} estimates: add a step")
    estimates, fault = [], None
    for point in itertools.product(*axes.values()):
        try:
            estimates.append(estimate(**dict(zip(axes, point, strict=True))))
        except InvalidInputError as error:
            fault = fault or error
    if not estimates:
        raise fault or InvalidInputError("the sweep is empty: one of its ranges has no value")
    return Sweep(tuple(estimates), tuple(name for name, axis in axes.items() if len(axis) > 1))


def _axis(name: str, values: int | Iterable[int]) -> list[int]:
    if not isinstance(values, Iterable):
        return [count(name, values)]
    return [count(name, value) for value in itertools.islice(values, _MOST_ESTIMATES + 1)]
