"""What the Python package costs over Rust, and its linear algebra against python-flint's.

Needs a release build of the package, and python-flint, in the interpreter that runs it.
"""

from __future__ import annotations

import json
import statistics
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import flint
import harness
import numpy as np
import planted
from harness import duration, heading, row

ROUNDS = 15


def timed(call: Callable[[], object]) -> float:
    started = time.perf_counter()
    call()
    return time.perf_counter() - started


def medians(timers: dict[str, Callable[[], float]]) -> dict[str, float]:
    """The cases take turns, so that a change in the machine's load falls on all of them."""
    rounds = [[timer() for timer in timers.values()] for _ in range(ROUNDS)]
    return dict(zip(timers, map(statistics.median, zip(*rounds, strict=True)), strict=True))


def solve(q: int, folder: Path) -> None:
    instance, _ = planted.generate(256, q, m=32, d=129, seed=1)
    path = folder / "instance.npz"
    planted.save(path, instance)
    wide, narrow = instance.slices, instance.slices.astype(np.uint8)

    def rust() -> float:
        """The solver's own time, which leaves out starting, reading and checking the input."""
        return float(json.loads(harness.planted("solve", path, "--json").stdout)["seconds"])

    times = medians(
        {
            "Rust": rust,
            "command": lambda: harness.planted("solve", path, "--json").seconds,
            "an Instance": lambda: timed(lambda: planted.solve(instance)),
            "a uint8 array": lambda: timed(lambda: planted.solve(narrow, q=q, d=129)),
            "an int64 array": lambda: timed(lambda: planted.solve(wide, q=q, d=129)),
        }
    )
    base = times.pop("Rust")
    row(f"q = {q}, Rust, the solver alone", duration(base))
    row(f"q = {q}, Rust, the whole command on an .npz file", duration(times.pop("command")))
    for name, seconds in times.items():
        extra = seconds / base - 1
        row(
            f"q = {q}, Python on {name}", f"{duration(seconds)}, {extra:+.0%}", "+10%", extra <= 0.1
        )


def rank(n: int, q: int, target: float | None) -> None:
    array = np.random.default_rng(1).integers(0, q, (n, n))
    ready = flint.nmod_mat(array.tolist(), q)
    assert planted.rank(array, q) == ready.rank()
    calls: dict[str, Callable[[], object]] = {
        "planted": lambda: planted.rank(array, q),
        "from the array": lambda: flint.nmod_mat(array.tolist(), q).rank(),
        "on its own matrix": ready.rank,
    }
    times = medians({name: partial(timed, call) for name, call in calls.items()})
    ours = times.pop("planted")
    row(f"n = {n}, q = {q}, planted from an int64 array", duration(ours))
    for name, seconds in times.items():
        measured = f"{duration(seconds)}, {seconds / ours:.1f}× as long"
        met = target is None or seconds / ours >= target
        row(f"n = {n}, q = {q}, python-flint {name}", measured, f"{target}×" if target else "", met)


def main() -> None:
    heading("Python: solve at (256, 32, 129)")
    with harness.scratch() as folder:
        for q in (131, 256, 2):
            solve(q, folder)
    heading("Python: rank")
    rank(256, 131, target=5)
    rank(64, 131, target=None)


if __name__ == "__main__":
    main()
