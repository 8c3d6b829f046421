"""The solvers and the fields against the independent oracle and the public data."""

import csv
import importlib
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"
if not (SHARED / "oracle").is_dir():
    pytest.skip("the oracle is not beside the checkout", allow_module_level=True)
sys.path.append(str(SHARED / "oracle"))
oracle = importlib.import_module("oracle")


def planted(*arguments, text=None):
    command = [os.environ["PLANTED"], *map(str, arguments)]
    return subprocess.run(command, input=text, capture_output=True, text=True)


def solve_all(shape, q, seeds, **options):
    for seed in range(seeds):
        instance, _ = oracle.generate(*shape, q, seed=seed, **options)
        run = planted("solve", "-", text=json.dumps(instance))
        assert run.returncode == 0, f"seed {seed}: {run.stderr}"
        assert oracle.fault(instance, json.loads(run.stdout)) is None


@pytest.mark.parametrize("q", [2, 3, 4, 9, 16, 131, 256, 65521, 2**31 - 1])
@pytest.mark.parametrize("shape", [(60, 11, 31), (61, 11, 31), (60, 11, 30)])
def test_half_the_dimension_or_more(shape, q):
    solve_all(shape, q, int(os.environ.get("SEEDS", 4)))


@pytest.mark.parametrize("shape", [(21, 5, 7), (27, 6, 9)])
def test_the_planner_falls_back_when_no_good_plane_exists(shape):
    solve_all(shape, 2, 20)


@pytest.mark.parametrize(
    ("shape", "q", "options"),
    [
        ((60, 11, 20), 131, {"hints": 2}),
        ((128, 19, 43), 2, {"hints": 2}),
        ((65, 11, 30), 2, {}),
        ((40, 8, 18), 3, {}),
        ((41, 8, 20), 9, {}),
        ((40, 8, 19), 256, {"modulus": 283}),
        ((24, 6, 8), 131, {"hints": 4, "subtensor": True}),
        ((60, 11, 20), 131, {"hints": 4, "subtensor": True}),
        ((60, 15, 20), 131, {"known": 1006}),
        ((60, 15, 20), 131, {"known": 1006, "scattered": True}),
    ],
)
def test_hints_searches_and_subtensors(shape, q, options):
    solve_all(shape, q, 2, **options)


@pytest.mark.parametrize("level", ["portable", "avx2", "avx512"])
def test_one_hint_gives_the_oil_space_of_a_real_signature_key(level, monkeypatch):
    monkeypatch.setenv("PLANTED_SIMD", level)
    found = json.loads(planted("solve", SHARED / "data/uov-Ip.json.gz").stdout)["basis"]
    field, secret = oracle.Field(256, 283), oracle.load(SHARED / "data/uov-Ip.solution.json")
    assert field.rref(found).tolist() == field.rref(secret["basis"]).tolist()


def test_every_default_modulus_is_conways():
    with open(SHARED / "data/conway.tsv") as table:
        for entry in csv.DictReader(table, delimiter="\t"):
            run = planted("generate", "--n", 2, "--q", entry["q"])
            assert json.loads(run.stdout)["modulus"] == int(entry["modulus"])
