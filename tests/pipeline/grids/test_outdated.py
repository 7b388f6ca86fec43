"""After a change to the code, a sweep says what it must compute again, and keeps what it had."""

import json
import shutil

from pipeline.cli import main
from pipeline.grids import grid
from pipeline.grids.config import compose_request
from pipeline.grids.grid import expand
from pipeline.records.results import Manifest
from pipeline.records.store import Store
from pipeline.run import execute
from solvers.identity import code_hash
from tests.support.files import write_grid
from tests.support.program import ROOT

GRID = "studies: {own: {instances: [fappg/01_0016], methods: [lns, sa], work: 0.02, seeds: 3}}"


def test_runs_whose_code_changed_are_counted_apart_and_only_those(tmp_path, monkeypatch, capsys):
    write_grid(tmp_path, "own", GRID)
    command, store = ["+grid=own", f"out={tmp_path}", "dry_run=true"], Store(tmp_path)
    old = expand(compose_request(command, tmp_path))
    records = [execute(run, old.instances[run.recipe.instance]) for run in old.runs.values()]
    with store.writing():
        store.append([{**records[0], "status": "failed"}, *records[1:]])

    def forecast(*more):
        assert main([*command, *more, "--config-dir", str(tmp_path)]) == 0
        return capsys.readouterr().out

    assert "code changed" not in forecast("studies.own.seeds=4")
    monkeypatch.setattr(
        grid,
        "code_hash",
        lambda family, model, targets: "edited" if "lns" in targets[0] else code_hash(family, model, targets),
    )
    printed = forecast("studies.own.seeds=4")  # a new seed for each, and of the three old runs of LNS one had failed
    assert "quick: 5 to compute" in printed and "\n2 computed again because code changed" in printed
    assert "code changed" not in forecast("studies.own.work=0.03")


def test_runs_of_the_first_release_are_recognised(tmp_path, capsys):
    fixtures = ROOT / "tests" / "fixtures" / "v1"
    out = shutil.copytree(fixtures / "results", tmp_path / "results")
    studies = Manifest.load(Store(out), "fixture").config["studies"]
    links = studies["links"] | {"instances": [str(fixtures / "links")], "seeds": 2}
    write_grid(tmp_path, "again", json.dumps({"studies": {"links": links}}))
    assert main(["+grid=again", "--config-dir", str(tmp_path), f"out={out}", "dry_run=true"]) == 0
    printed = capsys.readouterr().out
    assert "quick: 2 to compute" in printed and "\n1 computed again because code changed" in printed
