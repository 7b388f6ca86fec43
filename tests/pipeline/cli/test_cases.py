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
    "at-most": (CHECK, 1, {"broken": 1, "message": "links N2 and N3 are 60 apart and may have at most 40"}, None),
    "blocking": (f"{SOLVE} --objective blocking", 0, {"objective": pytest.approx(0.1396, abs=5e-5)}, None),
    "dash-range": (SOLVE, 0, {"span": 2}, None),
    "dimacs-spelling": ("solve g.col --objective largest", 0, {"objective": 4}, "line 1: '4', .* is not read"),
    "fixed-duplex": (CHECK, 1, {"message": "the two paths of link L1 are 238 apart and need exactly 154"}, None),
    "gap-below-co-site": (CHECK, 1, {"ids": ["A", "B"]}, None),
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
    "main-bcch": (CHECK, 1, {"ids": ["ASH1", "YEW1"]}, "the columns 'BSC Name', 'TRX ID' are not read"),
    "melted-matrix": (SOLVE, 0, {"interference": 0.75}, None),
    "percent-format": ("solve net.xlsx", 0, {"interference": 0.1}, None),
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
    "zero-gap": (CHECK, 1, {"ids": ["T1", "T2"]}, None),
}
"""The command, its exit status, facts of its result or of its first violation, and its one warning."""

DERIVE = "derive sheet.csv net --frequencies 1..60 --resolution 8"
REFUSED = {
    "adjacent-spacing": (SOLVE, "is adjacent_channel damage done 4 apart, or never.*channel_spacing"),
    "decimal-or-two": (SOLVE, "links.csv, line 2.* is it 40.36, or 40 and 36"),
    "decimal-range": (SOLVE, "links.csv, line 2.* steps of 1 or of less. Add its step"),
    "double-count": (SOLVE, "line 3: the same rule is in line 2: does it count once or twice"),
    "frequency-list": (SOLVE, "links.csv, line 2.* is it 36.40, or 36 and 40"),
    "grouped-or-two": (SOLVE, "links.csv, line 2.* is it 7128, or 7 and 128. Write one number .* between two"),
    "header-guess": (f"{SOLVE} --frequencies 1..9", "links.csv, line 1: .* Found: Permit, Tx place, Rx place"),
    "height-above-sea": (DERIVE, "line 2.* is 612 m the height above sea level, or above ground"),
    "hopping-list": (DERIVE, "line 1: the column 'Frozen' locks"),
    "kilohertz": (CHECK, "damage done 200 apart, or never.*channel_spacing"),
    "signal-matrix": (SOLVE, "matrix.csv, .* would be read as gaps, but most are wider than the band.* co_channel"),
    "skipped-rules": (SOLVE, "penalties.csv, line 1: .* Found: Station, Forbidden. Missing: frequency"),
}
MENDED = {
    "adjacent-spacing": ("net/settings.csv", "^", "setting,value\nchannel_spacing,4\n", {"interference": 0.3}),
    "decimal-or-two": ("net/links.csv", "40,36", "40, 36", {"interference": 0}),
    "decimal-range": ("net/links.csv", "000 MHz", "000 MHz step 0.025", {"span": 1.2}),
    "double-count": ("net/settings.csv", "^", "setting,value\nrepeated_rules,once\n", {"interference": 2}),
    "signal-matrix": ("net/matrix.csv", "^,", "co_channel,", {"interference": 9}),
}
"""The edit that a refusal asks for, and facts of the result."""
DERIVED = {
    "antenna-titles": (f"{DERIVE} --handover 0 0 0 0", {"azimuth": ["270.0", "90.0"]}, 0),
    "bcch-title": (DERIVE.replace(".csv", ".cel"), {"demand": ["3", "2", "2"]}, 1),
    "chinese-titles": (DERIVE, {"demand": ["3", "2", "2"], "site": ["松岭", "松岭", "柳湾"]}, 1),
    "code-page": (DERIVE, {"id": ["松岭1", "柳湾1"]}, 0),
    "egsm-wrap": (DERIVE.replace("1..60", "975..1023,0..30"), {"demand": ["1", "1", "1"]}, 1),
    "letter-in-degrees": (DERIVE, {"y": ["-1.112", "1.112"]}, None),
    "trx-title": (DERIVE, {"demand": ["3", "2", "4"]}, 1),
    "two-bands": ("derive sheet.csv net --resolution 8", {"frequencies": ["D1", "D2", "D1", "D2"]}, 0),
}
"""The command, the beginnings of the values in columns of cells.csv, and the exit status of checking today's plan."""
TESTED_ELSEWHERE = ("cut-cache", "instance-path")


@pytest.fixture
def enter(tmp_path, monkeypatch):
    return lambda case: monkeypatch.chdir(shutil.copytree(CASES / case, tmp_path / case))


def run(command, capsys):
    budget = ["--work", "0.5", "--workers", "1"] * command.startswith("solve")
    status, (out, err) = main([*command.split(), *budget, "--json"]), capsys.readouterr()
    result = json.loads(out or "{}")
    return status, result | next(iter(result.get("violations", ())), {}), err


def test_every_case_has_a_test():
    assert {case.name for case in CASES.iterdir()} == {*RIGHT, *REFUSED, *DERIVED, *TESTED_ELSEWHERE, "planner-sheet"}


@pytest.mark.parametrize("case", RIGHT)
def test_a_case_gives_its_right_result(case, enter, capsys):
    enter(case)
    command, wanted, facts, warning = RIGHT[case]
    status, result, err = run(command, capsys)
    assert (status, {key: result[key] for key in facts}) == (wanted, facts)
    assert [bool(re.search(warning or "", text)) for text in result["warnings"]] == [True] * bool(warning)
    assert re.findall("^warning: (.*)", err, re.M) == result["warnings"]


@pytest.mark.parametrize("case", REFUSED)
def test_a_case_that_may_mean_two_things_is_refused(case, enter, capsys):
    enter(case)
    command, message = REFUSED[case]
    status, _, err = run(command, capsys)
    assert status == 2 and re.search(message, err)
    if case in MENDED:
        name, old, new, facts = MENDED[case]
        Path(name).touch()
        Path(name).write_text(re.sub(old, new, Path(name).read_text()))
        status, result, _ = run(command, capsys)
        assert (status, {key: result[key] for key in facts}, result["warnings"]) == (0, facts, [])


@pytest.mark.parametrize("case", DERIVED)
def test_a_sheet_gives_its_right_tables(case, enter, capsys):
    enter(case)
    command, columns, today = DERIVED[case]
    assert run(command, capsys)[0] == 0
    cells = list(csv.DictReader(Path("net/cells.csv").read_text().splitlines()))
    for column, values in columns.items():
        assert [cell[column][: len(value)] for cell, value in zip(cells, values, strict=True)] == values
    assert today is None or run("check net net/current.csv", capsys)[0] == today


def test_the_antennas_titles_give_what_our_own_give(enter, capsys):
    enter("antenna-titles")
    Path("ours.csv").write_text(
        Path("sheet.csv").read_text().replace("ANT_DIRECTION,ANT_BEAM_WIDTH", "Azimuth,Beam width")
    )
    for sheet in ("sheet", "ours"):
        assert run(f"derive {sheet}.csv {sheet} --frequencies 60 --resolution 8", capsys)[1]["warnings"] == []
    assert Path("sheet/relations.csv").read_text() == Path("ours/relations.csv").read_text()


def test_cells_that_have_swapped_bands_are_infeasible(enter, capsys):
    enter("two-bands")
    run(DERIVED["two-bands"][0], capsys)
    status, result, _ = run(CHECK, capsys)
    assert (status, result["broken"]) == (1, 2) and "CAIRN_G1 uses channel 600" in result["message"]


def test_a_hopping_list_is_never_taken_for_carriers(enter, capsys):
    enter("hopping-list")
    Path("sheet.csv").write_text(Path("sheet.csv").read_text().replace("yes", ""))
    status, _, err = run(DERIVE, capsys)
    assert status == 2 and "line 2: this cell seems to hop over a list" in err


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
