import json
import os
import signal
from collections import Counter

import pandas as pd
import pytest

from pipeline.records.store import Store
from tests.pipeline.sweeps import stored, survivors, wait_until
from tests.support.files import write_grid
from tests.support.program import freqlab, started

METHOD = """
import os, time, solvers

def guess(network, search, at=1, wrong="yes", log="", pause=0.0):
    with open(log, "a") as file:
        print(network.name, at, wrong, search.seed, file=file)
    time.sleep(pause)
    if wrong == "fatal":
        raise ValueError(wrong)
    plan = [at if wrong == "no" else 1, 40]
    return solvers.Found(plan, solvers.check(network, dict(zip("ab", plan))).objective)
"""
SPACE = {"at": {"low": 1, "high": 60}, "wrong": ["yes", "no", "fatal"]}


def tuning(folder, pause=0.0, **more):
    """The cost is the distance of `at` from 40, times a weight that tells the networks apart."""
    for weight, name in enumerate(("train", "test"), 1):
        (folder / name).mkdir(exist_ok=True)
        (folder / name / "links.csv").write_text("id,frequencies\na,1..60\nb,40..40\n")
        rules = "".join(f"a,b,at most,{gap},{weight}\n" for gap in range(40))
        (folder / name / "constraints.csv").write_text(f"first,second,rule,gap,weight\n{rules}")
    (folder / "mine.py").write_text(METHOD)
    method = {"_target_": "mine.guess", "log": str(folder / "log"), "pause": pause}
    study = {"instances": [str(folder / "test")], "methods": [method], "work": 1}
    tune = {"method": "guess", "train": [str(folder / "train")], "space": SPACE, "trials": 40} | more
    write_grid(folder, "own", json.dumps({"studies": {"own": study}, "tune": tune}))
    return ["tune", "+grid=own", "-cd", folder, f"out={folder / 'out'}", "mlflow.enabled=false"]


def computed(folder):
    return Counter((folder / "log").read_text().splitlines())


def test_the_best_of_training_is_tested_beside_the_defaults_and_nothing_is_computed_twice(launch, tmp_path):
    launch(*(words := tuning(tmp_path)))
    training, test = (pd.read_parquet(tmp_path / "out" / grid / "runs.parquet") for grid in ("own-training", "own"))
    assert (set(training.instance), set(test.instance), training.method.nunique()) == ({"train"}, {"test"}, 40)
    assert set(training.cpu_budget) == set(test.cpu_budget) == {1} and "failed" in set(training.status)
    assert dict(zip(test.method, test.objective, strict=True)) == {
        "guess": 78,
        "guess-tuned": 2 * training.objective.min(),
    }
    assert training.objective.min() <= 2
    before = computed(tmp_path)
    launch(*words)
    assert computed(tmp_path) == before
    launch(*words, "tune.trials=48")
    assert set(computed(tmp_path).values()) == {1}


def test_tuning_that_is_killed_resumes_without_computing_a_stored_run_again(tmp_path):
    words, out = [*tuning(tmp_path, pause=0.1, trials=24), "ray.num_cpus=1"], tmp_path / "out"
    with started(*words) as process:
        wait_until(lambda: stored(out) >= 6, process)
        for pid in survivors(process):
            os.kill(pid, signal.SIGKILL)
    kept = Store(out).read(["recipe"]).to_pylist()
    assert not (out / "own").exists() and freqlab(*words).returncode == 0
    parameters = [json.loads(record["recipe"])["parameters"] for record in kept]
    assert {computed(tmp_path)[f"train {own['at']} {own['wrong']} 0"] for own in parameters} == {1}
    training = pd.read_parquet(out / "own-training" / "runs.parquet")
    assert {record["run_id"] for record in kept} <= set(training.run_id) and training.method.nunique() == 24


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"train": ["test"]}, "A test needs unseen instances"),
        ({"method": "gues"}, "Did you mean 'guess'"),
        ({"space": {"att": [1, 2]}}, "Did you mean 'at'"),
        ({"space": {"at": {"low": 5, "high": 1}}}, "low below high"),
        ({"space": {"at": {"low": 0, "high": 1, "log": True}}}, "must begin above 0"),
        ({"trails": 3}, "Did you mean 'tune.trials'"),
    ],
)
def test_a_mistake_is_refused_before_any_run(launch, tmp_path, more, message):
    assert message in launch(*tuning(tmp_path, **more), status=2) and not (tmp_path / "log").exists()


def test_a_method_that_always_fails_stops_at_once_and_is_tried_again(launch, tmp_path):
    words = [*tuning(tmp_path, space={"at": SPACE["at"]}), "methods.guess.wrong=fatal"]
    for launches in (1, 2):
        assert "ValueError" in launch(*words, status=1) and computed(tmp_path).total() == 4 * launches
