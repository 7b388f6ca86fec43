"""The commands `plan` and `audit`, and the files that they may write."""

import json
import os
import re
import signal
import threading
import time
from pathlib import Path

import pytest

from pipeline.cli import main
from solvers.planning.progress import Progress
from tests.support import gsm
from tests.support.planning import row_of_sites

PLAN = ["plan", "--frequencies=9", "--work=0.05", "--resolution=4", "--workers=1", "old.csv"]


@pytest.fixture(autouse=True)
def old(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return gsm.save(Path("old.csv"), row_of_sites("BCCH", "4", "4"))


def test_audit_fails_until_the_sheet_is_planned(capsys):
    assert main(["audit", "old.csv", "--resolution=4"]) == 1
    assert "neighbours:\n  A and B both have BCCH 4;" in capsys.readouterr().out
    assert main([*PLAN, "made/new.csv", "--keep", "--json", "--picture=made/new.png"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert (facts["before"]["broken"], facts["after"]["broken"], facts["counts"]) == (
        {"neighbours": 1},
        {},
        {"BCCH": 1},
    )
    assert main(["audit", "made/new.csv", "--resolution=4", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["area_below_9_db"] == facts["after"]["area_below_9_db"]


def test_without_a_plan_nothing_is_written(capsys):
    assert main([*PLAN, "made/new.csv", "--bcch=1..2", "--changes=c.csv", "--picture=p.html", "--work=5"]) == 1
    assert capsys.readouterr().out.startswith("no plan exists.") and os.listdir() == ["old.csv"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["old.csv"], "this is an input"),
        (["link.csv"], "this is an input"),
        (["new.csv", "--changes=old.csv"], "this is an input"),
        (["new.csv", "--changes=new.csv"], "are both written"),
        (["other.csv"], "no planned copy of this sheet"),
        (["new.csv", "--changes=other.csv"], "no list of changes"),
        (["new.xlsx"], "its name must end in .csv"),
    ],
)
def test_no_file_of_the_planners_is_overwritten(words, message, old, capsys):
    Path("link.csv").symlink_to(old)
    gsm.save(Path("other.csv"), row_of_sites("BCCH", "4", "4", km=3))
    before = {name: Path(name).read_bytes() for name in os.listdir()}
    assert main([*PLAN, *words]) == 2 and message in capsys.readouterr().err
    assert {name: Path(name).read_bytes() for name in os.listdir()} == before


def test_an_earlier_result_is_replaced_and_the_same_work_gives_the_same_one():
    assert main([*PLAN, "new.csv", "--changes=c.csv", "--ncc=1"]) == 0
    first = Path("new.csv").read_text()
    assert main([*PLAN, "new.csv", "--changes=c.csv"]) == 0 and Path("new.csv").read_text() != first
    assert main([*PLAN, "new.csv", "--changes=c.csv", "--ncc=1"]) == 0 and Path("new.csv").read_text() == first


def test_progress_is_shown_and_ctrl_c_keeps_the_best_plan(old, monkeypatch, capsys):
    rows, progress = gsm.hexagons(4), Progress()
    monkeypatch.setattr("pipeline.cli.common.ticker.Progress", lambda: progress)
    monkeypatch.setattr("pipeline.cli.common.ticker.LOGGED_EVERY", 0.01)

    def interrupt():
        while not (progress.search and progress.search.spent > 0.3):
            time.sleep(0.01)
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt, daemon=True).start()
    assert (
        main(["plan", str(gsm.save(old, rows)), "new.csv", "--frequencies=30", "--resolution=6", "--seconds=600"])
        == 130
    )
    assert re.search(r"s  searching for channels, \d+%", capsys.readouterr().err)
    assert gsm.broken_rules(gsm.load("new.csv"), [], range(1, 31), range(1, 31)) == []
