"""Tensors, solving, files, games and estimates, against NumPy and the command."""

import dataclasses
import pickle
from xml.etree import ElementTree

import numpy as np
import pandas
import planted
import pytest
from IPython.core.formatters import DisplayFormatter


def test_tensor_operations_agree_with_numpy():
    instance, secret = planted.generate(14, 131, m=3, seed=1)
    tensor, slices = instance.tensor, instance.slices
    u, v = x = np.random.default_rng(1).integers(0, 131, (2, 14))
    assert tensor.evaluate(u, v).tolist() == (u @ slices @ v % 131).tolist()
    assert tensor.restrict(x).slices.tolist() == (x @ slices @ x.T % 131).tolist()
    assert not tensor.restrict(secret).slices.any()
    assert (tensor.degree(v), tensor.degree(0 * v)) == (3, 0)
    complement = tensor.complement(x)
    assert planted.rank(complement, 131) == len(complement) == 14 - 2 * 3
    assert not (complement @ slices @ x.T % 131).any()


@pytest.mark.parametrize("q", [2, 131, 256, 65537])
def test_plain_arrays_are_solved(q):
    instance, secret = planted.generate(60, q, hints=2, seed=1)
    found = planted.solve(instance.slices.tolist(), q=q, d=20, hints=instance.hints, threads=2)
    assert planted.rank(np.vstack([found.basis, secret]), q) == planted.rank(found.basis, q) == 20
    assert planted.verify(instance.slices, found.basis, q=q)
    assert not planted.verify(instance, np.eye(20, 60))
    assert not planted.verify(instance, found.basis[1:])


def test_arguments_replace_an_instances_own():
    instance, secret = planted.generate(60, 131, seed=1)
    with pytest.raises(planted.UndecidedError, match="timeout"):
        planted.solve(instance)
    with pytest.raises(planted.TimedOutError):
        planted.solve(instance, timeout=0.1)
    with pytest.raises(planted.RefutedError):
        planted.solve(instance, d=31)
    assert planted.verify(instance, planted.solve(instance, hints=secret[:2]))


@pytest.mark.parametrize("name", ["a.json", "a.json.gz", "a.npz"])
def test_files_and_seeds_are_the_commands(command, name):
    flags = "--n 12 --q 256 --modulus 283 --d 7 --subtensor --hints 1 --known 3 --seed 5"
    command("generate", *flags.split(), "-o", name, "--solution", "x.json")
    instance, secret = planted.generate(
        12, 256, modulus=283, d=7, subtensor=True, hints=1, known=3, seed=5
    )
    assert planted.load(name) == instance
    assert np.array_equal(planted.load_solution("x.json", instance), secret)
    planted.save(f"ours-{name}", instance)
    planted.save("ours-x.json", secret, 256, modulus=283)
    command("verify", f"ours-{name}", "ours-x.json")


def test_solutions_and_verdicts_are_the_commands(command):
    instance, _ = planted.generate(20, 3, d=10, seed=2)
    planted.save("a.json", instance)
    ours, theirs = planted.solve(instance), command("solve", "a.json")
    assert (ours.basis.tolist(), ours.method) == (theirs["basis"], theirs["method"])
    planted.save("x.npz", ours)
    command("verify", "a.json", "x.npz")
    outcome, theirs = planted.distinguish(instance, seed=1), command("distinguish", "a.json")
    assert (outcome.verdict, outcome.method) == ("planted", theirs["method"])
    assert outcome.error_rates.false_alarm_bound < 1e-6
    with pytest.raises(FileNotFoundError, match="missing.json"):
        planted.load("missing.json")


def test_values_survive_pickling():
    instance, _ = planted.generate(12, 16, modulus=25, subtensor=True, hints=2, known=2, seed=1)
    for value in (instance, instance.tensor, planted.estimate(60, 131)):
        assert pickle.loads(pickle.dumps(value)) == value
    assert instance != planted.generate(12, 16, seed=1)[0]


def test_a_game_has_two_sides():
    game = planted.Game.pat(10, np.zeros((3, 6, 6)), q=131)
    for seed in range(5):
        assert planted.distinguish(game.planted(seed), seed=seed).verdict == "planted"
        assert planted.distinguish(game.random(seed), seed=seed).verdict == "random"
    assert game.planted(1) == game.planted(1) != game.planted()


def test_hints_fit_the_subtensor_on_both_sides():
    x, y = [1, 2, 3], [0, 1, 5]
    block = planted.generate(3, 131, m=4, random=True, seed=1)[0].tensor
    for game in (planted.Game.pat(12, block, x, y), planted.Game.prat(12, 4, x, y, q=131)):
        for instance in (game.planted(1), game.random(1)):
            u, v = instance.hints
            assert instance.hint_coordinates.tolist() == [x, y]
            assert np.array_equal(u @ instance.slices @ v % 131, instance.subtensor.evaluate(x, y))


def test_estimates_are_the_commands(command):
    ours = dataclasses.asdict(planted.estimate(60, 131, hints=1))
    theirs = command("estimate", "--n", 60, "--q", 131, "--hints", 1)
    assert list(ours.pop("attacks")) == theirs["attacks"]
    assert ours.items() <= theirs.items()


def test_a_sweep_leaves_out_what_is_impossible():
    sweep = planted.sweep([10, 30], range(5, 8), d=12)
    assert pandas.DataFrame(sweep.estimates)[["n", "q"]].values.tolist() == [[30, 5], [30, 7]]


def test_a_notebook_shows_tables_and_plots():
    instance, _ = planted.generate(10, 7, d=6, seed=1)
    for value, plots in [
        (planted.estimate(60, 131), 1),
        (planted.sweep(range(30, 61, 10), 131), 1),
        (planted.sweep([30, 60], 131, hints=[0, 1, 2]), 1),
        (planted.sweep([30, 60], [2, 3], hints=[0, 1]), 0),
        (planted.distinguish(instance), 0),
        (planted.sharing_parameters(10), 0),
    ]:
        shown, _ = DisplayFormatter().format(value)
        page = ElementTree.fromstring(f"<div>{shown['text/html']}</div>")
        assert page.findall("table//td")
        assert len(page.findall("{http://www.w3.org/2000/svg}svg")) == plots
