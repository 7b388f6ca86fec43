import datetime
import zipfile

import pytest
from openpyxl import load_workbook

import solvers
from pipeline.cli import main
from solvers.formats.outputs import write_plan
from solvers.formats.sheets import workbook
from solvers.formats.tables.folder import write_folder
from tests.solvers.formats.saving import MATRICES, NETWORKS, decimal_comma, write_tables, write_workbook
from tests.support.reading import read

ALL = NETWORKS | {"matrices": MATRICES}
LINKS = {"links": "id,frequencies\n7,1..9\nb,1..9\n", "constraints": "first,second,gap,weight\n7,b,2,0.15\n"}


def moved(sheet):
    sheet.insert_rows(1, 3)
    sheet["A1"] = "Our network, March"


def changed(name, place, **properties):
    def change(sheet):
        for key, value in properties.items() if sheet.title == name else ():
            setattr(sheet[place], key, value)

    return change


def repacked(book, part, change):
    with zipfile.ZipFile(book) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(book, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, change(content) if part in name else content)
    return book


@pytest.mark.parametrize("family", ALL)
@pytest.mark.parametrize(
    "form",
    [{}, {"cell": str}, {"cell": decimal_comma}, {"change": moved}, {"change": lambda sheet: sheet.insert_cols(1, 2)}],
    ids=["numbers", "text", "decimal commas", "under a title", "indented"],
)
def test_a_workbook_reads_as_its_csv_files_do(family, form, tmp_path):
    book = write_workbook(tmp_path / "net.XLSX", {name.title(): text for name, text in ALL[family].items()}, **form)
    assert read(book)[0].fingerprint() == read(write_tables(tmp_path / "csv", ALL[family]))[0].fingerprint()


def test_a_folder_may_have_a_workbook_for_each_table_or_mix_them_with_csv(tmp_path):
    wanted = solvers.read(write_tables(tmp_path, NETWORKS["cells"])).fingerprint()
    for name, text in NETWORKS["cells"].items():
        (tmp_path / f"{name}.csv").unlink()
        write_workbook(tmp_path / f"{name}.xlsx", {"Sheet1": text})
        network, said = read(tmp_path)
        assert (network.fingerprint(), said) == (wanted, "")


def test_other_sheets_are_named_unless_they_are_empty(tmp_path):
    said = read(write_workbook(tmp_path / "net.xlsx", {"Read me": "Made in March\n", "Sheet2": ""} | LINKS))[1]
    assert said.count("\n") == 0 and "net.xlsx, sheet Read me: this sheet is not read" in said


def test_merged_cells_hold_in_all_their_rows(tmp_path):
    tables = {"cells": "site,id,demand,frequencies\nN,A,1,1-9\n,B,1,\n,C,1,1-9\n", "relations": "cell,other,gap\n"}

    def merge(sheet):
        for cells in ("A2:A4", "D2:D3") if sheet.title == "cells" else ():
            sheet.merge_cells(cells)

    network, said = read(write_workbook(tmp_path / "net.xlsx", tables, change=merge))
    assert (network.sites, network.domain_of.tolist(), said) == (("N",) * 3, [0] * 3, "")


def test_a_number_is_read_as_it_is_shown_but_never_rounded(tmp_path):
    book = write_workbook(tmp_path / "a.xlsx", LINKS, change=changed("links", "A2", number_format="000"))
    assert read(book)[0].ids == ("007", "b")
    network = read(write_workbook(book, LINKS, change=changed("constraints", "D2", number_format="0.0")))[0]
    assert solvers.check(network, {"7": 1, "b": 1}).interference == 0.15


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (datetime.datetime(2026, 1, 4), "the spreadsheet made a date or time of this"),
        ("=B3", "a formula was never calculated"),
        ("#REF!", "the spreadsheet shows the error #REF!"),
    ],
)
def test_a_cell_without_its_value_is_refused_with_its_sheet_and_line(value, message, tmp_path):
    book = write_workbook(tmp_path / "net.xlsx", LINKS, change=changed("links", "B2", value=value))
    with pytest.raises(solvers.InputError, match=f"net.xlsx, sheet links, line 2, column frequencies: {message}"):
        read(book)


@pytest.mark.parametrize("asks_to_calculate", [True, False])
def test_a_zero_is_a_result_only_if_a_spreadsheet_has_calculated_it(asks_to_calculate, tmp_path):
    book = write_workbook(tmp_path / "net.xlsx", LINKS, change=changed("constraints", "C2", value="=1-1"))
    repacked(book, "sheet2", lambda xml: xml.replace(b"</f><v />", b"</f><v>0</v>").replace(b"<v></v>", b"<v>0</v>"))
    if asks_to_calculate:
        with pytest.raises(solvers.InputError, match="line 2, column gap: a formula was never calculated"):
            read(book)
    else:
        repacked(book, "xl/workbook.xml", lambda xml: xml.replace(b'fullCalcOnLoad="1"', b""))
        assert read(book)[0].pairs.distance.tolist() == [0]


@pytest.mark.parametrize(
    ("value", "shown_as"),
    [(0.05, "0%;[Red]-0%"), (0.05, "0.0 %_)"), (5, '0" %"'), (5, r"0\%"), (0.05, "0.00_%"), (0.05, '0.00" share"')],
)
def test_a_number_is_read_as_the_percentage_that_its_format_shows(value, shown_as, tmp_path):
    tables = {"cells": "id,demand,frequencies\nA,1,1\nB,1,1\n", "relations": f"cell,other,co_channel\nA,B,{value}\n"}
    book = write_workbook(tmp_path / "net.xlsx", tables, change=changed("relations", "C2", number_format=shown_as))
    assert read(book)[0].relations.damage.max() == 0.05


def test_a_formula_gives_its_saved_result(tmp_path):
    book = write_workbook(tmp_path / "net.xlsx", LINKS, change=changed("constraints", "C2", value="=1+2"))
    repacked(book, "sheet2", lambda xml: xml.replace(b"</f><v />", b"</f><v>3</v>").replace(b"<v></v>", b"<v>3</v>"))
    assert read(book)[0].pairs.distance.tolist() == [3]


@pytest.mark.parametrize("family", NETWORKS)
def test_what_is_written_reads_back_and_has_users_text_as_text(family, tmp_path):
    instance = solvers.read(write_tables(tmp_path / "csv", NETWORKS[family]))
    solution = solvers.solve(instance, work=0.05)
    write_folder(tmp_path / "net.xlsx", instance)
    write_plan(tmp_path / "plan.xlsx", instance, solution.plan)
    again, said = read(tmp_path / "net.xlsx")
    assert (again.fingerprint(), said) == (instance.fingerprint(), "")
    assert solvers.check(again, tmp_path / "plan.xlsx").interference == solution.score.interference
    rows = list(load_workbook(tmp_path / "plan.xlsx").active.iter_rows(min_row=2))
    assert {(name.value, name.data_type, value.data_type) for name, value in rows} >= {
        ("=b", "s", "n"),
        ("142", "s", "n"),
    }
    assert "f" not in {
        cell.data_type for sheet in load_workbook(tmp_path / "net.xlsx") for row in sheet for cell in row
    }


def test_a_workbook_is_never_overwritten_by_its_own_plan_or_by_generate(tmp_path):
    before = (book := write_workbook(tmp_path / "net.xlsx", LINKS)).read_bytes()
    assert main(["solve", str(book), "--plan", str(book)]) == main(["generate", "philadelphia/P1", str(book)]) == 2
    assert book.read_bytes() == before


def test_a_workbook_that_unpacks_past_the_limit_is_refused_unopened(tmp_path, monkeypatch):
    book = repacked(write_workbook(tmp_path / "net.xlsx", LINKS), "sheet1", lambda xml: xml + b" " * 2**27)
    monkeypatch.delattr(workbook, "load_workbook")
    with pytest.raises(solvers.InputError, match="unpacks to more than the limit of 128 MiB"):
        read(book)


LAUGHS = "".join(f'<!ENTITY e{k + 1} "{f"&e{k};" * 10}">' for k in range(9))


@pytest.mark.parametrize(
    ("part", "change", "message"),
    [
        ("sheet1", lambda xml: xml[:-200], "sheet links: this workbook is damaged"),
        ("sheet1", lambda xml: f'<!DOCTYPE w [<!ENTITY e0 "a">{LAUGHS}]>'.encode() + xml, "declares XML entities"),
        ("styles", lambda xml: xml.replace(b"<xf ", b"<xf/>" * 400_000 + b"<xf ", 1), "styles.xml has more"),
        ("sheet1", lambda xml: xml.replace(b"</row>", b"<c/>" * 400_000 + b"</row>", 1), "sheet1.xml has more"),
    ],
)
def test_a_damaged_or_swollen_part_is_refused(part, change, message, tmp_path):
    with pytest.raises(solvers.InputError, match=message):
        read(repacked(write_workbook(tmp_path / "net.xlsx", LINKS), part, change))


def test_an_old_workbook_and_a_cut_off_one_are_named_as_such(tmp_path):
    book = write_workbook(tmp_path / "net.xlsx", LINKS)
    for content, message in ((book.read_bytes()[:2000], "damaged or cut off"), (b"\xd0\xcf\x11\xe0" * 9, "old .xls")):
        book.write_bytes(content)
        with pytest.raises(solvers.InputError, match=message):
            read(book)
