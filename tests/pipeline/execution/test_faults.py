"""Sweeps in real processes that are interrupted, starved or sabotaged."""

import re
import resource
import signal
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from pipeline.cli import main
from pipeline.records.store import Store, read_part
from tests.pipeline.sweeps import own_sweep, runs_of, stored, survivors, tracked, wait_until
from tests.support.program import free_port, freqlab, started


@pytest.mark.parametrize("sign", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_sweep_keeps_its_runs_and_leaves_no_process(tmp_path, launch, sign):
    command = own_sweep(tmp_path, seeds=2000)
    with started(*command) as sweep:
        wait_until(lambda: stored(tmp_path / "out") >= 2, sweep)
        assert "another sweep" in launch(*command, status=2)
        commands = "".join(Path(f"/proc/{pid}/cmdline").read_text() for pid in survivors(sweep))
        assert "raylet" in commands and not re.search(r"monitor\.py|dashboard\.py", commands)
        sweep.send_signal(sign)
        assert sweep.wait(30) == 130
        printed = sweep.stderr.read()
        wait_until(lambda: not survivors(sweep), seconds=20)
    assert "repeat the same command to resume" in printed and "Traceback" not in printed
    assert f"{2000 - stored(tmp_path / 'out'):,} to compute" in launch(*command, "dry_run=true")


def test_runs_that_hang_crash_or_eat_memory_fail_with_their_cause(tmp_path):
    names = ("hang", "spin", "crash", "hog", "nap")
    methods = [{"_target_": f"methods.{name}"} for name in names]
    methods.append({"_target_": "methods.die_once", "mark": str(tmp_path / "died")})
    result = freqlab(*own_sweep(tmp_path, methods), "limits.seconds=5", "limits.memory_gb=1")
    assert result.returncode == 1, result.stderr
    runs = runs_of(tmp_path / "out", "own").set_index("method")
    causes = runs.error.dropna().map(lambda text: text.strip().splitlines()[-1])
    assert set(causes.index) == {"hang", "spin", "crash", "hog"}
    assert "limits.seconds" in causes["hang"] and "limits.seconds" in causes["spin"]
    assert "crashed" in causes["crash"] and "limits.memory_gb" in causes["hog"]
    assert (tmp_path / "died").exists()
    printed = Store(tmp_path / "out").read(["printed"]).to_pandas().set_index("run_id").printed
    assert printed[runs.run_id["crash"]].startswith("last words\n") and printed[runs.run_id["hang"]] == "stuck\n"
    assert sum(len(read_part(part)) for part in Store(tmp_path / "out").parts()) == 6


def test_a_full_disk_stops_the_sweep_and_spoils_nothing(tmp_path):
    with started(*own_sweep(tmp_path, seeds=2000)) as sweep:
        wait_until(lambda: stored(tmp_path / "out") >= 2, sweep)
        resource.prlimit(sweep.pid, resource.RLIMIT_FSIZE, (500, 500))
        assert sweep.wait(60) == 1
        printed = sweep.stderr.read()
    assert "Everything stored so far is intact" in printed and "Traceback" not in printed
    assert len(Store(tmp_path / "out").parts()) == len(list((tmp_path / "out" / "store" / "parts").iterdir()))
    assert main(["report", str(tmp_path / "out")]) == 0
    assert len(runs_of(tmp_path / "out", "own")) >= 2


def test_damage_and_mlflow_trouble_are_caught_up_on_the_next_launch(tmp_path, launch):
    command, out = own_sweep(tmp_path, seeds=4, mlflow=True), tmp_path / "out"
    assert "MLflow is not up to date" in launch(*command, f"mlflow.uri=http://127.0.0.1:{free_port()}")
    assert tracked(out) == []

    part = Store(out).parts()[0]
    part.write_bytes(part.read_bytes()[:-20])
    with closing(sqlite3.connect(out / "mlflow.db")) as database:
        database.execute("BEGIN EXCLUSIVE")
        printed = launch(*command)
    assert "database is locked" in printed and f"{part.name} is damaged" in printed
    assert stored(out) == 4

    launch(*command)
    assert sorted(run.data.tags["run_id"] for run in tracked(out)) == sorted(runs_of(out, "own").run_id)


def test_a_ray_that_does_not_start_is_one_line(tmp_path):
    result = freqlab(*own_sweep(tmp_path), RAY_OVERRIDE_RESOURCES="{not JSON")
    assert result.returncode == 1 and "Traceback" not in result.stderr
    assert result.stderr.splitlines()[-1].startswith("error: Ray did not start: Expecting property name")
