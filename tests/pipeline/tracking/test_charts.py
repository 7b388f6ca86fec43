"""What MLflow's charts draw, and in which colours."""

import shutil

import pytest

from pipeline.tracking.client import MlflowClient
from pipeline.tracking.database import database_uri
from tests.pipeline.sweeps import METHODS, client_of, own_sweep, tracked

RECORDING = """
def honest(network, search, shift=0):
    found = solvers.solve(network, "greedy")
    search.record(found.score.objective + 1)
    search.record(found.score.objective)
    return solvers.Found([found.plan[name][0] for name in network.ids], found.score.objective)

def boasting(network, search):
    search.record(-1)
    return honest(network, search)
"""
COLOUR = "mlflow.runColor"


@pytest.fixture(scope="module")
def empty(tmp_path_factory):
    """Making a database is slow."""
    MlflowClient(database_uri(file := tmp_path_factory.mktemp("empty") / "mlflow.db")).search_experiments()
    return file


@pytest.fixture(params=["own", "server"])
def uri(request, empty, tmp_path):
    (tmp_path / "out").mkdir()
    file = shutil.copy(empty, tmp_path / "out" / ("mlflow.db" if request.param == "own" else "server.db"))
    return None if request.param == "own" else database_uri(file)


def command(tmp_path, uri, methods):
    words = own_sweep(tmp_path, methods, mlflow=True)
    (tmp_path / "methods.py").write_text(METHODS + RECORDING)
    return [*words, f"mlflow.uri={uri or 'null'}"]


def test_only_costs_on_the_real_instance_are_drawn_also_of_runs_logged_before(launch, tmp_path, uri, monkeypatch):
    monkeypatch.setattr("solvers.running._verify_trace", lambda *_: None)  # as in the earlier releases

    def shown():
        return {run.data.params["variant"]: run for run in tracked(out, uri, where="tags.current = 'true'")}

    def drawn():
        return [name for name, run in shown().items() if {"best_so_far", "span_so_far"} & run.data.metrics.keys()]

    out, words = tmp_path / "out", command(tmp_path, uri, "[{_target_: methods.honest}, {_target_: methods.boasting}]")
    words.append("+studies.own.axes.model=cumulative,binary")
    launch(*words)
    assert len(shown()) == 4 and drawn() == ["honest model=cumulative"]

    client, run = client_of(out, uri), shown()["honest model=binary"]
    client.log_metric(run.info.run_id, "best_so_far", run.data.metrics["objective"])
    client.log_metric(shown()["boasting model=cumulative"].info.run_id, "best_so_far", -1)
    mine = {"mlflow.note.content": "kept", "mlflow.runName": "kept", COLOUR: "#123456"}
    for tag in mine.items():
        client.set_tag(run.info.run_id, *tag)
    for _ in range(2):
        launch(*words)
        assert len(shown()) == 4 and drawn() == ["honest model=cumulative"]
        assert mine.items() <= shown()["honest model=binary"].data.tags.items()
        assert len(tracked(out, uri)) == (6 if uri else 4)


def test_a_variant_keeps_a_colour_of_its_own(launch, tmp_path, uri):
    def colours():
        return {(run.data.params["variant"], run.data.tags[COLOUR]) for run in tracked(out, uri)}

    out, words = tmp_path / "out", command(tmp_path, uri, "[{_target_: methods.drawn}]")
    launch(*words, "+studies.own.axes.shift=0,1")
    first = colours()
    launch(*words, "+studies.own.axes.shift=range(11,-1,-1)", "seeds=[1]")
    launch(*words, "+studies.own.axes.shift=1,0", "seeds=[2]")
    given = colours()
    assert first < given and len(given) == len({colour for _, colour in given}) == 12

    client, ones = client_of(out, uri), tracked(out, uri, where="params.shift = '1'")
    for run in ones:  # as an earlier release left them: in another variant's colour, and without a note of it
        client.delete_tag(run.info.run_id, "colour")
    client.set_tag(ones[0].info.run_id, COLOUR, dict(given)["drawn shift=0"])
    client.set_tag(tracked(out, uri, where="params.shift = '0'")[0].info.run_id, COLOUR, dict(given)["drawn shift=5"])
    launch(*words, "+studies.own.axes.shift=1,0", "seeds=[2]")
    assert colours() == given | {("drawn shift=0", dict(given)["drawn shift=5"])}
