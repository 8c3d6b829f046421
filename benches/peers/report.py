"""The results, as Markdown or as JSON."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Sequence

import dense
import harness
import install
from cases import Race

TITLES = {"product": "Product", "rank": "Rank", "charpoly": "Characteristic polynomial"}


def duration(seconds: float) -> str:
    return f"{seconds * 1e6:.3g} µs" if seconds < 0.0009995 else harness.duration(seconds)


def ratio(race: Race) -> str:
    text = f"{race.ratio:.{(race.ratio < 9.95) + (race.ratio < 1)}f}×"
    return ("" if race.finished else "over ") + text + (" (missed)" if race.missed else "")


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> Iterator[str]:
    if lines := [f"| {' | '.join(row)} |" for row in rows]:
        heading = [f"### {title}", "", f"| {' | '.join(header)} |", "|" + "---|" * len(header)]
        yield "\n".join(heading + lines)


def dense_table(operation: str, fastest: dict[str, Race]) -> Iterator[str]:
    """A row for each field and a column for each size. Takes its cases out of `fastest`."""
    names = {(q, n): dense.case_name(operation, q, n) for q in dense.ORDERS for n in dense.SIZES}
    cells = {place: fastest.pop(name) for place, name in names.items() if name in fastest}
    sizes = sorted({n for _, n in cells})
    rows = []
    for q in sorted({q for q, _ in cells}):
        races = [cells.get((q, n)) for n in sizes]
        peers = ", ".join(dict.fromkeys(race.peer for race in races if race))
        texts = [f"{duration(race.ours)}, {ratio(race)}" if race else "" for race in races]
        rows.append(["GF(2³¹−1)" if q == dense.LARGE_PRIME else f"GF({q})", peers, *texts])
    return table(TITLES[operation], ["field", "fastest peer", *(f"n = {n}" for n in sizes)], rows)


def peak_row(peak: dense.Peak) -> list[str]:
    share = f"{peak.share:.0%}" + (" (missed)" if peak.share < dense.PEAK_TARGET else "")
    rates = [f"{rate / 1e9:.0f}" for rate in (peak.ours, peak.peak)]
    return [peak.case.replace("peak", "product"), f"`{peak.instructions}`", *rates, share]


def markdown(races: list[Race], peaks: list[dense.Peak], level: str) -> str:
    fastest: dict[str, Race] = {}
    for race in races:
        fastest[race.case] = min(race, fastest.get(race.case, race), key=lambda one: one.theirs)
    versions = ", ".join(f"{name} {version}" for name, version in sorted(install.versions.items()))
    parts = [
        f"{install.processor()[0]}, `{level}`, processor time on one thread. "
        f"A ratio is the fastest peer's time over ours.\nPeers: {versions}."
    ]
    for operation in dense.OPERATIONS:
        parts += dense_table(operation, fastest)
    header = ["case", "instructions", "10⁹ multiply-adds a second", "peak", "share"]
    parts += table("Share of the instructions' peak", header, map(peak_row, peaks))
    rows = (
        [race.case, race.peer, duration(race.ours), duration(race.theirs), ratio(race)]
        for race in fastest.values()
    )
    parts += table("Whole tasks", ["case", "peer", "ours", "theirs", "ratio"], rows)
    return "\n\n".join(parts)


def as_json(races: list[Race], peaks: list[dense.Peak]) -> str:
    """One object for each case and peer. The peak is a peer too, which no product can beat."""
    work = dense.PEAK_SIZE**3
    bounds = [
        Race(
            one.case, "peak", work / one.ours, work / one.peak, dense.PEAK_TARGET, one.instructions
        )
        for one in peaks
    ]
    objects = (
        {
            "case": race.case,
            "peer": race.peer,
            "ratio": race.ratio,
            "seconds": race.ours,
            "peer_seconds": race.theirs,
            "peer_setting": race.setting,
            "peer_finished": race.finished,
            "target": race.target,
        }
        for race in races + bounds
    )
    return "[\n" + ",\n".join(map(json.dumps, objects)) + "\n]"
