"""Guided local search with its budget and its best plan."""

from collections.abc import Callable
from copy import copy

import numpy as np

from solvers.auto.links.guide import new_guide
from solvers.auto.links.guided import begin, forget, mend
from solvers.model.objectives import INTERFERENCE
from solvers.model.search import Search
from solvers.papers.common.flat_links import FlatLinks, choice_of, least_cost, soft_weights
from solvers.papers.common.incumbent import LinkIncumbent
from solvers.papers.common.link_state import adopt, lift, most_constrained_first, new_link_tally, place_greedily

# A memory is the number of raises between two fadings of the extra weights.
LONG_MEMORY = 1000
"""Where nothing may stay violated, weights must build up until even the most stubborn constraint gives way."""
SHORT_MEMORY = 20
"""Where violations must remain, their weights would soon drown the true costs."""
VIOLATIONS_A_RAISE = 3
"""The short memory grows by a raise for so many violations, since the raises are spread over them all."""
MIDDLE_MEMORY, FEW_VIOLATIONS = 200, 4
"""With a cost below that of so few of the lightest violations, a plan without any may still exist."""
PATIENT_RAISES = 40
"""For each violation. Where gaps are nearly as wide as the band, only so long a memory reorders the links."""
STALE_CHUNKS = 6
"""Without a gain, one chunk of work in so many has the long memory, to break out of a trap."""
STALLED_CHUNKS = 100
STEPS_AN_OPTION, STEPS_AN_ARC = 10, 200
"""What setting up the guide counts as work."""


def resume(flat: FlatLinks, search: Search, signals: np.ndarray | None) -> LinkIncumbent:
    """As `start`, for least interference whatever the search's objective."""
    part = copy(search)
    part.objective = INTERFERENCE.name
    return start(flat, part, signals)


def start(flat: FlatLinks, search: Search, signals: np.ndarray | None = None) -> LinkIncumbent:
    """The best plan of a search, which is at first the given one. Units that it does not fit are placed greedily."""
    tally = new_link_tally(flat, search.seed)
    best = LinkIncumbent(flat, tally, search)
    best.least_cost = least_cost(flat)
    if signals is not None:
        adopt(flat, tally, choice_of(flat, signals))
    place_greedily(flat, tally, most_constrained_first(flat))
    best.offer(tally.choice, tally.totals.cost)
    return best


class Walker:
    """Its tally is in the search's own weights. With the incumbent's it shares the count of work and chance."""

    def __init__(self, best: LinkIncumbent, softened: bool = False) -> None:
        self.best, self.floor_cost = best, least_cost(best.flat)
        self.lightest = soft_weights(best.flat).min()
        self.flat, self.guide = new_guide(best.flat, softened)
        self.tally = new_link_tally(self.flat)._replace(effort=best.tally.effort, rng=best.tally.rng)
        self.ranked = most_constrained_first(self.flat)
        self.tally.effort.steps += STEPS_AN_OPTION * len(self.flat.options.own) + STEPS_AN_ARC * len(self.flat.arcs)

    def begin(self) -> None:
        """After a change from outside: place the free units, and take stock."""
        place_greedily(self.flat, self.tally, self.ranked)
        begin(self.flat, self.tally, self.guide)

    def offer(self) -> None:
        self.best.offer(self.guide.best_choice, self.floor_cost + int(self.guide.best_cost.sum()))

    def return_to_best(self) -> None:
        adopt(self.flat, self.tally, self.best.choice)

    def start_troubled_parts_afresh(self) -> None:
        guide = self.guide
        forget(self.flat, self.tally, guide, 0.0)
        for unit in guide.part_units[np.repeat(guide.cost > 0, np.diff(guide.part_start))].tolist():
            lift(self.flat, self.tally, unit)
        self.ranked = np.random.default_rng(int(self.tally.rng[0])).permutation(self.ranked)

    def lower_interference(
        self, search: Search, stalled: Callable[[], None] = lambda: None, patient: bool = False
    ) -> None:
        """Where violations must remain, a short memory does best. A long one now and then breaks out of a trap.

        `stalled` is called whenever it has gone for long without a gain. If `patient`, the memory is always long.
        """
        self.return_to_best()
        self.begin()
        self.offer()
        stale = 0
        while search.running and self.best.improvable:
            memory = SHORT_MEMORY + self.guide.counters.violated // VIOLATIONS_A_RAISE
            if self.best.cost < FEW_VIOLATIONS * self.lightest:
                memory = MIDDLE_MEMORY
            if self.flat.shift == 1 or stale % STALE_CHUNKS == STALE_CHUNKS - 1:
                memory = LONG_MEMORY
            if patient:
                memory = max(LONG_MEMORY, PATIENT_RAISES * self.guide.counters.violated)
            mend(self.flat, self.tally, self.guide, int(memory), self.best.next_pause())
            before = self.best.cost
            self.offer()
            stale = 0 if self.best.cost < before else stale + 1
            if stale >= STALLED_CHUNKS:
                stalled()

    def satisfy(self, steps: float, memory: int) -> bool:
        """Whether nothing is violated after at most so many steps. If so, the plan is offered."""
        last, solved = self.tally.effort.steps + steps, False
        while not solved and self.tally.effort.steps < last and self.best.search.running:
            solved = mend(self.flat, self.tally, self.guide, memory, int(min(last, self.best.next_pause())))
            self.best.charge()
        if solved:
            self.offer()
        return solved

    def suspects(self) -> np.ndarray:
        """The links, those of the units that have had the most trouble first."""
        table, unit_of = self.guide.constraints, self.flat.links.unit[:-1]
        ends = unit_of[self.flat.arcs.other[table.ends[: self.guide.pairs]]]
        trouble = np.bincount(ends.ravel(), np.repeat(table.extra[: len(ends)], 2), len(self.ranked))
        return np.lexsort((unit_of, -trouble[unit_of]))
