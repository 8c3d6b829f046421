"""Every example runs as written, and every public name is documented."""

import doctest
import inspect
import re
import subprocess
import sys
from pathlib import Path

import planted
import pytest

PAGE = Path(__file__).resolve().parents[2] / "docs/python.md"
PUBLIC = [planted, *(getattr(planted, name) for name in planted.__all__)]
PUBLIC += [getattr(planted.psm, name) for name in planted.psm.__all__]


def test_the_pages_examples_run():
    blocks = re.findall(r"```python\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)
    assert blocks
    exec("\n".join(blocks), {})


@pytest.mark.parametrize("value", PUBLIC, ids=lambda value: value.__name__)
def test_a_public_name_has_a_true_docstring(value):
    members = [member for name, member in vars(value).items() if not name.startswith("_")]
    methods = [m for m in members if inspect.isfunction(m) or isinstance(m, property)]
    assert all(one.__doc__ for one in [value, *(methods if inspect.isclass(value) else [])])
    test = doctest.DocTestParser().get_doctest(value.__doc__, {"planted": planted}, "", "", 0)
    assert doctest.DocTestRunner().run(test).failed == 0


@pytest.mark.parametrize(
    "first",
    ["from planted import *", "from planted import psm", "import planted.psm", "import planted"],
)
def test_any_import_may_come_first(first):
    script = (
        f"{first}; import planted; planted.psm.setup, planted.solve; assert 'rank' in dir(planted)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
