"""The graph commands against public data, networkx, nauty and cliquer."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import networkx as nx
import pytest

DATA = Path(__file__).resolve().parents[2] / "shared/data"


def planted(*arguments):
    command = [os.environ["PLANTED"], *map(str, arguments), "--json"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def program(name, *arguments, stdin=None):
    found = shutil.which(f"nauty-{name}") or shutil.which(name)
    if found is None:
        pytest.skip(f"{name} is not installed")
    command = [found, *map(str, arguments)]
    return subprocess.run(command, input=stdin, capture_output=True, check=True).stdout


def as_read(path, *flags):
    """The names and edges that planted reads, taken from the slices of the graph's tensor."""
    instance = path.with_name("tensor.json")
    made = planted("graph", "tensor", path, "--q", 3, "--d", 1, "-o", instance, *flags)
    names = made["coordinates"]
    slices = json.loads(instance.read_text())["slices"]
    ends = (frozenset(names[i] for i, row in enumerate(one) if any(row)) for one in slices)
    return set(names), {edge for edge in ends if edge}


def shape(graph):
    edges = {frozenset((str(u), str(v))) for u, v in graph.edges() if u != v}
    return set(map(str, graph)), edges


@pytest.mark.parametrize(
    ("name", "vertices", "edges", "clique", "independent"),
    [
        ("karate.mtx", 34, 78, 5, 20),
        ("Petersen.dot", 10, 15, 2, 4),
        ("as20graph.txt", 6474, 12572, 10, None),
        ("brock200_1.clq", 200, 14834, 21, None),
    ],
)
def test_public_graphs(name, vertices, edges, clique, independent):
    path = DATA / name
    if not path.exists():
        pytest.skip("the public data is not beside the checkout")
    facts = planted("info", path)
    assert (facts["vertices"], facts["edges"]) == (vertices, edges)
    for method in ("auto", "exact"):
        assert len(planted("graph", "solve", path, "--method", method)["clique"]) == clique
    if independent:
        assert len(planted("graph", "solve", path, "--independent")["clique"]) == independent


GRAPHS = {
    "karate": nx.karate_club_graph(),
    "names": nx.relabel_nodes(nx.petersen_graph(), dict(enumerate(["Zoë", "李", "a&b", "O'N"]))),
    "arcs": nx.gnp_random_graph(20, 0.3, seed=1, directed=True),
    "repeats": nx.MultiGraph([(0, 1), (1, 0), (1, 1), (1, 2), (5, 6)]),
}
WRITERS = {
    "edges": nx.write_edgelist,
    "bare": lambda graph, path: nx.write_edgelist(graph, path, data=False),
    "csv": lambda graph, path: nx.write_edgelist(graph, path, delimiter=","),
    "tsv.gz": lambda graph, path: nx.write_edgelist(graph, path, delimiter="\t"),
    "weighted": nx.write_weighted_edgelist,
    "graphml": nx.write_graphml_xml,
    "gml": nx.write_gml,
}


@pytest.mark.parametrize("kind", GRAPHS)
@pytest.mark.parametrize("writer", WRITERS)
def test_what_networkx_writes_is_read(tmp_path, kind, writer):
    path = tmp_path / f"graph.{writer}"
    WRITERS[writer](GRAPHS[kind], path)
    assert as_read(path, *["--labels"] * (writer == "gml")) == shape(GRAPHS[kind])


@pytest.mark.parametrize("n", [1, 2, 4, 8, 16, 17, 62, 63, 64])
@pytest.mark.parametrize("write", [nx.write_graph6, nx.write_sparse6])
def test_graph6_and_sparse6_of_networkx_are_read(tmp_path, n, write):
    for seed in range(3):
        graph = nx.gnp_random_graph(n, min(0.5, 3 / n), seed=seed)
        write(graph, tmp_path / "graph", header=seed == 0)
        assert as_read(tmp_path / "graph") == shape(graph)


def test_networkx_reads_what_is_written(tmp_path):
    readers = {
        "g6": nx.read_graph6,
        "txt": nx.read_edgelist,
        "txt.gz": nx.read_edgelist,
        "csv": lambda path: nx.read_edgelist(path, delimiter=","),
        "gml": nx.read_gml,
        "graphml": nx.read_graphml,
    }
    shapes = []
    for end, read in readers.items():
        planted("graph", "generate", "--n", 70, "--seed", 1, "-o", tmp_path / f"g.{end}")
        shapes.append(shape(read(tmp_path / f"g.{end}")))
    assert all(one == shapes[0] for one in shapes)
    assert len(shapes[0][0]) == 70


@pytest.mark.parametrize("form", ["-g", "-s", "-z"])
def test_what_nauty_writes_is_read(tmp_path, form):
    lines = program("geng", "-q", 4) + program("genrang", "-q", "-g", "-S1", "-P1/8", 32, 3)
    path = tmp_path / "graphs"
    path.write_bytes(program("copyg", "-q", form, stdin=lines))
    for number, line in enumerate(lines.split(), 1):
        assert as_read(path, "--graph", number) == shape(nx.from_graph6_bytes(line))


@pytest.mark.parametrize("seed", range(4))
def test_clique_numbers_agree_with_cliquer(tmp_path, seed):
    path = tmp_path / "graph.clq"
    planted("graph", "generate", "--n", 150 + 70 * seed, "--seed", seed, "-o", path)
    size = re.search(rb"size=(\d+)", program("cliquer", "-u", "-q", "-q", path))
    assert planted("graph", "solve", path)["size"] == int(size[1])


@pytest.mark.parametrize("seed", range(6))
def test_independent_sets_of_sparse_graphs_agree_with_networkx(tmp_path, seed):
    graph = nx.gnp_random_graph(60, 0.03 + 0.01 * seed, seed=seed)
    nx.write_sparse6(graph, tmp_path / "graph")
    _, size = nx.max_weight_clique(nx.complement(graph), weight=None)
    assert planted("graph", "solve", tmp_path / "graph", "--independent")["size"] == size


@pytest.mark.parametrize(
    ("method", "d"), [("degree", 250), ("spectral", 135), ("ldr", 135), ("dgp", 135), ("auto", 45)]
)
def test_nineteen_planted_cliques_of_twenty_are_found(tmp_path, method, d):
    graph, solution, found = tmp_path / "graph.g6", tmp_path / "solution.json", 0
    for seed in range(20):
        size = ["--n", 2000, "--d", d, "--seed", seed]
        planted("graph", "generate", *size, "-o", graph, "--solution", solution)
        solve = ["graph", "solve", graph, "--d", str(d), "--method", method, "--timeout", "20"]
        done = subprocess.run([os.environ["PLANTED"], *solve], capture_output=True, check=False)
        found += done.stdout.decode().split() == json.loads(solution.read_text())["clique"]
    assert found >= 19
