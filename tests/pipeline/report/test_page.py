import csv

from pipeline.cli import main
from pipeline.records.results import Manifest
from pipeline.records.store import Store
from pipeline.report.table import ReportTable, columns

NASTY = "=a<b>_c%|d"


def test_an_empty_store_gives_a_report_that_says_so(tmp_path):
    assert main(["report", str(tmp_path)]) == 0
    assert "The store is empty" in (tmp_path / "empty" / "report.html").read_text()


def test_a_report_judges_by_the_claims_that_its_launch_stored(launch, tmp_path, monkeypatch):
    monkeypatch.setattr("pipeline.report.page.forest_png", lambda *_: b"")
    only = ["instances=scn-15", "studies.availability.axes.online=min-freq,disp1", "~studies.availability_max"]
    only += ["claims.availability.text=Room helps"]
    printed = launch("+grid=availability", *only, "seeds=1", "out=.", "mlflow.enabled=false")
    assert "Linhares et al., on synthetic instances\n  inconclusive  Room helps\n" in printed
    assert "  inconclusive  Room helps\n" in launch("report", ".")
    page = tmp_path / "availability" / "report.html"
    assert "Room helps" in page.read_text() and "This preview" in page.read_text()

    manifest = Manifest.load(Store(tmp_path), "availability")
    del manifest.config["claims"]  # as the earlier releases stored it
    manifest.save(Store(tmp_path))
    launch("report", ".")
    assert "What held" not in page.read_text() and "Linhares et al., Table 3" in page.read_text()


def test_names_stay_text_in_every_form():
    table = ReportTable("t", "T", columns("name", "cost"), [[NASTY, -1.5]])
    assert list(csv.reader(table.csv().splitlines()))[1] == [f"'{NASTY}", "-1.5"]
    assert r"| =a&lt;b&gt;\_c%\|d | -1.5 |" in table.markdown()
    assert r"=a\textless{}b\textgreater{}\_c\%\textbar{}d & -1.5 \\" in table.latex()
