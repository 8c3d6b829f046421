"""The timeout, the threads and the progress line of a long call."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from . import _native
from ._arguments import optional_count
from ._errors import InvalidInputError


class Reporter:
    """Writes to `sys.stderr`, which a notebook shows. A log gets a line every ten seconds."""

    def __init__(self) -> None:
        self.started = self.due = time.monotonic()
        self.rewrites = sys.stderr.isatty() or "ipykernel" in sys.modules
        self.width = 0

    def note(self, line: str) -> None:
        self.clear()
        print(line, file=sys.stderr, flush=True)

    def advance(self, stage: str, done: int, total: int | None) -> None:
        now = time.monotonic()
        if now < self.due:
            return
        self.due = now + (0.2 if self.rewrites else 10)
        of = "" if total is None else f" of {total:,}"
        line = f"{stage}: {done:,}{of}, after {now - self.started:.0f} s"
        if self.rewrites:
            self.width = max(self.width, len(line))
            print(f"\r{line:{self.width}}", end="", file=sys.stderr, flush=True)
        else:
            self.note(line)

    def clear(self) -> None:
        if self.width:
            print(f"\r{'':{self.width}}\r", end="", file=sys.stderr, flush=True)
            self.width = 0


@contextmanager
def control(
    progress: bool, timeout: float | None = None, threads: int | None = None
) -> Iterator[_native.Control]:
    if timeout is not None and not timeout > 0:
        raise InvalidInputError(f"timeout is {timeout}: give a positive number of seconds")
    threads = optional_count("threads", threads, least=1, most=4096)
    reporter = Reporter() if progress else None
    try:
        yield _native.Control(timeout, threads, reporter)
    finally:
        if reporter:
            reporter.clear()
