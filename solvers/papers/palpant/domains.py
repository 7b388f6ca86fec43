"""Forward checking for LNS: the options that each freed unit can still afford, and what each would cost.

Both kinds of interference constraint are propagated. An option pays for a cumulative constraint if it would tip that
over its threshold. Several free disturbers of one placed victim may each tip the same one, so that part of a cost is
`shared`, and a lower bound leaves it out.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.compiled.structs import Struct
from solvers.model.links.network import Rule
from solvers.papers.common.flat_links import FREE, FlatLinks
from solvers.papers.common.link_state import NEVER, LinkState, Window, disturbance, end_of_sum, is_broken, rank

EVERY_UNIT = -1
MOST_ENTRIES = 1 << 24
"""Of all lists on one path of the search tree. A search that needs more gives up, as at its limit of nodes."""
BANNING_SLACK = 1 << 40
"""With more slack than this, adding up one ban for every term might overflow."""


class Domain(Struct):
    """A unit's list in the pool, by rising option. Deeper nodes use it too, until it changes."""

    begin: int
    end: int
    least: int  # of its costs without the shared parts
    dearest: int


class Pool(NamedTuple):
    option: np.ndarray  # (entries,) counted from the unit's first
    cost: np.ndarray  # (entries,)
    shared: np.ndarray  # (entries,)
    heard: np.ndarray  # (most options of a unit,) scratch: disturbance that was there before the last choice
    fresh: np.ndarray  # likewise: disturbance that came with it
    steps: np.ndarray  # (most options + 1,) all zero between calls: how cost changes from one frequency to the next


def new_pool(flat: FlatLinks, units: int) -> Pool:
    widest = int(np.diff(flat.option_start).max())
    entries = widest * max(units + 1, min((units + 1) * (units + 2) // 2, MOST_ENTRIES // widest))
    lists = [np.zeros(entries, np.int64) for _ in range(3)]
    return Pool(*lists, *(np.zeros(widest + 1, np.int64) for _ in range(3)))


@compiled
def open_domain(
    flat: FlatLinks, state: LinkState, pool: Pool, unit: int, domain: Domain, window: Window, slack: int
) -> None:
    """List a freed unit's options against the placed units, from `domain.begin` on."""
    first = flat.option_start[unit]
    count, end = flat.option_start[unit + 1] - first, domain.begin
    price, own, low, high = pool.heard, flat.options.own[first:], flat.options.low[first:], flat.options.high[first:]
    floor, ceiling = window.floor, window.ceiling
    for k in range(count):
        price[k] = own[k] if (low[k] >= floor) & (high[k] <= ceiling) else slack + 1
    for link in flat.members[flat.member_start[unit] : flat.member_start[unit + 1]]:
        _mark_arcs(flat, state, pool, link)
        if slack < BANNING_SLACK:
            _ban_loud_terms(flat, state, pool, link, slack)
        running, steps, ranked = 0, pool.steps, flat.slots.ranked_option[flat.links[link].first_slot :]
        for k in range(count):
            running += steps[k]
            steps[k] = 0
            price[np.uint64(ranked[k] - first)] += running
        steps[count] = 0
        state.effort.steps += count // 2
    for k in range(count):
        at = np.uint64(end)
        pool.option[at], pool.cost[at], pool.shared[at] = k, price[k], 0
        end += price[k] <= slack
    domain.end = end
    state.effort.steps += 40 + count
    state.effort.moves += count
    term, last = flat.term_start[unit], flat.term_start[unit + 1]
    while term < last and domain.end > domain.begin:
        stop, k = end_of_sum(flat.terms, term, last), flat.terms[term].constraint
        room = flat.sums[k].threshold - state.load[k]
        alone = stop == term + 1 and flat.links[flat.terms[term].theirs].unit != unit
        banned = alone and slack < min(BANNING_SLACK, flat.sums[k].penalty)
        if not banned and _may_tip(flat, state, unit, term, stop, room):
            _weigh_sum(flat, state, pool, unit, domain, term, stop, np.int64(EVERY_UNIT), room)  # type: ignore[arg-type]
        term = stop
    sift(state, pool, domain, slack)


@inlined
def _mark(flat: FlatLinks, state: LinkState, pool: Pool, link: int, low: int, high: int, weight: int) -> None:
    """Charge the frequencies of a link from `low` to `high`."""
    begin, end = flat.links[link].first_slot, flat.links[link + 1].first_slot
    pool.steps[rank(flat.slots.ranked_frequency, begin, end, low) - begin] += weight
    pool.steps[rank(flat.slots.ranked_frequency, begin, end, high + 1) - begin] -= weight
    state.effort.steps += 30


@compiled
def _mark_arcs(flat: FlatLinks, state: LinkState, pool: Pool, link: int) -> None:
    for arc in range(flat.links[link].first_arc, flat.links[link + 1].first_arc):
        rule, distance, weight = flat.arcs[arc].rule, flat.arcs[arc].distance, flat.arcs[arc].weight
        there = state.frequency[flat.arcs[arc].other]
        if there == FREE or (rule == Rule.AT_LEAST.value and distance <= 0):
            continue
        if rule == Rule.AT_MOST.value or rule == Rule.EXACTLY.value:  # all pay, but for those that are marked
            pool.steps[0] += weight
            weight = -weight
        if rule == Rule.AT_LEAST.value or rule == Rule.AT_MOST.value:
            reach = distance - (rule == Rule.AT_LEAST.value)
            _mark(flat, state, pool, link, there - reach, there + reach, weight)
        else:
            for value in range(there - distance, there + distance + 1, max(1, 2 * distance)):
                _mark(flat, state, pool, link, value, value, weight)


@compiled
def _ban_loud_terms(flat: FlatLinks, state: LinkState, pool: Pool, link: int, slack: int) -> None:
    """Equation 32, with the room that is left: one term alone may not tip a sum that the slack cannot pay for."""
    terms, unit = flat.terms, flat.links[link].unit
    for term in range(flat.term_start[unit], flat.term_start[unit + 1]):
        k, there = terms[term].constraint, state.frequency[terms[term].theirs]
        room = flat.sums[k].threshold - state.load[k]
        if terms[term].mine == link and there != FREE and room >= 0 and flat.sums[k].penalty > slack:
            gap, size = 0, terms[term].reach + 1
            while size > 1:
                half = size >> 1
                gap += half * (terms[term].multiplier * flat.curves[terms[term].curve + gap + half - 1] > room)
                size -= half
            state.effort.steps += 20
            if gap:
                _mark(flat, state, pool, link, there - gap + 1, there + gap - 1, slack + 1)


@inlined
def _may_tip(flat: FlatLinks, state: LinkState, unit: int, begin: int, end: int, room: int) -> bool:
    """Whether a free unit's terms in one sum, at their loudest, are more than the room."""
    loudest = 0
    for term in range(begin, end):
        theirs = flat.terms[term].theirs
        if state.frequency[theirs] != FREE or flat.links[theirs].unit == unit:
            loudest += disturbance(flat.terms, flat.curves, term, 0)
    return loudest > room >= 0


@compiled
def _weigh_sum(
    flat: FlatLinks,
    state: LinkState,
    pool: Pool,
    unit: int,
    domain: Domain,
    begin: int,
    end: int,
    placed: int,
    had: int,
) -> None:
    """Correct a list for one sum, which `had` so much room before the unit `placed` was placed."""
    terms, links, count = flat.terms, flat.links, domain.end - domain.begin
    option, heard, fresh = pool.option[domain.begin :], pool.heard, pool.fresh
    for k in range(count):
        heard[k] = fresh[k] = 0
    for term in range(begin, end):
        theirs, reach, multiplier = terms[term].theirs, terms[term].reach, terms[term].multiplier
        mine, there = flat.slots.frequency[links[terms[term].mine].first_slot :], state.frequency[theirs]
        into = fresh if placed == EVERY_UNIT or links[theirs].unit == placed else heard
        if links[theirs].unit == unit:
            own = flat.slots.frequency[links[theirs].first_slot :]
            for k in range(count):
                into[k] += disturbance(terms, flat.curves, term, mine[option[k]] - own[option[k]])
        elif there != FREE and reach:
            curve = flat.curves[terms[term].curve :]
            for k in range(count):
                apart = abs(mine[np.uint64(option[k])] - there)
                into[k] += multiplier * curve[np.uint64(min(apart, reach - 1))] * (apart < reach)
        else:
            continue
        state.effort.steps += 10 + count
    limit = flat.sums[terms[begin].constraint]
    room, penalty = limit.threshold - state.load[terms[begin].constraint], limit.penalty
    others_may_pay = links[limit.victim].unit != unit
    cost, shared = pool.cost[domain.begin :], pool.shared[domain.begin :]
    for k in range(count):
        change = (penalty if (heard[k] + fresh[k] > room) & (room >= 0) else 0) - (penalty if heard[k] > had else 0)
        cost[k] += change
        shared[k] += change if others_may_pay else 0
    state.effort.steps += 20 + count // 2


@compiled
def react(flat: FlatLinks, state: LinkState, pool: Pool, unit: int, domain: Domain, placed: int, top: int) -> bool:
    """Correct a free unit's costs for the unit just placed. True if its list may have changed, and is now at `top`."""
    links, arcs, terms, moved = flat.links, flat.arcs, flat.terms, False
    for link in flat.members[flat.member_start[unit] : flat.member_start[unit + 1]]:
        state.effort.steps += 2 * (links[link + 1].first_arc - links[link].first_arc)
        for arc in range(links[link].first_arc, links[link + 1].first_arc):
            if links[arcs[arc].other].unit == placed:
                moved = True
                move_to(state, pool, domain, top)
                _weigh_arc(flat, state, pool, link, domain, arc)
    term, last = flat.term_start[unit], flat.term_start[unit + 1]
    state.effort.steps += 20 + 6 * (last - term)
    while term < last:
        stop, k = end_of_sum(terms, term, last), terms[term].constraint
        room = flat.sums[k].threshold - state.load[k]
        had, linked = room + _added_by(flat, state, placed, k), False
        for own in range(term, stop):
            linked |= links[terms[own].theirs].unit == placed
        if (linked or had > room) and _may_tip(flat, state, unit, term, stop, had if room < 0 else room):
            moved = True
            move_to(state, pool, domain, top)
            _weigh_sum(flat, state, pool, unit, domain, term, stop, placed, had)
        term = stop
    return moved


@inlined
def _added_by(flat: FlatLinks, state: LinkState, unit: int, constraint: int) -> int:
    """A placed unit's part in one sum."""
    terms, added = flat.terms, 0
    for term in range(flat.term_start[unit], flat.term_start[unit + 1]):
        if terms[term].constraint == constraint and state.frequency[terms[term].theirs] != FREE:
            apart = state.frequency[terms[term].mine] - state.frequency[terms[term].theirs]
            added += disturbance(terms, flat.curves, term, apart)
    return added


@compiled
def _weigh_arc(flat: FlatLinks, state: LinkState, pool: Pool, link: int, domain: Domain, arc: int) -> None:
    rule, distance, weight = flat.arcs[arc].rule, flat.arcs[arc].distance, flat.arcs[arc].weight
    mine, there = flat.slots.frequency[flat.links[link].first_slot :], state.frequency[flat.arcs[arc].other]
    option, cost, count = pool.option[domain.begin :], pool.cost[domain.begin :], domain.end - domain.begin
    for k in range(count):
        cost[k] += weight * is_broken(rule, distance, abs(mine[np.uint64(option[k])] - there))
    state.effort.steps += 15 + count // 2


@compiled
def move_to(state: LinkState, pool: Pool, domain: Domain, top: int) -> None:
    """Copy a list before it is changed, unless it is at the top already."""
    if domain.begin != top:
        count = domain.end - domain.begin
        for column in (pool.option, pool.cost, pool.shared):
            source, target = column[domain.begin :], column[top:]
            for k in range(count):
                target[k] = source[k]
        domain.begin, domain.end = top, top + count
        state.effort.steps += 15 + count // 3


@compiled
def confine(flat: FlatLinks, state: LinkState, pool: Pool, unit: int, domain: Domain, window: Window) -> None:
    """Make the options outside a window unaffordable."""
    low, high = flat.options.low[flat.option_start[unit] :], flat.options.high[flat.option_start[unit] :]
    for at in range(domain.begin, domain.end):
        if low[pool.option[at]] < window.floor or high[pool.option[at]] > window.ceiling:
            pool.cost[at] = NEVER
    state.effort.steps += 10 + domain.end - domain.begin


@compiled
def sift(state: LinkState, pool: Pool, domain: Domain, most: int) -> None:
    """Drop the options that cost more than `most`."""
    option, cost, shared = pool.option[domain.begin :], pool.cost[domain.begin :], pool.shared[domain.begin :]
    count, kept, least, dearest = domain.end - domain.begin, 0, NEVER, 0
    for k in range(count):
        at, price = np.uint64(kept), cost[k]
        option[at], cost[at], shared[at] = option[k], price, shared[k]
        kept += price <= most
    for k in range(kept):
        least, dearest = min(least, cost[k] - shared[k]), max(dearest, cost[k])
    domain.end, domain.least, domain.dearest = domain.begin + kept, least, dearest
    state.effort.steps += 20 + count + kept // 3
    state.effort.moves += count
