"""The planner's own file comes back, with only the planned values changed."""

import io
import re
import zipfile

import pandas as pd
import pytest
from openpyxl import Workbook, load_workbook
from openpyxl.chart import BarChart, Reference
from openpyxl.styles import PatternFill

import solvers
from solvers.model.errors import WrongResultError
from tests.support import gsm
from tests.support.planning import QUICK, planned, require_reversible, row_of_sites
from tests.support.program import ROOT
from tests.support.reading import hearing

FORCED = {"frequencies": [1, 4, 7], "keep": True, "handover": (0, 0, 0, 0), **QUICK}
"""With these, a cell that has 1, 4 and 9 gets 7 for its 9."""


def plan(old, new=None, **flags):
    with hearing():
        return solvers.plan(old, new, **FORCED | flags)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (
            '\ufeffPlan; May\r\n\r\nCell;x (km);y (km);BCCH;TCH;Note\r\n"Côte; 1";0,5;0;01;"04,0{}";"a\r\n""b"""\r\n',
            "utf-8",
        ),
        ("Cell\tx (km)\ty (km)\tBCCH\tTCH1\tTCH2\n松岭\t0\t0\t1\t{}\t4", "gbk"),
        ("sep=|\rCell|x (km)|y (km)|ARFCN| Note \r =1+1 |0|0|4 1 {}| 007 \r", "utf-16"),
        ("Cell,x (km),y (km),BCCH,TCH\nA,0,0,{0},1;{0};4\n", "ascii"),
        ("Cell,x (km),y (km),TRX1,TRX2,TRX3,TRX4\nA,0,0,{},1,4,0\n", "ascii"),
    ],
)
def test_a_text_file_keeps_every_other_byte(text, encoding, tmp_path):
    (old := tmp_path / "old.csv").write_bytes(text.format(9).encode(encoding))
    plan(old, tmp_path / "new.csv", encoding=encoding)
    assert (tmp_path / "new.csv").read_bytes() == text.format(7).encode(encoding)
    assert old.read_bytes() == text.format(9).encode(encoding)


@pytest.mark.parametrize(
    ("titles", "old", "new"),
    [
        ("TRX,BCCH,TCH_ARFCN_1", "3,1,4", {"TCH_ARFCN_1": "4", "TCH_ARFCN_2": "7"}),
        ("TRX,BCCH,TCH", "3,1,4", {"TCH": "4 7"}),
        ("TRX,BCCH,TCH1,TCH2", "3,1,-,4", {"TCH1": "7", "TCH2": "4"}),
        ("TRX,BCCH,TCH1,TCH2", "3,1,4,0", {"TCH1": "4", "TCH2": "7"}),
        ("TRX,BCCH,TCH", "3,,1;7", {"BCCH": "4", "TCH": "1;7"}),
    ],
)
def test_a_new_carrier_goes_where_the_sheet_would_have_it(titles, old, new, tmp_path):
    assert planned(tmp_path, row_of_sites(titles, old), **FORCED)[1][0].items() >= new.items()


def test_the_channel_0_is_no_filler_beside_a_blank_bcch(tmp_path):
    rows = row_of_sites("TRX,BCCH,TCH1,TCH2", "3,,0,1020")
    assert planned(tmp_path, rows, frequencies="1020 0 4", keep=True)[1][0] == rows[0] | {
        "BCCH": "4",
        "x (km)": "0",
        "y (km)": "0",
    }


def test_a_sheet_that_would_not_read_as_its_plan_is_not_written(tmp_path, monkeypatch):
    monkeypatch.setattr("solvers.planning.gsm.writing.Writer._hopping", lambda *_: None)
    with pytest.raises(WrongResultError, match="line 2: the plan cannot be written"):
        planned(tmp_path, row_of_sites("TRX", "2"), frequencies=20, hopping=True)
    assert not (tmp_path / "new.csv").exists()


@pytest.mark.parametrize("flags", [{}, {"hopping": True}])
def test_a_sheet_may_have_a_row_for_each_trx(flags, tmp_path):
    cells = [row | {"BCCH": "", "BCC": "1"} for row in gsm.hexagons(2)]
    kept = "Site", "Cell", "x (km)", "y (km)", "Azimuth", "NCC", "BCC"
    rows = [
        {title: cell[title] for title in kept} | {"Frequency": "5", "Is Main BCCH TRX": "NO" if left else "YES"}
        for cell in cells
        for left in reversed(range(int(cell["TRX"])))
    ]
    pairs = gsm.neighbours_of(cells)
    listed = gsm.save(tmp_path / "listed.csv", [{"Cell": a, "Neighbour": b} for a, b in pairs])
    plan(
        gsm.save(tmp_path / "old.csv", rows),
        tmp_path / "new.csv",
        frequencies=50,
        handover=(2, 1, 1, 1),
        neighbours=listed,
        **flags,
    )
    for cell in cells:
        *others, main = (row for row in gsm.load(tmp_path / "new.csv") if row["Cell"] == cell["Cell"])
        tchs, maios = (" ".join(row.get(title, "") for row in others) for title in ("Frequency", "MAIO"))
        cell |= (others or [main])[0] | {"BCCH": main["Frequency"], "TCH": tchs, "MAIO": maios}
        assert {row["BCC"] for row in others} <= {main["BCC"]}
    assert gsm.broken_rules(cells, pairs, range(1, 51), range(1, 51)) == []
    assert any(cell.get("MA") for cell in cells) == bool(flags)


def workbook(path, change=lambda sheet: None):
    book = Workbook()
    book.active.title, sheet = "About", book.create_sheet("Cells")
    book["About"]["A1"] = "=Cells!D2*2"
    for row in (
        ["Cell", "x (km)", "y (km)", "BCCH", "TCH1", "TRX"],
        ["=A", 0, 0, 9, "01", 2],
        ["B", 30, 0, None, None, 3],
    ):
        sheet.append(row)
    sheet["A2"].data_type, sheet["D2"].number_format, sheet["F1"].fill = (
        "s",
        "000",
        PatternFill("solid", fgColor="FF0000"),
    )
    (chart := BarChart()).add_data(Reference(sheet, min_col=4, min_row=1, max_row=3))
    sheet.add_chart(chart, "H2")
    change(sheet)
    book.save(path)
    return path


def parts(path):
    with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_a_workbook_keeps_its_chart_its_formulas_and_its_formats(tmp_path):
    old, new = workbook(tmp_path / "old.xlsx"), tmp_path / "new.xlsx"
    plan(old, new, changes=tmp_path / "changes.xlsx")
    before, after = parts(old), parts(new)
    assert list(before) == list(after) and any("chart" in name for name in after)
    assert {name for name in before if before[name] != after[name]} <= {
        "xl/worksheets/sheet2.xml",
        "xl/workbook.xml",
    }
    sheet = load_workbook(new)["Cells"]
    assert sheet["D2"].value in (4, 7) and (sheet["D2"].number_format, sheet["E2"].value) == ("000", "01")
    assert (sheet["G1"].value, sheet["G1"].fill.fgColor.rgb) == ("TCH2", "00FF0000")
    assert re.fullmatch("0[147]", sheet["E3"].value) and load_workbook(new, read_only=True)["Cells"].max_column == 7
    change = load_workbook(tmp_path / "changes.xlsx").active[2]
    assert [own.value for own in change[:5]] == ["=A", 2, "BCCH", "BCCH", "009"] and change[0].data_type == "s"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda sheet: sheet.merge_cells("E2:E3"), "line 2: the planned cell E2 is merged"),
        (lambda sheet: sheet.cell(3, 5, '=""'), "line 3"),
    ],
)
def test_a_planned_cell_that_cannot_take_a_value_is_refused_before_the_search(change, message, tmp_path, monkeypatch):
    monkeypatch.setattr("solvers.planning.gsm.commands.Planner", None)
    with pytest.raises(solvers.InputError, match=message):
        plan(workbook(tmp_path / "old.xlsx", change), tmp_path / "new.xlsx")


def test_a_formula_with_a_result_is_not_replaced_either(tmp_path):
    content = parts(workbook(tmp_path / "draft.xlsx"))
    with zipfile.ZipFile(old := tmp_path / "old.xlsx", "w") as archive:
        for name, own in content.items():
            archive.writestr(name, own.replace(b"<v>9</v>", b"<f>4+5</f><v>9</v>"))
    with pytest.raises(solvers.InputError, match="line 2: the planned cell D2 holds a formula"):
        plan(old, tmp_path / "new.xlsx")


def test_the_examples_changes_lead_to_the_new_workbook_and_back(tmp_path):
    old, new, changes = ROOT / "examples/riverton.xlsx", tmp_path / "new.xlsx", tmp_path / "changes.csv"
    solvers.plan(old, new, changes=changes, keep=True, max_changes=60, **QUICK)
    require_reversible(gsm.load(old, 3), gsm.load(new, 3), made := gsm.load(changes))
    assert list(made[0]) == ["Site", "Cell", "LAC", "CI", "line", "role", "column", "old", "new"]
    assert {row["role"] for row in made} >= {"BCCH", "TCH"} and all(
        row["Site"] and row["LAC"] == "0412" for row in made
    )


def test_a_frame_comes_back_as_a_frame(tmp_path):
    old = pd.DataFrame(
        {"Cell": ["007", "B"], "x (km)": [0, 30], "y (km)": 0, "BCCH": [1, 9], "TRX": [2, 1]}, index=[5, 3]
    )
    copy, result = old.copy(), plan(old, tmp_path / "new.xlsx", frequencies=[1, 4])
    new = result.to_frame()
    assert old.equals(copy) and new.drop(columns=["BCCH", "TCH1"]).equals(old.drop(columns="BCCH"))
    assert new["BCCH"].dtype == old["BCCH"].dtype and new["TCH1"].tolist() == [4, pd.NA]
    assert [(own["Cell"], own["role"]) for own in result.changes] == [("007", "TCH"), ("B", "BCCH")]
    assert [own.value for own in load_workbook(tmp_path / "new.xlsx").active[2]] == ["007", 0, 0, 1, 2, 4]
    assert solvers.audit(new, resolution=4, handover=(0, 0, 0, 0)).feasible
