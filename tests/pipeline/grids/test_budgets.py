"""Which budget a study gets, and what becomes of a run that passes it."""

import pandas as pd
import pytest

from pipeline.grids.config import compose_request
from pipeline.grids.grid import expand
from tests.support.files import write_grid
from tests.support.program import freqlab

METHODS = """
import os, time, numba, ray, solvers

def quick(network, search, noise=0):
    return solvers.Found([-1] * len(network.carriers), None)

def deaf(network, search):
    end = time.process_time() + 0.5
    while time.process_time() < end:
        pass
    return quick(network, search)

def wide(network, search):
    cpus = ray.get_runtime_context().get_assigned_resources()["CPU"]
    facts = {"asked": search.workers, "cpus": cpus, "threads": numba.config.NUMBA_NUM_THREADS}
    return solvers.Found([-1] * len(network.carriers), None, facts)
"""


@pytest.fixture
def words(tmp_path):
    (tmp_path / "own.py").write_text(METHODS)
    write_grid(tmp_path, "own", "studies: {own: {instances: [fappg/01_0016], methods: [auto], work: 2}}")
    return ["+grid=own", f"out={tmp_path / 'out'}", "mlflow.enabled=false"]


@pytest.mark.parametrize(
    ("more", "budget"),
    [
        ([], (2, None, None)),
        (["cpu_seconds=3"], (None, None, 3)),
        (["add_methods=own.quick"], (None, None, 2)),
        (["add_methods=own.quick", "work=null", "seconds=1"], (None, None, 1)),
        (["add_methods=own.quick", "workers=2"], (None, None, 4)),
        (["add_methods=own.quick", "cpu_seconds=null"], (2, None, None)),
        (["add_methods={_target_: own.quick, _only_: cells}"], (2, None, None)),
        (["methods=own.quick"], (2, None, None)),
        (["methods=own.quick", "+studies.own.axes.noise=1,2"], (None, None, 2)),
    ],
)
def test_a_ranking_with_a_users_method_goes_by_cpu_time(words, tmp_path, more, budget):
    grid = expand(compose_request([*words, *more], tmp_path))
    assert {(run.recipe.work, run.recipe.seconds, run.recipe.cpu_seconds) for run in grid.runs.values()} == {budget}
    assert {row["repeatable"] for row in grid.rows} == {budget[0] is not None}


@pytest.mark.parametrize("bad", ["cpu_seconds=0", "cpu_seconds=soon", "cpu_seconds=true", "workers=0"])
def test_a_bad_budget_is_refused(launch, words, bad):
    assert f"{bad.partition('=')[0]} must be" in launch(*words, "-cd", ".", bad, status=2)


def test_a_run_that_passes_its_cpu_time_fails_and_an_own_grid_gets_no_lecture(launch, words, tmp_path):
    printed = launch(*words, "-cd", ".", "methods=own.deaf,own.quick", "cpu_seconds=0.1", status=1)
    runs = pd.read_parquet(tmp_path / "out" / "own" / "runs.parquet")
    assert dict(zip(runs.method, runs.status, strict=True)) == {"deaf": "failed", "quick": "ok"}
    assert "CPU seconds of its 0.1" in printed
    for text in (printed, launch(*words, "-cd", ".", "dry_run=true"), (tmp_path / "out/own/report.html").read_text()):
        assert "Budget: " in text and not any(word in text for word in ("papers", "preview", "budget=", "standard"))


def test_workers_get_as_many_cpus_and_threads(words, tmp_path):
    words += ["-cd", tmp_path, "methods=own.wide", "workers=2"]
    refused = freqlab(*words, "ray.num_cpus=1")
    assert refused.returncode and "2 workers needs as many CPUs" in refused.stderr
    assert freqlab(*words, "ray.num_cpus=2").returncode == 0
    runs = pd.read_parquet(tmp_path / "out" / "own" / "runs.parquet")
    assert runs[["workers", "asked", "cpus", "threads"]].to_numpy().tolist() == [[2, 2, 2, 2]]


def test_a_parameter_that_is_named_like_a_limit_may_be_text(launch, words, tmp_path):
    (tmp_path / "text.py").write_text(METHODS.replace("noise=0", "generations='many'"))
    assert "Budget: 2 units of work a run, 1 seed." in launch(*words, "-cd", ".", "methods=text.quick")
