"""The threads of one annealing, with what they share: the best plan and the temperatures."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvers.model.search import Search
from solvers.search.annealing.annealer import Annealer, Cooling
from solvers.search.annealing.calibration import Calibration
from solvers.search.annealing.run import AnnealingRun
from solvers.search.incumbent import Goal, Incumbent
from solvers.search.memetic.generations import cross
from solvers.search.network import burdens
from solvers.search.threads import ThreadPool

MELTING = 0.2
"""The turnover whose temperature is the unit of the least penalty."""


class Style(NamedTuple):
    hot: float  # the turnover at which a run begins
    cold: float
    floor: float  # the least penalty
    founding: float = 1e-10  # a population pays only if each first member gets this work times (variables ** 4)
    discount: float = 1  # on the temperatures and that penalty


PILOT, PLAIN = Style(0.4, 0.004, 8), Style(0.14, 0.008, 2)
"""The first measures turnover at nearly true costs."""
PILOTS = ((0.02, 3e-5), (0.03, 6e-5), (0.04, 2e-4), (0.01, 1e-3))
"""Short runs that find the temperatures, each with a share of the budget and a most of work a variable."""
LEAST_WORK = 0.003
"""Of a run, so that on a tiny network the calls do not cost more than the search."""


class _Worker:
    """What one thread keeps."""

    def __init__(self, goal: Goal, seed: int) -> None:
        self.goal, self.seed = goal, seed

    @cached_property
    def annealer(self) -> Annealer:
        return Annealer(self.goal.prepared, self.seed)

    def anneal(self, cooling: Cooling, start: np.ndarray | None, search: Search) -> AnnealingRun:
        run = AnnealingRun(self.annealer, self.goal, cooling, start, search)
        run.advance(search, 1)
        return run

    def cross(self, found: Incumbent, other: np.ndarray) -> None:
        """Offer the best mix with another plan, if the network has edges."""
        prepared = self.annealer.prepared
        if prepared.network.constraints is not None:
            return
        scale = prepared.exact_scale(burdens(prepared.network, found.choice))
        found.offer(cross(prepared, scale, found.choice, other, self.annealer.state, found.search))


class ParallelAnnealing:
    def __init__(self, best: Incumbent, pool: ThreadPool) -> None:
        goal, search = best.goal, best.search
        self.best, self.goal, self.search, self.pool, self.size = best, goal, search, pool, goal.prepared.size
        self.workers = [_Worker(goal, search.member(number).seed) for number in range(pool.size)]
        self.calibration = Calibration(float(np.median(goal.prepared.sample)))
        self.last: Incumbent | None = None
        """The result of the latest run."""

    def cooling(self, style: Style) -> Cooling:
        values = *self.calibration.between(style.hot, style.cold), style.floor * self.calibration.temperature(MELTING)
        return Cooling(*(style.discount * value for value in values))

    def runs(self, search: Search, style: Style = PLAIN) -> list[Incumbent]:
        """One for each thread."""
        cooling = self.cooling(style)
        return self.gather(self.pool.round(search, lambda k, own: self.workers[k].anneal(cooling, None, own).found))

    def gather(self, results: list[Incumbent]) -> list[Incumbent]:
        for found in results:
            self.best.offer(found.choice, found.rank)
            self.last = self.last if found is self.best else found
        return results

    def calibrate(self) -> None:
        def pilot(number: int, search: Search) -> AnnealingRun:
            return self.workers[number].anneal(self.cooling(PILOT), None, search)

        for share, most in PILOTS:
            if self.best.improvable or not len(self.best.choice):
                runs = self.pool.round(self.search.part(share, max(LEAST_WORK, most * self.size)), pilot)
                self.calibration.learn(np.array(runs[0].readings))
                self.gather([run.found for run in runs])

    def unite(self, best: Incumbent, results: list[Incumbent]) -> None:
        for found in results:
            best.offer(found.choice, found.rank)
            self.last = found
        for found in results:
            if len(results) > 1 and found.rank > best.rank:
                self.workers[0].cross(best, found.choice)
        self.gather([best])
