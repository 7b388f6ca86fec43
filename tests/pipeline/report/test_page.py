import csv

from pipeline.cli import main
from pipeline.records.results import Manifest
from pipeline.records.store import Store
from pipeline.report.table import ReportTable, columns

NASTY = "=a<b>_c%|d"


def test_an_empty_store_gives_a_report_that_says_so(tmp_path):
    assert main(["report", str(tmp_path)]) == 0
    assert "The store is empty" in (tmp_path / "empty" / "report.html").read_text()


def test_verdicts_are_called_provisional_even_if_the_stored_note_says_to_cite_them(launch, tmp_path, monkeypatch):
    monkeypatch.setattr("pipeline.report.page.forest_png", lambda *_: b"")
    only = ["instances=scn-15", "studies.availability.axes.online=min-freq,disp1", "~studies.availability_sum"]
    printed = launch("+grid=availability", *only, "seeds=1", "out=.", "mlflow.enabled=false")
    assert "provisional verdicts" in printed and "cite" not in printed.lower()
    manifest = Manifest.load(Store(tmp_path), "availability")
    manifest.config["budget"]["note"] += ". Cite verdicts from budget=standard"
    manifest.save(Store(tmp_path))
    launch("report", ".")
    page = (tmp_path / "availability" / "report.html").read_text()
    assert "should not be cited" in page and "Cite" not in page
    assert "provisional" in (tmp_path / "availability" / "tables" / "verdicts.tex").read_text()


def test_names_stay_text_in_every_form():
    table = ReportTable("t", "T", columns("name", "cost"), [[NASTY, -1.5]])
    assert list(csv.reader(table.csv().splitlines()))[1] == [f"'{NASTY}", "-1.5"]
    assert r"| =a&lt;b&gt;\_c%\|d | -1.5 |" in table.markdown()
    assert r"=a\textless{}b\textgreater{}\_c\%\textbar{}d & -1.5 \\" in table.latex()
