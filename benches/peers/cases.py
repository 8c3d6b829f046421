"""What a run is asked to do, and what it finds."""

from __future__ import annotations

import re
import sys
from dataclasses import dataclass


class Failure(Exception):
    """A peer cannot be set up, or the answers differ."""


@dataclass(frozen=True)
class Options:
    quick: bool
    patterns: list[re.Pattern[str]]
    # Our instruction set: "avx512", "avx2" or "portable".
    level: str

    def wants(self, case: str) -> bool:
        return not self.patterns or any(pattern.search(case) for pattern in self.patterns)


@dataclass(frozen=True)
class Race:
    """Processor seconds for one case, ours beside one peer's at its best setting."""

    case: str
    peer: str
    ours: float
    theirs: float
    # The least ratio that the project accepts, if it has set one.
    target: float | None = None
    setting: str = ""
    # If not, `theirs` is when the peer was stopped.
    finished: bool = True

    @property
    def ratio(self) -> float:
        return self.theirs / self.ours

    @property
    def missed(self) -> bool:
        return self.target is not None and self.ratio < self.target


def note(text: str) -> None:
    print(text, file=sys.stderr, flush=True)
