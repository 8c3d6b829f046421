"""Instance files and tables against NumPy, openpyxl and the independent oracle."""

import gzip
import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the shared folder is absent")

FIELDS = [2, 3, 4, 9, 16, 131, 256, 65521, 2**31 - 1]
MODELS = ["--hints 2", "--subtensor --hints 2 --known 15 --scattered"]


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.setenv("PLANTED", str(Path(os.environ["PLANTED"]).resolve()))
    monkeypatch.chdir(tmp_path)


def planted(line, code=0):
    done = subprocess.run([os.environ["PLANTED"], *line.split()], capture_output=True, text=True)
    assert done.returncode == code, done.stderr
    return done


def oracle(line):
    command = [sys.executable, "-B", SHARED / "oracle/oracle.py", *line.split()]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def read(name):
    return json.loads(Path(name).read_text())


@needs_shared
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("q", FIELDS)
def test_each_generator_passes_the_others_verifier(q, model):
    flags = f"generate --n 14 --m 4 --d 5 --q {q} --seed 1 {model}"
    planted(f"{flags} -o ours.json.gz --solution our.json")
    assert oracle("verify ours.json.gz our.json") == "valid\n"
    oracle(f"{flags} -o theirs.json --solution their.json")
    planted("verify theirs.json their.json")
    planted("verify theirs.json our.json", code=1)


@needs_shared
def test_the_signature_key_verifies():
    Path("data").symlink_to(SHARED / "data")
    planted("verify data/uov-Ip.json.gz data/uov-Ip.solution.json")
    facts = json.loads(planted("info data/uov-Ip.json.gz --json").stdout)
    assert [facts[key] for key in ("q", "modulus", "n", "m", "d")] == [256, 283, 112, 44, 44]


@pytest.mark.parametrize("q", FIELDS)
def test_numpy_loads_what_is_written(q):
    for kind in ("json", "npz"):
        planted(f"generate --n 9 --q {q} --seed 2 {MODELS[1]} -o i.{kind} --solution s.{kind}")
    for name in ("i", "s"):
        with np.load(f"{name}.npz") as arrays:
            assert {key: arrays[key].tolist() for key in arrays} == read(f"{name}.json")


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
@pytest.mark.parametrize(
    ("q", "dtype"),
    [(2, "?"), (101, "i1"), (256, "u1"), (131, ">i2"), (65521, "<u2"), (9, ">u4"), (131, "<i4")]
    + [(2**31 - 1, dtype) for dtype in ("<i8", ">i8", "<u8", "<f8")],
)
def test_what_numpy_writes_is_read(q, dtype, save, order):
    planted(f"generate --n 70 --m 5 --q {q} --seed 3 {MODELS[1]} -o i.json --solution s.json")
    instance = read("i.json")
    for key in ("slices", "subtensor", "hints", "hint_coordinates"):
        values = np.array(instance[key])
        if np.dtype(dtype).kind == "i":
            values[values > q // 2] -= q
        instance[key] = np.array(values, dtype=dtype, order=order)
    instance["known"] = np.array(instance["known"], order=order)
    save("i.npz", **dict(reversed(instance.items())))
    save("s.npz", basis=np.array(read("s.json")["basis"], dtype=dtype, order=order))
    planted("verify i.npz s.npz")


def test_a_pickled_array_is_refused():
    np.savez("i.npz", q=7, d=1, slices=np.array([[[0, 1], [6]]], dtype=object))
    assert "never unpickled" in planted("info i.npz", code=2).stderr


@pytest.mark.parametrize(
    ("start", "filler"),
    [
        (b"", b" "),
        (b"", b"\0"),
        (b'{"note":"', b"a"),
        (b'{"q":7,"slices":[[[', b"0,"),
        (b'{"q":7,"slices":[[[', b"1"),
        (b'{"q":7,"slices":[[', b"[0],"),
        (b'{"q":7,"slices":[', b"[[0]],"),
        (b'{"q":7,"slices":[', b"[" + b",".join([b"[" + b"0," * 499 + b"0]"] * 500) + b"],"),
    ],
    ids=["spaces", "zeros", "text", "row", "number", "rows", "small slices", "large slices"],
)
def test_gzip_bombs_are_refused(start, filler):
    member = gzip.compress(filler * (2**22 // len(filler)))
    Path("bomb.gz").write_bytes(gzip.compress(start) + member * 5000)
    message = planted("info bomb.gz", code=2).stderr
    assert "limit" in message or "0x00" in message


def test_a_header_that_claims_a_huge_tensor_is_refused():
    np.savez("i.npz", q=7, d=1)
    header = {"descr": "<i8", "fortran_order": False, "shape": (10**6,) * 3}
    with zipfile.ZipFile("i.npz", "a") as archive, archive.open("slices.npy", "w") as member:
        np.lib.format.write_array_header_1_0(member, header)
    assert "limit" in planted("info i.npz", code=2).stderr


def test_a_workbook_gives_its_cells_as_typed():
    book = openpyxl.Workbook()
    for row in [
        ["Prices"],
        [],
        [None, "S", "M", "L"],
        ["tea", 1.5, 2, "002"],
        ["ü", "é", True, " x"],
    ]:
        book.active.append(row)
    book.save("t.xlsx")
    for row, column, cell in [("TEA", "s", "1.5"), ("tea", "L", "002"), ("Ü", "m", "TRUE")]:
        setup = json.loads(planted(f"psm setup --table t.xlsx -o {column} --json").stdout)
        for key, label, side in zip(setup["keys"], (row, column), "xy", strict=True):
            planted(f"psm encode {key} {label} -o {column}/{side}")
        output = planted(f"psm output {setup['public']} {column}/x {column}/y --json")
        assert json.loads(output.stdout)["output"] == cell
