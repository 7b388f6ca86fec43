"""A sweep from start to end: plan, compute what the store lacks, and refresh the views."""

import os
import shlex
import time
from dataclasses import asdict
from pathlib import Path

from rich.progress import BarColumn, Progress, TextColumn

from pipeline import views
from pipeline.console import duration, err, out
from pipeline.execution import cluster
from pipeline.grids.config import Request, compose_request
from pipeline.grids.grid import Grid, expand
from pipeline.grids.outdated import count_outdated
from pipeline.grids.schema import Config
from pipeline.records.provenance import commit
from pipeline.records.results import Manifest
from pipeline.records.store import Store
from pipeline.report import summary
from pipeline.run import Record, Run
from solvers.compiled.jit import is_cold
from solvers.core.errors import InputError

START_SECONDS = 15
TRACKING_SECONDS = 0.04
WRITE_EVERY = 0.2
COMPACT_EVERY = 500


def sweep(request: Request) -> int:
    """Returns the exit status."""
    config = request.config
    folder = Path(config.out).expanduser()
    store = Store(folder)
    grid = expand(request)
    out.print(f"budget {config.budget.name}: {config.budget.note}")
    if config.dry_run:
        _describe(grid, store, request)
        return 0
    with store.writing():
        manifest = Manifest(grid.name, grid.rows, asdict(config))
        manifest.save(store)
        finished = store.finished()
        due = [run for run in grid.runs.values() if run.run_id not in finished]
        out.print(
            f"grid {grid.name}: {len(grid.runs):,} runs, {len(grid.runs) - len(due):,} stored, {len(due):,} to compute"
        )
        if due:
            _note_outdated(due, store)
            if config.ray.address is None and is_cold():
                err.print("compiling the solvers as they are first needed; later launches start at once")
            with cluster.connected(config.ray):
                _compute(due, grid, store, config)
        store.compact()
        runs = views.write_files(manifest, store)
        verdicts = folder / grid.name / "tables" / "verdicts.csv"
        summary.print_results(runs, verdicts.exists())
        out.print(f"report:  {folder / grid.name / 'report.html'}\nruns:    {folder / grid.name / 'runs.parquet'}")
        if config.mlflow.enabled and views.track([manifest], folder, config.mlflow.uri) is not None:
            out.print(f"MLflow:  {config.mlflow.uri or f'freqlab ui {shlex.quote(str(folder))}'}")
        if verdicts.exists():
            summary.print_verdicts(verdicts, config.budget.name)
    failed = runs[runs.status == "failed"].drop_duplicates("run_id")
    for run in failed.head(5).itertuples():
        err.print(f"failed: {run.instance} {run.variant} seed {run.seed}: {str(run.error).strip().splitlines()[-1]}")
    if len(failed):
        err.print(
            f"{len(failed)} runs failed. The column 'error' has the tracebacks; the same command tries them again."
        )
    return int(len(failed) > 0)


def _describe(grid: Grid, store: Store, request: Request) -> None:
    finished = store.finished()
    summary.print_plan(grid.name, grid.rows, finished)
    out.print(_forecast(grid, finished, request.config))
    _note_outdated([run for run in grid.runs.values() if run.run_id not in finished], store)
    overrides = [word for word in request.overrides if not word.startswith(("budget=", "budget."))]
    for name in ("standard", "full"):
        try:
            if name != request.config.budget.name:
                other = compose_request([*overrides, f"budget={name}"], request.config_dir)
                out.print(_forecast(expand(other), finished, other.config))
        except InputError as error:
            out.print(f"budget={name}: {error}")


def _note_outdated(due: list[Run], store: Store) -> None:
    if due and (count := count_outdated(due, store)):
        out.print(f"{count:,} computed again because code changed; the earlier results stay in the store")


def _forecast(grid: Grid, finished: set[str], config: Config) -> str:
    due = [run.expected_seconds for run in grid.runs.values() if run.run_id not in finished]
    cpus = config.ray.num_cpus or os.cpu_count() or 1
    views_seconds = len(due) * TRACKING_SECONDS * config.mlflow.enabled + 5
    seconds = views_seconds + (START_SECONDS + max(sum(due) / cpus, *due) if due else 0)
    cost = f"{duration(sum(due))} of CPU time, about {duration(seconds)} on {cpus} CPUs"
    return f"budget={config.budget.name}: {len(due):,} to compute, {cost}"


def _compute(due: list[Run], grid: Grid, store: Store, config: Config) -> None:
    from pipeline.execution.executor import run_all

    total = sum(run.expected_seconds for run in due)
    pending: list[Record] = []
    follower = views.Follower(store.folder.parent, grid.name, config.mlflow)
    done = failed = writes = 0
    began = written_at = printed_at = time.monotonic()
    with Progress(BarColumn(), TextColumn("{task.description}"), console=err, disable=not err.is_terminal) as bar:
        task = bar.add_task("starting", total=total)
        try:
            for records in run_all(due, grid.instances, config):
                pending += [{**record, "commit": commit()} for record in records]
                done, failed = done + len(records), failed + sum(r["status"] == "failed" for r in records)
                bar.advance(task, sum(grid.runs[record["run_id"]].expected_seconds for record in records))
                now, share = time.monotonic(), bar.tasks[0].completed / total
                left = duration(max(0, (now - began) * (1 / share - 1))) + " left" if share else "compiling if needed"
                bar.update(task, description=f"{done:,}/{len(due):,} done, {failed} failed, {left}")
                if not err.is_terminal and (now - printed_at > 30 or done == len(due)):
                    err.print(bar.tasks[0].description)
                    printed_at = now
                if pending and now - written_at >= WRITE_EVERY:
                    store.append(pending)
                    pending, written_at, writes = [], now, writes + 1
                    if writes % COMPACT_EVERY == 0:
                        store.compact()
                follower.poll()
        finally:
            follower.close()
            store.append(pending)
