"""The distinguishers' errors and advantages, counted in the paper's games."""

from __future__ import annotations

import argparse
import json
from typing import Any

from harness import duration, heading, planted, row


def play(flags: str, trials: int) -> tuple[dict[str, Any], str]:
    """The game's result, and the time for one instance, sampling included."""
    run = planted("distinguish", *flags.split(), "--trials", trials, "--seed", 1, "--json")
    return json.loads(run.stdout), f"{duration(run.seconds / (2 * trials))} each"


def advantage(result: dict[str, Any]) -> str:
    low, high = result["interval"]
    return f"{result['advantage']:.3f} ({low:.3f} to {high:.3f})"


def main(scale: int) -> None:
    heading("Distinguishing")
    for q in (2, 3, 131):
        result, each = play(f"--game pat --n 30 --d 15 --q {q}", 200)
        wrong = 200 - result["detections"] + result["false_alarms"]
        measured = f"{wrong} wrong, {result['undecided']} undecided, {each}"
        met = wrong + result["undecided"] == 0
        row(f"auto, (30,7,15), q = {q}, 200 of each side", measured, "none wrong", met)
    for q, expected in [(2, 0.334), (3, 0.459)]:
        result, _ = play(f"--game pat --n 30 --d 15 --q {q} --method rank-profile", 1000 * scale)
        met = result["interval"][0] <= expected <= result["interval"][1]
        row(f"Algorithm 1's advantage, n = 30, q = {q}", advantage(result), str(expected), met)
    result, each = play("--game patw2h --n 60 --q 131", 1000)
    met = result["interval"][0] > 0.99
    row("PATw2H, (60,11,20), q = 131", f"{advantage(result)}, {each}", "above 0.99", met)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--full", action="store_true", help="20 times the trials of Algorithm 1")
    main(20 if parser.parse_args().full else 4)
