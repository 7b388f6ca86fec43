"""Threshold accepting with one-cell optimisation, after Hellebrandt and Heller (Aardal et al. 2003, Section 5.4)."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from solvers.compiled.jit import compiled
from solvers.compiled.rng import below, uniform
from solvers.core.errors import require
from solvers.core.found import Found
from solvers.core.search import Search
from solvers.engines.costs.searching.bath import held
from solvers.engines.costs.searching.whole_group import redo_group
from solvers.engines.costs.tally import move
from solvers.papers.aardal.costs.moves import Walk, cost_of, improve, keep
from solvers.papers.aardal.costs.pursuit import Network, pursue
from solvers.papers.aardal.costs.walker import Walker

STEPS_PER_WORK = 4.1e8
SAMPLE = 2000
"""Moves, from which the first threshold is taken."""
LAST = 0.05
"""The last threshold, as a share of what a variable typically pays."""
LEVELS, WORK_A_TRY = 100, 2e-8
"""A cooling of the usual length has so many thresholds."""
LONGEST, SHORTEST = 20, 1e-4
"""Times that length: the first cooling at most, and a later one at least."""
DRIFT = 0.2
"""A later cooling begins at the last one's plan if that is within this share of the best. The share falls to 0."""


@dataclass(frozen=True)
class ThresholdParameters:
    acceptance: float = 0.85
    """The share of the moves from the first plan that the first threshold lets pass."""
    loop: float = 10.0
    """The moves that are tried at one threshold, for each option of each variable."""

    def __post_init__(self) -> None:
        require(0 < self.acceptance <= 1, f"acceptance must be above 0 and at most 1, not {self.acceptance}")
        require(self.loop > 0, f"loop must be above 0, not {self.loop}")


def threshold(network: Network, search: Search, parameters: ThresholdParameters) -> Found:
    return pursue(network, search, partial(_accept, parameters))


def _accept(parameters: ThresholdParameters, walker: Walker) -> None:
    """One cooling, and with what is left of the budget, shorter ones from lower thresholds."""
    walker.steps_per_work = STEPS_PER_WORK
    first, tries = first_threshold(walker, parameters.acceptance), parameters.loop * walker.counts[walker.role].sum()
    search, rng, usual = walker.search, walker.rng, LEVELS * tries * WORK_A_TRY
    _cool(walker, search.part(1, most=LONGEST * usual), first, tries)
    plan = walker.walk.best.copy()
    while walker.running:
        walker.take(plan)
        level, length = first * _fall(walker, first) ** rng.random(), usual * SHORTEST ** (rng.random() ** 0.5)
        cost = _cool(walker, search.part(1, most=length), level, tries)
        if cost <= (1 + DRIFT * (1 - search.progress)) * walker.walk.record.cost:
            plan = walker.choice.copy()


def _fall(walker: Walker, first: float) -> float:
    return min(1, LAST * walker.typical_cost() / first)


def first_threshold(walker: Walker, acceptance: float) -> float:
    """It lets this share of the moves pass that add cost and break no rule."""
    rises = np.zeros(SAMPLE, np.int64)
    wander(walker.walk, walker.options, walker.counts, -np.inf, SAMPLE, rises)
    rises = rises[(rises > 0) & (rises < walker.walk.ceiling // 2)]
    return float(np.quantile(rises, acceptance)) if len(rises) else 1.0


def _cool(walker: Walker, cooling: Search, first: float, tries: float) -> int:
    """A loop ends after so many tries, or sooner if the budget would otherwise allow too few thresholds."""
    walk, most, unnoted = walker.walk, cooling.left / LEVELS, np.zeros(0, np.int64)
    while cooling.running and walker.running:
        level = first * _fall(walker, first) ** cooling.progress
        loop, left = cooling.part(1, most=most), tries
        while left > 0 and loop.running and walker.running:
            count = int(min(left, walker.pause / 50, max(walker.size, most / WORK_A_TRY / 4))) + 1
            wander(walk, walker.options, walker.counts, level, count, unnoted)
            left -= count
        optimise_cells(walk)
    return walker.settle()


@compiled
def wander(walk: Walk, options: np.ndarray, counts: np.ndarray, level: float, tries: int, rises: np.ndarray) -> None:
    """Random 1-exchanges, of which all are taken that add at most `level`. The first ones' `rises` are noted.

    Costs are whole, so the last fraction of a threshold is a chance. Otherwise a cost of one could never be cooled.
    """
    tally, rng, variable = walk.tally, walk.bath.rng, below(walk.bath.rng, len(walk.best))
    for k in range(tries):
        variable = variable + 1 if variable + 1 < len(walk.best) else 0
        role = np.uint64(walk.role[variable])
        option = options[role, np.uint64(below(rng, counts[role]))]
        rise = cost_of(walk, variable, option) - held(tally, walk.bath, variable)
        if k < len(rises):
            rises[k] = rise
        passes = rise <= level or (rise < level + 1 and uniform(rng) < (level + 1 - rise) ** 2)
        if passes and option != tally.choice[variable]:
            move(tally, variable, option)
    tally.effort.steps += 4 * tries


@compiled
def optimise_cells(walk: Walk) -> None:
    """Each cell in turn gets the best channels beside the other cells, by dynamic programming."""
    tally = walk.tally
    for group in range(len(walk.bath.apart)):
        if walk.bath.apart[group]:
            redo_group(tally, walk.bath, group)
        for variable in range(tally.first[group], tally.end[group]):
            improve(walk, variable)
    keep(walk)
