"""The distributions of instances: the paper's models, and both sides of its games."""

from __future__ import annotations

from typing import Literal, overload

from numpy.typing import ArrayLike

from . import _native
from ._arguments import count, optional_count, optional_seed
from ._arrays import Array
from ._control import control
from ._errors import InvalidInputError
from ._fields import Field, Order, field_of
from ._tensors import Instance, native_tensor, wrap


@overload
def generate(
    n: int,
    q: Order,
    *,
    m: int | None = None,
    d: int | None = None,
    modulus: int | None = None,
    random: Literal[False] = False,
    subtensor: bool | ArrayLike = False,
    hints: int = 0,
    known: int = 0,
    scattered: bool = False,
    seed: int | None = None,
    progress: bool = False,
) -> tuple[Instance, Array]: ...
@overload
def generate(
    n: int,
    q: Order,
    *,
    m: int | None = None,
    d: int | None = None,
    modulus: int | None = None,
    random: bool,
    seed: int | None = None,
    progress: bool = False,
) -> tuple[Instance, Array | None]: ...
def generate(
    n: int,
    q: Order,
    *,
    m: int | None = None,
    d: int | None = None,
    modulus: int | None = None,
    random: bool = False,
    subtensor: bool | ArrayLike = False,
    hints: int = 0,
    known: int = 0,
    scattered: bool = False,
    seed: int | None = None,
    progress: bool = False,
) -> tuple[Instance, Array | None]:
    """Sample an instance on GF(q)^n, and return it with the X that was planted.

    Args:
        m: The number of slices; ⌈n / log₂ n⌉ by default.
        d: The dimension of the planted space; ⌈n / 3⌉ by default.
        random: Plant nothing. X is then `None`.
        subtensor: Plant this m × d × d block in place of zero or, if `True`, a uniform one.
        hints: Reveal this many uniform, independent vectors of the planted space.
        known: Reveal this many entries of X: the first, row by row, unless `scattered`.
        seed: Gives the instance that `planted generate --seed` gives.
        progress: Report on standard error.
    """
    field = field_of(q, modulus, subtensor)
    block: _native.Tensor | str
    if subtensor is False or subtensor is None:
        block = "nothing" if random else "zero"
    elif random:
        raise InvalidInputError("a random tensor has no subtensor: leave out one of the two")
    else:
        block = "uniform" if subtensor is True else native_tensor(field, "subtensor", subtensor)
    sizes = count("n", n), optional_count("m", m), optional_count("d", d)
    revealed = count("hints", hints), count("known", known), bool(scattered)
    with control(progress) as limits:
        inner, x = _native.generate(
            field.native, sizes, block, revealed, optional_seed(seed), limits
        )
    return wrap(Instance, field, inner), None if x is None else field.array_of(x)


class Game:
    """Two distributions of instances that an assumption says cannot be told apart.

    Make one with `Game.pat` or `Game.prat`.

    >>> game = planted.Game.prat(12, 4, x=[1, 0, 0], y=[0, 1, 0], q=131)
    >>> game.random(seed=1)
    <Instance over GF(131): n = 12, m = 4, d = 3, hints = 2, with a subtensor>
    """

    _field: Field
    _inner: _native.Game

    def __init__(self) -> None:
        raise TypeError("make a game with Game.pat or Game.prat")

    @classmethod
    def _wrap(cls, field: Field, inner: _native.Game) -> Game:
        game = cls.__new__(cls)
        game._field, game._inner = field, inner
        return game

    @classmethod
    def pat(
        cls,
        n: int,
        subtensor: ArrayLike,
        x: ArrayLike | None = None,
        y: ArrayLike | None = None,
        *,
        q: Order | None = None,
        modulus: int | None = None,
    ) -> Game:
        """PAT: a tensor on GF(q)^n with `subtensor` planted, against a uniform one.

        With independent `x` and `y` it is PATw2H: the hints x·X and y·X are given too, and the
        other side is the paper's simulator.
        """
        if (x is None) != (y is None):
            raise InvalidInputError("give both x and y, or neither")
        field = field_of(q, modulus, subtensor, x, y)
        hints = None if x is None else (field.vector("x", x), field.vector("y", y))
        block = native_tensor(field, "subtensor", subtensor)
        return cls._wrap(field, _native.Game.pat(count("n", n), block, hints))

    @classmethod
    def prat(
        cls,
        n: int,
        m: int,
        x: ArrayLike,
        y: ArrayLike,
        *,
        q: Order | None = None,
        modulus: int | None = None,
    ) -> Game:
        """PRATw2H: PATw2H with a new uniform subtensor each time. Its d is the length of `x`."""
        field = field_of(q, modulus, x, y)
        hints = field.vector("x", x), field.vector("y", y)
        inner = _native.Game.prat(field.native, count("n", n), count("m", m), *hints)
        return cls._wrap(field, inner)

    def planted(self, seed: int | None = None) -> Instance:
        """Draw an instance from the planted side."""
        return wrap(Instance, self._field, self._inner.sample(True, optional_seed(seed)))

    def random(self, seed: int | None = None) -> Instance:
        """Draw an instance from the other side: uniform, or simulated if there are hints."""
        return wrap(Instance, self._field, self._inner.sample(False, optional_seed(seed)))
