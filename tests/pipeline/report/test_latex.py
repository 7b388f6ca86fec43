import numpy as np
import pandas as pd
import pytest

from pipeline.report.latex import latex
from pipeline.report.table import Mean, ReportTable, columns
from tests.support.tex import compiled, needs_tex


def of(*values):
    return Mean(pd.Series(values, dtype=float))


def test_a_table_has_its_label_budget_deviations_best_and_aligned_decimals():
    head = columns("case") + columns("a", "b", rivals="cost") + columns("paper", published=True)
    rows = [["x", of(1, 2), 12.25, 0], ["y", of(30, 30), 7, 0], ["z", "none found", 100.5, 0]]
    table = ReportTable("my_key", "T", head, rows, budget="Budget: 1 second.")
    text = latex(table)
    assert r"\caption{T. Budget: 1 second.}\label{tab:my_key}" in text
    assert [[str(cell) for cell in row if cell.is_best] for row in table.cells] == [["1.50 ± 0.71"], ["7"], ["100.50"]]
    assert r"y & 30\phantom{.50} & \;$\pm$\,0 & \textbf{7}\phantom{.25} & 0 \\" in text
    assert table.csv().splitlines()[0].endswith(",a SD") and "**7**" in table.markdown()


def large(methods, cases, name, rivals):
    rng = np.random.default_rng(0)
    head = columns("case") + [
        own for k in range(methods) for own in columns("mean", "span", group=f"{name}{k}", rivals=rivals)
    ]
    rows = [[f"{name}{k}", *(of(*10 ** rng.uniform(-3, 8, 2)) for _ in head[1:])] for k in range(cases)]
    return ReportTable(f"{name}{methods}{rivals}", f"{name} " * 3, head, rows, "A long remark. " * 20, "Budget: 1.")


@pytest.mark.parametrize("options", ["a4paper", "a4paper,12pt,twocolumn"])
def test_large_tables_with_awkward_names_fit_the_page_and_lose_no_cell(tmp_path, options):
    needs_tex()
    prose = ReportTable("p", "P", columns(*"abcdefg"), [["Many words, " * 12, "W" * 70, *["[*] ± é"] * 5]] * 9)
    tables = [
        large(16, 50, "m", "cost"),
        large(9, 120, "=a<b>_c%|d&#{~^\\", ""),
        large(3, 4, "long_name_" * 4, "x"),
        prose,
    ]
    for k, table in enumerate(tables):
        (tmp_path / f"{k}.tex").write_text(text := latex(table))
        assert all(cell.text in text for row in table.cells for cell in row if cell.is_number)
    assert compiled(sorted(tmp_path.glob("*.tex")), tmp_path, options) == []
