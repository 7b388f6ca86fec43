import shutil
import zipfile

import pandas as pd
import pytest

import solvers
from pipeline.packing import _not_passed_on
from pipeline.records.store import SCHEMA, Store
from tests.support.files import write_grid

METHOD = """
import os, solvers

def one(network, search):
    return solvers.Evaluator(network, solvers.Search(int(os.environ.get("MOOD", 0)))).found()
"""
GRID = """
studies:
  ours: {instances: [fappg/01_0016], methods: [greedy, sa], work: 0.02, seeds: 2}
  alone: {instances: [fappg/02_0018], methods: [mine.one], work: 0.02}
  timed: {instances: [fappg/01_0016], methods: [mine.one, sa], work: 0.05}
"""


@pytest.fixture
def results(launch, tmp_path):
    (tmp_path / "mine.py").write_text(METHOD)
    write_grid(tmp_path, "own", GRID)
    launch("+grid=own", "-cd", ".", "mlflow.enabled=false")
    (tmp_path / "mine.py").unlink()
    return tmp_path / "results"


def test_a_pack_repeats_without_anything_else_and_a_difference_is_found(results, launch, tmp_path, monkeypatch):
    write_grid(tmp_path, "secret", "studies: {s: {instances: [fappg/03_0066], methods: [greedy], work: 1}}")
    launch("+grid=secret", "-cd", ".", "mlflow.enabled=false")
    assert "7 runs of: own" in launch("pack", results, "p.zip", "--grid", "own")
    shutil.rmtree(results)
    names = zipfile.ZipFile("p.zip").namelist()
    assert {"README.txt", "own/report.html"} <= set(names) and sum(
        "instances/" in n and ".parq" in n for n in names
    ) == 2

    printed = launch("repeat", "p.zip")
    assert "7 plans checked: all as stored" in printed and "7 to compute" in printed and "DIFFERENT" not in printed
    assert len(pd.read_parquet("repeated/own/runs.parquet")) == 7 and "0 to compute" in launch("repeat", "p.zip")
    monkeypatch.setenv("MOOD", "1")
    printed = launch("repeat", "p.zip", "out=again", status=1)
    assert "1 run: DIFFERENT" in printed and "different: fappg-02_0018 one" in printed


def test_a_cost_that_is_not_its_plans_is_found_even_where_the_run_cannot_repeat(results, launch):
    timed = pd.read_parquet(results / "own" / "runs.parquet").query("study == 'timed' and method == 'sa'").run_id.item()
    with (store := Store(results)).writing():
        (record,) = store.read(SCHEMA.names, [timed]).to_pylist()
        store.append([record | {"objective": -1.0, "finished_at": 0.0}])
    launch("pack", results, "p.zip")
    assert "not -1.0" in launch("repeat", "p.zip", status=1)


def test_cost_259_is_left_out_however_it_was_named_and_is_fetched_to_repeat(data, launch, tmp_path):
    shutil.copy(data / "cost259" / "Swisscom.scen", tmp_path / "renamed.scen")
    studies = {
        "a": "{instances: [renamed.scen, calma/CELAR6-SUB0], methods: [greedy], work: 1}",
        "b": "{instances: [cost259/Tiny], methods: [greedy], work: 1, axes: {traffic_pattern: moving}}",
    }
    write_grid(tmp_path, "own", "studies:\n" + "".join(f"  {key}: {study}\n" for key, study in studies.items()))
    launch("+grid=own", "-cd", ".", f"data={data}", "mlflow.enabled=false")
    assert "cost259/Swisscom, cost259/Tiny" in launch("pack", "results", "p.zip")
    archive = zipfile.ZipFile("p.zip")
    assert sum("instances/" in name and ".parquet" in name for name in archive.namelist()) == 1
    assert b"CELAR" in archive.read("README.txt")
    assert "`freqlab fetch cost259`" in launch("repeat", "p.zip", status=2)
    assert "3 runs: the same" in launch("repeat", "p.zip", f"data={data}")


def test_each_network_of_cost_259_is_known_by_its_size(data):
    files = sorted((data / "cost259").glob("*.scen"))
    assert [_not_passed_on(solvers.read(file)) for file in files] == [file.stem for file in files] != []


def test_files_of_the_users_are_left_alone(results, launch, tmp_path):
    (tmp_path / "mine.zip").write_text("mine")
    launch("pack", results, "mine.zip", status=2)
    assert "not a pack" in launch("repeat", "mine.zip", status=2)
    launch("pack", results, "p.zip")
    assert "Choose another out=" in launch("repeat", "p.zip", f"out={results}", status=2)
    assert (tmp_path / "mine.zip").read_text() == "mine"


def test_a_run_without_a_plan_is_not_counted_as_checked(launch, tmp_path):
    (tmp_path / "bad.py").write_text("def bad(network, search):\n    raise ValueError")
    write_grid(tmp_path, "own", "studies: {a: {instances: [fappg/01_0016], methods: [bad.bad, greedy], work: 1}}")
    launch("+grid=own", "-cd", ".", "mlflow.enabled=false", status=1)
    launch("pack", "results", "p.zip")
    assert "1 plan checked" in launch("repeat", "p.zip")
