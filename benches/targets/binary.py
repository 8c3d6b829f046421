"""The searches over GF(2) at the paper's m and d, on one thread."""

from __future__ import annotations

import json
import statistics
import subprocess
from pathlib import Path

from harness import PLANTED, duration, heading, planted, row, scratch

# n, hints, instances, and the median seconds of a prototype in C with AVX-512.
CASES = [
    (24, 0, 15, 0.11),
    (30, 0, 15, 0.94),
    (33, 0, 9, 4.5),
    (36, 0, 9, 38),
    (128, 2, 15, 0.002),
    (192, 2, 15, 0.09),
    (256, 2, 7, 26),
]


def sampling_seconds(instance: Path) -> float | None:
    """The solver's time, unless the instance has no good combination and no good 2 × 2 blow-up."""
    command = [str(PLANTED), "solve", str(instance), "--threads", "1", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout and process.stderr
        output = b""
        for line in process.stderr:
            if line.startswith(b"solved"):
                output = process.stdout.read()
            elif b"next: guess" in line or "3×3".encode() in line:
                process.terminate()
                return None
    return float(json.loads(output)["seconds"])


def main() -> None:
    heading("Over GF(2), the solver alone on one thread")
    with scratch() as folder:
        instance = folder / "instance.npz"
        for n, hints, count, target in CASES:
            times = []
            for seed in range(count):
                planted(
                    "generate", "--n", n, "--q", 2, "--hints", hints, "--seed", seed, "-o", instance
                )
                if (seconds := sampling_seconds(instance)) is not None:
                    times.append(seconds)
            median = statistics.median(times)
            measured = f"{duration(median)}, on {len(times)} of {count} instances"
            row(f"n = {n}, {hints} hints", measured, duration(target), median <= target)


if __name__ == "__main__":
    main()
