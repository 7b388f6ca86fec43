"""What users may rely on: the exported names, and files in released formats."""

import shutil
import subprocess
import sys

import pandas as pd
import pytest

import solvers
from pipeline.cli import COMMANDS, main
from pipeline.records.store import Store
from tests.support.program import ROOT

FIXTURES = ROOT / "tests" / "fixtures" / "v1"


def test_every_exported_name_is_documented():
    manual = (ROOT / "docs" / "own-network.md").read_text()
    assert [name for name in solvers.__all__ if f"`{name}" not in manual] == []


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_gives_an_example_and_loads_no_library(command):
    program = [sys.executable, "-X", "importtime", "-m", "pipeline", *command.split(), "--help"]
    result = subprocess.run(program, capture_output=True, text=True, cwd=ROOT, check=True)
    assert f"freqlab {command}" in result.stdout.partition("\n\n")[2]
    assert "numpy" not in result.stderr


def test_a_store_of_version_1_opens_whole(tmp_path):
    out = shutil.copytree(FIXTURES / "results", tmp_path / "results")
    assert main(["report", str(out)]) == 0
    runs = pd.read_parquet(out / "fixture" / "runs.parquet").set_index("study")
    assert runs.objective.to_dict() == {"links": 1.25, "deployment": 6.0}
    stored = Store(out).read(["plan", "trace", "log"], {runs.run_id["links"]}).to_pylist()[0]
    (tmp_path / "plan.csv").write_text(stored["plan"])
    assert (
        solvers.check(solvers.read(FIXTURES / "links"), tmp_path / "plan.csv").objective
        == stored["trace"][-1]["objective"]
    )


@pytest.mark.parametrize(("family", "objective"), [("links", 1.25), ("cells", 1.25), ("deployment", 0)])
def test_instances_and_plans_of_version_1_open(family, objective):
    score = solvers.check(solvers.read(FIXTURES / family), FIXTURES / f"{family}-plan.csv")
    assert score.objective == pytest.approx(objective)


def test_a_deployment_of_version_1_opens_and_grows():
    deployment = solvers.Deployment.load(FIXTURES / "deployment.json")
    before = deployment.plan
    assert list(before) == ["=b", "142"]
    assert deployment.add_link("new", "7", "Côte").outcome in ("placed", "repair")
    assert before.items() <= deployment.plan.items()
