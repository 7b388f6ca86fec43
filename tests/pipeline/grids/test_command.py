"""An outside program as a method."""

import json
import signal
import sys

import pandas as pd
import psutil
import pytest

from pipeline.records.store import Store
from tests.pipeline.sweeps import wait_until
from tests.support.files import write_grid
from tests.support.program import started

SOLVER = """
import csv, sys
from helper import WORD
links = list(csv.DictReader(open(f"{sys.argv[1]}/links.csv", encoding="utf-8-sig")))
open(sys.argv[2], "w").write("id,frequency\\n" + "".join(f"{row['id']},{k + 1}\\n" for k, row in enumerate(links)))
open("heard.json", "w").write(__import__("json").dumps([WORD, *sys.argv[3:]]))
"""


@pytest.fixture
def sweep(launch, tmp_path):
    (tmp_path / "net").mkdir()
    (tmp_path / "net" / "links.csv").write_text("id,frequencies\na,1..3\nb,1..3\n")
    (tmp_path / "net" / "constraints.csv").write_text("first,second,gap,weight\na,b,2,7\n")
    (tmp_path / "solver.py").write_text(SOLVER)
    (tmp_path / "helper.py").write_text("WORD = 1")

    def sweep(command, *words, status=0, **more):
        study = {"instances": ["net"], "methods": [{"name": "outside", "command": command, **more}], "work": 0.5}
        write_grid(tmp_path, "own", json.dumps({"studies": {"own": study}}))
        return launch("+grid=own", "-cd", ".", "mlflow.enabled=false", *words, status=status)

    return sweep


def script(folder, name, text):
    (folder / name).write_text(f"#!/bin/sh\n{text}\n")
    (folder / name).chmod(0o700)


def is_alive(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def only_run(folder):
    (run,) = pd.read_parquet(folder / "results" / "own" / "runs.parquet").itertuples()
    return run


def test_its_plan_is_checked_and_its_words_reach_it_as_they_are(sweep, tmp_path):
    words = "{seed} {seconds} {objective} --k={k} {{k}} '$HOME; touch x' > *"
    sweep(f"{sys.executable} solver.py {{instance}} {{plan}} {words}", "seeds=[4]", k="a b")
    assert (only_run(tmp_path).objective, only_run(tmp_path).cpu_budget) == (7, 0.5)
    heard = json.loads((tmp_path / "heard.json").read_text())
    assert heard == [1, "4", "0.5", "interference", "--k=a b", "{k}", "$HOME; touch x", ">", "*"]


def test_an_edit_to_anything_that_it_calls_reruns_it_and_the_stored_copy_repeats(sweep, launch, tmp_path):
    script(tmp_path, "run.sh", f'exec {sys.executable} "$(dirname "$0")/solver.py" "$@"')
    (tmp_path / "table.txt").write_text("1")
    arguments, more = ("./run.sh {instance} {plan}",), {"_files_": ["*.txt"]}
    assert "1 to compute" in sweep(*arguments, **more) and "0 to compute" in sweep(*arguments, **more)
    for name in ("helper.py", "solver.py", "run.sh", "table.txt"):
        with (tmp_path / name).open("a") as file:
            file.write("\n")
        assert "1 to compute" in sweep(*arguments, **more), name
    (tmp_path / "solver.py").unlink()
    printed = launch("show", "results", only_run(tmp_path).run_id, "--rerun")
    assert "run.sh {instance} {plan}" in printed and "the same plan and the same numbers, with the same code" in printed


def test_an_installed_program_is_part_of_the_id(sweep, tmp_path, monkeypatch):
    (tmp_path / "bin").mkdir()
    monkeypatch.setenv("PATH", f"{tmp_path / 'bin'}:/usr/bin:/bin")
    for frequency, cost in ((2, 7), (3, 0)):
        script(tmp_path / "bin", "fap", f'printf "id,frequency\\na,1\\nb,{frequency}\\n" > "$1"')
        sweep("fap {plan}")
        assert only_run(tmp_path).objective == cost


def test_a_function_is_rerun_when_a_program_that_it_names_is_edited(launch, tmp_path):
    (tmp_path / "wrap.py").write_text("def wrap(network, search):\n    return './outside --fast'")
    write_grid(tmp_path, "own", "studies: {own: {instances: [fappg/01_0016], methods: [wrap.wrap], work: 1}}")
    for text in ("true", "false"):
        script(tmp_path, "outside", text)
        launch("+grid=own", "-cd", ".", "mlflow.enabled=false", status=1)
    assert len(Store(tmp_path / "results").read([])) == 2


@pytest.mark.parametrize("body", ["while :; do :; done", "sleep 40"])
def test_one_that_will_not_end_is_stopped_with_its_children_and_its_plan_counts(sweep, tmp_path, monkeypatch, body):
    monkeypatch.setattr("solvers.own.program.IDLE_SECONDS", 1.5)
    lines = [
        'printf "id,frequency\\na,1\\nb,3\\n" > "$1"',
        "trap '' TERM",
        f"setsid sh -c '{body}' & echo $! > pid",
        "wait",
    ]
    script(tmp_path, "stubborn", "\n".join(lines))
    sweep("./stubborn {plan}")
    run, pid = only_run(tmp_path), int((tmp_path / "pid").read_text())
    assert (run.objective, run.stopped_at_limit, run.cpu_seconds >= 0.5) == (0, True, "sleep" not in body)
    wait_until(lambda: not is_alive(pid), seconds=10)


@pytest.mark.parametrize(
    ("body", "message"),
    [("exit 3", "the status 3"), ("true", "had written no plan"), ('echo "id,frequency\nz,1" > "$1"', "'z'")],
)
def test_a_fault_of_the_program_fails_its_run(sweep, tmp_path, body, message):
    script(tmp_path, "bad", body)
    assert message in sweep("./bad {plan}", status=1)


@pytest.mark.parametrize(
    ("command", "words", "message"),
    [
        ("no-such-program {plan}", (), "nor on the PATH"),
        ("solver.py {plan}", (), "is not executable"),
        ("true {instance}", (), "needs {plan}"),
        ("true {plan} {sede}", (), "Did you mean 'seed'"),
        ("true '{plan}", (), "no closing quotation"),
        ("true {plan}", ("cpu_seconds=null",), "needs cpu_seconds, or seconds"),
        ("true {plan}", ("instances=scenarios/15",), "deployment"),
    ],
)
def test_a_command_that_cannot_work_is_refused_before_any_run(sweep, command, words, message):
    assert message in sweep(command, *words, status=2)


def test_its_children_end_with_a_sweep_that_is_interrupted(sweep, tmp_path):
    script(tmp_path, "slow", "sleep 100 & echo $! > draft; mv draft pid; wait")
    sweep("./slow {plan}", "dry_run=true")
    with started("+grid=own", "-cd", ".", "cpu_seconds=100", "mlflow.enabled=false") as process:
        wait_until((tmp_path / "pid").exists, process)
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
    wait_until(lambda: not is_alive(int((tmp_path / "pid").read_text())), seconds=20)
