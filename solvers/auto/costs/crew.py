"""The threads of one search for least cost, with what they share: the best plan and the temperatures."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvers.model.search import Search
from solvers.search.annealing.annealer import Heater, Schedule
from solvers.search.annealing.calibration import Thermometer
from solvers.search.annealing.run import Descent
from solvers.search.incumbent import Goal, Incumbent
from solvers.search.memetic.generations import cross
from solvers.search.network import burdens
from solvers.search.threads import Team
from solvers.search.weighting import Mender

MELTING = 0.2
"""The turnover whose temperature is the unit of the least price."""


class Style(NamedTuple):
    hot: float  # the turnover at which a descent begins
    cold: float
    floor: float  # the least price
    founding: float = 1e-10  # the least work for a first member of a population, over the size to the fourth power
    discount: float = 1  # on the temperatures and that price


PILOT, PLAIN = Style(0.4, 0.004, 8), Style(0.14, 0.008, 2)
"""The first measures turnover at nearly true costs."""
PILOTS = ((0.02, 3e-5), (0.03, 6e-5), (0.04, 2e-4), (0.01, 1e-3))
"""Short descents that find the temperatures, each with a share of the budget and a most of work a variable."""
LEAST_WORK = 0.003
"""Of a descent, so that on a tiny network the calls do not cost more than the search."""

FEW_TROUBLED, TROUBLED_SHARE = 12, 0.03
"""With no more variables in trouble than this number and this share, a plan without any cost may exist."""
MENDING_SHARE = 0.2
"""Then guided search gets this share."""


class _Worker:
    """What one thread keeps."""

    def __init__(self, goal: Goal, seed: int) -> None:
        self.goal, self.seed = goal, seed

    @cached_property
    def heater(self) -> Heater:
        return Heater(self.goal.model, self.seed)

    @cached_property
    def mender(self) -> Mender:
        return Mender(self.goal.model.network, True, self.seed)

    def descend(self, schedule: Schedule, start: np.ndarray | None, search: Search) -> Descent:
        descent = Descent(self.heater, self.goal, schedule, start, search)
        descent.advance(search, 1)
        return descent

    def cross(self, found: Incumbent, other: np.ndarray) -> None:
        model = self.heater.model
        scale = model.exact_scale(burdens(model.network, found.choice))
        found.offer(cross(model, scale, found.choice, other, self.heater.state, found.search))


class Crew:
    def __init__(self, goal: Goal, search: Search, team: Team) -> None:
        self.goal, self.search, self.team, self.size = goal, search, team, goal.model.size
        self.best = Incumbent(goal, search)
        self.workers = [_Worker(goal, search.member(number).seed) for number in range(team.size)]
        self.thermometer = Thermometer(float(np.median(goal.model.sample)))

    def schedule(self, style: Style) -> Schedule:
        heats = *self.thermometer.between(style.hot, style.cold), style.floor * self.thermometer.temperature(MELTING)
        return Schedule(*(style.discount * heat for heat in heats))

    def descents(self, search: Search, style: Style = PLAIN) -> list[Incumbent]:
        """One for each thread."""
        schedule = self.schedule(style)
        return self.gather(self.team.round(search, lambda k, own: self.workers[k].descend(schedule, None, own).found))

    def gather(self, results: list[Incumbent]) -> list[Incumbent]:
        for found in results:
            self.best.offer(found.choice, found.rank)
        return results

    def find_temperatures(self) -> None:
        def pilot(number: int, search: Search) -> Descent:
            return self.workers[number].descend(self.schedule(PILOT), None, search)

        for share, most in PILOTS:
            if self.best.improvable or not len(self.best.choice):
                descents = self.team.round(self.search.part(share, max(LEAST_WORK, most * self.size)), pilot)
                self.thermometer.learn(np.array(descents[0].readings))
                self.gather([descent.found for descent in descents])

    def mend(self) -> None:
        if not self.best.improvable:
            return
        troubled = np.count_nonzero(burdens(self.goal.model.network, self.best.choice))
        if troubled > FEW_TROUBLED + TROUBLED_SHARE * self.size:
            return

        def job(number: int, search: Search) -> Incumbent:
            found, mender = Incumbent(self.goal, search), self.workers[number].mender
            mender.start_from(self.best.choice)
            mender.mend(search)
            found.offer(mender.choice)
            return found

        work, part = 0.02, self.search.part(MENDING_SHARE)
        while part.running and self.best.improvable:
            self.gather(self.team.round(part.part(1, most=work), job))
            work *= 1.5

    def unite(self, best: Incumbent, results: list[Incumbent]) -> None:
        for found in results:
            best.offer(found.choice, found.rank)
        for found in results:
            if len(results) > 1 and found.rank > best.rank:
                self.workers[0].cross(best, found.choice)
        self.gather([best])
