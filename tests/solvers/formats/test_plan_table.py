import pytest

import solvers
from solvers.formats.detect import read_plan
from tests.solvers.formats.saving import FORMS, save, write_workbook
from tests.support.reading import hearing, read

PLAN = {"A": [5, 1, 9], "B": [2]}
BY_CELL = "Cell,BCCH,TCH1,TCH2\nA,5,1,9\nB,2,,\n"


@pytest.fixture
def network(tmp_path):
    cells = "id,demand,frequencies\nA,3,1..9\nB,1,1..9\n"
    return read(tmp_path / "net", {"cells": cells, "relations": "cell,other,gap\nA,B,1\n"})[0]


def plan_in(content, network, folder):
    (folder / "plan.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    with hearing() as said:
        plan = read_plan(folder / "plan.csv", network)
    return plan, "\n".join(said)


@pytest.mark.parametrize(
    "text",
    [
        BY_CELL,
        "Sector;TCH 2;TCH 1;BCCH ARFCN\nA;9;1;5\nB;-;-;2\n",
        'Cell,BCCH,TCH\nA,5,"1,9"\nB,2,\n',
        "CELL,ARFCN,TCH_ARFCN_1,TCH_ARFCN_2\nA,5,1,9\nB,2,,\n",
        "Cell,TRX1,TRX2,TRX3\nA,5,1,9\nB,2\n",
        "id,channels\nA,5 1 9\nB,2\n",
        "id,frequency,type\nA,1,TCH\nA,5,BCCH\nA,9,TCH\nB,2,BCCH\n",
        "id,frequency,BCCH\nA,1,no\nA,9,\nA,5,yes\nB,2,x\n",
        "id,frequency,BCCH\nA,1,5\nA,5,5\nA,9,5\nB,2,2\n",
    ],
)
def test_the_bcch_comes_first_in_every_form_of_plan(text, network, tmp_path):
    assert plan_in(text, network, tmp_path) == (PLAN, "")


@pytest.mark.parametrize("form", FORMS)
def test_a_plan_by_cell_reads_the_same_however_it_was_saved(form, network, tmp_path):
    assert plan_in(save(BY_CELL, **FORMS[form]), network, tmp_path)[0] == PLAN


def test_a_plan_is_found_among_the_sheets_of_a_workbook(network, tmp_path):
    with hearing() as said:
        plan = read_plan(write_workbook(tmp_path / "p.xlsx", {"Notes": "Approved\n", "March": BY_CELL}), network)
    assert plan == PLAN and "sheet Notes: this sheet is not read" in said[0]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Cell,BCCH,TCH1,TCH2\nA,5,1,9\nB,2,0,0\n", "line 3: a 0 is read as no carrier"),
        ("Cell,BCCH,TCH\nA,5,1 5 9\nB,2,\n", "line 2: the BCCH 5 is among the other channels too"),
    ],
)
def test_what_fills_a_row_without_being_a_carrier_is_named(text, warning, network, tmp_path):
    plan, said = plan_in(text, network, tmp_path)
    assert plan == PLAN and warning in said


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,frequency,type\nA,5,BCCH\nA,1,BCCH\n", "line 3, column type: cell A has another BCCH in line 2"),
        ("Cell,BCCH,TCH1\nA,,1\n", "line 2, column bcch: a cell with channels needs one BCCH"),
        ("Cell,BCCH,TCH1\nB,2,4\n", "line 2, column Cell: one frequency too many for 'B'"),
        ("id,frequency,type\nA,1,T\nA,5,B\n", "line 2, column type: no row of cell A is marked as its BCCH"),
        ("id,frequency,Main BCCH?!x\nA,1,no\nA,5,yes\n", "Did you mean 'bcch'"),
        ("id,frequency,Active Status\nB,2,Deactivated\n", "line 2, column Active Status: .* is it part of the plan"),
        ("Cell,BCCH,TCH,MAIO\nB,2,4 6,0\n", "line 2: this cell seems to hop"),
        ("Cell,Owner\nA,us\n", "Found: Cell, Owner. Missing: frequency"),
    ],
)
def test_a_wrong_plan_is_refused_with_its_line(text, message, network, tmp_path):
    with pytest.raises(solvers.InputError, match=message):
        plan_in(text, network, tmp_path)


@pytest.mark.parametrize("gone", [4.5, 0, 124])
def test_an_old_frequency_that_has_left_the_band_is_a_forced_change(gone, network, tmp_path):
    (tmp_path / "old.csv").write_text(f"Cell,BCCH,TCH1,TCH2\nA,5,{gone},9\nB,2,,\n")
    solution = solvers.solve(network, keep=tmp_path / "old.csv", work=0.05)
    assert solution.score.feasible and solution.kept.least_changes == 1
    assert [change[:2] for change in solution.kept.changes] == [("A", gone)]


def test_a_whole_band_can_be_refarmed(network):
    kept = solvers.solve(network, keep={"A": [600, 604, 608], "B": [612.5]}, work=0.05).kept
    assert len(kept.changes) == kept.least_changes == 4


def test_carriers_that_go_off_the_air_are_named(network):
    kept = solvers.solve(network, keep={"A": [5, 1, 9], "B": [2, 7]}, work=0.05).kept
    assert (kept.changes, kept.dropped) == ([], {"B": [7]})
