"""The wedge attack without hints, and how far linearising extends its reach."""

from __future__ import annotations

import argparse
from pathlib import Path

from harness import duration, heading, median, planted, row, scratch, timed_row

Shape = tuple[int, int, int, int]

# (n, m, d, q), the target in seconds, and the number of instances.
TARGETS = [((15, 6, 6, 131), 1.0, 5), ((15, 6, 6, 256), 0.5, 5), ((20, 8, 8, 131), 10.0, 3)]
SLOW_TARGETS = [((24, 16, 8, 131), 180.0, 1)]

# The fewest slices that linearising needs; no order empties the kernel of these.
REACH = [(9, 7, 3, 131), (12, 12, 3, 131), (12, 6, 4, 131), (15, 7, 5, 131)]
SLOW_REACH = [(15, 4, 6, 131), (13, 7, 4, 131)]


def solve(folder: Path, shape: Shape, instances: int) -> float:
    n, m, d, q = shape
    instance, answer = folder / "instance.json", folder / "answer.json"
    runs = []
    for seed in range(instances):
        planted("generate", "--n", n, "--m", m, "--d", d, "--q", q, "--seed", seed, "-o", instance)
        runs.append(planted("solve", instance, "--method", "wedge", "--seed", seed, "-o", answer))
        planted("verify", instance, answer)
    return median(runs)


def name(shape: Shape) -> str:
    return "({},{},{}), q = {}".format(*shape)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--full", action="store_true", help="add the slow rows")
    full = parser.parse_args().full
    with scratch() as folder:
        heading("The wedge attack")
        for shape, target, instances in TARGETS + (SLOW_TARGETS if full else []):
            timed_row(name(shape), solve(folder, shape, instances), target)
        for shape in REACH + (SLOW_REACH if full else []):
            row(f"{name(shape)}, by linearising", duration(solve(folder, shape, 1)))


if __name__ == "__main__":
    main()
