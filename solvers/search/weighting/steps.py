"""Mend one broken term at a time, and make it heavier whenever that fails.

The terms are the edges, then the constraints, and then each variable's own cost. Whatever a term truly costs, here it
has a pattern of small numbers, times a weight of the search's own.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.compiled.rng import below, uniform
from solvers.compiled.simd import WIDE, least, load, lower, plus, store
from solvers.compiled.structs import Struct
from solvers.search.adjacency import BLOCKED
from solvers.search.breaches import Breaches, any_broken, any_neighbour
from solvers.search.constraints import FREE
from solvers.search.evaluator import Evaluator, add_constraints, along, move, row_of, update_edge
from solvers.search.network import OldPlan

FIRST_WEIGHT, RAISE = 32, 16
"""Of a term of typical cost."""
FADING = 0.7
"""The share of an extra weight that is kept when weights fade, so that old trouble counts less than new."""
FORCED_MOVE = 500
"""One step in so many moves at any cost, because two weights can rise in step for ever."""
OFTEN = 0.8
"""The chance of a move that gains nothing, and the usual one of taking the outermost among equal options."""


class WeightingCounters(Struct):
    suspects: int  # the entries in use of the list of that name
    raised: int  # likewise
    raises: int  # since extra weights last faded
    iteration: int
    toll: float  # for each unit of the cost of leaving the old plan
    outermost: float  # the chance of taking the lowest or the highest of equal options
    lowest_first: int  # whether the lowest of equal options is always taken


class TrueCosts(NamedTuple):
    """Where some terms may stay broken: what each component really costs, and the best plan that it has had."""

    own: np.ndarray  # (domains, width) above the least
    hard: float  # what a hard constraint counts
    component_of: np.ndarray  # (variables,)
    start: np.ndarray  # (components + 1,) into members
    members: np.ndarray
    cost: np.ndarray  # (components,) above that of the plan from which the search began
    least: np.ndarray  # (components,) likewise
    best: np.ndarray  # (variables,)


class Weights(NamedTuple):
    suspects: np.ndarray  # (variables,) of those that break a term together, at least one is here
    listed: np.ndarray  # (variables,) whether it is
    moved_at: np.ndarray  # (variables,)
    open: np.ndarray  # (domains, 2) its open options begin here, at a multiple of WIDE, and end here
    domain_of: np.ndarray
    extra: np.ndarray  # (terms,) weight
    step: np.ndarray  # (terms,) by which that rises
    raised: np.ndarray  # (terms,) those with some
    one: np.ndarray  # (edges,) the set
    arcs_of: np.ndarray
    loop: np.ndarray  # (sets,) the arc to itself, or -1
    row: np.ndarray  # scratch, with margins
    old: OldPlan
    true: TrueCosts | None
    counters: WeightingCounters
    heaviest: int  # extra weight
    rng: np.ndarray


@inlined
def _suspect(weights: Weights, variable: int) -> None:
    if not weights.listed[variable]:
        weights.listed[variable], weights.suspects[weights.counters.suspects] = True, variable
        weights.counters.suspects += 1


@compiled
def settle(evaluator: Evaluator, weights: Weights, order: np.ndarray, descend: bool) -> None:
    """After a change from outside: place the free variables in this order, and suspect all.

    If `descend`, a placed one also moves where that gains.
    """
    for variable in order:
        if descend or evaluator.choice[variable] == FREE:
            option, change = best_option(evaluator, weights, variable)
            if change < 0 or evaluator.choice[variable] == FREE:
                move(evaluator, variable, option)
        _suspect(weights, variable)


@inlined
def fill_row(evaluator: Evaluator, weights: Weights, variable: int, low: int, high: int) -> None:
    """Fill the row, past its margin, with what the options from `low` to `high` cost beside the other variables."""
    row, margin, old = weights.row, evaluator.margin, evaluator.choice[variable]
    shared, own = row_of(evaluator, variable, 0), row_of(evaluator, variable, 1)
    for block in range(low, high, WIDE):
        store(row, margin + block, plus(load(evaluator.rows, shared + block), load(evaluator.rows, own + block)))
    add_constraints(evaluator.breaches, evaluator.effort, variable, row[margin:], low, high)
    _add_own_weight(weights.true, weights, variable, row[margin:])
    for entry in range(weights.old.start[variable], weights.old.start[variable + 1]):
        option = margin + weights.old.option[entry]
        row[option] -= math.ceil(weights.counters.toll * weights.old.kept[entry]) * (row[option] < BLOCKED)
    for member in evaluator.sets_of[variable]:
        if weights.loop[member] >= 0 and old != FREE:
            arc = evaluator.arcs[weights.loop[member]]
            for k in range(arc.length):
                row[margin + old - arc.length // 2 + 1 + k] -= evaluator.windows[arc.at + k]


@compiled
def best_option(evaluator: Evaluator, weights: Weights, variable: int) -> tuple[int, int]:
    """The cheapest other option, and what it changes. Of equals it often takes the lowest or the highest,
    which packs the band more tightly than a draw would.
    """
    row, margin, old, now = weights.row, evaluator.margin, evaluator.choice[variable], 0
    low, high = weights.open[weights.domain_of[variable], 0], weights.open[weights.domain_of[variable], 1]
    fill_row(evaluator, weights, variable, low, high)
    if old != FREE:
        now, row[margin + old] = row[margin + old], BLOCKED
    lowest = load(row, margin + low)
    for block in range(low + WIDE, high, WIDE):
        lowest = lower(lowest, load(row, margin + block))
    cheapest, step = least(lowest), 1 - 2 * below(weights.rng, 2)
    pick = (
        (low if step > 0 else high - 1)
        if uniform(weights.rng) < weights.counters.outermost
        else low + below(weights.rng, high - low)
    )
    pick, step = (low, 1) if weights.counters.lowest_first else (pick, step)
    while row[np.uint64(margin + pick)] != cheapest:
        pick += step
        pick = low if pick == high else high - 1 if pick < low else pick
    evaluator.effort.steps += 25 + (high - low) // 4
    return pick, cheapest - now if cheapest < BLOCKED else BLOCKED


@inlined
def _add_own_weight(true: TrueCosts | None, weights: Weights, variable: int, row: np.ndarray) -> None:
    if true is not None:
        extra = weights.extra[len(weights.extra) - len(weights.listed) + variable]
        for option, cost in enumerate(true.own[weights.domain_of[variable]][: len(row) * (extra > 0)]):
            row[option] += extra * (0 < cost < np.inf)


@inlined
def _pays(evaluator: Evaluator, weights: Weights, variable: int, which: int) -> bool:
    """Whether it breaks an edge of its group (0) or of its role (1)."""
    cost = evaluator.rows[row_of(evaluator, variable, which) + evaluator.choice[variable]]
    loop = weights.loop[evaluator.sets_of[variable, which]]
    return cost > (
        evaluator.windows[evaluator.arcs[loop].at + evaluator.arcs[loop].length // 2 - 1] if loop >= 0 else 0
    )


@compiled
def _trouble(
    evaluator: Evaluator, breaches: Breaches | None, weights: Weights, true: TrueCosts | None, variable: int
) -> tuple[int, int]:
    """One of the terms that it breaks, or FREE; and with whom, or FREE."""
    if breaches is not None:
        term, other = any_broken(breaches, variable, weights.rng)
        if true is not None:  # noqa: SIM102 (Numba drops a branch only if it tests None alone)
            if true.own[weights.domain_of[variable], evaluator.choice[variable]] and (
                term == FREE or below(weights.rng, 2)
            ):
                return len(breaches.weight) + variable, FREE
        return term, other
    else:
        which = below(weights.rng, 2)
        which = which if _pays(evaluator, weights, variable, which) else 1 - which
        member, mine = evaluator.sets_of[variable, which], evaluator.choice[variable]
        section = evaluator.sections[member]
        count = (section.end - section.narrow) * _pays(evaluator, weights, variable, which)
        number = section.narrow + below(weights.rng, count)
        for looked in range(count):
            number = number + 1 if number + 1 < section.end else section.narrow
            arc = evaluator.arcs[np.uint64(number)]
            for other in range(evaluator.first[np.uint64(arc.other)], evaluator.end[np.uint64(arc.other)]):
                if along(evaluator, member, number, mine, evaluator.choice[np.uint64(other)]) and other != variable:
                    evaluator.effort.steps += 20 + 2 * looked
                    return arc.edge, other
        evaluator.effort.steps += 10
        return FREE, FREE


@compiled
def _reweigh(
    evaluator: Evaluator, unit: Evaluator, breaches: Breaches | None, weights: Weights, term: int, change: int
) -> None:
    """`unit` shares the rows, and has the patterns without weights."""
    weights.extra[term] += change
    if breaches is not None:
        if term < len(breaches.weight):
            breaches.weight[term] += change
    else:
        there, back = weights.arcs_of[term]
        update_edge(unit, weights.one[term], there, back, change)
        weight, arc = FIRST_WEIGHT + weights.extra[term], evaluator.arcs[there]
        evaluator.weight[there] = evaluator.weight[back] = weight
        for k in range(arc.length if there < evaluator.sections[weights.one[term]].table else 0):
            evaluator.windows[arc.at + k] = evaluator.windows[arc.back + k] = weight * unit.windows[arc.at + k]


@compiled
def fade(evaluator: Evaluator, unit: Evaluator, weights: Weights, kept: float) -> None:
    count = 0
    for term in weights.raised[: weights.counters.raised]:
        left = int(weights.extra[term] * kept) if weights.extra[term] * kept >= RAISE // 4 else 0
        _reweigh(evaluator, unit, evaluator.breaches, weights, term, left - weights.extra[term])
        weights.raised[count] = term
        count += left > 0
    evaluator.effort.steps += 2 * weights.counters.raised * (not len(weights.one))
    weights.counters.raised, weights.counters.raises = count, 0


@compiled
def mend(evaluator: Evaluator, unit: Evaluator, weights: Weights, memory: int, pause: int) -> bool:
    """Search until nothing is broken (True), or the pause. Extra weight fades every `memory` raises."""
    counters, rng = weights.counters, weights.rng
    while counters.suspects and evaluator.effort.steps < pause:
        at = below(rng, counters.suspects)
        variable = weights.suspects[at]
        term, other = _trouble(evaluator, evaluator.breaches, weights, weights.true, variable)
        if term == FREE:
            counters.suspects -= 1
            weights.listed[variable], weights.suspects[at] = False, weights.suspects[counters.suspects]
            continue
        counters.iteration += 1
        other = variable if other == FREE else other
        _suspect(weights, other)
        option, change = best_option(evaluator, weights, variable)
        its_option, its_change = best_option(evaluator, weights, other)
        forced = below(rng, FORCED_MOVE) == 0 and its_change < BLOCKED
        if forced or (its_change, weights.moved_at[other]) < (change, weights.moved_at[variable]):
            variable, option, change = other, its_option, its_change
        if change >= 0 and weights.extra[term] < weights.heaviest:
            if weights.extra[term] == 0:
                weights.raised[counters.raised] = term
                counters.raised += 1
            _reweigh(evaluator, unit, evaluator.breaches, weights, term, weights.step[term])
        counters.raises += change >= 0
        if counters.raises >= memory:
            fade(evaluator, unit, weights, FADING)
        if forced or change < 0 or (change == 0 and uniform(rng) < OFTEN):
            _move(evaluator, evaluator.breaches, weights, weights.true, variable, option)
        else:
            _move_a_neighbour(evaluator, evaluator.breaches, weights, variable)
    return counters.suspects == 0


@inlined
def _move_a_neighbour(evaluator: Evaluator, breaches: Breaches | None, weights: Weights, variable: int) -> None:
    """Where gaps are wide, a neighbour that breaks nothing may still be in the way."""
    if breaches is not None:
        other = any_neighbour(breaches, variable, weights.rng)
        if other != FREE and uniform(weights.rng) < OFTEN:
            option, change = best_option(evaluator, weights, other)
            if change <= 0:
                _suspect(weights, other)
                _move(evaluator, breaches, weights, weights.true, other, option)


@inlined
def _move(
    evaluator: Evaluator,
    breaches: Breaches | None,
    weights: Weights,
    true: TrueCosts | None,
    variable: int,
    option: int,
) -> None:
    weights.moved_at[variable] = weights.counters.iteration
    if true is None:
        move(evaluator, variable, option)
    else:
        assert breaches is not None
        own, totals, component = true.own[weights.domain_of[variable]], breaches.totals, true.component_of[variable]
        totals.broken, totals.cost = 0, own[option] - own[evaluator.choice[variable]]
        move(evaluator, variable, option)
        true.cost[component] += totals.cost + true.hard * totals.broken
        if true.cost[component] < true.least[component]:
            true.least[component] = true.cost[component]
            for member in true.members[true.start[component] : true.start[component + 1]]:
                true.best[member] = evaluator.choice[member]
            evaluator.effort.steps += (true.start[component + 1] - true.start[component]) // 4
