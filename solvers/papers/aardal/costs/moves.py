"""The compiled steps that all of the survey's searches take: pricing, descending, and keeping the best plan."""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.compiled.rng import below
from solvers.compiled.simd import WIDE
from solvers.compiled.structs import Struct
from solvers.search.evaluator import Evaluator, along, move, row_of
from solvers.search.gibbs import GibbsSampler, draw, held

BROKEN = 1 << 44
"""What a variable that breaks a rule adds to the cost of a plan that is to be kept."""
OUTSIDE = -1


class Record(Struct):
    cost: int  # of the best plan
    gains: int  # how often that has fallen


class Walk(NamedTuple):
    """Its costs are the evaluator's whole numbers, in which a broken rule counts `ceiling`."""

    evaluator: Evaluator
    sampler: GibbsSampler  # without noise
    own: np.ndarray  # (roles, width)
    role: np.ndarray  # (variables,)
    best: np.ndarray
    record: Record
    ceiling: int


@inlined
def gain_of(walk: Walk, variable: int, option: int) -> int:
    """What a 1-exchange would gain."""
    evaluator, sampler, rows = walk.evaluator, walk.sampler, walk.evaluator.rows
    both = rows[row_of(evaluator, variable, 0) + option] + rows[row_of(evaluator, variable, 1) + option]
    from_itself = sampler.masks[sampler.mask_at[variable] + option - evaluator.choice[variable]]
    return held(evaluator, sampler, variable) - (both - from_itself)


@inlined
def interaction(evaluator: Evaluator, member: int, arc: int, old: int, new: int, its_old: int, its_new: int) -> int:
    """What an arc's two ends gain by moving together, beyond what each would gain by moving alone."""
    alone = along(evaluator, member, arc, new, its_old) + along(evaluator, member, arc, old, its_new)
    return alone - along(evaluator, member, arc, new, its_new) - along(evaluator, member, arc, old, its_old)


@inlined
def arcs_of(evaluator: Evaluator, member: int) -> range:
    """Those of a set of variables."""
    return range(evaluator.sections[member].narrow, evaluator.sections[member].end)


@inlined
def ends_of(evaluator: Evaluator, arc: int) -> range:
    """The variables that an arc leads to."""
    other = evaluator.arcs[arc].other
    return range(evaluator.first[other], evaluator.end[other])


@inlined
def any_at(row: np.ndarray, width: int, value: int, rng: np.ndarray) -> int:
    """One of the options that cost so much."""
    option = below(rng, width)
    while row[np.uint64(option)] != value:
        option = option + 1 if option + 1 < width else 0
    return option


@compiled
def improve(walk: Walk, variable: int) -> int:
    """The best 1-exchange of one variable, if that gains. Returns the gain."""
    evaluator, sampler, old = walk.evaluator, walk.sampler, walk.evaluator.choice[variable]
    cheapest = draw(evaluator, sampler, variable, old, 0)
    gain = sampler.row[old] - cheapest
    evaluator.effort.steps += 6 + evaluator.width // WIDE
    if gain > 0:
        evaluator.effort.steps += 10 + evaluator.width // 4
        move(evaluator, variable, any_at(sampler.row, evaluator.width, cheapest, sampler.rng))
    return gain


@compiled
def descend(walk: Walk, pause: int) -> bool:
    """Passes over all variables, until none gains (True) or the pause."""
    gained, size = 1, len(walk.best)
    while gained and walk.evaluator.effort.steps < pause:
        gained, first = 0, below(walk.sampler.rng, size)
        for k in range(first, first + size):
            variable = k if k < size else k - size
            if held(walk.evaluator, walk.sampler, variable):
                gained += improve(walk, variable)
        walk.evaluator.effort.steps += 3 * size
    return gained == 0


@compiled
def keep(walk: Walk) -> int:
    """The plan in hand becomes the best if it is better. Returns its cost."""
    evaluator, twice = walk.evaluator, 0
    for variable, option in enumerate(evaluator.choice):
        twice += held(evaluator, walk.sampler, variable) + walk.own[walk.role[variable], option]
        from_itself = walk.sampler.masks[walk.sampler.mask_at[variable]]
        ruled = evaluator.rows[row_of(evaluator, variable, 1) + option] - from_itself
        twice += 2 * BROKEN * (4 * ruled > 3 * walk.ceiling)
    evaluator.effort.steps += 6 * len(walk.best)
    if twice // 2 < walk.record.cost:
        walk.record.cost, walk.record.gains = twice // 2, walk.record.gains + 1
        for variable, option in enumerate(evaluator.choice):
            walk.best[variable] = option
    return twice // 2


@compiled
def gather(walk: Walk, free: np.ndarray, place: np.ndarray, centre: int) -> int:
    """Fill `free` with variables around a centre, along edges whose ends are near in the band. Returns how many.

    `place` must be OUTSIDE everywhere, and gets the place of each of them.
    """
    evaluator, count, head = walk.evaluator, 1, 0
    free[0], place[centre] = centre, 0
    while head < count < len(free):
        for member in evaluator.sets_of[free[head]]:
            first = evaluator.sections[member].narrow
            arcs = evaluator.sections[member].end - first
            offset = below(walk.sampler.rng, arcs)
            for k in range(arcs):
                number = first + (k + offset) % arcs
                arc = evaluator.arcs[number]
                for other in ends_of(evaluator, number):
                    near = abs(evaluator.choice[other] - evaluator.choice[free[head]]) <= arc.length // 2 + 1
                    if place[other] == OUTSIDE and count < len(free) and near:
                        free[count], place[other], count = other, count, count + 1
                evaluator.effort.steps += 4 + evaluator.end[arc.other] - evaluator.first[arc.other]
        head += 1
    return count
