"""Two threads and two shards against one thread, and the ladder projected onto clusters.

Run it on a quiet machine with two real cores. `--full` measures each rate for longer.
"""

from __future__ import annotations

import json
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness import PLANTED, ROOT, heading, planted, row, scratch

FULL = "--full" in sys.argv
TARGET = 1.8
CORES = [1000, 100_000]
DAY = 86_400
YEAR = 365.25 * DAY
ALLOWANCE = 30 * DAY
# Random tensors, so that no search ends early.
SEARCHES = [
    ("kernel sampling, q = 2", "--q 2 --n 200 --m 36 --d 86", "kernel"),
    ("kernel sampling by pencils, q = 131", "--q 131 --n 60 --m 14 --d 28", "kernel"),
    ("blow-ups, q = 2", "--q 2 --n 45", "kernel"),
    ("enumeration, q = 2", "--q 2 --n 30 --m 12 --d 10", "enumerate"),
]


@dataclass(frozen=True)
class Rate:
    units_a_second: float
    expected_units: int


@dataclass(frozen=True)
class Projection:
    rung: str
    chance: float
    core_seconds: float


def measure(instance: Path, flags: Sequence[str], seconds: float) -> Rate:
    """Let a search run for `seconds` once it has its plan, and read its checkpoint."""
    with scratch() as folder:
        checkpoint = folder / "checkpoint"
        words = [PLANTED, "solve", instance, "--checkpoint", checkpoint, "--timeout=600", *flags]
        with subprocess.Popen(
            [str(word) for word in words], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
        ) as process:
            if not any(line.startswith(b"plan") for line in process.stderr or []):
                raise RuntimeError(f"{words} began no search")
            started = time.perf_counter()
            try:
                process.wait(seconds)
            except subprocess.TimeoutExpired:
                process.send_signal(signal.SIGINT)
            elapsed = time.perf_counter() - started
            process.communicate()
        searches = json.loads(planted("info", checkpoint, "--json").stdout)["searches"]
    if len(searches) != 1:
        raise RuntimeError(f"{words} ran {len(searches)} searches, whose units differ")
    return Rate(searches[0]["done"] / elapsed, searches[0]["expected"])


def joint_rate(instance: Path, method: str, processes: Sequence[str]) -> float:
    def rate(flags: str) -> float:
        words = ["--method", method, *flags.split()]
        return measure(instance, words, 10 if FULL else 2).units_a_second

    with ThreadPoolExecutor(len(processes)) as pool:
        return sum(pool.map(rate, processes))


def scaling(instance: Path) -> None:
    heading("Two cores against one")
    for name, model, method in SEARCHES:
        planted("generate", *model.split(), "--random", "--seed=1", "-o", instance)
        alone = joint_rate(instance, method, ["--threads=1"])
        shards = [f"--threads=1 --shard={index}/2" for index in range(2)]
        for way, processes in [("two threads", ["--threads=2"]), ("two shards", shards)]:
            gain = joint_rate(instance, method, processes) / alone
            row(f"{name}: {way}", f"{gain:.2f}×", f"{TARGET}×", gain >= TARGET)


def span(seconds: float) -> str:
    units = [(YEAR, "years"), (DAY, "days"), (3600, "hours"), (60, "minutes")]
    length, unit = next((pair for pair in units if seconds >= 2 * pair[0]), (1, "s"))
    return f"{float(f'{seconds / length:.2g}'):,g} {unit}"


def challenge(*words: object) -> Any:
    return json.loads(
        planted("challenge", *words, "--json", "--ladder", ROOT / "challenges").stdout
    )


def project(name: str, instance: Path) -> Projection | None:
    """Time the start of a rung's best shardable search, if it suits a cluster at all."""
    challenge("export", name, "-o", instance)
    plans = json.loads(planted("solve", instance, "--plan", "--json").stdout)["plans"]
    plan = next((plan for plan in plans if plan["sharded"]), None)
    if plan is None or not 12 < plan["log2_core_seconds"] < 42:
        return None
    # A count of a few units would say little.
    for seconds in [5, 60] if FULL else [1, 4, 16]:
        rate = measure(instance, ["--method", plan["method"], "--threads=1"], seconds)
        if rate.units_a_second * seconds >= 10:
            break
    if not rate.units_a_second:
        print(f"| {name} | | no unit finished in {seconds} s | | |")
        return None
    return Projection(name, plan["success"], rate.expected_units / rate.units_a_second)


def projection(instance: Path) -> None:
    print(
        "\n### The ladder on a cluster: a projection, not a measurement\n\n"
        "Each rung's best shardable search ran briefly on one core. Its expected units, at that "
        "rate, give the core time; the rest assumes equal cores and perfect sharing. The chance is "
        "that of this search succeeding on the rung at all.\n\n"
        "| rung | chance | one core | 1,000 cores | 100,000 cores |\n|---|---|---|---|---|"
    )
    series: dict[str, list[Projection]] = {}
    for rung in challenge("list")["rungs"]:
        projected = series.setdefault(f"q = {rung['q']}, {rung['hints']} hints", [])
        if found := project(rung["name"], instance):
            projected.append(found)
            times = " | ".join(span(found.core_seconds / cores) for cores in [1, *CORES])
            print(f"| {found.rung} | {found.chance:.0%} | {times} |", flush=True)

    print("\n| highest rung in 30 days, projected | 1,000 cores | 100,000 cores |\n|---|---|---|")
    for name, projected in series.items():
        cells = []
        for cores in CORES:
            within = [one for one in projected if one.core_seconds <= cores * ALLOWANCE]
            cells.append(f"{within[-1].rung} ({within[-1].chance:.0%})" if within else "none")
        print(f"| {name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    with scratch() as scratch_folder:
        scaling(scratch_folder / "instance.npz")
        projection(scratch_folder / "instance.npz")
