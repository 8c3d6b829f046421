"""Times whole runs of the release build, and prints each figure beside its target."""

from __future__ import annotations

import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PLANTED = Path(os.environ.get("PLANTED", ROOT / "target/release/planted")).resolve()
# The independent oracle and the public data sets, where they stand beside the checkout.
SHARED = ROOT.parent / "shared"


@dataclass(frozen=True)
class Run:
    seconds: float
    cpu_seconds: float
    peak_bytes: int
    stdout: bytes


def run(command: Sequence[object], exit_code: int = 0) -> Run:
    """Run a program once; raise unless it exits with `exit_code`."""
    words = [str(word) for word in command]
    with tempfile.TemporaryFile() as stdout, tempfile.TemporaryFile() as stderr:
        started = time.perf_counter()
        process = subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=stdout, stderr=stderr)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        stdout.seek(0)
        stderr.seek(0)
        if process.returncode != exit_code:
            raise RuntimeError(f"{words} exited {process.returncode}: {stderr.read().decode()}")
        return Run(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024, stdout.read())


def planted(*arguments: object, exit_code: int = 0) -> Run:
    return run([PLANTED, *arguments], exit_code)


def median(runs: Iterable[Run]) -> float:
    return statistics.median(one.seconds for one in runs)


@contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="planted-bench-") as folder:
        yield Path(folder)


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def heading(title: str) -> None:
    print(f"\n### {title}\n\n| case | measured | target |\n|---|---|---|", flush=True)


def row(case: str, measured: str, target: str = "", met: bool = True) -> None:
    print(f"| {case} | {measured} | {target}{'' if met else ' (missed)'} |", flush=True)


def timed_row(case: str, seconds: float, target: float) -> None:
    row(case, duration(seconds), duration(target), seconds <= target)
