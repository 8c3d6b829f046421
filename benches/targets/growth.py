"""Time and peak memory of whole runs at the usual size and at ten times it."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from harness import Run, duration, planted, scratch


def generate(folder: Path, n: int, d: int) -> Run:
    return planted("generate", "--n", n, "--d", d, "--q", 131, "--seed", 1, "-o", folder / "i.npz")


def solve(folder: Path, n: int, d: int) -> Run:
    generate(folder, n, d)
    return planted("solve", folder / "i.npz", "-o", folder / "s.npz")


def share(folder: Path, parties: int, size: int) -> Run:
    with open(folder / "secret", "wb") as secret:
        secret.truncate(size)
    names = ",".join(map(str, range(parties)))
    return planted("share", folder / "secret", "--any-two", names, "-o", folder / "s", "--force")


def clique(folder: Path, n: int) -> Run:
    d, graph = round(3 * n**0.5), folder / "g.g6"
    planted("graph", "generate", "--n", n, "--d", d, "--seed", 1, "-o", graph)
    return planted("graph", "solve", graph, "--d", d)


# What is run, its usual size, and how the input grows at ten times that.
CASES: list[tuple[str, int, str, Callable[[Path, int], Run]]] = [
    ("`generate`, q = 131; n", 60, "600×", lambda folder, n: generate(folder, n, n // 3)),
    ("`solve`, d = n/2 + 1; n", 60, "600×", lambda folder, n: solve(folder, n, n // 2 + 1)),
    ("`solve`, d = n/2; n", 60, "600×", lambda folder, n: solve(folder, n, n // 2)),
    ("`share`; parties", 20, "100×", lambda folder, parties: share(folder, parties, 100)),
    ("`share`; MiB", 100, "10×", lambda folder, size: share(folder, 3, size << 20)),
    ("`graph solve`, d = 3√n; n", 2000, "100×", clique),
]


def main() -> None:
    print("\n### At ten times the usual size\n")
    print("| run; size | usual | ten times | the input grows |\n|---|---|---|---|")
    for name, size, growth, run in CASES:
        with scratch() as folder:
            runs = [run(folder, size), run(folder, 10 * size)]
        cells = [f"{duration(one.seconds)}, {one.peak_bytes / 1e6:.0f} MB" for one in runs]
        print(f"| {name} = {size} | {cells[0]} | {cells[1]} | {growth} |", flush=True)


if __name__ == "__main__":
    main()
