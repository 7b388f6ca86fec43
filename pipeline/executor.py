"""Spreading runs over Ray's CPUs."""

import time
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import ray
from ray.exceptions import RayError

from pipeline.fan_out import FanOut
from pipeline.run import Record, Run, execute, failure
from pipeline.schema import Config
from solvers.instance import Instance

ATTEMPTS = 3
BATCH_SECONDS = 0.05
BATCH_RUNS = 50
TICK = 0.2


@ray.remote(num_cpus=1, max_retries=0)
def _task(runs: list[Run], instance: Instance, fan_out: str) -> list[Record]:
    records = []
    for run in runs:
        seeds = FanOut(fan_out)
        records.append(execute(run, instance, seeds))
        records[-1]["cpu_seconds"] += seeds.remote_cpu_seconds
    return records


@dataclass
class _Batch:
    runs: list[Run]
    attempts: int = 0
    sent_at: float = 0.0


def run_all(runs: Sequence[Run], instances: Mapping[str, Instance], config: Config) -> Iterator[list[Record]]:
    """Yield the records that have arrived, at least once a tick, until each run has one.

    One task a CPU is in flight, so the number follows the cluster as nodes join and leave.
    """
    waiting = _batches(runs)
    flying: dict[ray.ObjectRef, _Batch] = {}
    sent: dict[str, ray.ObjectRef] = {}
    cpus, counted_at = 0, -1.0
    while waiting or flying:
        if time.monotonic() - counted_at > 1:
            cpus, counted_at = int(ray.cluster_resources().get("CPU", 0)), time.monotonic()
        while waiting and len(flying) < max(cpus, 1):
            batch = waiting.popleft()
            key = batch.runs[0].recipe.instance
            if key not in sent:
                sent[key] = ray.put(instances[key])
            batch.attempts, batch.sent_at = batch.attempts + 1, time.monotonic()
            flying[_task.remote(batch.runs, sent[key], config.ray.fan_out)] = batch
        records = []
        for task in ray.wait(list(flying), timeout=TICK)[0]:
            batch = flying.pop(task)
            try:
                records += ray.get(task)
            except RayError as error:
                records += _retry_or_fail(batch, error, waiting)
        yield records


def _batches(runs: Sequence[Run]) -> deque[_Batch]:
    """The longest first. Very short runs on one instance share a task."""
    batches: deque[_Batch] = deque()
    seconds = 0.0
    for run in sorted(runs, key=lambda run: (-run.expected_seconds, run.recipe.instance)):
        last = batches[-1].runs if batches else []
        seconds += run.expected_seconds
        if 0 < len(last) < BATCH_RUNS and seconds <= BATCH_SECONDS and last[0].recipe.instance == run.recipe.instance:
            last.append(run)
        else:
            batches.append(_Batch([run]))
            seconds = run.expected_seconds
    return batches


def _retry_or_fail(batch: _Batch, error: RayError, waiting: deque[_Batch]) -> list[Record]:
    if len(batch.runs) > 1:
        waiting.extendleft(_Batch([run]) for run in batch.runs)
    elif batch.attempts < ATTEMPTS:
        waiting.appendleft(batch)
    else:
        return [failure(batch.runs[0], f"{error}\nThe run's process crashed or was killed, {ATTEMPTS} times in a row.")]
    return []
