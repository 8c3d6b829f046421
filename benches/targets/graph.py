"""Clique search against its targets. `--full` adds 20 seeds of theta, and each method's reach."""

from __future__ import annotations

import json
import shutil
import statistics
import sys
from pathlib import Path

from harness import SHARED, duration, heading, median, planted, row, run, scratch, timed_row

SEEDS = 20
PLANTED_CASES = [("degree", 250), ("spectral", 135), ("ldr", 135), ("dgp", 135), ("auto", 45)]


def generate(folder: Path, n: int, d: int, seed: int) -> tuple[Path, list[str]]:
    graph, solution = folder / "graph.g6", folder / "solution.json"
    size = ["--n", n, "--d", d, "--seed", seed]
    planted("graph", "generate", *size, "-o", graph, "--solution", solution)
    return graph, json.loads(solution.read_text())["clique"]


def successes(folder: Path, method: str, n: int, d: int, seeds: int) -> list[float]:
    """The times of the whole runs that returned the planted clique."""
    times = []
    for seed in range(seeds):
        graph, clique = generate(folder, n, d, seed)
        try:
            done = planted("graph", "solve", graph, "--d", d, "--method", method, "--timeout", 60)
        except RuntimeError as failure:
            if "undecided" not in str(failure):
                raise
            continue
        if done.stdout.decode().split() == clique:
            times.append(done.seconds)
    return times


def planted_row(folder: Path, method: str, n: int, d: int, seeds: int, target: float) -> None:
    times = successes(folder, method, n, d, seeds)
    needed = seeds - seeds // 20
    measured = f"{len(times)} of {seeds}"
    if times:
        measured += f"; median {duration(statistics.median(times))}, slowest {duration(max(times))}"
    met = len(times) >= needed and max(times) <= target
    row(f"`{method}`, n = {n}, d = {d}", measured, f"{needed} of {seeds}; {duration(target)}", met)


def public_graphs() -> None:
    brock, routers = SHARED / "data/brock200_1.clq", SHARED / "data/as20graph.txt"
    if not brock.exists():
        return
    exact = ["--method", "exact", "--threads", 1]
    ours = median(planted("graph", "solve", brock, *exact) for _ in range(3))
    if shutil.which("cliquer"):
        theirs = median(run(["cliquer", "-u", "-q", "-q", brock]) for _ in range(3))
        target = f"cliquer: {duration(theirs)}"
        row("`exact`, brock200_1, one thread", duration(ours), target, ours < theirs)
    else:
        row("`exact`, brock200_1, one thread", duration(ours), "cliquer is not installed")
    seconds = median(planted("graph", "solve", routers, *exact) for _ in range(3))
    timed_row("`exact`, as20graph, one thread", seconds, 1)


def large_graph(folder: Path) -> None:
    graph, clique = generate(folder, 20_000, 425, 0)
    done = planted("graph", "solve", graph, "--d", 425, "--method", "ldr", "--json")
    result = json.loads(done.stdout)
    if result["clique"] != clique:
        raise RuntimeError("ldr missed the planted clique")
    timed_row("`ldr`, n = 20,000, d = 425, once read", result["seconds"], 2)
    row("the same, with reading its graph6 file", duration(done.seconds))


def reach(folder: Path) -> None:
    heading("Planted cliques found in 20 graphs, at n = 2000")
    sizes = (25, 30, 35, 45, 60, 90)
    for method in ("degree", "dgp", "spectral", "ldr", "auto"):
        counts = (f"{d}: {len(successes(folder, method, 2000, d, SEEDS))}" for d in sizes)
        row(f"`{method}`, by d", ", ".join(counts))


def main() -> None:
    full = "--full" in sys.argv
    heading("Cliques")
    public_graphs()
    with scratch() as folder:
        for method, d in PLANTED_CASES:
            planted_row(folder, method, 2000, d, SEEDS, 1)
        planted_row(folder, "theta", 300, 45, SEEDS if full else 3, 30)
        large_graph(folder)
        if full:
            reach(folder)


if __name__ == "__main__":
    main()
