"""Secret sharing, where the pairs that a graph joins can recover."""

from __future__ import annotations

import dataclasses
import os
import warnings
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import _native
from ._arguments import File, FilePath, content, is_pasted, optional_count
from ._control import control
from ._errors import InvalidInputError
from ._parameters import Parameters, warn_if_weak


@dataclass(frozen=True)
class Sharing:
    """The files of one sharing, as `planted share` writes them.

    Attributes:
        public: The public file, which holds the encrypted secret. Anyone may see it.
        shares: Each party's share, to be handed over in private.
        parameters: The tensor's size, and the security that it gives.
    """

    public: bytes = dataclasses.field(repr=False)
    shares: dict[Any, bytes] = dataclasses.field(repr=False)
    parameters: Parameters

    def save(self, folder: FilePath, *, force: bool = False) -> dict[Any, Path]:
        """Write `public.planted` and the shares, all or none, and return each party's path.

        Shares get mode 0600. A file that exists is replaced only with `force`.
        """
        names = _native.share_file_names([str(party) for party in self.shares])
        files = list(zip(names, self.shares.values(), strict=True))
        paths = _native.write_folder(folder, files, self.public, force)
        return dict(zip(self.shares, map(Path, paths), strict=True))


def share(
    secret: bytes | bytearray | memoryview,
    policy: Iterable[Any],
    *,
    security: str = "proven",
    collusion: int | None = None,
    insecure: bool = False,
    progress: bool = False,
) -> Sharing:
    """Share `secret` so that any two parties that `policy` joins can recover it.

    The randomness is the operating system's: there is no seed.

    Args:
        policy: A list of edges, or an undirected networkx graph. A party's name in the files is
            its `str`.
        security: What the parameters rest on: "proven", "conjectured" or "paper".
        collusion: Protect only against sets of at most this many parties, for smaller shares.
        insecure: Accept parameters below 128 bits, for an experiment.
        progress: Report on standard error.

    >>> sharing = planted.share(b"attack at dawn", [("Ann", "Bo"), ("Bo", "Cy")])
    >>> planted.recover(sharing.public, [sharing.shares["Bo"], sharing.shares["Cy"]])
    b'attack at dawn'
    """
    if not isinstance(secret, bytes | bytearray | memoryview):
        raise TypeError(f"the secret must be bytes, not {type(secret).__name__}")
    parties, edges = _graph(policy)
    names, most = [str(party) for party in parties], optional_count("collusion", collusion)
    with control(progress) as limits:
        public, shares, chosen = _native.share(
            bytes(secret), names, edges, (security, insecure), most, limits
        )
    joined = {end for edge in edges for end in edge}
    if alone := [name for place, name in enumerate(names) if place not in joined]:
        message = f"the policy has no edge at {alone!r:.200}: such a share opens nothing"
        warnings.warn(message, stacklevel=2)
    parameters = Parameters(*chosen)
    warn_if_weak(parameters)
    return Sharing(public, dict(zip(parties, shares, strict=True)), parameters)


def _graph(policy: Any) -> tuple[list[Hashable], list[tuple[int, int]]]:
    """The parties, and the edges as places among them. A doubtful reading is refused."""
    places: dict[Hashable, int] = {}
    if hasattr(policy, "nodes") and hasattr(policy, "edges"):
        if policy.is_directed():
            raise InvalidInputError(
                "the policy is directed, and pairs are not: use to_undirected()"
            )
        places = {party: place for place, party in enumerate(policy.nodes)}
        policy = policy.edges()
    elif isinstance(policy, str | bytes | os.PathLike | dict) or not isinstance(policy, Iterable):
        kind = type(policy).__name__
        raise TypeError(f"the policy must be a list of edges or a networkx graph, not {kind}")
    edges = []
    for number, edge in enumerate(policy):
        # A name of two letters would unpack as two parties.
        ends = (
            list(edge) if isinstance(edge, Iterable) and not isinstance(edge, str | bytes) else []
        )
        if len(ends) != 2:
            raise InvalidInputError(f"edge {number} is {edge!r:.80}, not a pair of parties")
        u, v = (places.setdefault(end, len(places)) for end in ends)
        if u != v:
            edges.append((u, v))
        else:
            warnings.warn(f"the loop at {ends[0]!r} is dropped: it takes two", stacklevel=3)
    return list(places), edges


def recover(
    public: File, shares: Iterable[File] | Mapping[Any, File], *, progress: bool = False
) -> bytes:
    """The secret, from the public file and shares of which the policy joins some two.

    Each file is given as bytes or as a path. A damaged or foreign share is set aside with a
    warning, if the rest are enough.

    Raises:
        RefutedError: The shares are genuine, but the policy joins no two of them.
        InvalidInputError: A file that is needed is damaged, or is of another sharing.
    """
    if isinstance(shares, bytes | bytearray | memoryview | str | os.PathLike):
        raise InvalidInputError("it takes two shares to recover a secret: give a list of them")
    files = []
    for number, file in enumerate(shares.values() if isinstance(shares, Mapping) else shares, 1):
        is_path = isinstance(file, str | os.PathLike) and not is_pasted(file)
        name = str(file) if is_path else f"share {number}"
        files.append((name, content(name, file)))
    with control(progress) as limits:
        secret, faults = _native.recover(content("the public file", public), files, limits)
    for fault in faults:
        warnings.warn(f"set aside {fault}", stacklevel=2)
    return secret
