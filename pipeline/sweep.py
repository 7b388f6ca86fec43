"""A sweep from start to end: plan, compute what the store lacks, and refresh the views."""

import shlex
import time
from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import asdict
from functools import cache
from pathlib import Path

import pandas as pd

from pipeline import views
from pipeline.console import Meter, counted, duration, err, out
from pipeline.execution import cluster
from pipeline.grids.command import Command
from pipeline.grids.config import Request, compose_request
from pipeline.grids.grid import Grid, expand
from pipeline.grids.plugin import Plugin
from pipeline.grids.schema import Config
from pipeline.grids.showing import write_hydra_folder
from pipeline.passwords import hidden
from pipeline.records import launches
from pipeline.records.folders import require_own_folder
from pipeline.records.instances import StoredInstances
from pipeline.records.provenance import commit
from pipeline.records.results import Manifest
from pipeline.records.sources import keep_source
from pipeline.records.store import Store
from pipeline.report import summary
from pipeline.run import Record, Run
from pipeline.tracking.address import tracking_uri
from solvers.compiled.jit import is_cold
from solvers.model.errors import InputError

WRITE_EVERY = 0.2
COMPACT_EVERY = 500
START_SECONDS = 15
TRACKING_SECONDS = 0.002
SERVER_SECONDS = 0.04
"""For a dry run's estimate: starting Ray, and logging one run to MLflow's own database or to a server."""


def sweep(*requests: Request) -> int:
    """Returns the exit status. The jobs of a multirun differ only in their runs, which are computed together."""
    config = requests[0].config
    folder = Path(config.out).expanduser()
    store = Store(folder)
    cluster.review(config.ray)
    uri = tracking_uri(config.mlflow.uri, "mlflow.uri=env") if config.mlflow.enabled else None
    grids = [expand(request) for request in requests]
    for grid in grids:
        require_own_folder(folder / grid.name)
    notes = (
        summary.budget_lines(asdict(own.config.budget), grid.rows) for own, grid in zip(requests, grids, strict=True)
    )
    for line in dict.fromkeys(line for lines in notes for line in lines):
        out.print(line)
    if config.dry_run:
        for request, grid in zip(requests, grids, strict=True):
            _name_job(request, requests)
            _forecast(grid, store, request)
        return 0
    # A server may be shared with others, so it is sent only the grids that were named.
    tracked = {grid.name for grid in grids} if uri else None
    with store.writing():
        manifests = record_launches(requests, grids, store)
        with computing(config, store, views.Follower(folder, uri, tracked, config.mlflow.enabled)) as compute:
            compute(grids, store.finished())
        store.compact()
        tables = []
        for request, manifest in zip(requests, manifests, strict=True):
            _name_job(request, requests)
            tables.append(_present(manifest, store))
            if request is not requests[-1]:
                summary.print_verdicts(manifest, store)
        if config.mlflow.enabled and views.track(folder, uri, tracked) is not None:
            out.print(f"MLflow:  {hidden(uri) if uri else f'freqlab ui {shlex.quote(str(folder))}'}")
        summary.print_verdicts(manifests[-1], store)
    return report_failures(tables)


def _name_job(request: Request, requests: Sequence[Request]) -> None:
    if len(requests) > 1:
        own = [word for word in request.overrides if any(word not in other.overrides for other in requests)]
        out.print(f"job #{[other is request for other in requests].index(True)}: {hidden(' '.join(own))}")


def record_launches(requests: Sequence[Request], grids: Sequence[Grid], store: Store) -> list[Manifest]:
    """Store all that a run needs to be understood, before any run. A grid's last job becomes its latest launch."""
    manifests, now = [], time.time()
    for k, (request, grid) in enumerate(zip(requests, grids, strict=True)):
        write_hydra_folder(request)
        keep_inputs(grid, store)
        manifest = Manifest(grid.name, grid.rows, asdict(request.config), now, request.overrides)
        if any(later.name == grid.name for later in grids[k + 1 :]):
            manifest = launches.as_earlier(manifest, store)
        else:
            before = launches.latest(store, grid.name)
            if before and before.key != manifest.key and (kept := views.set_aside(before, store)):
                out.print(f"this launch differs from the last, whose tables and report are now in {kept}")
        manifest.save(store)
        manifests.append(manifest)
    return manifests


def keep_inputs(grid: Grid, store: Store) -> None:
    StoredInstances(store).keep(grid.instances, grid.names())
    for method in {id(run.recipe): run.recipe.method for run in grid.runs.values()}.values():
        if isinstance(method, Plugin | Command):
            keep_source(store, method.own_code, method.files)


@contextmanager
def computing(
    config: Config, store: Store, follower: views.Follower | None = None
) -> Iterator[Callable[[Sequence[Grid], Collection[str]], None]]:
    """Gives a function that computes and stores the runs of some grids, but for the ids that are done.

    Ray starts when there first is work. The caller has the store's lock.
    """
    with ExitStack() as stack:

        @cache
        def connect() -> None:
            if config.ray.address is None and is_cold():
                err.print("compiling the solvers as they are first needed; later launches start at once")
            stack.enter_context(cluster.connected(config.ray))
            if follower:
                stack.callback(follower.close)

        def compute(grids: Sequence[Grid], done: Collection[str]) -> None:
            runs = {key: run for grid in grids for key, run in grid.runs.items()}
            due = [run for run in runs.values() if run.run_id not in done]
            title = ", ".join(dict.fromkeys(grid.name for grid in grids)) + f" in {len(grids)} jobs" * (len(grids) > 1)
            out.print(f"grid {title}: {len(runs):,} runs, {len(runs) - len(due):,} stored, {len(due):,} to compute")
            if due:
                connect()
                _compute(due, grids, store, config, follower)

        yield compute


def _compute(
    due: list[Run], grids: Sequence[Grid], store: Store, config: Config, follower: views.Follower | None
) -> None:
    from pipeline.execution.executor import run_all

    expected = {run.run_id: run.expected_seconds for run in due}
    instances = {key: instance for grid in grids for key, instance in grid.instances.items()}
    arrived: deque[Record] = deque()
    printers: list[str] = []
    done = failed = writes = 0

    def write() -> None:
        nonlocal done, failed
        records = [{**record, "commit": commit()} for record in arrived.copy()]
        store.append(records)
        for record in records:
            arrived.popleft()
            done, failed = done + 1, failed + (record["status"] == "failed")
            printers.extend([record["run_id"]] * bool(record.get("printed")))
        seconds = sum(expected[record["run_id"]] for record in records)
        meter.advance(seconds, f"{done:,}/{len(due):,} done, {failed} failed", is_last=done == len(due))

    ticks = run_all(due, instances, config, arrived, WRITE_EVERY)
    with Meter(sum(expected.values()), idle="waiting for the first") as meter, closing(ticks):
        try:
            for _ in ticks:
                if arrived and (writes := writes + 1) % COMPACT_EVERY == 0:
                    store.compact()
                write()
                if follower:
                    follower.poll()
        finally:
            write()
    if printers:
        example = shlex.join(["freqlab", "show", str(store.folder.parent), printers[0]])
        out.print(f"{counted(len(printers), 'run')} printed something, which is stored. For example: {example}")


def _present(manifest: Manifest, store: Store) -> pd.DataFrame:
    runs, folder = views.write_files(manifest, store), manifest.folder(store)
    summary.print_results(runs, manifest.config["studies"], (folder / "tables" / "verdicts.csv").exists())
    out.print(f"report:  {folder / 'report.html'}\nruns:    {folder / 'runs.parquet'}")
    return runs


def report_failures(tables: Sequence[pd.DataFrame]) -> int:
    failed = {run.run_id: run for runs in tables for run in runs[runs.status == "failed"].itertuples()}
    for run in list(failed.values())[:5]:
        err.print(f"failed: {run.instance} {run.variant} seed {run.seed}: {str(run.error).strip().splitlines()[-1]}")
    if failed:
        err.print(
            f"{len(failed)} runs failed. The column 'error' has the tracebacks; the same command tries them again."
        )
    return int(bool(failed))


def _forecast(grid: Grid, store: Store, request: Request) -> None:
    """What a launch would compute, and what that would cost."""
    finished = store.finished()
    summary.print_plan(grid.name, grid.rows, finished)
    overrides = [word for word in request.overrides if not word.startswith(("budget=", "budget."))]
    others, quick = [], compose_request([*overrides, "budget=quick"], request.config_dir).config
    for name in (name for name in ("standard", "full") if name != request.config.budget.name):
        try:
            other = compose_request([*overrides, f"budget={name}"], request.config_dir)
            if other.config.studies != quick.studies:  # a grid of one's own need not use the budget
                others.append(f"budget={name}: {_cost(expand(other), finished, other.config)}")
        except InputError as error:
            others.append(f"budget={name}: {error}")
    out.print(f"budget={request.config.budget.name}: " * bool(others) + _cost(grid, finished, request.config))
    for line in others:
        out.print(line)


def _cost(grid: Grid, finished: set[str], config: Config) -> str:
    due, ray = [run.expected_seconds for run in grid.runs.values() if run.run_id not in finished], config.ray
    cpus = (ray.address and (ray.max_cpus or ray.min_cpus)) or cluster.private_cpus(ray)
    tracking = (SERVER_SECONDS if config.mlflow.uri else TRACKING_SECONDS) * config.mlflow.enabled
    seconds = len(due) * tracking + 5 + (START_SECONDS + max(sum(due) / cpus, *due) if due else 0)
    cost = f"{duration(sum(due))} of CPU time, about {duration(seconds)} on {counted(cpus, 'CPU')}"
    return f"{len(due):,} to compute, {cost}"
