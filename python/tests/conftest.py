import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = Path(sys.executable).with_name("planted")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def command():
    """Runs the command with `--json`, and returns its object."""

    def run(*arguments, code=0):
        words = [os.environ.get("PLANTED", SCRIPT), *map(str, arguments), "--json"]
        done = subprocess.run(words, capture_output=True, timeout=120)
        assert done.returncode == code, done.stderr.decode()
        return json.loads(done.stdout)

    return run
