"""Guided local search with its budget and its best plan."""

import numpy as np

from solvers.links.greedy import most_constrained_first, place_greedily
from solvers.links.guided import EXTRA, FIRST, VIOLATED, begin, forget, mend, new_guide
from solvers.links.incumbent import Incumbent
from solvers.links.model import OTHER, UNIT, least_cost, soft_weights
from solvers.links.state import STEPS, adopt, lift, new_state
from solvers.search import Search

LONG_MEMORY = 1000
"""Raises between two fadings of the extra weights, where nothing may stay violated."""


class Walker:
    """Its state shares the totals of the incumbent's, and so its count of work and its window."""

    def __init__(self, best: Incumbent) -> None:
        self.best, self.floor_cost = best, least_cost(best.model)
        self.lightest = soft_weights(best.model).min()
        self.model, self.guide = new_guide(best.model)
        self.state = new_state(self.model)._replace(totals=best.state.totals, rng=best.state.rng)
        self.order = most_constrained_first(self.model)
        self.state.totals[STEPS] += 10 * self.model.options.shape[1] + 200 * len(self.model.arcs)

    def begin(self) -> None:
        """After a change from outside: place the free units, and take stock."""
        place_greedily(self.model, self.state, self.order)
        begin(self.model, self.state, self.guide)

    def offer(self) -> None:
        self.best.offer(self.guide.best_choice, self.floor_cost + int(self.guide.best_cost.sum()))

    def return_to_best(self) -> None:
        adopt(self.model, self.state, self.best.choice)

    def start_troubled_parts_afresh(self) -> None:
        guide = self.guide
        forget(self.model, self.state, guide, 0.0)
        for unit in guide.part_units[np.repeat(guide.cost > 0, np.diff(guide.part_start))].tolist():
            lift(self.model, self.state, unit)
        self.order = np.random.default_rng(int(self.state.rng[0])).permutation(self.order)

    def lower_interference(self, search: Search) -> None:
        """Where violations must remain, a short memory does best. A long one now and then breaks out of a trap."""
        self.return_to_best()
        self.begin()
        self.offer()
        stale = 0
        while search.running and self.best.improvable:
            memory = 200 if self.best.cost < 4 * self.lightest else 20 + self.guide.counters[VIOLATED] // 3
            if self.model.shift == 1 or stale % 6 == 5:
                memory = LONG_MEMORY
            mend(self.model, self.state, self.guide, int(memory), self.best.next_pause())
            before = self.best.cost
            self.offer()
            stale = 0 if self.best.cost < before else stale + 1

    def satisfy(self, steps: float, memory: int) -> bool:
        """Whether nothing is violated after at most so many steps. If so, the plan is offered."""
        last, solved = self.state.totals[STEPS] + steps, False
        while not solved and self.state.totals[STEPS] < last and self.best.search.running:
            solved = mend(self.model, self.state, self.guide, memory, int(min(last, self.best.next_pause())))
            self.best.charge()
        if solved:
            self.offer()
        return solved

    def suspects(self) -> np.ndarray:
        """The links, those of the units that have had the most trouble first."""
        table, unit_of = self.guide.constraints, self.model.links[:-1, UNIT]
        ends = unit_of[self.model.arcs[table[: self.guide.pairs, FIRST:], OTHER]]
        trouble = np.bincount(ends.ravel(), np.repeat(table[: len(ends), EXTRA], 2), len(self.order))
        return np.lexsort((unit_of, -trouble[unit_of]))
