"""Guided local search: mend one violated constraint at a time, and make it heavier whenever that fails.

It works on a copy of the flat arrays whose weights are its own. The true cost is kept beside them, for
each component, and so is each component's best plan.
"""

import numpy as np

from solvers.auto.links.guide import NOTCH, Guide
from solvers.compiled.jit import compiled, inlined
from solvers.compiled.rng import below, uniform
from solvers.papers.common.flat_links import NO_PRODUCT, FlatLinks
from solvers.papers.common.link_state import NEVER, LinkTally, is_violated, place, price, stamp

FADING = 0.7
"""The share of an extra weight that is kept when weights fade, so that old trouble counts less than new."""
FORCED_MOVE = 500
"""One step in so many moves at any cost, because two weights can rise in step for ever."""
OFTEN = 0.8
"""The chance of a move that gains nothing, and of taking the outermost among equal options."""


@compiled
def begin(flat: FlatLinks, tally: LinkTally, guide: Guide) -> None:
    """Take stock of a whole plan that was changed from outside. It becomes the best so far."""
    for unit in range(len(tally.choice)):
        _review(flat, tally, guide, unit)
        guide.best_choice[unit] = tally.choice[unit]
    for part in range(len(guide.cost)):
        guide.best_cost[part] = guide.cost[part]


@inlined
def _mark(guide: Guide, constraint: int, violated: bool) -> None:
    table, counters = guide.constraints, guide.counters
    position = table[constraint].position
    if violated and position < 0:
        table[constraint].position, guide.violated[counters.violated] = counters.violated, constraint
        counters.violated += 1
        guide.cost[table[constraint].part] += table[constraint].weight
    elif not violated and position >= 0:
        counters.violated -= 1
        last = guide.violated[counters.violated]
        guide.violated[position], table[last].position = last, position
        table[constraint].position = -1
        guide.cost[table[constraint].part] -= table[constraint].weight


@compiled
def _review(flat: FlatLinks, tally: LinkTally, guide: Guide, unit: int) -> None:
    """Bring the list of violated constraints up to date around a unit."""
    links, arcs = flat.links, flat.arcs
    for link in flat.members[flat.member_start[unit] : flat.member_start[unit + 1]]:
        for arc in range(links[link].first_arc, links[link + 1].first_arc):
            _mark(guide, arcs[arc].pair, is_violated(flat, tally, link, arc))
        tally.effort.steps += 10 + 4 * (links[link + 1].first_arc - links[link].first_arc)
    for term in range(flat.term_start[unit], flat.term_start[unit + 1]):
        k = flat.terms[term].constraint
        _mark(guide, guide.pairs + k, tally.load[k] > flat.sums[k].threshold)
    own, cost = guide.pairs + guide.sums + unit, guide.true_own[tally.choice[unit]]
    _mark(guide, own, np.bool_(False))  # type: ignore[arg-type]
    guide.constraints[own].weight = cost
    _mark(guide, own, cost > 0)


@compiled
def _reweigh(flat: FlatLinks, tally: LinkTally, guide: Guide, constraint: int, change: int) -> None:
    row, arcs = guide.constraints[constraint], flat.arcs
    row.extra += change
    if constraint < guide.pairs:
        for arc, twin in ((row.ends[0], row.ends[1]), (row.ends[1], row.ends[0])):
            arcs[arc].weight += change
            tally.effort.steps += stamp(flat, tally, arcs[twin].other, arc, change)
    elif constraint < guide.pairs + guide.sums:
        flat.sums[constraint - guide.pairs].penalty += change
    else:
        unit = constraint - guide.pairs - guide.sums
        for option in range(flat.option_start[unit], flat.option_start[unit + 1]):
            tally.table[option] += change * (guide.true_own[option] > 0)


@compiled
def forget(flat: FlatLinks, tally: LinkTally, guide: Guide, kept: float) -> None:
    count = 0
    for constraint in guide.raised[: guide.counters.raised]:
        extra = guide.constraints[constraint].extra
        left = int(extra * kept) if extra * kept >= NOTCH // 8 else 0
        _reweigh(flat, tally, guide, constraint, left - extra)
        guide.raised[count] = constraint
        count += left > 0
    guide.counters.raised, guide.counters.raises = count, 0


@compiled
def _best_option(flat: FlatLinks, tally: LinkTally, guide: Guide, unit: int) -> tuple[int, int]:
    """The cheapest other option, and what it changes. Of equals it often takes the lowest or the highest,
    which packs the band more tightly than a draw would.
    """
    row, count, first = tally.row, price(flat, tally, unit), flat.option_start[unit]
    now, row[tally.choice[unit] - first] = row[tally.choice[unit] - first], NEVER
    cheapest = NEVER
    for k in range(count):
        cheapest = min(cheapest, row[k])
    tally.effort.steps += count // 2
    pick, step = below(tally.rng, count), 1 - 2 * below(tally.rng, 2)
    if uniform(tally.rng) < OFTEN:
        pick = 0 if step > 0 else count - 1
    while row[pick] != cheapest:
        pick += step
        pick = 0 if pick == count else count - 1 if pick < 0 else pick
    return first + pick, cheapest - now if cheapest < NEVER // 2 else NEVER


@compiled
def _culprit(flat: FlatLinks, tally: LinkTally, guide: Guide, constraint: int, which: int) -> int:
    """One of the two ends of a pair, or of a term of a sum that disturbs."""
    row = guide.constraints[constraint]
    if constraint < guide.pairs:
        return flat.links[flat.arcs[row.ends[which % 2]].other].unit
    if constraint >= guide.pairs + guide.sums:
        return constraint - guide.pairs - guide.sums
    while True:
        term = flat.terms[guide.sum_terms[row.ends[0] + which // 2 % (row.ends[1] - row.ends[0])]]
        if term.product != NO_PRODUCT or abs(tally.frequency[term.mine] - tally.frequency[term.theirs]) < term.reach:
            return flat.links[term.theirs if which % 2 else term.mine].unit
        which += 2


@compiled
def mend(flat: FlatLinks, tally: LinkTally, guide: Guide, memory: int, pause: int) -> bool:
    """Search until nothing is violated (True), or the pause. Extra weight fades every `memory` raises."""
    counters, rng = guide.counters, tally.rng
    while counters.violated and tally.effort.steps < pause:
        counters.iteration += 1
        constraint, which = guide.violated[below(rng, counters.violated)], 2 * below(rng, 1 << 20)
        unit, option, change = 0, 0, NEVER
        for end in range(2):
            candidate = _culprit(flat, tally, guide, constraint, which + (end + counters.iteration) % 2)
            its_option, its_change = _best_option(flat, tally, guide, candidate)
            older = its_change == change and guide.moved_at[candidate] < guide.moved_at[unit]
            if its_change < change or older:
                unit, option, change = candidate, its_option, its_change
        if change >= 0:
            if guide.constraints[constraint].extra == 0:
                guide.raised[counters.raised] = constraint
                counters.raised += 1
            _reweigh(flat, tally, guide, constraint, max(NOTCH, guide.constraints[constraint].guiding // 4) // 2)
            counters.raises += 1
            if counters.raises >= memory:
                forget(flat, tally, guide, FADING)
        if below(rng, FORCED_MOVE) == 0 and its_change < NEVER:
            _move(flat, tally, guide, candidate, its_option)
        elif change < 0 or (change == 0 and uniform(rng) < OFTEN):
            _move(flat, tally, guide, unit, option)
        elif uniform(rng) < OFTEN and flat.neighbour_start[unit + 1] > flat.neighbour_start[unit]:
            # A neighbour that is content may still be in the way.
            first = flat.neighbour_start[unit]
            unit = flat.neighbours[first + below(rng, flat.neighbour_start[unit + 1] - first)]
            option, change = _best_option(flat, tally, guide, unit)
            if change <= 0:
                _move(flat, tally, guide, unit, option)
    return counters.violated == 0


@compiled
def _move(flat: FlatLinks, tally: LinkTally, guide: Guide, unit: int, option: int) -> None:
    place(flat, tally, unit, option)
    _review(flat, tally, guide, unit)
    guide.moved_at[unit] = guide.counters.iteration
    part = guide.constraints[guide.pairs + guide.sums + unit].part
    if guide.cost[part] < guide.best_cost[part]:
        guide.best_cost[part] = guide.cost[part]
        for member in guide.part_units[guide.part_start[part] : guide.part_start[part + 1]]:
            guide.best_choice[member] = tally.choice[member]
        tally.effort.steps += guide.part_start[part + 1] - guide.part_start[part]
