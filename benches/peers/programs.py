"""`share` and `recover` against age, and `graph solve` against cliquer, as whole processes."""

from __future__ import annotations

import filecmp
import itertools
import json
import os
import random
import re
import shutil
from collections.abc import Iterator
from pathlib import Path

import install
from cases import Failure, Options, Race
from harness import SHARED, run, scratch
from solves import planted

# Sharing may take 1.2 times as long as encrypting.
AGE_TARGET = 1 / 1.2
# The vertices, the density, and whether it is slow.
RANDOM_GRAPHS = [(150, 0.7, False), (1000, 0.3, False), (500, 0.5, True)]
CLIQUER_ORDERS = ["unweighted-coloring", "degree"]


def against_age(folder: Path, options: Options) -> Iterator[Race]:
    mebibytes = 64 if options.quick else 512
    cases = [f"{step} {mebibytes} MiB" for step in ("share", "recover")]
    if not any(map(options.wants, cases)):
        return
    install.from_debian("age")
    names = ["secret", "identity", "sealed", "copy", "shares"]
    secret, identity, sealed, copy, shares = (folder / name for name in names)
    with secret.open("wb") as file:
        file.writelines(os.urandom(1 << 20) for _ in range(mebibytes))
    run(["age-keygen", "-o", identity])
    recipient = run(["age-keygen", "-y", identity]).stdout.decode().strip()
    pair = [shares / name for name in ("public.planted", "1.share", "2.share")]

    def restore(command: list[object]) -> float:
        seconds = run(command).cpu_seconds
        if not filecmp.cmp(secret, copy, shallow=False):
            raise Failure(f"{command[0]} did not give the file back")
        copy.unlink()
        return seconds

    rounds = []
    for _ in range(3):
        share = run(planted("share", secret, "--any-two", "1,2,3", "-o", shares)).cpu_seconds
        encrypt = run(["age", "-r", recipient, "-o", sealed, secret]).cpu_seconds
        recover = restore(planted("recover", *pair, "-o", copy))
        decrypt = restore(["age", "-d", "-i", identity, "-o", copy, sealed])
        rounds.append([share, encrypt, recover, decrypt])
        shutil.rmtree(shares)
        sealed.unlink()
    best = [min(times) for times in zip(*rounds, strict=True)]
    for case, ours, theirs in zip(cases, best[::2], best[1::2], strict=True):
        if options.wants(case):
            yield Race(case, "age", ours, theirs, AGE_TARGET)


def write_random_graph(path: Path, n: int, density: float) -> None:
    rng = random.Random(n)
    pairs = itertools.combinations(range(1, n + 1), 2)
    edges = [f"e {u} {v}\n" for u, v in pairs if rng.random() < density]
    path.write_text(f"p edge {n} {len(edges)}\n" + "".join(edges))


def against_cliquer(case: str, graph: Path, options: Options) -> Race:
    install.from_debian("cliquer")
    ours, theirs = float("inf"), dict.fromkeys(CLIQUER_ORDERS, float("inf"))
    for turn in range(1 if options.quick else 3):
        done = run(planted("graph", "solve", graph, "--method", "exact", "--json"))
        ours, size = min(ours, done.cpu_seconds), json.loads(done.stdout)["size"]
        for order in [min(theirs, key=theirs.__getitem__)] if turn else CLIQUER_ORDERS:
            done = run(["cliquer", "-u", "-q", "-q", "-r", order, graph])
            if re.findall(r"size=(\d+)", done.stdout.decode()) != [str(size)]:
                raise Failure(f"{case}: cliquer's largest clique does not have {size} vertices")
            theirs[order] = min(theirs[order], done.cpu_seconds)
    order = min(theirs, key=theirs.__getitem__)
    return Race(case, "cliquer", ours, theirs[order], 1, order)


def races(options: Options) -> Iterator[Race]:
    with scratch() as folder:
        yield from against_age(folder, options)
        for n, density, slow in RANDOM_GRAPHS:
            case = f"clique n={n} p={density}"
            if options.wants(case) and not (slow and options.quick):
                write_random_graph(folder / "graph.clq", n, density)
                yield against_cliquer(case, folder / "graph.clq", options)
    brock = SHARED / "data/brock200_1.clq"
    if brock.exists() and options.wants("clique brock200_1") and not options.quick:
        yield against_cliquer("clique brock200_1", brock, options)
