"""How fast estimates and parameters come, and how close the model is to the attacks' real work."""

from __future__ import annotations

import argparse
import json
from pathlib import Path

from harness import ROOT, heading, median, planted, row, timed_row

TOLERANCE = 2.0


def slowest(commands: list[str]) -> float:
    return max(median(planted(*line.split()) for _ in range(3)) for line in commands)


def speed() -> None:
    heading("Estimates and parameters")
    for n, target in [(512, 0.2), (4096, 2.0)]:
        plain = [f"estimate --n {n} --q {q} --hints {h}" for q in (2, 131) for h in (0, 2)]
        timed_row(f"estimate, n = {n}, default m and d", slowest(plain), target)
        awkward = ["--m 3", f"--m {n}", f"--m 12 --hints {n // 40}", f"--hints {n // 3 - 1}"]
        lines = [f"estimate --n {n} --q 2 {flags}" for flags in awkward]
        timed_row(f"estimate, n = {n}, slowest of extreme m and hints", slowest(lines), target)
    choices = ["", "--collusion 2", "--collusion 100", "--bits 256"]
    lines = [f"params share --parties 1000 {flags}" for flags in choices]
    timed_row("params, 1,000 parties, slowest of four choices", slowest(lines), 1.0)


def model(trials: int, plot: Path) -> None:
    heading(f"Predicted against measured work, log₂ of the mean over {trials} instances")
    # With more threads, the count would include work that they do past the answer.
    flags = f"estimate --check --trials {trials} --seed 1 --threads 1 --json"
    run = planted(*flags.split(), "--svg", plot)
    for case in json.loads(run.stdout)["cases"]:
        name = "{attack} ({n},{m},{d}), q = {q}, {hints} hints".format(**case)
        measured, predicted = case["log2_measured"], case["log2_predicted"]
        if measured is None:
            row(name, "none solved", "solved", met=False)
        else:
            met = abs(measured - predicted) <= TOLERANCE
            row(name, f"{measured:.1f}", f"{predicted:.1f} ± {TOLERANCE:.0f}", met)
    print(f"\n![Predicted against measured work]({plot.name})")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--full", action="store_true", help="solve 64 instances a size, not 16")
    parser.add_argument("--plot", type=Path, default=ROOT / "docs/predicted-work.svg")
    options = parser.parse_args()
    speed()
    model(64 if options.full else 16, options.plot)
