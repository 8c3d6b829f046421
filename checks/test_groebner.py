"""F4 against Singular, the outside engines, and the exports in the programs they are for."""

import json
import os
import random
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "benches/targets"))
from groebner import cyclic, find_msolve, katsura  # noqa: E402

PLANTED = str(Path(os.environ["PLANTED"]).resolve())
COMMANDS = {
    "singular": [shutil.which("Singular"), "-q", "-t", "--no-rc"],
    "gap": [shutil.which("gap"), "-q", "-A", "--quitonbreak"],
    "sage": [shutil.which("sage")],
    "msolve": [find_msolve(), "-g", "2", "-f"],
}
RINGS = {
    9: "(3,a),({}),dp; minpoly=a^2+2*a+2",
    16: "(2,a),({}),dp; minpoly=a^4+a+1",
    1024: "(2,a),({}),dp; minpoly=a^10+a^6+a^5+a^3+a^2+a+1",
}


def run(command, text=None, **environment):
    done = subprocess.run(
        [str(word) for word in command],
        input=text or "",
        capture_output=True,
        text=True,
        timeout=120,
        env=os.environ | environment,
    )
    assert done.returncode == 0, done.stdout[-500:] + done.stderr[-2000:]
    return done.stdout


def planted(line, *paths):
    return run([PLANTED, "--quiet", *line.split(), *paths])


def require(program):
    if not COMMANDS[program][0]:
        pytest.skip(f"{program} is not installed")


def run_script(program, script, folder):
    require(program)
    path = folder / f"script.{program}"
    path.write_text(script)
    printed = run([*COMMANDS[program], path])
    assert "?" not in printed and "rror" not in printed, printed[:2000]
    return printed


def coefficient(q, rng):
    if q not in RINGS:
        return str(rng.randrange(q))
    return f"a^{rng.randrange(q - 1)}" if rng.randrange(q) else "0"


def random_system(q, seed):
    """Sparse or dense, under- or overdetermined, now and then with a constant or a zero."""
    rng = random.Random(f"{q} {seed}")
    dense = seed % 5 == 4
    # Singular is slow over extension fields.
    most = 5 if q in RINGS else 7
    names = [f"x{i}" for i in range(rng.randint(5, most) if dense else rng.randint(1, most - 2))]

    def polynomial():
        terms = 40 if dense else rng.randint(1, 5)
        degrees = [rng.choice([0, 1, 2, 2, 2 if dense else 3]) for _ in range(terms)]
        return "+".join("*".join([coefficient(q, rng), *rng.choices(names, k=k)]) for k in degrees)

    count = max(1, len(names) + rng.randint(-2, 1))
    extra = {1: ["0"], 2: ["x0-x0", "0"], 11: ["1"], 13: ["x0", "x0+1"]}.get(seed % 20, [])
    return names, ["0"] if seed == 0 else [polynomial() for _ in range(count)] + extra


def compare_with_singular(q, systems, folder):
    """Assert that the reduced bases are equal, and return them."""
    script, bases = "option(redSB);\n", []
    for index, (names, polynomials) in enumerate(systems):
        text = f"{','.join(names)}\n{q}\n{','.join(polynomials)}\n"
        level = ["avx512", "avx2", "portable"][index % 3]
        basis = json.loads(run([PLANTED, "basis", "-", "--json"], text, PLANTED_SIMD=level))[
            "basis"
        ]
        bases.append(basis)
        ring = RINGS.get(q, f"{q},({{}}),dp").format(",".join(names))
        script += f"""ring r{index} = {ring}; short = 0;
            ideal I = {",".join(polynomials)}; ideal ours = {",".join(basis) or 0};
            print(string(simplify(std(I), 1))); print(string(ours));"""
    lines = run_script("singular", script + "quit;", folder).splitlines()
    assert len(lines) == 2 * len(systems)
    for system, theirs, ours in zip(systems, lines[::2], lines[1::2], strict=True):
        assert sorted(ours.split(",")) == sorted(theirs.split(",")), system
    return bases


@pytest.mark.parametrize("q", [2, 3, 9, 16, 131, 1024, 65521, 2**31 - 1])
def test_random_bases_equal_singulars(q, tmp_path):
    bases = compare_with_singular(q, [random_system(q, seed) for seed in range(50)], tmp_path)
    assert [] in bases and ["1"] in bases and max(map(len, bases)) > 10


@pytest.mark.parametrize("q", [2, 3, 16, 131, 65521])
def test_katsura_and_cyclic_bases_equal_singulars(q, tmp_path):
    systems = [*map(katsura, range(2, 8)), *map(cyclic, range(3, 7))]
    compare_with_singular(q, systems, tmp_path)


@pytest.mark.parametrize(("q", "model", "sizes"), [(131, "chart", "9 5 4"), (3, "paper", "5 3 2")])
def test_bases_of_exported_systems_equal_singulars(q, model, sizes, tmp_path):
    n, m, d = sizes.split()
    planted(f"generate --n {n} --m {m} --d {d} --q {q} --seed 1 -o", tmp_path / "i.json")
    text = planted(f"export --to msolve --model {model}", tmp_path / "i.json")
    names, _, *polynomials = (line.rstrip(",") for line in text.splitlines())
    compare_with_singular(q, [(names.split(","), polynomials)], tmp_path)


def generate(flags, folder):
    instance, solution = folder / "i.json", folder / "x.json"
    planted(f"generate --seed 3 {flags} -o {instance} --solution {solution}")
    return instance, json.loads(solution.read_text())["basis"]


FIELDS = ["--q 2", "--q 256 --modulus 283", "--q 9 --modulus 10", "--q 2147483647"]

# Each prints "right" if X, given as integers, solves the instance that the script defines.
VERIFIERS = {
    "gap": """x := List({rows}, row -> List(row, element));;
        if ForAll([1..m], k -> x * A[k] * TransposedMat(x) = B[k]) and coordinates * x = hints
          and ForAll(known, e -> x[e[1]][e[2]] = e[3]) then Print("right\\n"); fi;""",
    "sage": """x = matrix(F, [[element(i) for i in row] for row in {rows}])
if all(x * A[k] * x.T == B[k] for k in range(m)) and coordinates * x == hints:
    print("right" if all(x[i, j] == e for i, j, e in known) else "")""",
    "singular": """matrix x[d][n] = {entries}; int right = coordinates * x == hints; int k;
        for (k = 1; k <= m; k++) {{ right = right && x * A[k] * transpose(x) == B[k]; }}
        for (k = 1; k <= size(known); k++) {{
          right = right && x[known[k][1], known[k][2]] == known[k][3]; }}
        if (right) {{ print("right"); }}""",
}


def in_powers(x, field):
    p = {"256": 2, "9": 3}.get(field.split()[1])
    return "+".join(f"{x // p**j % p}*a^{j}" for j in range(8)) if p else str(x)


@pytest.mark.parametrize("field", FIELDS)
@pytest.mark.parametrize("program", VERIFIERS)
def test_the_planted_solution_solves_the_exported_tensor(program, field, tmp_path):
    flags = f"--n 7 --m 3 --d 3 {field} --subtensor --hints 1 --known 4 --scattered"
    instance, rows = generate(flags, tmp_path)
    entries = ",".join(in_powers(x, field) for row in rows for x in row)
    verifier = VERIFIERS[program].format(rows=rows, entries=entries)
    printed = run_script(program, planted(f"export --to {program}", instance) + verifier, tmp_path)
    assert printed.split()[-1] == "right"


@pytest.mark.parametrize("field", FIELDS[:3])
@pytest.mark.parametrize("program", ["singular", "sage", "gap"])
def test_the_exported_system_has_the_planted_point(program, field, tmp_path):
    instance, rows = generate(f"--n 5 --m 6 --d 3 {field} --subtensor --known 9", tmp_path)
    script = planted(f"export --to {program} --model chart", instance)
    values = [in_powers(x, field) for row in rows for x in row]
    unknown = ",".join(values[9:])
    check = {
        "singular": f"""matrix x[3][5] = {",".join(values)};
            print(size(reduce(ideal(solution - x), G)) == 0 && size(G) == 6);""",
        "sage": f"print(int(I == R.ideal([x - F(c) for x, c in zip(R.gens(), [{unknown}])])))",
        "gap": f"""point := List([{unknown}], c -> c * One(F));;
            at := f -> Value(f, IndeterminatesOfPolynomialRing(R), point);;
            Print(Number([1], i -> ForAll(GeneratorsOfIdeal(I), f -> IsZero(at(f)))), "\\n");""",
    }[program]
    printed = run_script(program, script.replace("quit;", "") + check, tmp_path)
    assert "equations in 6 unknowns" in printed and printed.split()[-1] == "1"


@pytest.mark.parametrize("model", ["chart", "paper"])
@pytest.mark.parametrize("program", COMMANDS)
def test_system_exports_run_unchanged(program, model, tmp_path):
    instance, _ = generate("--n 5 --m 4 --d 2 --q 131 --hints 1", tmp_path)
    printed = run_script(
        program, planted(f"export --to {program} --model {model}", instance), tmp_path
    )
    assert "unknowns" in printed if program == "gap" else "x_1_4" in printed


@pytest.mark.parametrize(
    ("engine", "flags", "options"),
    [
        ("msolve", "--n 9 --m 5 --d 4 --q 131", ""),
        ("msolve", "--n 8 --m 5 --d 4 --q 2", ""),
        ("msolve", "--n 5 --m 3 --d 2 --q 65521", "--model paper"),
        ("msolve", "--n 60 --m 15 --d 20 --q 131 --known 1050 --scattered", ""),
        ("singular", "--n 8 --m 5 --d 4 --q 256 --modulus 283", ""),
        ("singular", "--n 6 --m 3 --d 3 --q 9 --subtensor", "--model paper"),
        ("singular", "--n 7 --m 5 --d 3 --q 3", "--guess 1"),
        ("singular", "--n 8 --m 5 --d 4 --q 2147483647", ""),
    ],
)
def test_outside_engines_give_solutions(engine, flags, options, tmp_path):
    require(engine)
    instance, _ = generate(flags, tmp_path)
    found = tmp_path / "found.json"
    planted(f"solve --seed 1 --method groebner --engine {engine} {options} -o {found}", instance)
    planted("verify", instance, found)
