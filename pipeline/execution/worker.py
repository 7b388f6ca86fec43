"""What a Ray task does: a few runs on one instance, each within its limits."""

import gc
import traceback
from typing import NamedTuple

from pipeline import SweepError
from pipeline.execution.fan_out import FanOut
from pipeline.execution.limits import memory_limit, seconds_allowed, time_limit
from pipeline.execution.surroundings import enter, printing_to, take_printed
from pipeline.grids.schema import Limits
from pipeline.records.provenance import machine, versions
from pipeline.run import Record, Run, execute, failure
from solvers.compiled import stopwatch
from solvers.model.instance import Instance

COLLECT_AFTER_SECONDS = 2
"""A model of CP-SAT refers to itself, and Python does not see its size. Collecting is too slow for every short run."""


class WorkerSettings(NamedTuple):
    fan_out: str
    limits: Limits
    versions: dict[str, str]
    """The driver's. Other versions could give other numbers under the same run id."""
    folder: str | None
    """The driver's working directory, if the worker is on its machine."""


def compute(runs: list[Run], instance: Instance, settings: WorkerSettings) -> list[Record]:
    ours = versions()
    other = [f"{name} {ours[name]}, not {wanted}" for name, wanted in settings.versions.items() if ours[name] != wanted]
    if other:
        raise SweepError(f"node {machine()['host']} has {'; '.join(other)}. Install the driver's versions there.")
    enter(settings.folder)
    return [_attempt(run, instance, settings) for run in runs]


def _attempt(run: Run, instance: Instance, settings: WorkerSettings) -> Record:
    """A method's fault is a record too."""
    began, seeds, limits = stopwatch.cpu_seconds(), FanOut(settings.fan_out, settings.folder), settings.limits
    allowed = seconds_allowed(run, limits)
    try:
        with printing_to(run.run_id), memory_limit(limits.memory_gb), time_limit(allowed, run.recipe):
            record = execute(run, instance, seeds)
    except BaseException:
        record = {**failure(run, traceback.format_exc()), "cpu_seconds": stopwatch.cpu_seconds() - began}
    if record["cpu_seconds"] > COLLECT_AFTER_SECONDS:
        gc.collect()
    record["cpu_seconds"] += seeds.remote_cpu_seconds
    return {**record, "printed": take_printed(run.run_id)}
