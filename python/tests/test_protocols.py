"""Sharing and PSM, whose files pass to and from the command."""

import itertools
import pickle
from pathlib import Path

import galois
import networkx
import numpy as np
import pandas
import planted
import pytest
from planted import InvalidInputError, psm

SECRET = np.random.default_rng(1).bytes(300_000)
PATH = [("Ann", "Zoë"), ("Zoë", "../Cy")]


def test_the_command_recovers_what_python_shared(command):
    sharing = planted.share(SECRET, PATH)
    paths = sharing.save("out")
    assert {(path.parent, path.stat().st_mode & 0o777) for path in paths.values()} == {
        (Path("out"), 0o600)
    }
    command("recover", "out/public.planted", paths["../Cy"], paths["Zoë"], "-o", "copy")
    assert Path("copy").read_bytes() == SECRET
    command("recover", "out/public.planted", paths["Ann"], paths["../Cy"], "-o", "no", code=1)
    with pytest.raises(InvalidInputError, match="force=True"):
        sharing.save("out")
    assert sharing.save("out", force=True) == paths
    assert "BEGIN" not in repr(sharing)


def test_python_recovers_what_the_command_shared(command):
    Path("secret").write_bytes(SECRET)
    made = command("share", "secret", "--any-two", "a,b,c", "-o", "out")
    assert planted.recover(made["public"], made["shares"]) == SECRET
    pair = [Path(made["shares"]["c"]).read_bytes(), Path(made["shares"]["a"]).read_text()]
    assert planted.recover(Path(made["public"]).read_bytes(), pair) == SECRET
    assert made["n"] == planted.sharing_parameters(3).n


@pytest.mark.parametrize("convert", [lambda graph: graph, lambda graph: np.array(graph.edges)])
def test_exactly_the_edges_recover(convert):
    graph = networkx.petersen_graph()
    sharing = planted.share(b"", convert(graph))
    for u, v in itertools.combinations(graph, 2):
        pair = [sharing.shares[u], sharing.shares[v]]
        if graph.has_edge(u, v):
            assert planted.recover(sharing.public, pair) == b""
        else:
            with pytest.raises(planted.RefutedError, match="not authorised"):
                planted.recover(sharing.public, pair)


def test_bad_shares_are_set_aside_or_named():
    sharing, other = planted.share(b"one", PATH), planted.share(b"two", PATH)
    ann, zoe = sharing.shares["Ann"], sharing.shares["Zoë"]
    for bad in (zoe[:-90], other.shares["Zoë"]):
        with pytest.warns(UserWarning, match="set aside share 2"):
            assert planted.recover(sharing.public, [ann, bad, zoe]) == b"one"
        with pytest.raises(InvalidInputError, match="share 2"):
            planted.recover(sharing.public, [ann, bad])
    with pytest.raises(InvalidInputError):
        planted.recover(sharing.public[:-1], [ann, zoe])


@pytest.mark.parametrize(
    "policy, cause",
    [
        (["Al", "Bo"], "not a pair"),
        ([("a", "b", "c")], "not a pair"),
        ([], "no edge"),
        ([(1, "1")], "twice"),
        (networkx.DiGraph([(0, 1)]), "directed"),
    ],
)
def test_a_doubtful_policy_is_refused(policy, cause):
    with pytest.raises(InvalidInputError, match=cause):
        planted.share(b"x", policy)


def test_weak_parameters_and_idle_parties_are_flagged():
    ten = networkx.path_graph(10)
    with pytest.raises(InvalidInputError, match="insecure=True"):
        planted.share(b"x", ten, security="paper")
    with pytest.warns(UserWarning, match="insecure"):
        planted.share(b"x", ten, security="paper", insecure=True)
    with pytest.warns(UserWarning, match="no edge at .*'2'"):
        planted.share(b"x", networkx.Graph({0: [1], 2: []}))


def evaluate(function, x, y, **options):
    dealt = psm.setup(function, **options)
    return psm.output(dealt.public, dealt.keys[1].encode(y), dealt.keys[0].encode(x))


def test_every_kind_of_table_gives_its_cells():
    cells, rows, columns = [[5, 6, 5], [7.0, 5, 8]], ["a", "b"], ["x", "y", "z"]
    frame = pandas.DataFrame(cells, rows, columns)
    for i, j in itertools.product(range(2), range(3)):
        expected = str(int(cells[i][j]))
        assert evaluate(np.array(cells), i, j) == expected
        assert evaluate(cells, rows[i], columns[j], rows=rows, columns=columns) == expected
        assert evaluate(frame, rows[i], columns[j]) == expected
        assert evaluate(frame.to_dict("index"), rows[i], columns[j]) == expected


def test_bilinear_functions_agree_with_numpy_and_galois():
    rng = np.random.default_rng(1)
    h, x, y = (rng.integers(0, 131, shape) for shape in [(2, 3, 4), 3, 4])
    assert evaluate(h, x, tuple(y - 131), q=131).tolist() == (x @ h @ y % 131).tolist()
    aes = galois.GF(256, irreducible_poly=283, compile="python-calculate")
    h, x, y = aes(h), aes(x), aes(y)
    assert evaluate(h, x, y).tolist() == [int((x[:, None] * one * y).sum()) for one in h]


@pytest.mark.parametrize(
    "table, cause",
    [
        ([[1, 2], [3]], "missing"),
        ([[1, float("nan")]], r"\[0\]\[1\] is missing"),
        ({"a": {"x": 1}, "b": {"y": 1}}, "missing"),
        (np.zeros((2, 2, 2)), "give q="),
        (["ab", "cd"], "row must be a list"),
        ([], "at least one row"),
    ],
)
def test_a_bad_table_names_its_cause(table, cause):
    with pytest.raises(InvalidInputError, match=cause):
        psm.setup(table)


def test_a_key_serves_one_input():
    key = psm.setup([[0, 1], [1, 0]]).keys[0]
    with pytest.raises(InvalidInputError, match="not spent"):
        key.encode(2)
    assert key.encode(0) == key.encode(0)
    for spent in (key, psm.Key(bytes(key))):
        with pytest.raises(InvalidInputError, match="already spent"):
            spent.encode(1)
    with pytest.raises(TypeError, match="second input"):
        pickle.dumps(key)


def test_the_command_uses_a_setup_from_python(command):
    dealt = psm.setup([["a", "b"], ["c", "d"]])
    dealt.save("out")
    Path("x").write_bytes(dealt.keys[0].encode(1))
    command("psm", "encode", "out/column.key", 0, "-o", "y")
    assert command("psm", "output", "out/public.planted", "x", "y")["output"] == "c"
    command("psm", "encode", "out/row.key", 0, "-o", "again", code=2)
    with pytest.raises(InvalidInputError, match="already spent"):
        dealt.keys[1].encode(1)
    with pytest.raises(InvalidInputError, match="saved already"):
        dealt.save("elsewhere")


def test_python_uses_a_setup_from_the_command(command):
    Path("f.json").write_text('{"q": 131, "slices": [[[1, 2], [3, 4]]]}')
    made = command("psm", "setup", "--bilinear", "f.json", "-o", "out")
    row, column = map(psm.Key, made["keys"])
    assert psm.output(made["public"], row.encode([1, 1]), column.encode([0, -1])).tolist() == [125]
    assert made["n"] == planted.psm_parameters(131, m=1, d=6).n
