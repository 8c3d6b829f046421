"""Product, rank and characteristic polynomial, against M4RI, M4RIE, FFLAS-FFPACK and FLINT."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import install
from cases import Failure, Options, Race
from harness import run

OPERATIONS = ["product", "rank", "charpoly"]
LARGE_PRIME = 2**31 - 1
ORDERS = [2, 3, 16, 131, 256, 65521, LARGE_PRIME]
SIZES = [32, 64, 128, 256, 1024, 4096]
QUICK_SIZES = [32, 64, 128, 256]
# A peer's setting is left out where it would take longer than this.
LONGEST_SECONDS = 30
PEAK_SIZE = 1024
PEAK_TARGET = 0.5


@dataclass(frozen=True)
class Contender:
    peer: str
    driver: str
    setting: str


@dataclass(frozen=True)
class Peak:
    """Multiply-adds a second: in our product, and in a bare loop of its instructions."""

    case: str
    instructions: str
    ours: float
    peak: float

    @property
    def share(self) -> float:
        return self.ours / self.peak


def case_name(operation: str, q: int, n: int) -> str:
    return f"{operation} q={q} n={n}"


def contenders(operation: str, q: int) -> list[Contender]:
    """Each way in which a peer can do the work."""
    binary = q % 2 == 0
    found: list[Contender] = []
    if binary and operation != "charpoly":
        m4ri = {"product": ["strassen", "russians"], "rank": ["ple", "russians", "naive"]}
        peer, settings = ("M4RI", m4ri[operation]) if q == 2 else ("M4RIE", ["packed", "sliced"])
        return [Contender(peer, "m4ri", setting) for setting in settings]
    # Balanced residues need an odd prime, and doubles hold products of 26 bits at most.
    if not binary and q != LARGE_PRIME:
        fflas = {
            "product": ["winograd", "classic"],
            "rank": ["pluq", "ludivine"],
            "charpoly": ["auto", "krylov"],
        }
        found = [Contender("FFLAS-FFPACK", "fflas", setting) for setting in fflas[operation]]
    return [*found, Contender("FLINT", "flint", "default")]


def target(operation: str, q: int, n: int) -> float | None:
    if operation == "charpoly":
        return None
    return 3 if q in (16, 256) or (operation == "rank" and n <= 128) else 1


def measure(*command: object) -> tuple[float, str]:
    """A driver's seconds for one operation, and its digest of the answers."""
    seconds, digest = run(command).stdout.decode().split()
    return float(seconds), digest


def race(
    operation: str, q: int, n: int, entrants: list[Contender], options: Options
) -> tuple[float, dict[Contender, float]]:
    """Our time and each contender's: the best of some rounds, in which they take turns."""
    case = [operation, q, n, 0.01 if options.quick else 0.02]
    ours, theirs = float("inf"), dict.fromkeys(entrants, float("inf"))
    for turn in range(1 if options.quick else 3):
        if turn == 0 or ours < 1:
            seconds, expected = measure(install.our_driver(), *case)
            ours = min(ours, seconds)
        for entrant in entrants:
            if turn > 0 and theirs[entrant] > min(0.5, 2 * min(theirs.values())):
                continue
            program = install.driver(entrant.driver, options.level)
            seconds, digest = measure(program, entrant.setting, *case)
            if digest != expected:
                raise Failure(f"{case_name(operation, q, n)}: {entrant} gives another answer")
            theirs[entrant] = min(theirs[entrant], seconds)
    return ours, theirs


def worth_running(times: dict[Contender, float], growth: float) -> list[Contender]:
    """The contenders for a size `growth` times the last: the quick, and the slow that may win."""
    best = min(times.values(), default=0)
    scale = growth**2.8
    return [
        one
        for one, seconds in times.items()
        if seconds * scale < (LONGEST_SECONDS if seconds < 1.5 * best else 1)
    ]


def series(operation: str, q: int, options: Options) -> Iterator[Race]:
    sizes = QUICK_SIZES if options.quick else SIZES
    entrants, times, last = contenders(operation, q), dict[Contender, float](), 0
    for n in (n for n in sizes if options.wants(case_name(operation, q, n))):
        if not last and n > 256:
            # Without a smaller size to go by, one slow setting could take many minutes.
            last, (_, times) = 256, race(operation, q, 256, entrants, options)
        if last:
            entrants = worth_running(times, n / last)
        if not entrants:
            return
        last, (ours, times) = n, race(operation, q, n, entrants, options)
        for peer in dict.fromkeys(one.peer for one in entrants):
            best = min((one for one in entrants if one.peer == peer), key=times.__getitem__)
            case = case_name(operation, q, n)
            yield Race(case, peer, ours, times[best], target(operation, q, n), best.setting)


def races(options: Options) -> Iterator[Race]:
    for operation in OPERATIONS:
        for q in ORDERS:
            yield from series(operation, q, options)


def peaks(options: Options) -> Iterator[Peak]:
    for q in (131, 256):
        case = case_name("peak", q, PEAK_SIZE)
        if options.level == "portable" or not options.wants(case):
            continue
        ours, peak, instructions = 0.0, 0.0, ""
        for _ in range(1 if options.quick else 3):
            lines = run([install.driver("peak", options.level)]).stdout.decode().splitlines()
            line = next(line for line in lines if line.startswith(f"{q} "))
            _, rate, instructions = line.split(maxsplit=2)
            seconds, _ = measure(install.our_driver(), "product", q, PEAK_SIZE, 0.2)
            ours, peak = max(ours, PEAK_SIZE**3 / seconds), max(peak, float(rate))
        yield Peak(case, instructions, ours, peak)
