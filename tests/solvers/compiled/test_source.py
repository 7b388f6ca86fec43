import ast
import os
import shutil
import subprocess
import sys

import pytest

from solvers.compiled.source import essence, imports_in
from tests.support.program import ROOT


@pytest.mark.parametrize(
    "line",
    [
        "from solvers.a.b import f",
        "from solvers.a import b",
        "from solvers.a import (\n    x,\n    b as c,\n)",
        "import solvers.a.b as c",
        "from . import b",
        "from .b import f",
        "from ..a.b import f",
        "from ..a import b",
        "def f():\n    if x:\n        from .b import g",
    ],
)
def test_every_way_of_importing_a_module_is_seen(line):
    assert "solvers.a.b" in set(imports_in(ast.parse(line), "solvers.a"))


CODE = "def f(x, y=None):\n    if x:\n        return 'a # b'\n    return 1\n"


def test_comments_docstrings_and_layout_are_no_part_of_the_code():
    written = '''"""Module."""
def f(
    x,  # why
    y=None,
):
    """Doc."""
    if (x): return "a # b"
    return 1'''
    assert essence(ast.parse(written)) == essence(ast.parse(CODE))


@pytest.mark.parametrize(
    ("old", "new"),
    [("1", "1.0"), ("1", "True"), ("1", "'1'"), ("# b", "# c"), ("=None", ""), ("    return 1", "        return 1")],
)
def test_any_other_change_is(old, new):
    assert essence(ast.parse(CODE.replace(old, new))) != essence(ast.parse(CODE))


@pytest.mark.parametrize("line", ["from . import callee", "from solvers import callee"])
def test_a_changed_callee_in_another_file_is_compiled_anew(line, tmp_path):
    package = shutil.copytree(ROOT / "solvers", tmp_path / "solvers", ignore=shutil.ignore_patterns("__pycache__"))
    head = "from solvers.compiled.jit import compiled\n"
    (package / "caller.py").write_text(f"{head}{line}\n@compiled\ndef f():\n    return callee.g()\n")

    def result_and_cache_hits(body):
        (package / "callee.py").write_text(f"{head}@compiled\ndef g():\n    {body}\n")
        program = [sys.executable, "-B", "-c", "from solvers.caller import f; print(f(), len(f.stats.cache_hits))"]
        environment = os.environ | {"PYTHONPATH": str(tmp_path), "FREQLAB_CACHE": str(tmp_path / "cache")}
        return subprocess.run(program, cwd=tmp_path, env=environment, capture_output=True, text=True).stdout.split()

    bodies = ("return 1", "return 2", "# a comment\n    return 2")
    assert [result_and_cache_hits(body) for body in bodies] == [["1", "0"], ["2", "0"], ["2", "1"]]
