"""Whole runs of `planted solve`, against the targets for each method.

Instances come from the independent oracle where it stands beside the checkout, and it then checks
every answer too. `--full` adds the slow rows and more seeds.
"""

from __future__ import annotations

import importlib
import json
import statistics
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness import SHARED, Run, duration, heading, median, planted, row, scratch, timed_row

FULL = "--full" in sys.argv
sys.path.append(str(SHARED / "oracle"))
ORACLE: Any = importlib.import_module("oracle") if (SHARED / "oracle").is_dir() else None


@dataclass(frozen=True)
class Case:
    n: int
    m: int
    d: int
    q: int
    target: float
    hints: int = 0
    subtensor: bool = False
    seeds: int = 9

    def __str__(self) -> str:
        hints = f", {self.hints} hints" if self.hints else ""
        kind = "subtensor " if self.subtensor else ""
        return f"{kind}({self.n},{self.m},{self.d}), q = {self.q}{hints}"

    def generate(self, seed: int, path: Path) -> Any:
        """Write an instance, and return it if the oracle made it."""
        # The oracle takes many seconds over a large tensor in an extension field.
        if ORACLE and self.n <= (256 if self.q != 256 else 64):
            options = {"seed": seed, "hints": self.hints, "subtensor": self.subtensor}
            instance, _ = ORACLE.generate(self.n, self.m, self.d, self.q, **options)
            ORACLE.save(path, instance)
            return instance
        sizes = ("--n", self.n, "--m", self.m, "--d", self.d, "--q", self.q, "--hints", self.hints)
        kind = ["--subtensor"] if self.subtensor else []
        planted("generate", *sizes, "--seed", seed, "-o", path, *kind)
        return None

    def solve(self, seed: int, path: Path) -> Run:
        instance = self.generate(seed, path)
        run = planted("solve", path, "--json")
        if instance and (fault := ORACLE.fault(instance, json.loads(run.stdout))):
            raise RuntimeError(f"{self}, seed {seed}: {fault}")
        return run


POLYNOMIAL = [Case(60, 11, 20, 131, 0.02, hints=2)] + [
    Case(256, 32, d, q, 0.3, hints=hints, seeds=3)
    for q in (2, 131, 256)
    for d, hints in ((129, 0), (128, 0), (86, 3))
]

SEARCHES = [
    Case(24, 6, 8, 2, 0.2, seeds=15),
    Case(30, 7, 10, 2, 2, seeds=15),
    Case(128, 19, 43, 2, 0.05, hints=2),
    Case(192, 26, 64, 2, 0.3, hints=2),
    Case(256, 32, 86, 2, 60, hints=2, seeds=7 if FULL else 3),
    Case(64, 11, 28, 2, 0.05),
    Case(65, 11, 30, 2, 0.05),
    Case(60, 11, 29, 131, 3),
    Case(40, 8, 18, 3, 1),
    Case(40, 8, 19, 16, 1),
    Case(41, 8, 20, 9, 1),
    Case(24, 6, 8, 131, 0.2, hints=4, subtensor=True),
    Case(60, 11, 20, 131, 0.2, hints=4, subtensor=True),
]


def work_ratio(runs: list[Run]) -> float:
    """The mean of measured over predicted operations."""
    reports = [json.loads(run.stdout) for run in runs]
    bits = [report["log2_measured_work"] - report["log2_predicted_work"] for report in reports]
    return statistics.fmean(2.0**difference for difference in bits)


def time_cases(cases: list[Case], folder: Path, with_work: bool) -> None:
    for case in cases:
        runs = [case.solve(seed, folder / "instance.json") for seed in range(case.seeds)]
        seconds = median(runs)
        work = f"; work {work_ratio(runs):.2f}× the prediction" if with_work else ""
        row(str(case), duration(seconds) + work, duration(case.target), seconds <= case.target)


def signature_key() -> None:
    key = SHARED / "data/uov-Ip.json.gz"
    if key.exists():
        seconds = median(planted("solve", key) for _ in range(9))
        timed_row("a real UOV key (112,44,44), q = 256, 1 hint, gzipped", seconds, 0.1)


def largest(folder: Path) -> None:
    case = Case(1024, 103, 513, 131, 10)
    run = case.solve(0, folder / "instance.npz")
    measured = f"{duration(run.seconds)}, {run.peak_bytes / 1e6:.0f} MB"
    row(f"{case}, .npz", measured, "10 s, 324 MB", run.seconds <= 10 and run.peak_bytes <= 324e6)


def main() -> None:
    with scratch() as folder:
        heading("Solving in polynomial time")
        largest(folder)
        signature_key()
        time_cases(POLYNOMIAL, folder, with_work=False)
        heading("Searching")
        time_cases(SEARCHES, folder, with_work=True)


if __name__ == "__main__":
    main()
