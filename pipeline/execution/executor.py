"""Running the schedule on a thread of its own, so that neither a slow disk nor a dead head can hold up the other."""

import threading
import time
from collections import deque
from collections.abc import Generator, Mapping, Sequence

import ray

from pipeline import HeadLostError, SweepError
from pipeline.console import counted, duration, err, warn
from pipeline.execution.census import Census, ClusterNode, listed, size_of
from pipeline.execution.demand import Demand
from pipeline.execution.schedule import TICK, Scheduler
from pipeline.grids.schema import Config, Ray
from pipeline.run import Record, Run
from solvers.model.instance import Instance

SILENCE_SECONDS = 15
"""A head that does not answer for so long is given up."""
CLOSING_SECONDS = 5


def run_all(
    runs: Sequence[Run], instances: Mapping[str, Instance], config: Config, arrived: deque[Record], every: float
) -> Generator[None, None, None]:
    """Append each run's record to `arrived`. Until all are there, yield at intervals of `every` seconds."""
    address, census = ray.get_runtime_context().gcs_address, Census()
    runner = _Runner(Scheduler(runs, instances, config, census, arrived), census, config.ray)
    silence, heard, then = 0.0, 0.0, time.monotonic()
    loss = None
    try:
        while not loss and not runner.ended.wait(every):
            yield
            # A long gap means that this process was suspended, which says nothing about the head.
            now = time.monotonic()
            silence = 0 if census.asked_at != heard else silence + min(now - then, 1)
            heard, then = census.asked_at, now
            if silence > SILENCE_SECONDS:
                loss = f"the Ray head at {address} has not answered for {SILENCE_SECONDS} s: it is down, or cut off"
            elif not census.has_own_node:
                loss = f"Ray's node on this machine has ended, which cuts it off from the head at {address}"
    finally:
        runner.stopping.set()
        patience = 0 if loss else CLOSING_SECONDS
        if not (runner.ended.wait(patience) and census.close(patience)):
            loss = loss or f"the Ray head at {address} does not answer"
        if loss:
            raise HeadLostError(f"{loss}. Finished runs are stored; repeat the command to go on.")
    if runner.error:
        raise runner.error


class _Runner(threading.Thread):
    def __init__(self, schedule: Scheduler, census: Census, settings: Ray) -> None:
        super().__init__(daemon=True)
        self.schedule, self.census, self.settings = schedule, census, settings
        self.stopping = threading.Event()
        self.error: BaseException | None = None
        self.demand = Demand(settings.max_cpus) if settings.address else None
        self.ended = threading.Event()
        """Waited for in place of `join`, during which Ctrl-C would make a living thread look dead."""
        self.start()

    def run(self) -> None:
        try:
            try:
                self._await_nodes()
                self._work()
            finally:
                if self.demand:
                    self.demand.withdraw()
        except BaseException as error:
            self._await_head()
            self.error = error
        self.ended.set()

    def _await_head(self) -> None:
        """Until the head answers again. When it dies, Ray raises all sorts of errors, and none of them says so."""
        now = time.monotonic()
        self.census.hurry()
        while self.census.asked_at < now or not self.census.has_own_node:
            if self.stopping.wait(0.02):
                return

    def _await_nodes(self) -> None:
        self._await_head()
        least, began, said = self.settings, time.monotonic(), None
        wanted = " and ".join(counted(n, word) for n, word in ((least.min_cpus, "CPU"), (least.min_nodes, "node")) if n)
        while len(self.census.nodes) < least.min_nodes or self.census.cpus < least.min_cpus:
            # Nodes cannot be asked for, but a CPU more than there is brings one.
            one_more = (self.census.cpus + 1) * (len(self.census.nodes) < least.min_nodes)
            self._ask(max(self.schedule.backlog, least.min_cpus, one_more))
            if (size := size_of(self.census.nodes)) != said:
                err.print(f"waiting for {wanted}; the cluster has {(said := size)}")
            if time.monotonic() - began > least.wait_seconds:
                waited = duration(least.wait_seconds)
                raise SweepError(
                    f"after {waited} (ray.wait_seconds) the cluster has {size}, and the sweep needs {wanted}"
                )
            if self.stopping.wait(TICK):
                return

    def _ask(self, cpus: int) -> None:
        if self.demand:
            self.demand.ask(cpus, self.census.cpus)

    def _work(self) -> None:
        known: tuple[ClusterNode, ...] | None = None
        while self.schedule.backlog and not self.stopping.is_set():
            self._ask(self.schedule.backlog)
            if (nodes := self.census.nodes) != known:
                _announce(known, nodes, self.settings.max_cpus)
                known = nodes
            self.schedule.step()


def _announce(before: tuple[ClusterNode, ...] | None, nodes: tuple[ClusterNode, ...], most: int | None) -> None:
    if left := set(before or ()) - set(nodes):
        warn(f"{listed(left)} left the cluster; runs that were there start again")
    if not nodes:
        return warn("the cluster has no CPUs; waiting for a node to join")
    part = f"{most} of " if most and most < sum(node.cpus for node in nodes) else ""
    err.print(f"using {part}{size_of(nodes)}: {listed(nodes)}")
