import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from pipeline import console
from pipeline.tracking import view
from pipeline.tracking.database import database_uri
from tests.pipeline.sweeps import DRAWN, METHODS, client_of, own_sweep, runs_of, tracked

TRACED = "[{_target_: methods.drawn}, {method: sa, name: annealing}, {_target_: methods.nap, seconds: -1}]"


@pytest.fixture
def command(tmp_path):
    return own_sweep(tmp_path, DRAWN, seeds=2, mlflow=True)


def by_seed(runs):
    return sorted(runs, key=lambda run: run.data.params["seed"])


def current(out):
    state = json.loads(json.loads(client_of(out).get_experiment_by_name("own").tags[view.TAG])["state"])
    return {run.data.tags["run_id"] for run in tracked(out, where=state["searchFilter"])}


def test_the_own_database_holds_what_mlflows_client_writes(launch, tmp_path, monkeypatch):
    """One of the runs has a trace, and one fails."""
    out = tmp_path / "out"
    launch(*own_sweep(tmp_path, TRACED, mlflow=True), "work=0.05", status=1)
    monkeypatch.setenv("MLFLOW_TRACKING_URI", uri := database_uri(tmp_path / "server.db"))
    assert "MLFLOW_TRACKING_URI is set but not used" in launch("track", out)
    assert not (tmp_path / "server.db").exists()
    for _ in range(2):
        assert "warning" not in launch("track", out, "--uri", "env")

    def contents(uri):
        client, found = client_of(out, uri), []
        for run in sorted(tracked(out, uri), key=lambda run: run.info.run_name):
            info = {key: value for key, value in run.info if key not in ("run_id", "artifact_uri")}
            history = sorted(map(tuple, client.get_metric_history(run.info.run_id, "best_so_far")))
            history = [[item for item in point if item[0] != "run_id"] for point in history]
            folder = Path(run.info.artifact_uri.removeprefix("file://"))
            found.append((info, run.data.to_dictionary(), history, {f.name: f.read_text() for f in folder.iterdir()}))
        return found

    own = contents(None)
    assert own == contents(uri)
    assert [(info["status"], len(history) > 1, *files) for info, _, history, files in own] == [
        ("FINISHED", True, "plan.csv"),
        ("FINISHED", False, "plan.csv"),
        ("FAILED", False, "error.txt"),
    ]


def test_the_variable_is_used_only_when_asked_for(launch, command, tmp_path, monkeypatch):
    assert "needs MLFLOW_TRACKING_URI" in launch(*command, "mlflow.uri=env", status=2)
    monkeypatch.setenv("MLFLOW_TRACKING_URI", uri := database_uri(tmp_path / "server.db"))
    assert "To use it, add mlflow.uri=env" in launch(*command, "dry_run=true")
    launch("+grid=smoke", "methods=sa", "work=0.01", "out=out", "mlflow.enabled=false")
    assert f"MLflow:  {uri}" in launch(*command, "mlflow.uri=env")
    assert {run.data.tags["grid"] for run in tracked(tmp_path / "out", uri)} == {"own"}
    assert not (tmp_path / "out" / "mlflow.db").exists()


def test_the_view_shows_the_runs_of_the_code_that_was_launched_last(launch, command, tmp_path):
    out = tmp_path / "out"
    launch(*command, "methods=[drawn,sa]", "work=0.01")
    first = runs_of(out, "own").groupby("method").run_id.agg(set)
    (tmp_path / "methods.py").write_text(METHODS + "EDITED = True\n")
    launch(*command, "seeds=1", "work=0.01")
    assert current(out) == first["sa"] | set(runs_of(out, "own").run_id) and len(tracked(out)) == 5
    tags = [run.data.tags for run in tracked(out) if run.data.params["method"] == "drawn"]
    assert {(each["grid"], each["budget"]) for each in tags} == {("own", "quick")}
    assert len({each["code"] for each in tags}) == 2

    (tmp_path / "methods.py").write_text(METHODS)
    launch(*command, "seeds=1", "work=0.01")
    assert current(out) == first["sa"] | first["drawn"]


def test_parameters_that_choose_other_code_outdate_nothing(launch, tmp_path):
    only = ["+grid=availability", "~studies.availability_max", "instances=scn-15", "seeds=1", "out=out"]
    for rule in ("min-freq", "disp1"):
        launch(*only, f"studies.availability.axes.online={rule}")
    tags = [run.data.tags for run in tracked(tmp_path / "out")]
    assert len({each["code"] for each in tags}) == 2 and {each["current"] for each in tags} == {"true"}


def test_runs_on_a_network_that_was_edited_since_are_outdated(launch, command, tmp_path):
    for seed in (0, 1):
        shutil.rmtree("net", ignore_errors=True)
        launch("generate", "fappg/01_0016", "net", "--seed", seed)
        (tmp_path / "net" / "settings.csv").unlink(missing_ok=True)
        launch(*command, "instances=net")
    assert current(tmp_path / "out") == set(runs_of(tmp_path / "out", "own").run_id)
    assert len(tracked(tmp_path / "out")) == 4


def test_what_a_user_did_outlives_launches_and_a_move(launch, command, tmp_path, monkeypatch):
    out, moved = tmp_path / "out", tmp_path / "moved"
    launch(*command)
    client, (gone, noted) = client_of(out), (run.info.run_id for run in by_seed(tracked(out)))
    client.delete_run(gone)
    client.delete_run(tracked(out, key="launch")[0].info.run_id)
    for key in ("mine", "mlflow.note.content", "mlflow.runName"):
        client.set_tag(noted, key, "kept")
    client.rename_experiment(client.get_experiment_by_name("own").experiment_id, "renamed")
    launch(*command)
    with closing(sqlite3.connect(shutil.copytree(out, moved) / "mlflow.db")) as database:
        database.execute("PRAGMA journal_mode=WAL")  # as the first release left it
    shutil.rmtree(moved / "artifacts")

    monkeypatch.setattr("pipeline.tracking.tracker.Meter", lambda total, every: console.Meter(total, every=-1))
    printed = launch("track", moved)
    assert "the folder has moved" in printed and "MLflow, own: 1/1 runs" in printed
    (run,) = tracked(moved)
    assert [run.data.tags[key] for key in ("mine", "mlflow.note.content", "mlflow.runName")] == ["kept"] * 3
    assert run.info.artifact_uri == (moved / "artifacts" / noted / "artifacts").as_uri()
    assert (moved / "artifacts" / noted / "artifacts" / "plan.csv").exists() and not tracked(moved, key="launch")
    assert (moved / "mlflow.db").read_bytes()[18:20] == b"\1\1", "still in WAL mode"

    client.delete_experiment(run.info.experiment_id)
    assert "'renamed' was deleted there" in launch(*command, "seeds=3") and not tracked(out)


def test_a_deleted_database_is_rebuilt(launch, command, tmp_path):
    out = tmp_path / "out"
    launch(*command)
    (out / "mlflow.db").unlink()
    launch("track", out)
    runs = tracked(out)
    assert len(runs) == 2 and runs[0].info.artifact_uri.startswith(out.as_uri())
    assert (out / "artifacts" / runs[0].info.run_id / "artifacts" / "plan.csv").exists()


def test_runs_that_no_launch_names_are_tracked_once(launch, command, tmp_path):
    """The first release kept no manifest of an earlier launch."""
    out = tmp_path / "out"
    launch(*command, "seeds=[0]")
    launch(*command, "seeds=[1]", "mlflow.enabled=false")
    launch(*command, "seeds=[2]", "mlflow.enabled=false")
    shutil.rmtree(out / "store" / "launches")
    launch("track", out)
    runs = by_seed(tracked(out))
    assert [run.data.params["study"] for run in runs] == ["own", "unlisted runs", "own"]
    assert runs[1].info.run_name == "fappg-01_0016 methods.drawn seed 1"
