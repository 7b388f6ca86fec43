"""Spreading runs over Ray's CPUs."""

import os
import time
from collections import deque
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import ray
from ray.exceptions import NodeDiedError, RayError, RayTaskError, RuntimeEnvSetupError, WorkerCrashedError
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from pipeline import SweepError
from pipeline.execution.census import Census
from pipeline.execution.cluster import ONE_THREAD
from pipeline.execution.limits import GRACE_SECONDS, seconds_allowed
from pipeline.execution.surroundings import take_printed
from pipeline.execution.worker import WorkerSettings, compute
from pipeline.grids.schema import Config
from pipeline.records.provenance import versions
from pipeline.run import Record, Run, failure
from solvers.model.instance import Instance

ATTEMPTS = 3
NODES_LOST = 10
"""The loss of a node is seldom the fault of a run, so it has a larger allowance of its own."""
BATCH_SECONDS = 0.05
BATCH_RUNS = 50
TICK = 0.2
FETCH_SECONDS = 10

_task = ray.remote(num_cpus=1, max_retries=0)(compute)
_fetch = ray.remote(num_cpus=0, max_retries=0)(take_printed)


@dataclass
class _Batch:
    runs: list[Run]
    crashes: int = 0
    nodes_lost: int = 0
    sent_at: float = 0.0

    @property
    def workers(self) -> int:
        return self.runs[0].recipe.workers


class Scheduler:
    """The tasks in flight fill the CPUs, so their number follows the cluster as nodes join and leave."""

    def __init__(
        self,
        runs: Sequence[Run],
        instances: Mapping[str, Instance],
        config: Config,
        census: Census,
        arrived: deque[Record],
    ) -> None:
        self.arrived = arrived
        self.waiting, self.instances, self.census, self.most = _batches(runs), instances, census, config.ray.max_cpus
        folder = None if config.ray.address else os.getcwd()
        self.settings = WorkerSettings(config.ray.fan_out, config.limits, versions(), folder)
        self.flying: dict[ray.ObjectRef, _Batch] = {}
        self.fallen: deque[tuple[float, _Batch, RayError]] = deque()
        """Tasks that failed, and when. They wait until the head answers, so that no run is blamed for its death."""
        self.sent: dict[str, ray.ObjectRef] = {}

    @property
    def backlog(self) -> int:
        """The tasks that have not finished."""
        return len(self.waiting) + len(self.flying) + len(self.fallen)

    def step(self) -> None:
        """Takes about a tick at most."""
        self._fill()
        self._collect()
        while self.fallen and self.fallen[0][0] < self.census.asked_at and self.census.has_own_node:
            self._retry_or_fail(*self.fallen.popleft())

    def _fill(self) -> None:
        cpus, settings = max(self.census.cpus, 1), self.settings
        if self.most and self.most < cpus:  # the CPUs that are idle are not ours
            cpus, settings = self.most, settings._replace(fan_out="never") if settings.fan_out == "auto" else settings
        busy = sum(batch.workers for batch in self.flying.values())
        while self.waiting and (not busy or busy + self.waiting[0].workers <= cpus):
            batch = self.waiting[0]
            busy += batch.workers
            key = batch.runs[0].recipe.instance
            if key not in self.sent:
                self.sent[key] = ray.put(self.instances[key])
            batch.sent_at = time.monotonic()
            self.flying[self._task_for(batch.workers).remote(batch.runs, self.sent[key], settings)] = (
                self.waiting.popleft()
            )

    def _task_for(self, workers: int) -> Any:
        if workers == 1:
            return _task
        if 0 < (most := max((node.cpus for node in self.census.nodes), default=0)) < workers:  # Ray would just wait
            raise SweepError(f"a run with {workers} workers needs as many CPUs on one node, and the largest has {most}")
        return _task.options(num_cpus=workers, runtime_env={"env_vars": dict.fromkeys(ONE_THREAD, str(workers))})

    def _collect(self) -> None:
        if not self.flying:
            return time.sleep(TICK / 10)
        ready, rest = ray.wait(list(self.flying), timeout=TICK)
        if ready and len(rest) > 8:
            ready += ray.wait(rest, num_returns=len(rest), timeout=0)[0]
        for task in ready:
            batch = self.flying.pop(task)
            try:
                self.arrived.extend(ray.get(task))
            except RayError as error:
                self.fallen.append((time.monotonic(), batch, error))
                self.census.hurry()

    def _retry_or_fail(self, when: float, batch: _Batch, error: RayError) -> None:
        cause = error.cause if isinstance(error, RayTaskError) else error
        if isinstance(cause, SweepError):
            raise cause from None
        if isinstance(error, RuntimeEnvSetupError) or "ModuleNotFoundError" in str(error):
            raise SweepError(f"a node cannot run freqlab: {str(error).strip().splitlines()[-1]}") from None
        run, limit = batch.runs[0], seconds_allowed(batch.runs[0], self.settings.limits)
        batch.nodes_lost += isinstance(error, NodeDiedError)
        batch.crashes += not isinstance(error, NodeDiedError)
        if len(batch.runs) > 1:
            self.waiting.extendleft(_Batch([run]) for run in batch.runs)
        elif isinstance(error, WorkerCrashedError) and when - batch.sent_at > limit + GRACE_SECONDS:
            # Ray does not say why a process ended, so the watchdog looks like any other late crash.
            why = "it hung in compiled code and was stopped, or it crashed that late"
            self._fail(run, f"the run's process ended after its limit of {limit:g} s (limits.seconds): {why}")
        elif batch.crashes == ATTEMPTS:
            self._fail(run, f"{error}\nthe run's process crashed or was killed, {ATTEMPTS} times in a row")
        elif batch.nodes_lost == NODES_LOST:
            self.arrived.append(failure(run, f"{error}\nthe run's node was lost, {NODES_LOST} times in a row"))
        else:
            self.waiting.appendleft(batch)

    def _fail(self, run: Run, cause: str) -> None:
        """With what it printed before its process ended. Ray does not say where that was, so every node is asked."""
        places = (NodeAffinitySchedulingStrategy(node.id, soft=False) for node in self.census.nodes)
        asked = [_fetch.options(scheduling_strategy=place).remote(run.run_id) for place in places]
        texts = []
        for answer in ray.wait(asked, num_returns=len(asked), timeout=FETCH_SECONDS)[0] if asked else []:
            with suppress(RayError):
                texts.append(ray.get(answer))
        self.arrived.append({**failure(run, cause), "printed": next(filter(None, texts), None)})


def _batches(runs: Sequence[Run]) -> deque[_Batch]:
    """The widest and then the longest first. Very short runs on one instance share a task."""
    batches: deque[_Batch] = deque()
    seconds = 0.0
    for run in sorted(runs, key=lambda run: (-run.recipe.workers, -run.expected_seconds, run.recipe.instance)):
        last = batches[-1].runs if batches else []
        seconds += run.expected_seconds
        is_alike = last and (last[0].recipe.instance, last[0].recipe.workers) == (
            run.recipe.instance,
            run.recipe.workers,
        )
        if is_alike and len(last) < BATCH_RUNS and seconds <= BATCH_SECONDS:
            last.append(run)
        else:
            batches.append(_Batch([run]))
            seconds = run.expected_seconds
    return batches
