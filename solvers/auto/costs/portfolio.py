"""Least cost on a cost network: which search gets how much of the budget, and what the threads share."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvers.auto.costs.annealing.descent import Descent
from solvers.auto.costs.annealing.heater import Heater, Schedule
from solvers.auto.costs.annealing.population import Population
from solvers.auto.costs.annealing.thermometer import Thermometer
from solvers.auto.costs.breeding.breeder import Breeder, model_for_breeding
from solvers.auto.costs.breeding.crossover import cross
from solvers.auto.costs.incumbent import WORST, Goal, Incumbent
from solvers.auto.costs.mender import Mender
from solvers.core.search import Search
from solvers.engines.costs.network import burdens
from solvers.engines.team import Team
from solvers.exact.escalation import search_or_refute

MELTING = 0.2
"""The turnover whose temperature is the unit of the least price."""


class Style(NamedTuple):
    hot: float  # the turnover at which a descent begins
    cold: float
    floor: float  # the least price
    founding: float = 3e-8  # the least work for a first member of a population, for each cubed variable
    discount: float = 1  # on the temperatures and that price


PILOT, PLAIN = Style(0.4, 0.004, 8), Style(0.14, 0.008, 2)
"""The first measures turnover at nearly true costs."""
DISCOUNTED, LIGHT, STYLE_TRIAL = Style(0.18, 0.005, 3, 6e-7, 0.42), 0.1, 0.015
"""Here the rising prices do much of the cooling. That can pay where even this quantile of the costs is above the
melting temperature, so there both styles get two descents, each with this share."""
PILOTS = ((0.02, 3e-5), (0.03, 6e-5), (0.04, 2e-4), (0.01, 1e-3))
"""Short descents that find the temperatures, each with a share of the budget and a most of work a variable."""
LEAST_WORK = 0.003
"""Of a descent, so that on a tiny network the calls do not cost more than the search."""
STAGES, LEAST_STAGE, RIVALS_UNTIL = 60, 0.05, 0.9
"""Threads share a long descent in so many stages of at least this work, up to this progress. After each, all go on
from the plan that has been cheapest on average. Then they part, and their plans are crossed in the end."""

FIRST_BREEDING, BREEDING_A_VARIABLE = 0.3, 2e-3
"""Where the network has tables, breeding gets this share first, and at most this work."""
TRIALS, CLEAR_LEAD = ((0.02, 5e-4), (0.08, 1e-2)), 1.06
"""Breeding and annealing each get such a share, and at most such work a variable, until one leads by this factor."""

FEW_TROUBLED, TROUBLED_SHARE = 12, 0.03
"""With no more variables in trouble than this number and this share, a plan without any cost may exist."""
MENDING_SHARE = 0.2
"""Then guided search gets this share."""

FOUNDING_SHARE = 0.65
"""A population's first members get this share."""
FEWEST_MEMBERS, MOST_MEMBERS = 4, 12
"""If the budget allows fewer, one long descent does better."""
CHILDREN_A_MEMBER = 60
REHEATS = (0.003, 0.02, 0.1)
"""The turnovers from which a child may be cooled. Those whose children have lately got in are drawn more often."""
SUCCESS_MEMORY, LEAST_CHANCE = 0.9, 0.05

Refutation = Callable[[np.ndarray, float], list[str] | None]
"""From the variables in the order of their trouble, and the work that it may use, to a proved conflict."""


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


def lower_cost(
    goal: Goal, search: Search, refutation: Refutation, start: np.ndarray | None = None
) -> tuple[Incumbent, list[str] | None]:
    """The best plan, and a conflict if there is proved to be one. A network with tables needs a `start`."""
    with Team(search.workers) as team:
        portfolio = _Portfolio(goal, search, team)
        return portfolio.best, portfolio.run(refutation, start)


class _Portfolio:
    def __init__(self, goal: Goal, search: Search, team: Team) -> None:
        self.goal, self.search, self.team, self.size = goal, search, team, goal.model.size
        self.best, self.rng = Incumbent(goal, search), np.random.default_rng(search.seed)
        self.workers = [_Worker(goal, search.member(number).seed) for number in range(team.size)]
        self.thermometer = Thermometer(float(np.median(goal.model.sample)))

    def run(self, refutation: Refutation, start: np.ndarray | None) -> list[str] | None:
        best, search, bred = self.best, self.search, Incumbent(self.goal, self.search)
        if start is not None:
            bred.offer(start, best.offer(start))
        if self.goal.model.tabled:
            self._breed(bred, search.part(FIRST_BREEDING, BREEDING_A_VARIABLE * self.size))
        else:
            self._find_temperatures()
        if best.rank.broken and search.running and (conflict := self._make_feasible(refutation)):
            return conflict
        self._mend()
        if best.improvable and self._breeders and self._breeding_leads(bred):
            bred.offer(best.choice, best.rank)
            self._breed(bred, search)
        while best.improvable:
            self._anneal()
        return None

    @cached_property
    def _breeders(self) -> list[Breeder]:
        model = None if self.goal.steered else model_for_breeding(self.goal.model)
        return [Breeder(model, worker.seed) for worker in self.workers] if model else []

    def _schedule(self, style: Style) -> Schedule:
        heats = *self.thermometer.between(style.hot, style.cold), style.floor * self.thermometer.temperature(MELTING)
        return Schedule(*(style.discount * heat for heat in heats))

    def _descents(self, search: Search, style: Style = PLAIN) -> list[Incumbent]:
        """One for each thread."""
        schedule = self._schedule(style)
        return self._gather(self.team.round(search, lambda k, own: self.workers[k].descend(schedule, None, own).found))

    def _better_style(self) -> Style:
        if np.quantile(self.goal.model.sample, LIGHT) < self.thermometer.temperature(MELTING):
            return PLAIN
        work, sums = max(LEAST_WORK, STYLE_TRIAL * self.search.left), {PLAIN: np.zeros(2), DISCOUNTED: np.zeros(2)}
        for style in [*sums] * 2:
            if self.best.improvable:
                sums[style] += np.sum(
                    [found.rank for found in self._descents(self.search.part(1, work), style)], axis=0
                )
        return min(sums, key=lambda style: tuple(sums[style]))

    def _gather(self, results: list[Incumbent]) -> list[Incumbent]:
        for found in results:
            self.best.offer(found.choice, found.rank)
        return results

    def _find_temperatures(self) -> None:
        def pilot(number: int, search: Search) -> Descent:
            return self.workers[number].descend(self._schedule(PILOT), None, search)

        for share, most in PILOTS:
            if self.best.improvable or not len(self.best.choice):
                descents = self.team.round(self.search.part(share, max(LEAST_WORK, most * self.size)), pilot)
                self.thermometer.learn(np.array(descents[0].readings))
                self._gather([descent.found for descent in descents])

    def _make_feasible(self, refutation: Refutation) -> list[str] | None:
        mender = Mender(self.goal.model.network, False, self.search.seed)
        mender.start_from(self.best.choice)

        def attempt(effort: float) -> bool:
            if mender.mend(self.search.part(1, most=effort)):
                self.best.offer(mender.choice)
            return not self.best.rank.broken

        return search_or_refute(self.search, attempt, lambda effort: refutation(mender.suspects(), effort))

    def _mend(self) -> None:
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
            self._gather(self.team.round(part.part(1, most=work), job))
            work *= 1.5

    def _breed(self, bred: Incumbent, search: Search) -> None:
        def job(number: int, own: Search) -> Incumbent:
            found = Incumbent(self.goal, own)
            found.offer(bred.choice, bred.rank)
            self._breeders[number].round(found, own)
            return found

        while self._breeders and self.best.improvable and search.running:
            self._unite(bred, self.team.round(search, job))

    def _unite(self, best: Incumbent, results: list[Incumbent]) -> None:
        for found in results:
            best.offer(found.choice, found.rank)
        for found in results:
            if len(results) > 1 and found.rank > best.rank:
                self.workers[0].cross(best, found.choice)
        self._gather([best])

    def _breeding_leads(self, bred: Incumbent) -> bool:
        """`bred` is kept apart from annealing's plans, so that each is measured by its own."""
        if self.goal.model.tabled:
            self._find_temperatures()
        elif not len(bred.choice):
            network = self.goal.model.network
            bred.offer(network.own.argmin(axis=1)[network.sets_of[:, 1] - network.groups])
        ours, theirs, left = WORST, WORST, self.search.left
        for share, most in TRIALS:
            work = max(LEAST_WORK, min(share * left, most * self.size))
            self._breed(bred, self.search.part(1, most=work))
            if not self.best.improvable:
                break
            ours, theirs = bred.rank, min(found.rank for found in self._descents(self.search.part(1, most=work)))
            low, high = sorted(rank.cost - self.goal.least.cost for rank in (ours, theirs))
            if ours.broken != theirs.broken or high > CLEAR_LEAD * low:
                break
        return ours <= theirs

    def _anneal(self) -> None:
        """With all that is left."""
        search, team, style = self.search, self.team, self._better_style()
        founding = FOUNDING_SHARE * search.left * team.size
        members = min(MOST_MEMBERS, int(founding / max(style.founding * self.size**3, LEAST_WORK)))
        if members >= FEWEST_MEMBERS:
            rounds = -(-members // team.size)
            self._evolve(rounds * team.size, founding / rounds / team.size, style)
        else:
            self._share_a_descent(style)

    def _share_a_descent(self, style: Style) -> None:
        search, schedule = self.search, self._schedule(style)
        descents = [Descent(worker.heater, self.goal, schedule, None, search) for worker in self.workers]
        stages = min(STAGES, int(search.left / LEAST_STAGE)) if self.team.size > 1 else 0
        done = 0.0

        def stage(number: int, own: Search) -> float:
            return descents[number].advance(own, until)

        for until in [*np.linspace(0, RIVALS_UNTIL, stages + 1)[1:].tolist(), 1]:
            if until < 1 and not search.running:
                continue  # the last stage must still quench
            costs, done = self.team.round(search.part((until - done) / (1 - done)), stage), until
            if any(descent.found.rank == self.goal.least for descent in descents) or search.interrupted:
                break
            for descent in descents:
                descent.heater.follow(descents[int(np.argmin(costs))].heater)
        self._unite(self.best, [descent.found for descent in descents if len(descent.found.choice)])

    def _evolve(self, members: int, founding: float, style: Style) -> None:
        search, population = self.search, Population(self.goal.model.network, members)
        while not population.full and self.best.improvable:
            for found in self._descents(search.part(1, most=founding), style):
                population.add(found.rank, found.choice, 0)
        self._mend()
        rest, success = search.part(1), np.ones(len(REHEATS))
        work = max(LEAST_WORK, search.left * self.team.size / CHILDREN_A_MEMBER / members)

        def child(number: int, own: Search) -> Incumbent:
            worker, (reheat, parents, mixed) = self.workers[number], orders[number]
            schedule = self._schedule(style._replace(hot=REHEATS[reheat], cold=min(style.cold, 0.6 * REHEATS[reheat])))
            found = worker.descend(schedule, mixed, own).found
            for parent in parents:
                worker.cross(found, parent)
            return found

        while self.best.improvable:
            chance = success + LEAST_CHANCE
            reheats = self.rng.choice(len(REHEATS), self.team.size, p=chance / chance.sum())
            orders = [(reheat, *population.mate(self.rng)) for reheat in reheats]
            for reheat, found in zip(
                reheats, self._gather(self.team.round(search.part(1, most=work), child)), strict=True
            ):
                gained = population.add(found.rank, found.choice, rest.progress)
                success[reheat] += (1 - SUCCESS_MEMORY) * (gained - success[reheat])
