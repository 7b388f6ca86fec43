"""A run's id follows the code that the run can reach, and no other."""

import ast
import shutil

import pytest

from pipeline.grids.config import compose_request
from pipeline.grids.grid import expand
from pipeline.grids.plugin import find_plugin
from solvers import identity
from solvers.compiled import source
from tests.support.files import write_grid
from tests.support.program import ROOT

GRID = """
studies:
  links:
    instances: [fappg/01_0016]
    methods: [auto, exact, ilp, greedy, dsatur, lns, sa, ts, {_target_: own.checks}, {_target_: other.solves}]
    work: 1
  binary: {instances: [fappg/01_0016], methods: [sa], axes: {model: binary}, work: 1}
  cells: {instances: [traffic/B_63_1], methods: [auto, greedy, gts, gls, ts], work: 1}
  deploy:
    instances: [scenarios/15]
    methods:
      - auto
      - {method: deploy, name: bare, online: min-freq, kernel: none, repair: none}
      - {method: deploy, name: avail, online: avail, kernel: none, repair: none}
      - {method: deploy, name: disp6, online: disp6, kernel: none, repair: none}
      - {method: deploy, name: cnt, online: min-freq, kernel: cnt, repair: none}
      - {method: deploy, name: rep, online: min-freq, kernel: none, repair: rep}
      - {method: deploy, name: rep-lbb, online: min-freq, kernel: none, repair: rep-lbb}
"""
PLUGINS = {
    "own.py": "import solvers\ndef checks(network, search):\n    return solvers.check(network, {})\n",
    "other.py": "from solvers import solve as go\ndef solves(network, search):\n    return go(network, 'lns')\n",
}


def forget():
    for cached in (source._files, source._read, identity.code_hash, find_plugin):
        cached.cache_clear()


@pytest.fixture
def changed_by(tmp_path, monkeypatch):
    """From text to add to some files of a copy, to the runs whose ids then change."""
    shutil.copytree(ROOT / "solvers", tmp_path / "solvers", ignore=shutil.ignore_patterns("__pycache__"))
    write_grid(tmp_path, "all", GRID)
    for name, text in PLUGINS.items():
        (tmp_path / name).write_text(text)

    def ids():
        forget()
        rows = expand(compose_request(["+grid=all"], tmp_path)).rows
        return {f"{row['study']}/{row['method']}": row["run_id"] for row in rows}

    def change(pattern, text):
        before, files = ids(), list(tmp_path.glob(pattern))
        assert files
        for file in files:
            file.write_text(file.read_text() + text)
        monkeypatch.setattr(source, "ROOT", tmp_path)
        return {name for name, run_id in ids().items() if run_id != before[name]}

    yield change
    forget()


def test_comments_and_docstrings_change_no_id(changed_by):
    assert changed_by("**/*.py", '# a comment\n"""A docstring."""\n') == set()


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        ("papers/palpant/lns.py", "links/lns"),
        ("papers/palpant/subproblem.py", "links/lns"),
        ("papers/palpant/sa.py", "links/sa binary/sa"),
        ("papers/aardal/one_pass_links.py", "links/greedy links/dsatur"),
        ("papers/mabed/mutation.py", "cells/gts cells/gls"),
        ("papers/linhares/disp.py", "deploy/disp6"),
        ("papers/dupont/kernels.py", "deploy/cnt deploy/auto"),
        ("papers/dupont/tabu_repair.py", "deploy/rep deploy/rep-lbb deploy/cnt deploy/auto"),
        ("papers/dupont/branch_and_bound.py", "deploy/rep-lbb"),
        ("papers/linhares/stable_sets.py", "deploy/disp6"),
        ("deployment/chains.py", "deploy/auto"),
        ("auto/spectrum.py", "links/auto links/exact links/ilp cells/auto"),
        ("model/cells/checker.py", "cells/auto cells/greedy cells/gts cells/gls cells/ts"),
        ("model/*/generator.py", "links/checks"),
        ("methods.py", ""),
        ("deployment/choices.py", ""),
        ("formats/cost259.py", "links/checks"),
    ],
)
def test_a_change_to_code_changes_the_ids_of_what_can_reach_it(changed_by, file, expected):
    """A user's method that calls `solve` could run anything, so every change counts for it."""
    assert changed_by(f"solvers/{file}", "CHANGED = 1\n") == {*expected.split(), "links/solves"}


def test_a_change_to_the_verification_changes_every_id(changed_by):
    assert len(changed_by("solvers/running.py", "CHANGED = 1\n")) == 23


def test_a_change_to_a_users_method_changes_its_id_alone(changed_by):
    assert changed_by("own.py", "CHANGED = 1\n") == {"links/checks"}


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("import solvers as s\ns.check", ["solvers.api"]),
        ("from solvers import Found\nFound", ["solvers.model.solution"]),
        ("import solvers.papers.palpant.sa\nsolvers.papers.palpant.sa.sa", ["solvers.papers.palpant.sa"]),
        ("from solvers.papers.palpant import sa\nsa.LEVELS", ["solvers.papers.palpant.sa"]),
        ("import solvers\ngetattr(solvers, name)", None),
        ("from solvers import *", None),
        ("from solvers import api\nrun(api)", None),
        ("from solvers.methods import method_named\nmethod_named", None),
    ],
)
def test_what_a_users_code_uses(code, expected):
    assert identity.modules_used_by([ast.parse(code)]) == (expected or source.all_modules())
