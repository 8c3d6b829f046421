"""The distinguishers on instances from the independent generator, and the full-size games."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

PLANTED = str(Path(os.environ["PLANTED"]).resolve())
ORACLE = Path(__file__).resolve().parents[2] / "shared/oracle/oracle.py"


def distinguish(*arguments):
    command = [PLANTED, "distinguish", "--json", "--quiet", "--seed", "1", *map(str, arguments)]
    return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)


@pytest.mark.skipif(not ORACLE.exists(), reason="the oracle is absent")
@pytest.mark.parametrize("q", [2, 3, 16, 131])
@pytest.mark.parametrize("verdict", ["planted", "random"])
def test_auto_is_right_on_the_oracles_instances(tmp_path, q, verdict):
    path = tmp_path / "instance.json"
    for seed, (n, d) in enumerate([(30, 15), (31, 17)]):
        flags = f"--n {n} --m 7 --d {d} --q {q} --seed {seed}".split()
        side = ["--random"] if verdict == "random" else []
        subprocess.run([sys.executable, ORACLE, "generate", *flags, *side, "-o", path], check=True)
        outcome = distinguish(path)
        assert outcome["verdict"] == verdict
        assert max(outcome["false_alarm_bound"], outcome["miss_bound"]) < 1e-6


def test_two_hints_give_an_advantage_above_99_percent():
    result = distinguish("--game", "patw2h", "--n", 60, "--q", 131, "--trials", 1000)
    assert result["interval"][0] > 0.99


@pytest.mark.parametrize(("q", "advantage"), [(2, 0.334), (3, 0.459)])
def test_algorithm_1_has_its_computed_advantage(q, advantage):
    flags = f"--game pat --n 30 --d 15 --q {q} --method rank-profile --trials 2000"
    low, high = distinguish(*flags.split())["interval"]
    assert low < advantage < high < low + 0.1
