"""Real sweeps through real Ray, Parquet and MLflow."""

import re
import shutil
import socket

import pandas as pd
import pytest
from selenium.webdriver.support.wait import WebDriverWait

from pipeline.cli import main
from pipeline.records.results import Manifest
from pipeline.records.store import SCHEMA, Store
from tests.pipeline.sweeps import can_trace, runs_of, stored, survivors, tracked, wait_until
from tests.support.browser import open_offline
from tests.support.program import free_port, freqlab, started


def test_every_run_is_in_parquet_and_in_mlflow(smoke):
    runs = runs_of(smoke)
    assert (runs.status == "ok").all()
    assert {"study", "instance", "group", "method", "seed", "feasible", "cpu_seconds", "model", "span"} < set(runs)
    assert not runs.filter(like="measured_").shape[1], "a metric has the name of a parameter"
    logged = {run.data.tags["run_id"]: run.data.metrics.get("objective") for run in tracked(smoke)}
    assert logged == {run.run_id: run.objective if run.feasible else None for run in runs.itertuples()}


def test_a_sweep_touches_loopback_only(smoke):
    if not can_trace():
        pytest.skip("strace is not available")
    addresses = set(re.findall(r'inet_(?:addr\(|pton\(AF_INET6, )"([^"]+)"', (smoke.parent / "trace").read_text()))
    assert addresses
    assert addresses <= {"127.0.0.1", "::1", "::ffff:127.0.0.1"}


def test_a_second_launch_computes_nothing(smoke):
    before, count = runs_of(smoke), len(tracked(smoke))
    assert " 0 to compute" in freqlab("+grid=smoke", f"out={smoke}").stdout
    assert before.equals(runs_of(smoke))
    assert len(tracked(smoke)) == count


def test_the_terminal_ends_with_the_reports_verdicts_and_the_report_opens_with_them(smoke):
    printed = freqlab("+grid=smoke", f"out={smoke}").stdout.strip().splitlines()
    verdicts = pd.read_csv(smoke / "smoke" / "tables" / "verdicts.csv")
    assert "preview" in printed[0] and "mean" not in "".join(printed)
    assert verdicts.claim.is_unique and len(verdicts) > 12
    rows = [re.split(" {2,}", line.strip()) for line in printed if re.match(r"  \S.*  \S", line)]
    assert printed[-1].strip().startswith(verdicts.claim.iloc[-1])
    for (claim, verdict, *_), row in zip(rows[-len(verdicts) :], verdicts.itertuples(), strict=True):
        assert row.claim.startswith(claim) and verdict == row.released  # a long claim wraps
    page = (smoke / "smoke" / "report.html").read_text()
    assert page.index("<img") < page.index('id="sentences"') < page.index("<table") < page.index(">Attention<")


def test_one_core_killed_five_times_gives_the_same_numbers_as_two(smoke, tmp_path):
    command = ("+grid=smoke", f"out={tmp_path}", "ray.num_cpus=1")
    moments = [
        lambda: len(survivors(sweep)) > 2,  # Ray is starting
        lambda: stored(tmp_path) > 0,
        lambda: stored(tmp_path) > 20,
        lambda: (tmp_path / "smoke" / "tables").exists(),
        lambda: len(list(tmp_path.glob("artifacts/*"))) > 3,  # MLflow is being written
    ]
    for moment in moments:
        with started(*command) as sweep:
            wait_until(moment, sweep)
            sweep.kill()
    assert freqlab(*command).returncode == 0
    columns = ["run_id", "status", "objective", "span", "work_spent"]
    assert runs_of(tmp_path)[columns].equals(runs_of(smoke)[columns])
    assert [run.info.status for run in tracked(tmp_path)] == ["FINISHED"] * len(tracked(smoke))


def test_two_folders_merge_into_the_whole(smoke, tmp_path, capsys):
    whole, manifest = Store(smoke), Manifest.load(Store(smoke), "smoke")
    for name, rows in (("a", manifest.rows[:25]), ("b", manifest.rows[15:])):
        half = Store(tmp_path / name)
        with half.writing():
            half.append(whole.read(SCHEMA.names, {row["run_id"] for row in rows}).select(SCHEMA.names))
            Manifest("smoke", rows, manifest.config).save(half)
    assert main(["merge", *(str(tmp_path / name) for name in "abb")]) == 0
    assert "b: 0 new runs" in capsys.readouterr().out
    assert runs_of(tmp_path / "a").sort_index(axis=1).equals(runs_of(smoke).sort_index(axis=1))


def test_a_dry_run_counts_and_writes_nothing(tmp_path):
    result = freqlab("+grid=cumulative", "dry_run=true", cwd=tmp_path)
    assert re.search(r"cumulative +30 +5 +150 +0 +150", result.stdout)
    assert "preview" in result.stdout.splitlines()[0] and "budget=standard: 300 to compute" in result.stdout
    assert not list(tmp_path.iterdir())


def test_seeds_fanned_out_on_one_core_give_the_same_repairs(smoke, tmp_path):
    only = [
        "studies.dynamic.instances=[scenarios/15]",
        "studies.dynamic.axes.repair=[rep]",
        "studies.dynamic.one_at_a_time=[online,kernel]",
    ]
    result = freqlab(
        "+grid=dynamic", *only, "ray.fan_out=always", "ray.num_cpus=1", f"out={tmp_path}", "mlflow.enabled=false"
    )
    assert result.returncode == 0, result.stderr
    both = pd.read_parquet(tmp_path / "dynamic" / "runs.parquet").merge(runs_of(smoke), on="run_id")
    assert both.tabu_calls_x.sum() > 0
    assert both.repairs_x.tolist() == both.repairs_y.tolist()


def test_mlflow_is_rebuilt_after_a_move_or_a_deletion(smoke, tmp_path):
    moved = shutil.copytree(smoke, tmp_path / "moved")
    for _ in range(2):
        assert freqlab("track", moved).returncode == 0
        runs = tracked(moved)
        assert len(runs) == len(runs_of(smoke))
        assert runs[0].info.artifact_uri.startswith(moved.as_uri())
        assert (moved / "artifacts" / runs[0].info.run_id / "artifacts" / "plan.csv").exists()
        (moved / "mlflow.db").unlink()


def test_the_report_opens_offline_without_errors(smoke, browser):
    open_offline(browser, smoke / "smoke" / "report.html")
    assert "Avail beats Min-Freq" in browser.find_element("id", "claims").text
    widths = [image.get_property("naturalWidth") for image in browser.find_elements("tag name", "img")]
    assert len(widths) >= 5 and all(widths)


def test_the_mlflow_ui_opens_on_the_runs(smoke, browser):
    port = free_port()
    with started("ui", smoke, "--port", port) as ui:
        address = next(line for line in ui.stdout if line.startswith("cumulative: ")).split()[1]
        assert "is in use" in freqlab("ui", smoke, "--port", port).stderr
        browser.get(address)
        WebDriverWait(browser, 90).until(lambda page: "fappg-03_0066" in page.find_element("tag name", "body").text)
    with socket.socket() as probe:
        assert probe.connect_ex(("127.0.0.1", port)) != 0
