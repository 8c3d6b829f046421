"""Times secret sharing and PSM. `--full` adds the largest group."""

from __future__ import annotations

import argparse
import filecmp
import os
import random
import shutil
from pathlib import Path

from harness import Run, duration, heading, median, planted, row, run, scratch, timed_row

MIB = 1 << 20


def recover(folder: Path, output: Path) -> Run:
    shares = [folder / "1.share", folder / "2.share"]
    return planted("recover", folder / "public.planted", *shares, "-o", output)


def group(folder: Path, parties: int, repeats: int) -> tuple[float, float]:
    """The times to share and to recover under the complete graph, which is the slowest policy."""
    secret, names = folder / "secret", ",".join(str(party + 1) for party in range(parties))
    secret.write_bytes(os.urandom(32))
    sets = [folder / f"{parties}-{repeat}" for repeat in range(repeats)]
    sharing = median(planted("share", secret, "--any-two", names, "-o", made) for made in sets)
    recovery = median(recover(made, made / "copy") for made in sets)
    assert all(filecmp.cmp(secret, made / "copy", shallow=False) for made in sets)
    return sharing, recovery


def groups(folder: Path, full: bool) -> None:
    heading("Sharing a 32-byte secret among any two")
    for parties, repeats, targets in [(34, 15, (0.05, 0.02)), (200, 3, (3.0, 0.3))]:
        times = group(folder, parties, repeats)
        for step, seconds, target in zip(["share", "recover"], times, targets, strict=True):
            timed_row(f"{parties} parties: {step}", seconds, target)
    if full:
        for step, seconds in zip(["share", "recover"], group(folder, 1024, 1), strict=True):
            row(f"1,024 parties: {step}", duration(seconds))


def large_file(folder: Path) -> None:
    heading("A file of 1 GiB, against age")
    if not shutil.which("age"):
        row("skipped", "age is not installed")
        return
    names = ["large", "identity", "sealed", "copy", "shares"]
    secret, identity, sealed, copy, shares = (folder / name for name in names)
    with secret.open("wb") as file:
        file.writelines(os.urandom(MIB) for _ in range(1024))
        os.fsync(file.fileno())
    run(["age-keygen", "-o", identity])
    recipient = run(["age-keygen", "-y", identity]).stdout.decode().strip()
    rounds = []
    for _ in range(3):
        encrypt = run(["age", "-r", recipient, "-o", sealed, secret])
        decrypt = run(["age", "-d", "-i", identity, "-o", copy, sealed])
        sealed.unlink()
        copy.unlink()
        share = planted("share", secret, "--any-two", "1,2,3", "-o", shares)
        rounds.append([(share, encrypt), (recover(shares, copy), decrypt)])
        assert filecmp.cmp(secret, copy, shallow=False)
        shutil.rmtree(shares)
        copy.unlink()
    for step, pairs in zip(["share", "recover"], zip(*rounds, strict=True), strict=True):
        ours, theirs = (median(runs) for runs in zip(*pairs, strict=True))
        measured = f"{duration(ours)}, {ours / theirs:.2f} times age's {duration(theirs)}"
        row(step, measured, "1.2 times", ours <= 1.2 * theirs)
        # The kernel counts the memory of this script, from which the command was forked.
        peak = max(one.peak_bytes for one, _ in pairs)
        row(f"{step}: memory", f"at most {peak / MIB:.1f} MiB", "32 MiB", peak < 32 * MIB)


def psm(folder: Path) -> None:
    heading("PSM")
    rng, labels = random.Random(1), [f"type {index}" for index in range(18)]
    lines = [["", *labels]] + [[x, *rng.choices(["0", "0.5", "1", "2"], k=18)] for x in labels]
    table = folder / "table.csv"
    table.write_text("".join(",".join(line) + "\n" for line in lines))
    sets = [folder / f"psm-{repeat}" for repeat in range(15)]
    setup = median(planted("psm", "setup", "--table", table, "-o", made) for made in sets)
    encode = median(
        planted("psm", "encode", made / f"{side}.key", labels[3], "-o", made / side)
        for made in sets
        for side in ["row", "column"]
    )
    output = median(
        planted("psm", "output", made / "public.planted", made / "row", made / "column")
        for made in sets
    )
    for step, seconds in [("setup", setup), ("encode", encode), ("output", output)]:
        timed_row(f"18 by 18 table of four values: {step}", seconds, 0.01)
    comparison = ["psm", "setup", "--function", "less-than", "--size", 256, "-o"]
    setups = (planted(*comparison, folder / f"less-{repeat}") for repeat in range(9))
    timed_row("256 by 256 comparison: setup", median(setups), 0.5)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--full", action="store_true", help="add 1,024 parties")
    full = parser.parse_args().full
    with scratch() as folder:
        groups(folder, full)
        psm(folder)
        large_file(folder)


if __name__ == "__main__":
    main()
