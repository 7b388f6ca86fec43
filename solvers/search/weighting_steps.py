"""Guided local search: mend one broken edge at a time, and make it heavier whenever that fails.

It looks for a plan that breaks nothing, so every edge has a pattern of small numbers, times the search's own weight.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.compiled.rng import below, uniform
from solvers.compiled.simd import WIDE, least, load, lower, plus, store
from solvers.compiled.structs import Struct
from solvers.search.adjacency import BLOCKED
from solvers.search.evaluator import FREE, CostTally, move, row_of, stamp_edge

FIRST_WEIGHT, RAISE = 32, 16
FADING = 0.7
"""The share of an extra weight that is kept when weights fade, so that old trouble counts less than new."""
FORCED_MOVE = 500
"""One step in so many moves at any cost, because two weights can rise in step for ever."""
OFTEN = 0.8
"""The chance of a move that gains nothing, and of taking the outermost among equal options."""


class GuideCounters(Struct):
    suspects: int  # the entries in use of the list of that name
    raised: int  # likewise
    raises: int  # since extra weights last faded
    iteration: int
    low: int  # the options that any variable may have begin here, at a multiple of WIDE
    high: int  # and end here


class Guide(NamedTuple):
    suspects: np.ndarray  # (variables,) of each two that break an edge, at least one is here
    listed: np.ndarray  # (variables,) whether it is
    moved_at: np.ndarray  # (variables,)
    extra: np.ndarray  # (edges,) weight
    raised: np.ndarray  # (edges,) those with some
    one: np.ndarray  # (edges,) the set
    arcs_of: np.ndarray
    loop: np.ndarray  # (sets,) the arc to itself, or -1
    row: np.ndarray  # scratch, with margins
    counters: GuideCounters
    heaviest: int  # extra weight
    rng: np.ndarray


@inlined
def _suspect(guide: Guide, variable: int) -> None:
    if not guide.listed[variable]:
        guide.listed[variable], guide.suspects[guide.counters.suspects] = True, variable
        guide.counters.suspects += 1


@compiled
def settle(tally: CostTally, guide: Guide, order: np.ndarray) -> None:
    """After a change from outside: place the free variables in this order, and suspect all."""
    for variable in order:
        if tally.choice[variable] == FREE:
            move(tally, variable, _best_option(tally, guide, variable)[0])
        _suspect(guide, variable)


@compiled
def _best_option(tally: CostTally, guide: Guide, variable: int) -> tuple[int, int]:
    """The cheapest other option, and what it changes. Of equals it often takes the lowest or the highest,
    which packs the band more tightly than a draw would.
    """
    row, margin, old, now = guide.row, tally.margin, tally.choice[variable], 0
    shared, own, low, high = (
        row_of(tally, variable, 0),
        row_of(tally, variable, 1),
        guide.counters.low,
        guide.counters.high,
    )
    for block in range(low, high, WIDE):
        store(row, margin + block, plus(load(tally.rows, shared + block), load(tally.rows, own + block)))
    if old != FREE:
        for member in tally.sets_of[variable]:
            if guide.loop[member] >= 0:
                arc = tally.arcs[guide.loop[member]]
                for k in range(arc.lanes):
                    row[margin + old - arc.lanes // 2 + 1 + k] -= tally.windows[arc.at + k]
        now, row[margin + old] = row[margin + old], BLOCKED
    lowest = load(row, margin + low)
    for block in range(low + WIDE, high, WIDE):
        lowest = lower(lowest, load(row, margin + block))
    cheapest, step = least(lowest), 1 - 2 * below(guide.rng, 2)
    pick = (low if step > 0 else high - 1) if uniform(guide.rng) < OFTEN else low + below(guide.rng, high - low)
    while row[np.uint64(margin + pick)] != cheapest:
        pick += step
        pick = low if pick == high else high - 1 if pick < low else pick
    tally.effort.steps += 25 + (high - low) // 4
    return pick, cheapest - now if cheapest < BLOCKED else BLOCKED


@inlined
def _pays(tally: CostTally, guide: Guide, variable: int, which: int) -> bool:
    """Whether it breaks an edge of its group (0) or of its role (1)."""
    cost, loop = (
        tally.rows[row_of(tally, variable, which) + tally.choice[variable]],
        guide.loop[tally.sets_of[variable, which]],
    )
    return cost > (tally.windows[tally.arcs[loop].at + tally.arcs[loop].lanes // 2 - 1] if loop >= 0 else 0)


@compiled
def _trouble(tally: CostTally, guide: Guide, variable: int) -> tuple[int, int]:
    """One of the edges that it breaks, and with whom; or -1."""
    which = below(guide.rng, 2)
    which = which if _pays(tally, guide, variable, which) else 1 - which
    section, mine = tally.sections[tally.sets_of[variable, which]], tally.choice[variable]
    count = (section.end - section.narrow) * _pays(tally, guide, variable, which)
    number = section.narrow + below(guide.rng, count)
    for looked in range(count):
        number = number + 1 if number + 1 < section.end else section.narrow
        arc = tally.arcs[np.uint64(number)]
        for other in range(tally.first[np.uint64(arc.other)], tally.end[np.uint64(arc.other)]):
            theirs = tally.choice[np.uint64(other)]
            if number < section.table:
                cost = tally.windows[np.uint64(arc.at + arc.lanes // 2 - 1 + min(abs(mine - theirs), arc.lanes // 2))]
            else:
                cost = tally.tables[np.uint64(arc.at + mine * tally.width + theirs)]
            if cost and other != variable:
                tally.effort.steps += 20 + 2 * looked
                return arc.edge, other
    tally.effort.steps += 10
    return -1, -1


@compiled
def _reweigh(tally: CostTally, unit: CostTally, guide: Guide, edge: int, change: int) -> None:
    """`unit` shares the rows, and has the patterns without weights."""
    there, back = guide.arcs_of[edge]
    guide.extra[edge] += change
    stamp_edge(unit, guide.one[edge], there, back, change)
    weight, arc = FIRST_WEIGHT + guide.extra[edge], tally.arcs[there]
    tally.weight[there] = tally.weight[back] = weight
    for k in range(arc.lanes if there < tally.sections[guide.one[edge]].table else 0):
        tally.windows[arc.at + k] = tally.windows[arc.back + k] = weight * unit.windows[arc.at + k]


@compiled
def forget(tally: CostTally, unit: CostTally, guide: Guide, kept: float) -> None:
    count = 0
    for edge in guide.raised[: guide.counters.raised]:
        left = int(guide.extra[edge] * kept) if guide.extra[edge] * kept >= RAISE // 4 else 0
        _reweigh(tally, unit, guide, edge, left - guide.extra[edge])
        guide.raised[count] = edge
        count += left > 0
    guide.counters.raised, guide.counters.raises = count, 0


@compiled
def mend(tally: CostTally, unit: CostTally, guide: Guide, memory: int, pause: int) -> bool:
    """Search until nothing is broken (True), or the pause. Extra weight fades every `memory` raises."""
    counters, rng = guide.counters, guide.rng
    while counters.suspects and tally.effort.steps < pause:
        at = below(rng, counters.suspects)
        variable = guide.suspects[at]
        edge, other = _trouble(tally, guide, variable)
        if edge < 0:
            counters.suspects -= 1
            guide.listed[variable], guide.suspects[at] = False, guide.suspects[counters.suspects]
            continue
        counters.iteration += 1
        _suspect(guide, other)
        option, change = _best_option(tally, guide, variable)
        its_option, its_change = _best_option(tally, guide, other)
        forced = below(rng, FORCED_MOVE) == 0 and its_change < BLOCKED
        if forced or (its_change, guide.moved_at[other]) < (change, guide.moved_at[variable]):
            variable, option, change = other, its_option, its_change
        if change >= 0 and guide.extra[edge] < guide.heaviest:
            if guide.extra[edge] == 0:
                guide.raised[counters.raised] = edge
                counters.raised += 1
            _reweigh(tally, unit, guide, edge, np.int64(RAISE))  # type: ignore[arg-type]
        counters.raises += change >= 0
        if counters.raises >= memory:
            forget(tally, unit, guide, FADING)
        if forced or change < 0 or (change == 0 and uniform(rng) < OFTEN):
            move(tally, variable, option)
            guide.moved_at[variable] = counters.iteration
    return counters.suspects == 0
