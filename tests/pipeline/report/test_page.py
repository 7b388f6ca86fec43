import csv
import re
from urllib.parse import unquote

import pandas as pd
import pytest

from pipeline.cli import main
from pipeline.records.results import Manifest
from pipeline.records.store import Store
from pipeline.report.latex import latex
from pipeline.report.table import ReportTable, columns
from tests.support.tex import compiled, needs_tex

NASTY = "=a<b>_c%|d"


def test_an_empty_store_gives_a_report_that_says_so(tmp_path):
    assert main(["report", str(tmp_path)]) == 0
    assert "The store is empty" in (tmp_path / "empty" / "report.html").read_text()


def test_a_report_judges_by_the_claims_that_its_launch_stored(launch, tmp_path):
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
    assert r"=a\textless{}b\textgreater{}\_c\%\textbar{}d & $-$1.5 \\" in latex(table)


def test_the_report_links_to_each_file_and_its_tables_compile(smoke, tmp_path):
    folder = smoke / "smoke"
    links = {
        unquote(link) for link in re.findall(r'href="((?:tables|plots)/.*?)"', (folder / "report.html").read_text())
    }
    assert links == {
        str(file.relative_to(folder)) for name in ("tables", "plots") for file in (folder / name).iterdir()
    }
    assert all(file.with_suffix(".pdf").read_bytes()[:4] == b"%PDF" for file in folder.glob("plots/*.png"))
    tables = sorted(folder.glob("tables/*.tex"))
    assert all(re.search(r"\\caption.*[Bb]udget.*\\label", table.read_text()) for table in tables)
    needs_tex()
    assert compiled(tables, tmp_path) == []


def test_the_terminal_shows_the_reports_means(launch, tmp_path):
    words = "instances=philadelphia/P1", "methods=greedy", "methods.greedy.vertex_order=random", "seeds=4"
    printed = launch("+grid=span", *words, "out=.", "mlflow.enabled=false")
    costs = pd.read_parquet(tmp_path / "span" / "runs.parquet").objective
    (shown,) = re.findall(r"([\d.]+) ± ([\d.]+)", printed)
    assert list(map(float, shown)) == pytest.approx([costs.mean(), costs.std()], abs=0.5) and costs.std() > 1
    assert " ± ".join(shown) in (tmp_path / "span" / "tables" / "span-results.md").read_text()
