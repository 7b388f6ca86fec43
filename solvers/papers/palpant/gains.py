"""The exhaustive search that opens each step of SA: is there a change of one unit that gives a new best plan?

Pricing every unit at every step would leave the method a few hundred steps a second. A unit cannot gain more than its
violations cost, and a gain that was priced holds until something near the unit moves, so few need pricing.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.papers.common.flat_links import FREE, FlatLinks
from solvers.papers.common.link_state import LinkState, price


class Gains(NamedTuple):
    most: np.ndarray  # (units,) by which a change of each can lower the cost
    priced: np.ndarray  # (units,) whether some change does so


def new_gains(flat: FlatLinks) -> Gains:
    units = len(flat.option_start) - 1
    return Gains(np.zeros(units, np.int64), np.zeros(units, np.bool_))


@compiled
def bound_all_gains(flat: FlatLinks, state: LinkState, gains: Gains) -> None:
    for unit in range(len(gains.most)):
        _bound(flat, state, gains, unit)


@compiled
def bound_gains_around(flat: FlatLinks, state: LinkState, gains: Gains, moved: int) -> None:
    """After a move: the unit, its neighbours, and the other disturbers of its victims."""
    _bound(flat, state, gains, moved)
    for unit in flat.neighbours[flat.neighbour_start[moved] : flat.neighbour_start[moved + 1]]:
        _bound(flat, state, gains, unit)
    for term in range(flat.term_start[moved], flat.term_start[moved + 1]):
        k = flat.terms[term].constraint
        victim = flat.links[flat.sums[k].victim].unit
        if victim != moved:
            state.effort.steps += flat.term_start[victim + 1] - flat.term_start[victim]
            for other in range(flat.term_start[victim], flat.term_start[victim + 1]):
                if flat.terms[other].constraint == k:
                    _bound(flat, state, gains, flat.links[flat.terms[other].theirs].unit)


@inlined
def _bound(flat: FlatLinks, state: LinkState, gains: Gains, unit: int) -> None:
    most, last = state.table[state.choice[unit]], -1
    for term in range(flat.term_start[unit], flat.term_start[unit + 1]):
        k = flat.terms[term].constraint
        most += flat.sums[k].penalty * ((k != last) & (state.load[k] > flat.sums[k].threshold))
        last = k
    gains.most[unit], gains.priced[unit] = most, False
    state.effort.steps += 10 + flat.term_start[unit + 1] - flat.term_start[unit]


@compiled
def unit_of_best_gain(flat: FlatLinks, state: LinkState, gains: Gains, excess: int) -> int:
    """The unit whose change lowers the cost most, or FREE if none lowers it by more than `excess`."""
    most, best, found = gains.most, excess, FREE
    state.effort.steps += len(most) // 2
    for unit in range(len(most)):
        if most[unit] > best and not gains.priced[unit]:
            row = state.row[: price(flat, state, unit)]
            now = row[state.choice[unit] - flat.option_start[unit]]
            most[unit], gains.priced[unit] = now - row[row.argmin()], True
        if most[unit] > best:
            best, found = most[unit], unit
    return found
