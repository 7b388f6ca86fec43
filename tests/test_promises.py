"""What users may rely on: the exported names, and files in released formats."""

import shutil
import subprocess
import sys

import pandas as pd
import pyarrow.parquet as pq
import pytest

import solvers
from pipeline.cli import COMMANDS, main
from pipeline.records import first_release
from pipeline.records.store import SCHEMA, Store
from solvers.formats.tables.folder import write_folder
from tests.pipeline.sweeps import tracked
from tests.support.program import ROOT
from tests.support.reading import written

FIXTURES = ROOT / "tests" / "fixtures" / "v1"


def test_every_exported_name_is_documented():
    manual = (ROOT / "docs" / "library.md").read_text()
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


def test_a_store_of_version_1_is_upgraded_and_loses_nothing(tmp_path, capsys):
    out = shutil.copytree(FIXTURES / "results", tmp_path / "results")
    (part,) = (out / "store" / "parts").iterdir()
    file = out / "store" / "grids" / "fixture.parquet"
    table, before = pq.read_table(file), pq.read_table(part)
    config = table.schema.metadata[b"config"].replace(b'"uri": null', b'"uri": "https://me:hunter2@host"')
    pq.write_table(table.replace_schema_metadata({"config": config}), file)
    assert b"hunter2" in file.read_bytes()

    with (store := Store(out)).writing():
        store.append([{"run_id": "new", "status": "ok", "finished_at": 0, "printed": "words"}])
        store.compact(at_least=2)
    assert "held a password" in capsys.readouterr().err and b"hunter2" not in file.read_bytes()
    assert Store(out).version == 2 and pq.read_table(file).equals(table)
    after = Store(out).read(SCHEMA.names)
    assert after.select(before.column_names)[:2].equals(before) and after["printed"].to_pylist() == [
        None,
        None,
        "words",
    ]


def test_runs_of_version_1_are_shown_and_tracked(tmp_path, capsys):
    out = str(shutil.copytree(FIXTURES / "results", tmp_path / "results"))
    assert main(["show", out, "44c9218c", "--tables", str(tmp_path / "scenario")]) == 0
    assert "the plan scores as stored" in capsys.readouterr().out
    assert main(["show", out, "a7c183e1", "--plan", str(tmp_path / "plan.csv")]) == 0
    assert solvers.check(solvers.read(FIXTURES / "links"), tmp_path / "plan.csv").objective == 1.25
    assert main(["show", out, "a7c183e1", "--rerun"]) == 2 and "is not stored" in capsys.readouterr().err
    assert main(["track", out]) == 0
    assert sorted(run.data.metrics["objective"] for run in tracked(tmp_path / "results")) == [1.25, 6]


@pytest.mark.parametrize(
    ("name", "fingerprint"),
    [
        ("scn-03", "f1f63d8f6e46221f0257e28994bff870"),
        ("fappg-01_0016", "f2178e156f35924db337344f9653849f"),
        ("fappg-03_0066", "1f0c4cd0cc3e33f35c3ad4b9e20a0304"),
        ("B_63_1_log", "d6dc1e6bf216a9ef6d42440b95f3ff7b"),
        ("RGG_50_2", "11b54c03a279f168c622ad608f6db60e"),
    ],
)
def test_the_synthetic_instances_that_version_1_did_not_store_are_made_again(name, fingerprint):
    assert first_release.instance_named(name).fingerprint() == fingerprint


def test_a_store_of_version_2_opens_whole(tmp_path, capsys):
    out = shutil.copytree(FIXTURES.with_name("v2") / "results", tmp_path / "results")
    assert main(["report", str(out)]) == 0
    (earlier,) = (out / "fixture" / "launches").iterdir()
    assert [len(pd.read_parquet(folder / "runs.parquet")) for folder in (earlier, out / "fixture")] == [4, 1]
    for run in pd.read_parquet(earlier / "runs.parquet").itertuples():
        assert main(["show", str(out), run.run_id, *["--rerun"] * (run.method == "lowest")]) == 0
        printed = capsys.readouterr().out
        assert "the plan scores as stored" in printed and ("printed:    hello" in printed) == (run.method == "lowest")


@pytest.mark.parametrize(("family", "objective"), [("links", 1.25), ("cells", 1.25), ("deployment", 0)])
def test_instances_and_plans_of_version_1_open(family, objective):
    score = solvers.check(solvers.read(FIXTURES / family), FIXTURES / f"{family}-plan.csv")
    assert score.objective == pytest.approx(objective)


def test_tables_written_in_format_1_keep_their_meaning_where_typed_ones_are_refused(tmp_path):
    """These are as both releases wrote them."""
    tables = {
        "links": "id,frequencies,current,price\na,D1,,\nb,D2,,\n",
        "constraints": "first,second,rule,gap,weight\na,b,at least,9,5\nb,a,at least,9,5\n",
        "domains": "domain,frequencies\nD1,7 128\nD2,0.5..6.5\n",
        "settings": "setting,value\nname,old\n",
    }
    network = solvers.read(written(tmp_path, tables))
    assert [len(network.domain(link)) for link in (0, 1)] == [2, 7]
    assert solvers.check(network, {"a": 7, "b": 1.5}).objective == 10
    write_folder(tmp_path / ".again", network)
    assert solvers.read(tmp_path / ".again").fingerprint() == network.fingerprint()
    with pytest.raises(solvers.InputError, match="ambiguous"):
        solvers.read(written(tmp_path, {"settings": "setting,value\nname,new\nformat,2\n"}))


def test_a_deployment_of_version_1_opens_and_grows():
    deployment = solvers.Deployment.load(FIXTURES / "deployment.json")
    before = deployment.plan
    assert list(before) == ["=b", "142"]
    assert deployment.add_link("new", "7", "Côte").outcome in ("placed", "repair")
    assert before.items() <= deployment.plan.items()
