"""The protocols against a second implementation of their specifications, and on public data."""

import csv
import itertools
import json
import os
import random
import re
import shutil
import subprocess
from pathlib import Path

import protocol_reference as reference
import pytest

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT.parent / "shared/data"
GOLDEN = ROOT / "tests/golden"
COINS = bytes([1]) * 32
MOVES = ["rock", "paper", "scissors"]
GAME = [["draw", "lose", "win"], ["win", "draw", "lose"], ["lose", "win", "draw"]]
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the public data sets are absent")


def planted(*arguments):
    command = [os.environ["PLANTED"], *map(str, arguments)]
    return subprocess.run(command, capture_output=True, check=False)


def report(*arguments):
    run = planted(*arguments, "--json")
    assert run.returncode == 0, run.stderr
    return json.loads(run.stdout)


def golden_files():
    names, edges = ["Ann", "Bo", "Zoë"], [(0, 1), (1, 2)]
    public, shares = reference.share(COINS, 67, names, edges, b"attack at dawn\n")
    sharing = dict(zip(["ann.share", "bo.share", "zoe.share"], shares, strict=True))
    psm = reference.psm(COINS, 274, [MOVES, MOVES], GAME, ["paper", "rock"])
    del psm["column-spent.key"]
    return {"sharing": {"public.planted": public, **sharing}, "psm": psm}


def test_the_specifications_give_the_golden_files():
    for area, files in golden_files().items():
        assert {path.name: path.read_bytes() for path in (GOLDEN / area).iterdir()} == files


@pytest.mark.parametrize("area", ["sharing", "psm"])
def test_the_specifications_quote_the_golden_files(area):
    page = (ROOT / f"docs/{area}-format.md").read_text()
    quoted = re.findall(r"^-----BEGIN PLANTED [A-Z ]+-----\n[^<]*?-----END .*\n", page, re.M)
    assert quoted
    assert {text.encode() for text in quoted} <= set(golden_files()[area].values())


def test_another_dealers_file_of_several_chunks_is_recovered(tmp_path):
    secret = random.Random(1).randbytes(3 * reference.CHUNK)
    public, shares = reference.share(bytes(32), 50, ["a", "b"], [(0, 1)], secret)
    paths = [tmp_path / name for name in ["public", "a", "b"]]
    for path, content in zip(paths, [public, *shares], strict=True):
        path.write_bytes(content)
    assert planted("recover", *paths).stdout == secret


@needs_data
@pytest.mark.parametrize(
    ("name", "pattern", "counts"),
    [
        ("karate.mtx", r"^(\d+) (\d+)$", (78, 483)),
        ("Petersen.dot", r'"(\d+)" -- (?="(\d+)")', (15, 30)),
    ],
)
def test_exactly_the_edges_recover(tmp_path, name, pattern, counts):
    edges = set(map(frozenset, re.findall(pattern, (DATA / name).read_text(), re.M)))
    secret = b"\0\0one\ntwo\r\n\0"
    (tmp_path / "secret").write_bytes(secret)
    made = report("share", tmp_path / "secret", "--policy", DATA / name, "-o", tmp_path / "out")
    codes = []
    for (a, one), (b, other) in itertools.combinations(made["shares"].items(), 2):
        run = planted("recover", made["public"], other, one)
        assert (run.returncode, run.stdout) == ((0, secret) if {a, b} in edges else (1, b""))
        codes.append(run.returncode)
    assert (codes.count(0), codes.count(1)) == counts


@needs_data
def test_a_policy_past_the_limit_is_refused(tmp_path):
    run = planted("share", __file__, "--policy", DATA / "as20graph.txt", "-o", tmp_path / "out")
    assert run.returncode == 2
    assert b"6474 parties are past the limit of 1024: split" in run.stderr
    assert not list(tmp_path.iterdir())


@needs_data
@pytest.mark.parametrize("name", ["pokemon-chart.csv", "rps15.csv"])
def test_every_cell_comes_out(tmp_path, name):
    head, *rows = csv.reader((DATA / name).read_text().splitlines())
    made = report("psm", "setup", "--table", DATA / name, "-o", tmp_path / "out")
    assert made["vector_bytes"] <= 64
    assert Path(made["public"]).stat().st_size < 2000

    def message(side, label):
        # A copy of the key for each input, as only a test may use.
        key = shutil.copy(made["keys"][side], tmp_path / "key")
        return report("psm", "encode", key, label, "-o", tmp_path / f"{side}{label}")["message"]

    columns = [message(1, label) for label in head[1:]]
    for label, *cells in rows:
        row = message(0, label)
        outputs = [report("psm", "output", made["public"], row, column) for column in columns]
        assert [output["output"] for output in outputs] == cells
