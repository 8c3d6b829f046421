"""The size of a protocol's tensor, for a level of security."""

from __future__ import annotations

import dataclasses
import warnings
from dataclasses import dataclass

from . import _native
from ._arguments import count, optional_count
from ._notebook import facts


@dataclass(frozen=True)
class Parameters:
    """A tensor's size for a protocol, and the security that it gives.

    Attributes:
        n: The length of a share or a message, in elements of GF(q).
        hints: The most shares or messages that an attacker is taken to hold.
        security: The level asked for: "proven", "conjectured" or "paper".
        security_bits: The security granted, rounded down.
        is_secure: Whether that is at least what was asked for. Only "paper" can fall short.
        is_proven: Whether the statistical bound alone grants it.
        rests_on: What the security rests on.
    """

    n: int
    m: int
    d: int
    q: int
    hints: int
    security: str
    security_bits: int
    is_secure: bool
    is_proven: bool
    rests_on: str

    def _repr_html_(self) -> str:
        return facts(dataclasses.asdict(self))


def sharing_parameters(
    parties: int,
    *,
    collusion: int | None = None,
    security: str = "proven",
    bits: int = 128,
    q: int = 256,
) -> Parameters:
    """The parameters for sharing a key of `bits` bits. The defaults are what `share` uses.

    They protect against every set of parties without an edge or, with `collusion`, against such
    sets of at most that many.

    >>> planted.sharing_parameters(10).n
    186
    """
    sizes = count("q", q), count("parties", parties), optional_count("collusion", collusion)
    return Parameters(*_native.sharing_parameters(*sizes, count("bits", bits), security))


def psm_parameters(
    q: int, *, m: int, d: int, security: str = "proven", bits: int = 128
) -> Parameters:
    """The parameters for a bilinear function with m outputs in GF(q).

    `d` counts the coordinates of both inputs, with the one that `psm.setup` adds to each vector.
    """
    sizes = count("q", q), count("m", m), count("d", d)
    return Parameters(*_native.psm_parameters(*sizes, count("bits", bits), security))


def warn_if_weak(parameters: Parameters) -> None:
    if not parameters.is_secure:
        bits = parameters.security_bits
        message = f"these parameters are insecure ({bits} bits): protect nothing real"
        warnings.warn(message, stacklevel=3)
