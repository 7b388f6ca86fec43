"""Spreading runs over Ray's CPUs."""

import time
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import ray
from ray.exceptions import RayError, RayTaskError, RuntimeEnvSetupError, WorkerCrashedError

from pipeline.console import warn
from pipeline.errors import SweepError
from pipeline.execution.limits import GRACE_SECONDS, seconds_allowed
from pipeline.execution.worker import Terms, compute
from pipeline.grids.schema import Config
from pipeline.records.provenance import versions
from pipeline.run import Record, Run, failure
from solvers.core.instance import Instance

ATTEMPTS = 3
BATCH_SECONDS = 0.05
BATCH_RUNS = 50
TICK = 0.2

_task = ray.remote(num_cpus=1, max_retries=0)(compute)


@dataclass
class _Batch:
    runs: list[Run]
    attempts: int = 0
    sent_at: float = 0.0


def run_all(runs: Sequence[Run], instances: Mapping[str, Instance], config: Config) -> Iterator[list[Record]]:
    """Yield the records that have arrived, at least once a tick, until each run has one."""
    schedule = _Schedule(runs, instances, config)
    schedule.fill()
    while schedule.flying:
        records = schedule.collect()
        schedule.fill()  # first, so that no CPU waits while the caller writes
        yield records


class _Schedule:
    """One task a CPU is in flight, so the number follows the cluster as nodes join and leave."""

    def __init__(self, runs: Sequence[Run], instances: Mapping[str, Instance], config: Config) -> None:
        self.waiting, self.instances = _batches(runs), instances
        self.terms = Terms(config.ray.fan_out, config.limits, versions())
        self.flying: dict[ray.ObjectRef, _Batch] = {}
        self.sent: dict[str, ray.ObjectRef] = {}
        self.cpus, self.counted_at = 1, -1.0

    def fill(self) -> None:
        if time.monotonic() - self.counted_at > 1:
            cpus = int(ray.cluster_resources().get("CPU", 0))
            if self.cpus and not cpus:
                warn("the cluster has no CPUs; waiting for a node to join")
            self.cpus, self.counted_at = cpus, time.monotonic()
        while self.waiting and len(self.flying) < max(self.cpus, 1):
            batch = self.waiting.popleft()
            key = batch.runs[0].recipe.instance
            if key not in self.sent:
                self.sent[key] = ray.put(self.instances[key])
            batch.attempts, batch.sent_at = batch.attempts + 1, time.monotonic()
            self.flying[_task.remote(batch.runs, self.sent[key], self.terms)] = batch

    def collect(self) -> list[Record]:
        ready, rest = ray.wait(list(self.flying), timeout=TICK)
        if ready and len(rest) > 8:
            ready += ray.wait(rest, num_returns=len(rest), timeout=0)[0]
        records = []
        for task in ready:
            batch = self.flying.pop(task)
            try:
                records += ray.get(task)
            except RayError as error:
                records += self._retry_or_fail(batch, error)
        return records

    def _retry_or_fail(self, batch: _Batch, error: RayError) -> list[Record]:
        cause = error.cause if isinstance(error, RayTaskError) else error
        if isinstance(cause, SweepError):
            raise cause from None
        if isinstance(error, RuntimeEnvSetupError) or "ModuleNotFoundError" in str(error):
            raise SweepError(f"a node cannot run freqlab: {str(error).strip().splitlines()[-1]}") from None
        run, crashed = batch.runs[0], isinstance(error, WorkerCrashedError)
        limit = seconds_allowed(run, self.terms.limits)
        if len(batch.runs) > 1:
            self.waiting.extendleft(_Batch([run]) for run in batch.runs)
        elif crashed and time.monotonic() - batch.sent_at > limit + GRACE_SECONDS:
            # Ray does not say why a process ended, so the watchdog looks like any other late crash.
            why = "it hung in compiled code and was stopped, or it crashed that late"
            return [failure(run, f"the run's process ended after its limit of {limit:g} s (limits.seconds): {why}")]
        elif batch.attempts < ATTEMPTS:
            self.waiting.appendleft(batch)
        else:
            return [failure(run, f"{error}\nthe run's process crashed or was killed, {ATTEMPTS} times in a row")]
        return []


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
