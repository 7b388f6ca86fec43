"""The kept campaign: keeping loses nothing that the report shows, and its runs repeat."""

import runpy
import shutil

import pandas as pd

from pipeline.records.store import Store
from tests.support.program import ROOT


def test_a_kept_store_gives_the_same_tables_and_its_runs_repeat(smoke, launch, tmp_path, monkeypatch):
    monkeypatch.setattr("pipeline.report.page.forest_png", lambda *_: b"")
    shutil.copytree(smoke / "store", tmp_path / "whole" / "store")
    runpy.run_path(str(ROOT / "scripts" / "campaign.py"))["keep"](tmp_path / "whole", tmp_path / "kept", "smoke")
    launch("report", "kept")
    for file in (smoke / "smoke" / "tables").glob("*.csv"):
        tables = (pd.read_csv(folder / "smoke" / "tables" / file.name) for folder in (smoke, tmp_path / "kept"))
        pd.testing.assert_frame_equal(*(table.filter(regex="^(?!.*seconds)") for table in tables), obj=file.name)
    assert {file.name for file in (smoke / "smoke" / "plots").iterdir()} == {
        file.name for file in (tmp_path / "kept" / "smoke" / "plots").iterdir()
    }
    assert not any(b"sults?" in file.read_bytes() for file in (tmp_path / "kept" / "store").rglob("*.*"))

    runs = pd.read_parquet(tmp_path / "kept" / "smoke" / "runs.parquet").groupby("study").run_id.first()
    assert all("the same plan and the same numbers" in launch("show", "kept", run_id, "--rerun") for run_id in runs)
    assert "keeps no plans" in launch("show", "kept", runs.iloc[0], "--plan", "plan.csv", status=2)
    assert Store(tmp_path / "kept").read(["plan"])["plan"].null_count == len(Store(smoke).finished())
    monkeypatch.setattr("pipeline.run.plan_csv", lambda plan: "another plan")
    assert "plan_checksum" in launch("show", "kept", runs.iloc[0], "--rerun", status=1)
