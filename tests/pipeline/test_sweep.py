"""Real sweeps through real Ray, Parquet and MLflow."""

import json
import os
import re
import socket
from pathlib import Path

import pandas as pd
import pytest
from selenium.webdriver.support.wait import WebDriverWait

from pipeline import views
from pipeline.records.results import Manifest
from pipeline.records.store import SCHEMA, Store
from pipeline.tracking import view
from pipeline.tracking.tracker import NOTE, Tracker
from tests.pipeline.sweeps import SMOKE, can_trace, own_sweep, runs_of, stored, survivors, tracked, wait_until
from tests.support.browser import open_offline
from tests.support.program import free_port, freqlab, started

ROWS = """
const rows = {};
for (const cell of document.querySelectorAll(".ag-row .ag-cell")) {
    const box = cell.getBoundingClientRect();
    if (box.right < innerWidth && box.bottom < innerHeight
        && cell.contains(document.elementFromPoint(box.x + 20, box.y + 9)))
        (rows[cell.parentNode.getAttribute("row-index")] ??= {})[cell.getAttribute("col-id")] = cell.innerText.trim();
}
return Object.values(rows).filter(row => "metrics.`span`" in row);
"""
"""The cells of MLflow's table that can be seen without scrolling."""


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


def test_a_second_launch_computes_nothing_and_ends_with_the_verdicts_that_open_the_report(smoke):
    before, count = runs_of(smoke), len(tracked(smoke))
    printed = freqlab(*SMOKE, f"out={smoke}").stdout.strip().splitlines()
    assert " 0 to compute" in printed[1]
    assert before.equals(runs_of(smoke)) and len(tracked(smoke)) == count
    verdicts = pd.read_csv(smoke / "smoke" / "tables" / "verdicts.csv")
    assert "preview" in printed[0] and "mean" not in "".join(printed)
    assert verdicts.claim.is_unique and len(verdicts) > 12
    rows = [line.split(maxsplit=1) for line in printed if line.startswith("  ")]
    assert printed[-1].endswith(verdicts.claim.iloc[-1])
    for (verdict, claim), row in zip(rows, verdicts.itertuples(), strict=True):
        assert claim.startswith(row.claim) and verdict == row.verdict
    page = (smoke / "smoke" / "report.html").read_text()
    assert page.index('id="sentences"') < page.index("<table") < page.index("<img") < page.index(">Attention<")


def test_one_core_killed_five_times_gives_the_same_numbers_as_two(smoke, tmp_path):
    study = ("studies.cumulative.instances=[fappg/01_0016,fappg/03_0066,fappg/16_0038]", "work=0.1", "seeds=1")
    study += ("~studies.cumulative_short", "~studies.cumulative_bounds")
    command = ("+grid=cumulative", *study, f"out={tmp_path}", "ray.num_cpus=1")
    moments = [
        lambda: len(survivors(sweep)) > 2,  # Ray is starting
        lambda: stored(tmp_path) > 0,
        lambda: stored(tmp_path) > 8,
        lambda: (tmp_path / "cumulative" / "tables").exists(),
        lambda: len(list(tmp_path.glob("artifacts/*"))) > 3,  # MLflow is being written
    ]
    for moment in moments:
        with started(*command) as sweep:
            wait_until(moment, sweep)
            sweep.kill()
    assert freqlab(*command).returncode == 0
    columns = ["run_id", "status", "objective", "span", "work_spent"]
    calm = runs_of(smoke).query("part == 'cumulative'")[columns]
    assert runs_of(tmp_path, "cumulative")[columns].values.tolist() == calm.values.tolist()
    assert [run.info.status for run in tracked(tmp_path)] == ["FINISHED"] * len(calm)


def test_two_folders_merge_into_the_whole(smoke, tmp_path, launch):
    whole, manifest = Store(smoke), Manifest.load(Store(smoke), "smoke")
    for name, rows in (("a", manifest.rows[:25]), ("b", manifest.rows[15:])):
        half = Store(tmp_path / name)
        with half.writing():
            half.append(whole.read(SCHEMA.names, {row["run_id"] for row in rows}).select(SCHEMA.names))
            Manifest("smoke", rows, manifest.config).save(half)
    assert "b: 0 new runs" in launch("merge", *(tmp_path / name for name in "abb"))
    assert runs_of(tmp_path / "a").sort_index(axis=1).equals(runs_of(smoke).sort_index(axis=1))


def test_a_dry_run_counts_and_writes_nothing(tmp_path):
    result = freqlab("+grid=cumulative", "instances=fappg/0[1-3]*", "dry_run=true", cwd=tmp_path)
    assert re.search(r"cumulative +3 +9 +27 +0 +27", result.stdout)
    assert "preview" in result.stdout.splitlines()[0] and "budget=standard: 225 to compute" in result.stdout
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


def test_a_run_of_each_study_checks_and_repeats_from_the_store_alone(smoke, launch):
    for run in runs_of(smoke).sort_values("cpu_seconds").groupby("study").tail(1).itertuples():
        printed = launch("show", smoke, run.run_id[:10], "--rerun")
        assert "the plan scores as stored" in printed and "the same plan and the same numbers" in printed


def test_a_users_files_hide_nothing_and_what_a_method_prints_is_kept(tmp_path, launch):
    """On one CPU by affinity, and in two jobs that share one Ray."""
    for name in ("pipeline.py", "solvers/__init__.py", "ray.py", "mlflow.py", "secrets.py"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("raise SystemExit('the wrong file was imported')")
    (tmp_path / "beside.py").write_text("WORD = 'late'")
    (tmp_path / "note.txt").write_text("near")
    command = [*own_sweep(tmp_path, "[{_target_: methods.chatty}]"), "-m", "seeds=[0],[1]", "ray.fan_out=always"]
    one_cpu = ["taskset", "-c", str(max(os.sched_getaffinity(0)))]
    result = freqlab(*command, cwd=tmp_path, prefix=one_cpu, PYTHONSAFEPATH="1")
    assert result.returncode == 0, result.stderr
    assert result.stderr.count("using 1 CPU on 1 node") == 1 and "2 runs printed something" in result.stdout
    short, long = sorted(Store(tmp_path / "out").read(["printed"])["printed"].to_pylist(), key=len)
    assert sorted(short.splitlines()) == ["error", "from seed 1", "from seed 2", "native", "plain near late"]
    assert len(long) < 2**20 + 100 and all(text in long for text in ("plain", "bytes are left out", "xend"))
    assert "plain near late" in launch("show", "out", runs_of(tmp_path / "out", "own").run_id[0])

    follower = views.Follower(tmp_path / "out", None, None, enabled=True)
    follower.due = 0
    follower.poll()
    assert follower.process.wait(120) == 0
    printed = [Path(run.info.artifact_uri.removeprefix("file://"), "printed.txt") for run in tracked(tmp_path / "out")]
    assert sorted(file.read_text() for file in printed) == sorted([short, long])

    (tmp_path / "pipeline.py").unlink()
    assert freqlab("check", "--help", cwd=tmp_path).returncode == 0
    assert "'solvers' is the name of one of freqlab's" in launch(*command, "methods={_target_:solvers.f}", status=2)


def test_the_report_opens_offline_without_errors(smoke, browser):
    open_offline(browser, smoke / "smoke" / "report.html")
    assert len(browser.find_elements("css selector", "#sentences li")) == 4
    assert "Avail is blocked less often than Min-Freq" in browser.find_element("css selector", ".claims").text
    within = "[...document.querySelectorAll('a')].filter(a => a.hash)"
    targets = f"return {within}.map(a => document.getElementById(a.hash.slice(1))?.tagName)"
    assert set(browser.execute_script(targets)) == {"H2", "TABLE", "FIGURE"}
    widths = [image.get_property("naturalWidth") for image in browser.find_elements("tag name", "img")]
    assert len(widths) >= 5 and all(widths)


def test_the_mlflow_ui_opens_on_a_comparison_of_the_methods(smoke, browser):
    port = free_port()
    with started("ui", smoke, "--port", port) as ui:
        address = next(line for line in ui.stdout if line.startswith("cumulative: ")).split()[1]
        assert "is in use" in freqlab("ui", smoke, "--port", port).stderr
        browser.get(address)
        first = WebDriverWait(browser, 90).until(lambda page: len(rows := page.execute_script(ROWS)) > 9 and rows)
        browser.get(f"{browser.current_url}&compareRunsMode=CHART")
        WebDriverWait(browser, 60).until(lambda page: len(page.find_elements("css selector", ".barlayer .point")) >= 30)
    runs = runs_of(smoke).query("instance == 'fappg-03_0066' and model == 'cumulative'").set_index("method")
    for method in ("lns", "sa"):
        (row,) = [row for row in first if f"fappg-03_0066 {method} model=cu" in row["attributes.`Run Name`"]]
        assert row["params.`method`"] == method
        assert [float(row[f"metrics.`{name}`"]) for name in ("objective", "span")] == [
            runs.objective[method],
            runs.span[method],
        ]
    with socket.socket() as probe:
        assert probe.connect_ex(("127.0.0.1", port)) != 0


def test_every_column_of_the_saved_views_can_be_filtered_as_it_is_titled(smoke):
    with Tracker(smoke, None) as tracker:
        experiments = [own for own in tracker.client.search_experiments() if view.TAG in own.tags]
        assert len(experiments) == 4 and all("Model training" in own.tags[NOTE] for own in experiments)
        for own in experiments:
            for column in json.loads(json.loads(own.tags[view.TAG])["state"])["selectedColumns"]:
                value = 1 if column.startswith("metrics.") else "'x'"
                tracker.client.search_runs([own.experiment_id], f"{column.replace('`', '')} = {value}", max_results=1)
