"""The layout of docs/architecture.md."""

import ast
import re
import sys

from solvers.compiled.source import imports_in, reach
from tests.support.program import ROOT

LAYERS = """
    pipeline.__main__ pipeline.cli pipeline.tuning pipeline.reviewing pipeline.packing
    pipeline.sweep pipeline.repeating pipeline.views
    pipeline.tracking pipeline.execution pipeline.grids
    pipeline.report pipeline.run pipeline.records pipeline.public pipeline.console
    pipeline.passwords pipeline
    solvers solvers.identity solvers.api solvers.planning solvers.solving solvers.methods solvers.running solvers.own
    solvers.deployment solvers.auto solvers.papers solvers.exact solvers.search
    solvers.formats solvers.model solvers.compiled
""".split()  # noqa: SIM905
"""From the top down."""
FILES = {
    ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): file
    for package in ("pipeline", "solvers")
    for file in (ROOT / package).rglob("*.py")
}


def imported(module):
    """By statements, and by the names in texts through which code is loaded late."""
    file = FILES[module]
    tree = ast.parse(file.read_text())
    texts = (node.value for node in ast.walk(tree) if isinstance(node, ast.Constant) and isinstance(node.value, str))
    names = {found[0] for text in texts if (found := re.match(r"(solvers|pipeline)(\.\w+)+", text))}
    names |= set(imports_in(tree, module if file.stem == "__init__" else module.rpartition(".")[0]))
    # `from solvers import api` uses the module alone, and `from solvers import read` the top package.
    if all(name in FILES for name in names if name.count(".") == 1 and name.startswith("solvers.")) and not any(
        isinstance(node, ast.Import) and any(alias.name == "solvers" for alias in node.names) for node in ast.walk(tree)
    ):
        names -= {"solvers"}
    return names


def layer(module):
    return LAYERS.index(".".join(module.split(".")[:2]))


def test_imports_run_downwards():
    upwards = [
        (module, name) for module in FILES for name in imported(module) & FILES.keys() if layer(name) < layer(module)
    ]
    assert upwards == []


def test_no_paper_imports_another():
    def paper(module):
        return module.split(".")[2] if module.startswith("solvers.papers.") else None

    assert [
        (m, name) for m in filter(paper, FILES) for name in imported(m) if paper(name) not in (None, "common", paper(m))
    ] == []


def test_a_checker_reaches_no_search_and_no_compiled_code():
    reached = reach(f"solvers.model.{family}.checker" for family in ("links", "cells", "deployment"))
    assert {module for module in reached if ".model" not in module} == {
        "solvers.compiled",
        "solvers.compiled.descendants",
        "solvers.compiled.stopwatch",
    }


def test_the_library_stands_alone():
    used = {name.partition(".")[0] for module in FILES if module.startswith("solvers") for name in imported(module)}
    expected = {
        "chardet",
        "filelock",
        "jinja2",
        "llvmlite",
        "matplotlib",
        "numba",
        "numpy",
        "openpyxl",
        "ortools",
        "pandas",
        "psutil",
        "pyproj",
        "pytoulbar2",
        "scipy",
        "solvers",
    }
    assert used - sys.stdlib_module_names == expected


def test_every_folder_says_what_belongs_there():
    folders = {file.parent for file in FILES.values()}
    assert [
        folder for folder in folders if not ast.get_docstring(ast.parse((folder / "__init__.py").read_text()))
    ] == []


def test_the_tests_mirror_the_packages():
    folders = {file.parent.relative_to(ROOT / "tests") for file in (ROOT / "tests").rglob("test_*.py")}
    assert [folder for folder in folders if not (ROOT / folder).is_dir()] == []
