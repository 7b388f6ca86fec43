"""The kept campaign: keeping loses nothing that the report shows, and its runs repeat."""

import re
import runpy
import shutil

import pandas as pd
import pytest

from pipeline.records.results import ALWAYS, Manifest, join, typed_table
from pipeline.records.store import Store
from pipeline.repeating import StoredRun
from pipeline.report.claims import stored_claims
from pipeline.report.judging import judge_all
from pipeline.report.verdicts import by_paper
from pipeline.report.wording import effect_text
from tests.support.program import ROOT

KEPT = Store(ROOT / "campaign")


@pytest.fixture(scope="module")
def campaign():
    manifest = Manifest.load(KEPT, "paper")
    return manifest, typed_table(join(manifest, KEPT), ALWAYS).to_pandas()


def test_the_readme_and_the_manual_give_the_campaigns_verdicts(campaign):
    manifest, runs = campaign
    readme, manual = ((ROOT / name).read_text() for name in ("README.md", "docs/papers.md"))
    assert len(runs) == len(manifest.rows) and runs.feasible.all() and f"Its {len(runs):,} runs" in manual
    papers = by_paper(judge_all(stored_claims(manifest.config), runs))
    words = "supported", "contradicted", "inconclusive"
    assert re.findall(rf"^\| (\w+) \| (.*?) \| ({'|'.join(words)}) \|", manual, re.M) == [
        (paper.author.split()[0], one.claim.text, one.verdict) for paper in papers for one in paper.claims
    ]
    mixed = "comparisons: 3 supported, 1 contradicted, 1 inconclusive; supported in another reading"
    assert papers[1].remark(papers[1].claims[1]) == mixed
    for paper in papers:
        counts = " | ".join(str([one.verdict for one in paper.claims].count(word)) for word in words)
        (summary,) = re.findall(re.escape(f"| {paper.author} | {counts} |") + "(.*)", readme)
        effects = [effect_text(own.ours, own.measure) for one in paper.claims for own in one.findings]
        assert "%" not in summary or any(effect in summary for effect in effects)


def test_the_shortest_kept_run_of_each_method_repeats_with_todays_code(campaign):
    _, runs = campaign
    short = runs[(runs.method != "prove") & runs.cpu_seconds.between(0.05, 2)].sort_values("cpu_seconds")
    sample = short.groupby(["study", "method"]).head(1)
    assert sample.study.nunique() == 4
    for run_id in sample.run_id:
        stored = StoredRun.find(KEPT, run_id)
        assert stored.differences(stored.repeat(stored.instance())[0]) == {}


def test_a_kept_store_gives_the_same_tables_and_its_runs_repeat(smoke, launch, tmp_path, monkeypatch):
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
