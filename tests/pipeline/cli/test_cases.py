"""Small files of the kind that planners have, each with its right result. They are in `fixtures/cases`."""

import csv
import json
import re
import shutil
from pathlib import Path

import pytest

from pipeline.cli import main
from tests.support.program import ROOT, freqlab
from tests.support.reading import written

CASES = ROOT / "tests" / "fixtures" / "cases"
CHECK, SOLVE, KEEP = "check net plan.csv", "solve net", "solve net --keep plan.csv"

RIGHT = {
    "adjacent-only": (f"{SOLVE} --objective span", 0, {"objective": 22}, None),
    "adjacent-spacing": (SOLVE, 0, {}, "adjacent_channel damage never applies: .* 4, .* channel_spacing"),
    "dash-range": (SOLVE, 0, {"span": 2}, None),
    "dimacs-spelling": ("solve g.col --objective largest", 0, {"objective": 4}, "line 1: '4', .* is not read"),
    "double-count": (SOLVE, 0, {"interference": 3}, "line 3: the same constraint is in line 2"),
    "fixed-duplex": (CHECK, 1, {"message": "the two paths of link L1 are 238 apart and need exactly 154"}, None),
    "grouped-thousands": (SOLVE, 0, {"plan": {"ridge": [7128.5], "vale": [7156.5]}, "span": 28}, None),
    "ignored-column": (CHECK, 1, {"ids": ["N1", "N2"]}, None),
    "ignored-link-column": (CHECK, 1, {"message": "link east moved from 7184.5 to 7128.5"}, None),
    "ignored-table": (CHECK, 1, {"ids": ["P", "R"]}, None),
    "keep-stuck": (KEEP, 0, {"changes": [{"id": "c", "old": 3, "new": 1}], "interference": 0}, None),
    "leading-zeros": (
        KEEP,
        0,
        {"changes": [{"id": "007", "old": 3, "new": 2}], "added": [], "removed": []},
        "line 2: there is no id '7', so it is read as '007'",
    ),
    "matrix": (f"{SOLVE} --objective span", 0, {"objective": 3, "verdict": "optimal"}, None),
    "old-raster": (
        KEEP,
        0,
        {"changes": [{"id": "north", "old": 7131.5, "new": 7128}], "changes_proved_least": True},
        None,
    ),
    "parallel-links": (SOLVE, 0, {"blockings": 0, "paths": 4}, None),
    "plan-bcch": (CHECK, 1, {"ids": ["G", "H"]}, None),
    "site-spelling": (CHECK, 1, {"ids": ["Q1", "Q2"]}, "line 3: the site 'QUARRY' is spelt almost like 'Quarry'"),
    "workbook": ("solve net.xlsx", 0, {"span": 28}, None),
    "zero-gap": (CHECK, 0, {"interference": 0}, "line 2: a gap of 0 switches off the co-site .* between T1 and T2"),
}
"""The command, its exit status, facts of its result or of its first violation, and its one warning."""


@pytest.fixture
def enter(tmp_path, monkeypatch):
    return lambda case: monkeypatch.chdir(shutil.copytree(CASES / case, tmp_path / case))


def run(command, capsys):
    budget = ["--work", "0.5", "--workers", "1"] * command.startswith("solve")
    status, (out, err) = main([*command.split(), *budget, "--json"]), capsys.readouterr()
    result = json.loads(out or "{}")
    return status, result | next(iter(result.get("violations", ())), {}), err


def test_every_case_has_a_test():
    assert {case.name for case in CASES.iterdir()} == {*RIGHT, "frequency-list", "planner-sheet"}


@pytest.mark.parametrize("case", RIGHT)
def test_a_case_gives_its_right_result(case, enter, capsys):
    enter(case)
    command, wanted, facts, warning = RIGHT[case]
    status, result, err = run(command, capsys)
    assert (status, {key: result[key] for key in facts}) == (wanted, facts)
    assert [bool(re.search(warning or "", text)) for text in result["warnings"]] == [True] * bool(warning)
    assert re.findall("^warning: (.*)", err, re.M) == result["warnings"]


def test_with_its_spacing_the_adjacent_damage_applies(enter, capsys):
    enter("adjacent-spacing")
    Path("net/settings.csv").write_text("setting,value\nchannel_spacing,4\n")
    _, result, _ = run(SOLVE, capsys)
    assert (result["interference"], result["warnings"]) == (0.3, [])


def test_a_list_that_may_be_a_decimal_is_refused_with_both_readings(enter, capsys):
    enter("frequency-list")
    status, _, err = run(SOLVE, capsys)
    assert status == 2 and re.search("links.csv, line 2.* is it 36.40, or 36 and 40", err)


def test_a_planners_sheet_is_pointed_to_derive_which_finds_todays_clash(enter, capsys):
    enter("planner-sheet")
    status, _, err = run(SOLVE, capsys)
    assert status == 2 and re.search("Found: Site, Cell, .* Missing: demand, frequencies.*freqlab derive net", err)
    assert run("derive net tables --frequencies 1..30", capsys)[0] == 0
    cells = csv.DictReader(Path("tables/cells.csv").read_text().splitlines())
    assert [(cell["id"], cell["demand"]) for cell in cells] == [("L1", "2"), ("L2", "1"), ("R1", "2")]
    status, result, _ = run("check tables tables/current.csv", capsys)
    assert (status, result["ids"], result["warnings"]) == (1, ["L1", "R1"], [])


def test_a_name_that_the_terminal_cannot_show_is_spelt_out(tmp_path):
    written(
        tmp_path, {"links": "id,frequencies\nNoë,1\n", "constraints": "first,second,gap\n", "plan": "id,frequency\n"}
    )
    result = freqlab("check", tmp_path, tmp_path / "plan.csv", LC_ALL="C", PYTHONUTF8="0", PYTHONCOERCECLOCALE="0")
    assert (result.returncode, result.stderr) == (1, "") and r"link No\xeb has no frequency" in result.stdout
