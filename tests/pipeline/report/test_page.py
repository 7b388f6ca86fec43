import csv

from pipeline.cli import main
from pipeline.report.table import Table, columns

NASTY = "=a<b>_c%|d"


def test_an_empty_store_gives_a_report_that_says_so(tmp_path):
    assert main(["report", str(tmp_path)]) == 0
    assert "The store is empty" in (tmp_path / "empty" / "report.html").read_text()


def test_names_stay_text_in_every_form():
    table = Table("t", "T", columns("name", "cost"), [[NASTY, -1.5]])
    assert list(csv.reader(table.csv().splitlines()))[1] == [f"'{NASTY}", "-1.5"]
    assert r"| =a&lt;b&gt;\_c%\|d | -1.5 |" in table.markdown()
    assert r"=a\textless{}b\textgreater{}\_c\%\textbar{}d & -1.5 \\" in table.latex()
