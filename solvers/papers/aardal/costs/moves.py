"""The compiled steps that all of the survey's searches take: pricing, descending, and keeping the best plan."""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.compiled.rng import below
from solvers.compiled.simd import WIDE
from solvers.compiled.structs import Struct
from solvers.search.evaluator import CostTally, move, row_of
from solvers.search.gibbs import Bath, draw, held

BROKEN = 1 << 44
"""What a variable that breaks a rule adds to the cost of a plan that is to be kept."""
OUTSIDE = -1


class Record(Struct):
    cost: int  # of the best plan
    gains: int  # how often that has fallen


class Walk(NamedTuple):
    """Its costs are the tally's whole numbers, in which a broken rule counts `ceiling`."""

    tally: CostTally
    bath: Bath  # without noise
    own: np.ndarray  # (roles, width)
    role: np.ndarray  # (variables,)
    best: np.ndarray
    record: Record
    ceiling: int


@inlined
def cost_of(walk: Walk, variable: int, option: int) -> int:
    """Beside the other variables."""
    tally, bath = walk.tally, walk.bath
    both = tally.rows[row_of(tally, variable, 0) + option] + tally.rows[row_of(tally, variable, 1) + option]
    return both - bath.masks[bath.mask_at[variable] + option - tally.choice[variable]]


@inlined
def along(tally: CostTally, member: int, number: int, mine: int, theirs: int) -> int:
    """What two options cost along an arc of the set `member`."""
    arc = tally.arcs[np.uint64(number)]
    if number < tally.sections[member].table:
        return tally.windows[np.uint64(arc.at + arc.lanes // 2 - 1 + min(abs(mine - theirs), arc.lanes // 2))]
    return tally.tables[np.uint64(arc.at + mine * tally.width + theirs)]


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
    tally, bath, old = walk.tally, walk.bath, walk.tally.choice[variable]
    cheapest = draw(tally, bath, variable, old, 0)
    gain = bath.row[old] - cheapest
    tally.effort.steps += 6 + tally.width // WIDE
    if gain > 0:
        tally.effort.steps += 10 + tally.width // 4
        move(tally, variable, any_at(bath.row, tally.width, cheapest, bath.rng))
    return gain


@compiled
def descend(walk: Walk, pause: int) -> bool:
    """Passes over all variables, until none gains (True) or the pause."""
    gained, size = 1, len(walk.best)
    while gained and walk.tally.effort.steps < pause:
        gained, first = 0, below(walk.bath.rng, size)
        for k in range(first, first + size):
            variable = k if k < size else k - size
            if held(walk.tally, walk.bath, variable):
                gained += improve(walk, variable)
        walk.tally.effort.steps += 3 * size
    return gained == 0


@compiled
def keep(walk: Walk) -> int:
    """The plan in hand becomes the best if it is better. Returns its cost."""
    tally, twice = walk.tally, 0
    for variable, option in enumerate(tally.choice):
        twice += held(tally, walk.bath, variable) + walk.own[walk.role[variable], option]
        ruled = tally.rows[row_of(tally, variable, 1) + option] - walk.bath.masks[walk.bath.mask_at[variable]]
        twice += 2 * BROKEN * (4 * ruled > 3 * walk.ceiling)
    tally.effort.steps += 6 * len(walk.best)
    if twice // 2 < walk.record.cost:
        walk.record.cost, walk.record.gains = twice // 2, walk.record.gains + 1
        for variable, option in enumerate(tally.choice):
            walk.best[variable] = option
    return twice // 2


@compiled
def gather(walk: Walk, free: np.ndarray, place: np.ndarray, centre: int) -> int:
    """Fill `free` with variables around a centre, along edges whose ends are near in the band. Returns how many.

    `place` must be OUTSIDE everywhere, and gets the place of each of them.
    """
    tally, count, head = walk.tally, 1, 0
    free[0], place[centre] = centre, 0
    while head < count < len(free):
        for member in tally.sets_of[free[head]]:
            first, arcs = tally.sections[member].narrow, tally.sections[member].end - tally.sections[member].narrow
            offset = below(walk.bath.rng, arcs)
            for k in range(arcs):
                number = first + (k + offset) % arcs
                arc = tally.arcs[number]
                for other in range(tally.first[arc.other], tally.end[arc.other]):
                    near = abs(tally.choice[other] - tally.choice[free[head]]) <= arc.lanes // 2 + 1
                    if place[other] == OUTSIDE and count < len(free) and near:
                        free[count], place[other], count = other, count, count + 1
                tally.effort.steps += 4 + tally.end[arc.other] - tally.first[arc.other]
        head += 1
    return count
