"""The objective of ROADEF 2001: first the least level, and then any method for least interference at that level."""

import numpy as np

from solvers.auto.feasibility import Feasibility
from solvers.auto.problem import Driver, LinkProblem
from solvers.model.arrays import ints
from solvers.model.links.checker import check_links
from solvers.model.links.derived import hard_part
from solvers.model.links.levels import held_to, level_of, priced_below, worth_of
from solvers.model.links.network import LinkNetwork
from solvers.model.objectives import INTERFERENCE
from solvers.model.search import Search
from solvers.model.solution import Found
from solvers.search.arc_consistency import narrowed

LEVEL_SHARE = 0.5
"""The most that the first criterion gets, of what is left of the budget."""
FIRST_EFFORT, EFFORT_A_LINK = 0.05, 5e-4
"""The work for one level at first. It doubles while the level just below the best plan's stays open."""


def by_levels(network: LinkNetwork, search: Search, driver: Driver) -> Found:
    anyhow = Feasibility(LinkProblem(hard_part(network), search), search)
    if (conflict := anyhow.settle()) or not anyhow.found:
        return Found(anyhow.plan, None, conflict=conflict)
    ladder = _Ladder(network, search, anyhow.plan)
    ladder.descend(search.part(LEVEL_SHARE))
    while search.running and ladder.lower_violations(driver):
        ladder.descend(search.part(LEVEL_SHARE))
    return ladder.found()


class _Ladder:
    """The best plan has the level `level`, and no plan has one below `least`."""

    def __init__(self, network: LinkNetwork, search: Search, plan: np.ndarray) -> None:
        self.network, self.search, self.worth = network, search, worth_of(network)
        self.least, self.bound = 0, 0
        self.span_bound: float | None = None
        self.plan, self.cost, self.level = plan, np.inf, network.levels.gaps.shape[1]
        self._effort = FIRST_EFFORT + EFFORT_A_LINK * len(network.ids)
        self._offer(plan)

    def found(self) -> Found:
        return Found(self.plan, self.cost, bound=self.bound, span_bound=self.span_bound)

    def _offer(self, plan: np.ndarray) -> None:
        cost = check_links(self.network, plan).objective
        if cost is not None and cost <= self.cost:
            self.plan, self.cost, self.level = plan, cost, level_of(self.network, plan)
            self.search.record(cost)

    def _prove(self, least: int, rest: float = 0) -> None:
        """A plan of a level above 0 has a violation one level down."""
        self.least = least
        self.bound = max(self.bound, least * self.worth.level + max(int(rest), self.worth.violation * (least > 0)))
        self.search.record_bound(self.bound)

    def _consistent(self, level: int, search: Search) -> LinkNetwork | None:
        return narrowed(hard_part(held_to(self.network, level)), search)

    def descend(self, search: Search) -> None:
        """Arc consistency often gives the least level at once, so the first attempt is there."""
        high = self.level
        while self.least < high and search.running:
            if self._consistent(middle := (self.least + high) // 2, search):
                high = middle
            else:
                self._prove(middle + 1)
        target, open_ = self.least, None
        while self.least < self.level and search.running:
            open_ = open_ or self._attempt_at(target, search)
            if open_ and open_.attempt(self._effort):
                self._offer(open_.plan)
            elif not open_ or open_.infeasible_part(self._effort) is not None:
                self._prove(target + 1)
            elif target == self.level - 1:
                self._effort *= 2
                continue
            target, open_ = min((max(target + 1, self.least) + self.level) // 2, self.level - 1), None

    def _attempt_at(self, level: int, search: Search) -> Feasibility | None:
        if (rigid := self._consistent(level, search)) is None:
            return None
        problem = LinkProblem(rigid, search)
        return Feasibility(problem, search, problem.lowering.choice_of(self.plan))

    def lower_violations(self, driver: Driver) -> bool:
        """With all that is left. True if that has led to a lower level, so that there is more to do."""
        level = self.level
        search = self.search.shifted(level * self.worth.level, bounds=level == self.least)
        consistent = narrowed(priced_below(self.network, level), search)
        assert consistent, "the best plan is one of its plans"
        search.objective = INTERFERENCE.name if level else search.objective
        found = driver(LinkProblem(consistent, search, self.worth.violation * (level > 0)), search, self.plan)
        if found.cost is not None:
            self._offer(ints(np.asarray(found.frequencies)))
        if found.bound is not None and (level == self.least or found.bound >= self.worth.violation):
            self._prove(level, found.bound)
        self.span_bound = None if level else found.span_bound
        return self.level < level
