"""No file of the user's is lost, and no search either."""

import errno
import os
import pty
import shutil
import signal
import subprocess
from functools import partial
from pathlib import Path

import pytest

import solvers
from pipeline.cli import main
from solvers.formats.files import MAX_BYTES
from tests.support.program import ENVIRONMENT, PROGRAM, ROOT
from tests.support.reading import written

NET = {"links": "id,frequencies\nmy link,1..9\nb,1..9\n", "constraints": "first,second,gap\nmy link,b,2\n"}
SOLVE = ["solve", "net", "--work=0.01", "--workers=1"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    written(tmp_path / "net", NET)
    shutil.copy(ROOT / "examples" / "lakeside.xlsx", tmp_path)


@pytest.fixture
def no_search(monkeypatch):
    monkeypatch.setattr("solvers.solving.solve_within", lambda *_: pytest.fail("the search began"))


@pytest.mark.parametrize(
    ("command", "name", "content"),
    [
        ([*SOLVE, "--plan"], "lakeside.xlsx", None),
        ([*SOLVE, "--plan"], "sheet.csv", "Cell,BCCH,TCH\nA,1,5\n"),
        ([*SOLVE, "--plan"], "noted.csv", "id,frequency,Owner\nb,1,Ann\n"),
        ([*SOLVE, "--picture"], "index.html", "<title>Home</title>"),
        ([*SOLVE, "--picture"], "site.png", "\x89PNG"),
        (["export", "net"], "mine.lp", "Minimize x"),
    ],
)
def test_an_output_replaces_no_file_of_another_kind(command, name, content, no_search, capsys):
    if content:
        Path(name).write_text(content)
    before = Path(name).read_bytes()
    assert main([*command, name]) == 2 and "is not replaced" in capsys.readouterr().err
    assert Path(name).read_bytes() == before


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx", "a.html", "a.png", "a.svg", "a.pdf", "a.lp", "a.mps"])
def test_an_output_replaces_one_of_its_own_kind(name):
    flag = "--plan" if name.endswith(("csv", "xlsx")) else "--picture"
    command = ["export", "net", name] if name.endswith(("lp", "mps")) else [*SOLVE, flag, name]
    assert [main(command), main(command)] == [0, 0]


def test_export_replaces_a_programme_that_is_too_large_to_be_an_input():
    assert main(["export", "net", "a.lp"]) == 0
    os.truncate("a.lp", MAX_BYTES + 1)
    assert main(["export", "net", "a.lp"]) == 0 and Path("a.lp").stat().st_size < MAX_BYTES


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--plan a.html --picture a.html", "are both written"),
        ("--plan link.csv --picture a.html", "are both written"),
        ("--plan a.ass", "the id 'my link' cannot be written"),
        ("--plan net/penalties.csv", "this is an input"),
        (f"--plan {'a' * 300}.csv", "name too long"),
    ],
    ids=lambda text: text[:30],
)
def test_an_output_that_cannot_be_written_is_refused_before_the_search(flags, message, no_search, capsys):
    Path("link.csv").symlink_to("a.html")
    assert main([*SOLVE, *flags.split()]) == 2 and message in capsys.readouterr().err


def test_a_plan_that_cannot_be_saved_after_all_is_printed(monkeypatch, capsys):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    assert main([*SOLVE, "--plan", "plan.csv"]) == 1
    out, err = capsys.readouterr()
    Path("printed.csv").write_text(out[out.index("id,frequency") :])
    assert "plan.csv was not written" in err and solvers.check(solvers.read("net"), "printed.csv").feasible


def test_a_deployment_stays_one_behind_a_link_and_replaces_no_other_file():
    Path("shared").mkdir()
    assert main(["deployment", "init", "shared/net.json"]) == 0
    Path("shared/net.json").chmod(0o660)
    Path("mine.json").symlink_to("shared/net.json")
    assert main(["deployment", "add-site", "mine.json", "Hill", "0", "0"]) == 0
    deployment = solvers.Deployment.load("shared/net.json")
    assert (deployment.instance.sites, Path("shared/net.json").stat().st_mode & 0o777) == (("Hill",), 0o660)
    with pytest.raises(solvers.InputError, match="is not replaced"):
        deployment.save("lakeside.xlsx")
    assert main(["deployment", "show", "mine.json", "--plan", "lakeside.xlsx"]) == 2


def test_a_terminal_that_closes_leaves_the_best_plan():
    terminal, its_end = pty.openpty()
    command = [*PROGRAM, "solve", "traffic/B_63_1", "--seconds=400", "--workers=1", "--plan=plan.csv"]
    hears = partial(signal.signal, signal.SIGHUP, signal.SIG_DFL)  # the tests themselves may run under nohup
    environment = os.environ | ENVIRONMENT
    with subprocess.Popen(command, stdout=its_end, stderr=its_end, env=environment, preexec_fn=hears) as process:
        os.close(its_end)
        shown = b""
        while b"best" not in shown:
            shown += os.read(terminal, 1000)
        os.close(terminal)
        for _ in range(2):
            process.send_signal(signal.SIGHUP)
    assert process.returncode == 130 and main(["check", "traffic/B_63_1", "plan.csv"]) == 0
