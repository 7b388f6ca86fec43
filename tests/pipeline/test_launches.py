"""What stays of earlier launches, and what the store can tell of a run."""

import shutil

import pandas as pd
import pytest

import solvers
from pipeline.records.store import SCHEMA, Store
from tests.pipeline.sweeps import DRAWN, own_sweep, runs_of, tracked
from tests.support.program import ROOT


def earlier(out):
    folders = (out / "own" / "launches").iterdir()
    return {tuple(pd.read_parquet(folder / "runs.parquet").seed): folder for folder in folders}


def test_a_launch_that_differs_keeps_the_last_ones_files_and_says_where(launch, tmp_path):
    command, out = own_sweep(tmp_path, DRAWN, seeds=3), tmp_path / "out"
    assert "are now in" not in launch(*command) + launch(*command, "ray.num_cpus=1")
    before = {file.relative_to(out / "own"): file.read_bytes() for file in (out / "own").rglob("*.*")}
    printed = launch(*command, "seeds=[1]")
    (folder,) = earlier(out).values()
    assert f"are now in {folder}" in printed and runs_of(out, "own").seed.tolist() == [1]
    assert {name: (folder / name).read_bytes() for name in before} == before

    launch(*command, "seeds=[1]", "budget=standard")
    launch(*command)
    assert len(list((out / "own" / "launches").iterdir())) == 3 and earlier(out)[0, 1, 2] == folder

    shutil.copytree(out / "store", tmp_path / "copy" / "store")
    assert folder.name in launch("report", "copy") + launch("track", "copy")
    assert set(earlier(tmp_path / "copy")) == {(0, 1, 2), (1,)}
    budgets = {run.data.params["seed"]: run.data.tags["budget"] for run in tracked(tmp_path / "copy")}
    assert budgets == {"0": "quick", "1": "quick, standard", "2": "quick"}


def test_an_interrupted_launch_is_not_kept_with_the_files_of_the_one_before(launch, tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    command, out = own_sweep(tmp_path, DRAWN), tmp_path / "out"
    launch(*command, "seeds=[1]")
    with monkeypatch.context() as patched:
        patched.setattr("pipeline.sweep._present", interrupt)
        launch(*command, "seeds=[2]", status=130)
    launch(*command, "seeds=[3]")
    assert set(earlier(out)) == {(1,), (2,)}


def test_the_jobs_of_a_multirun_share_a_store_and_each_has_its_tables(launch, tmp_path):
    command = [*own_sweep(tmp_path, DRAWN)[:3], "mlflow.enabled=false", "hydra.sweep.dir=out", "-m"]
    printed = launch(*command, "seeds=[0,1],[1,2]", "methods.drawn.shift=0,5")
    out = tmp_path / "out"
    assert "in 4 jobs: 6 runs, 0 stored, 6 to compute" in printed
    assert "job #1: seeds=[0,1] methods.drawn.shift=5" in printed
    tables = [pd.read_parquet(line.split()[1]) for line in printed.splitlines() if line.startswith("runs:")]
    assert [(runs.seed.min(), runs["shift"].min()) for runs in tables] == [(0, 0), (0, 5), (1, 0), (1, 5)]
    assert tables[-1].equals(runs_of(out, "own"))
    assert "methods.drawn.shift=5" in (out / "3" / ".hydra" / "overrides.yaml").read_text()
    again = launch(*command, "seeds=[0,1],[1,2]", "methods.drawn.shift=0,5")
    assert " 0 to compute" in again and len(list((out / "own" / "launches").iterdir())) == 3


def test_a_merge_brings_launches_instances_and_sources(launch, tmp_path):
    for out, seeds in (("a", "[0]"), ("b", "[1]"), ("b", "[2]")):
        launch(*own_sweep(tmp_path, DRAWN, out=out), f"seeds={seeds}", f"instances=fappg/0{1 + (out == 'b')}_*")
    assert "from before the merge are now in" in launch("merge", "a", "b")
    shutil.rmtree(tmp_path / "b")
    launch("report", "a")
    assert set(earlier(tmp_path / "a")) == {(0,), (1,), (2,)} and runs_of(tmp_path / "a", "own").seed.tolist() == [0, 2]
    assert "the same plan" in launch("show", "a", runs_of(tmp_path / "a", "own").run_id[1], "--rerun")


def test_a_run_outlives_its_network_and_its_methods_file(launch, tmp_path):
    shutil.copytree(ROOT / "tests" / "fixtures" / "v1" / "links", tmp_path / "net")
    fingerprint = solvers.read("net").fingerprint()
    for seeds in (1, 2):
        launch(*own_sweep(tmp_path, DRAWN, seeds, out="results"), "instances=net")
    assert len(list((tmp_path / "results" / "store" / "instances").glob("*.parquet"))) == 1
    run = runs_of(tmp_path / "results", "own").iloc[1]
    shutil.rmtree("net")
    (tmp_path / "methods.py").unlink()

    printed = launch("show", "results", run.run_id, "--plan", "plan.csv", "--tables", "again", "--rerun")
    for text in (
        "drawn (methods.drawn)",
        "shift=0",
        "seed 1",
        "the same plan and the same numbers, with the same code",
    ):
        assert text in printed
    assert solvers.read("again").fingerprint() == fingerprint
    assert solvers.check(solvers.read("again"), "plan.csv").metrics["span"] == run.span
    assert "stored in results is used" in launch("check", "net", "plan.csv", status=int(not run.feasible))
    shutil.move("results", "elsewhere")
    assert "written" in launch("generate", "net", "copy", "--results", "elsewhere")
    assert "Did you mean 'net'" in launch("export", "nett", "a.lp", "--results", "elsewhere", status=2)
    assert "no stored run" in launch("show", "elsewhere", "x", status=2)
    assert "2 ids begin" in launch("show", "elsewhere", "", status=2)


@pytest.mark.parametrize(("change", "said"), [({"objective": 1e6}, "checker gives"), ({"seed": 5}, "plan: another")])
def test_a_record_that_does_not_hold_is_called_different(launch, tmp_path, change, said):
    launch(*own_sweep(tmp_path, DRAWN))
    store = Store(tmp_path / "out")
    (record,) = store.read(SCHEMA.names).to_pylist()
    with store.writing():
        store.parts()[0].unlink()
        store.append([record | change])
    printed = launch("show", "out", record["run_id"], "--rerun", status=1)
    assert "DIFFERENT" in printed and said in printed


def test_a_stored_name_means_the_stored_synthetic_instance_and_two_are_told_apart(launch, tmp_path):
    def generated(*arguments):
        launch("generate", *arguments, "tables")
        fingerprint = solvers.read("tables").fingerprint()
        shutil.rmtree("tables")
        return fingerprint

    usual, other = generated("fappg-01_0016"), generated("fappg/01_0016", "--seed", 3)
    assert usual == generated("fappg/01_0016") != other
    launch(*own_sweep(tmp_path, DRAWN, out="results"), "generator_seed=3")
    assert generated("fappg-01_0016") == other
    launch(*own_sweep(tmp_path, DRAWN, out="results"), "instances=fappg-01_0016")
    refusal = launch("generate", "fappg-01_0016", "tables", status=2)
    assert {generated(name) for name in refusal.split("'")[3::2]} == {usual, other}
