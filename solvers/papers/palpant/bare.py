"""A plan that knows its cost, but not the price of every change.

The exact search of LNS keeps lists of its own for the few units that it frees. Moving a unit in a full state would also
reprice all the fixed neighbours, which takes far longer than the search itself.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.papers.common.flat_links import FlatLinks
from solvers.papers.common.link_state import (
    FREE,
    LinkEffort,
    LinkState,
    PlanTotals,
    in_violated_sum,
    is_broken,
    load_sums,
)


class BarePlan(NamedTuple):
    """The fields are those of a `LinkState`."""

    choice: np.ndarray
    frequency: np.ndarray
    load: np.ndarray
    totals: PlanTotals
    effort: LinkEffort
    rng: np.ndarray


def take_over(state: LinkState) -> BarePlan:
    """The two share their arrays, so the state's prices are wrong from the first move on."""
    return BarePlan(*(getattr(state, name) for name in BarePlan._fields))


@inlined
def _own_cost(flat: FlatLinks, plan: BarePlan, unit: int) -> int:
    """Of a placed unit against the other placed ones, sums aside."""
    links, arcs, cost = flat.links, flat.arcs, flat.options.own[plan.choice[unit]]
    steps = 30 + 12 * (flat.term_start[unit + 1] - flat.term_start[unit])
    for member in range(flat.member_start[unit], flat.member_start[unit + 1]):
        link = flat.members[member]
        for arc in range(links[link].first_arc, links[link + 1].first_arc):
            there = plan.frequency[arcs[arc].other]
            cost += arcs[arc].weight * ((there != FREE) & is_broken(arcs, arc, plan.frequency[link], there))
            steps += 2
    plan.effort.steps += steps
    return cost


@compiled
def put(flat: FlatLinks, plan: BarePlan, unit: int, option: int) -> None:
    """Give a unit an option in place of any that it has, or with FREE leave it without one."""
    if plan.choice[unit] != FREE:
        plan.totals.cost += load_sums(flat, plan.frequency, plan.load, unit, -1) - _own_cost(flat, plan, unit)
    plan.choice[unit] = option
    for member in range(flat.member_start[unit], flat.member_start[unit + 1]):
        link = flat.members[member]
        slot = flat.links[link].first_slot + option - flat.option_start[unit]
        plan.frequency[link] = FREE if option == FREE else flat.slots.frequency[slot]
    if option != FREE:
        plan.totals.cost += load_sums(flat, plan.frequency, plan.load, unit, 1) + _own_cost(flat, plan, unit)


@compiled
def violates(flat: FlatLinks, plan: BarePlan, unit: int) -> bool:
    """Whether a placed unit takes part in a violated constraint."""
    if in_violated_sum(flat, plan.load, unit):
        return True
    return _own_cost(flat, plan, unit) > 0
