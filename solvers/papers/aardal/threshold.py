"""Threshold accepting with one-cell optimisation, after Hellebrandt and Heller (Aardal et al. 2003, Section 5.4)."""

from dataclasses import dataclass

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.compiled.rng import below, uniform
from solvers.model.errors import require
from solvers.model.search import Search
from solvers.papers.aardal.costs.moves import OUTSIDE, Walk, gain_of, gather, improve, keep
from solvers.papers.aardal.costs.pursuit import for_every_objective
from solvers.papers.aardal.costs.state import SearchState
from solvers.search.evaluator import move
from solvers.search.gibbs import held
from solvers.search.group_move import move_group

STEPS_PER_WORK, REGIONAL_STEPS_PER_WORK = 4.1e8, 3.2e8
SAMPLE = 2000
"""Moves, from which the first threshold is taken."""
LAST = 0.05
"""The last threshold, as a share of what a variable typically pays."""
LEVELS, WORK_A_TRY = 100, 2e-8
"""A cooling of the usual length has so many thresholds."""
LONGEST = 10
"""The first cooling takes at most so many times that length."""
REGION, STAGES, SWEEPS = 60, 6, 3
"""A later cooling has at most so many variables, and so many thresholds, at each of which each has so many tries."""
COLDEST_START = 0.7
"""It begins at a random threshold, at most this far along the way of the first cooling."""
SLACK = 6.0
"""It is undone if it has added more than so many typical costs. That falls to 0 with the budget."""
UNPAID = 0.1
"""The chance that a variable which pays nothing is still made the centre of a region."""


@dataclass(frozen=True)
class ThresholdParameters:
    acceptance: float = 0.85
    """The share of the moves from the first plan that the first threshold lets pass."""
    loop: float = 10.0
    """The moves that are tried at one threshold, for each option of each variable."""

    def __post_init__(self) -> None:
        require(0 < self.acceptance <= 1, f"acceptance must be above 0 and at most 1, not {self.acceptance}")
        require(self.loop > 0, f"loop must be above 0, not {self.loop}")


@for_every_objective
def threshold(state: SearchState, parameters: ThresholdParameters) -> None:
    """One cooling of the whole plan, and with what is left of the budget, short ones of small regions."""
    state.steps_per_work = STEPS_PER_WORK
    first, tries = first_threshold(state, parameters.acceptance), parameters.loop * state.counts[state.role].sum()
    _cool(state, state.search.part(1, most=LONGEST * LEVELS * tries * WORK_A_TRY), first, tries)
    state.take(state.walk.best.copy())
    rest, scratch = state.search.part(1), np.full((3, state.size), OUTSIDE)
    state.steps_per_work = REGIONAL_STEPS_PER_WORK
    while state.running:
        slack, fall = SLACK * state.typical_cost() * (1 - rest.progress) ** 2, _fall(state, first)
        cool_regions(state.walk, state.options, state.counts, scratch, first, fall, slack, state.pause)


def _fall(state: SearchState, first: float) -> float:
    return min(1.0, LAST * state.typical_cost() / first)


def first_threshold(state: SearchState, acceptance: float) -> float:
    """It lets this share of the moves pass that add cost and break no rule."""
    rises = np.zeros(SAMPLE, np.int64)
    wander(state.walk, state.options, state.counts, -np.inf, SAMPLE, rises)
    rises = rises[(rises > 0) & (rises < state.walk.ceiling // 2)]
    return float(np.quantile(rises, acceptance)) if len(rises) else 1.0


def _cool(state: SearchState, cooling: Search, first: float, tries: float) -> None:
    """A loop ends after so many tries, or sooner if the budget would otherwise allow too few thresholds."""
    walk, most, unnoted = state.walk, cooling.left / LEVELS, np.zeros(0, np.int64)
    while cooling.running and state.running:
        level = first * _fall(state, first) ** cooling.progress
        loop, left = cooling.part(1, most=most), tries
        while left > 0 and loop.running and state.running:
            count = int(min(left, state.pause / 50, max(state.size, most / WORK_A_TRY / 4))) + 1
            wander(walk, state.options, state.counts, level, count, unnoted)
            left -= count
        optimise_cells(walk)
    state.settle()


@inlined
def _try(walk: Walk, options: np.ndarray, counts: np.ndarray, variable: int, level: float) -> tuple[int, bool]:
    """A random 1-exchange, which is taken if it adds at most `level`. Returns what it adds, and whether it passed.

    Costs are whole, so the last fraction of a threshold is a chance. Otherwise a cost of one could never be cooled.
    """
    evaluator, rng, role = walk.evaluator, walk.sampler.rng, np.uint64(walk.role[variable])
    option = options[role, np.uint64(below(rng, counts[role]))]
    rise = -gain_of(walk, variable, option)
    passes = rise <= level or (rise < level + 1 and uniform(rng) < (level + 1 - rise) ** 2)
    if passes and option != evaluator.choice[variable]:
        move(evaluator, variable, option)
    return rise, passes


@compiled
def wander(walk: Walk, options: np.ndarray, counts: np.ndarray, level: float, tries: int, rises: np.ndarray) -> None:
    """So many tries, on the variables in turn. The first ones' `rises` are noted."""
    variable = below(walk.sampler.rng, len(walk.best))
    for k in range(tries):
        variable = variable + 1 if variable + 1 < len(walk.best) else 0
        rise, _ = _try(walk, options, counts, variable, level)
        if k < len(rises):
            rises[k] = rise
    walk.evaluator.effort.steps += 4 * tries


@compiled
def cool_regions(
    walk: Walk,
    options: np.ndarray,
    counts: np.ndarray,
    scratch: np.ndarray,
    first: float,
    fall: float,
    slack: float,
    pause: int,
) -> None:
    """Each cooling ends in a descent, and is then itself a move, which passes if it has added at most `slack`."""
    evaluator, rng, place, before = walk.evaluator, walk.sampler.rng, scratch[0], scratch[1]
    while evaluator.effort.steps < pause and walk.record.cost:
        centre = below(rng, len(walk.best))
        evaluator.effort.steps += 8
        if not held(evaluator, walk.sampler, centre) and uniform(rng) > UNPAID:
            continue
        free = scratch[2, : 1 + int(REGION ** uniform(rng))]
        free, start, added = free[: gather(walk, free, place, centre)], COLDEST_START * uniform(rng), 0
        for variable in free:
            before[variable], place[variable] = evaluator.choice[variable], OUTSIDE
        for stage in range(STAGES):
            level = first * fall ** (start + (1 - start) * stage / STAGES)
            for _ in range(SWEEPS):
                for variable in free:
                    rise, passed = _try(walk, options, counts, variable, level)
                    added += rise * passed
        evaluator.effort.steps += (5 * SWEEPS * len(free) + 30) * STAGES
        gained = 1
        while gained:
            gained = 0
            for variable in free:
                gained += improve(walk, variable)
            added -= gained
        for variable in free:
            if added > slack and evaluator.choice[variable] != before[variable]:
                move(evaluator, variable, before[variable])
        if added < 0:
            keep(walk)


@compiled
def optimise_cells(walk: Walk) -> None:
    """Each cell in turn gets the best channels beside the other cells, by dynamic programming."""
    evaluator = walk.evaluator
    for group in range(len(walk.sampler.apart)):
        if walk.sampler.apart[group]:
            move_group(evaluator, walk.sampler, group)
        for variable in range(evaluator.first[group], evaluator.end[group]):
            improve(walk, variable)
    keep(walk)
