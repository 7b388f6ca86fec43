"""Incremental evaluation of a partial assignment: the three steps that every search is made of."""

from typing import Any, NamedTuple

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.compiled.rng import below, new_rng
from solvers.compiled.structs import Rows, Struct
from solvers.model.links.network import Rule
from solvers.papers.common.flat_links import LISTED, NO_PRODUCT, POLARISED, Clashes, FlatLinks, Options, Slots

FREE = -1
NEVER = 1 << 62
"""The price of an option outside the window."""


class Totals(Struct):
    cost: int


class Effort(Struct):
    steps: int  # of work
    moves: int  # that were evaluated


class Window(Struct):
    """The frequencies that are allowed, both ends included."""

    floor: int
    ceiling: int


class Best(NamedTuple):
    """A plan that compiled code keeps while it moves on."""

    choice: np.ndarray  # (units,)
    totals: Totals


class LinkTally(NamedTuple):
    """A plan in the making, and what it and each change to it would cost."""

    choice: np.ndarray  # (units,) an option, or FREE
    frequency: np.ndarray  # (links,) or FREE
    table: np.ndarray  # (options,) the cost of each option against the placed units, sums aside
    load: np.ndarray  # (cumulative constraints,)
    row: np.ndarray  # (most options of a unit,) the result of `price`
    extra: np.ndarray  # like row; all zero between calls
    totals: Totals
    window: Window
    effort: Effort
    rng: np.ndarray


def new_link_tally(flat: FlatLinks, *seeds: int) -> LinkTally:
    """A tally in which no unit is placed."""
    widest = np.diff(flat.option_start).max()
    return LinkTally(
        choice=np.full(len(flat.option_start) - 1, FREE),
        frequency=np.full(len(flat.members), FREE),
        table=flat.options.own.copy(),
        load=np.zeros(len(flat.sums), np.int64),
        row=np.zeros(widest, np.int64),
        extra=np.zeros(widest, np.int64),
        totals=Totals.new(cost=flat.unavoidable),
        window=Window.new(ceiling=NEVER),
        effort=Effort.new(),
        rng=new_rng(*seeds),
    )


@inlined
def rank(ranked: np.ndarray, begin: int, end: int, frequency: int) -> int:
    """The first of a link's slots, by rising frequency, that is not below `frequency`."""
    size = end - begin
    while size > 1:
        half = size >> 1
        begin += half * (ranked[np.uint64(begin + half - 1)] < frequency)
        size -= half
    return begin + (ranked[begin] < frequency)


@inlined
def _add(slots: Slots, table: np.ndarray, begin: int, end: int, low: int, high: int, weight: int) -> int:
    """Add `weight` to the options that give a link a frequency in [low, high]. Returns the steps."""
    first = slot = rank(slots.ranked_frequency, begin, end, low)
    while slot < end and slots.ranked_frequency[np.uint64(slot)] <= high:
        table[np.uint64(slots.ranked_option[np.uint64(slot)])] += weight
        slot += 1
    return 30 + slot - first


@inlined
def slot_of(flat: FlatLinks, choice: np.ndarray, link: int) -> int:
    unit = flat.links[link].unit
    return flat.links[link].first_slot + choice[unit] - flat.option_start[unit]


@inlined
def _stamp_polarised(flat: FlatLinks, tally: LinkTally, link: int, arc: int, weight: int) -> int:
    slots, other, gap, crossed_gap = flat.slots, flat.arcs[arc].other, flat.arcs[arc].distance, flat.arcs[arc].detail
    here, mine = tally.frequency[link], flat.vertical[slot_of(flat, tally.choice, link)]
    begin, end, wider = flat.links[other].first_slot, flat.links[other + 1].first_slot, max(gap, crossed_gap)
    first = slot = rank(slots.ranked_frequency, begin, end, here - wider + 1)
    to_slot = begin - flat.option_start[flat.links[other].unit]
    while slot < end and slots.ranked_frequency[np.uint64(slot)] < here + wider:
        option = slots.ranked_option[np.uint64(slot)]
        needed = gap if flat.vertical[np.uint64(option + to_slot)] == mine else crossed_gap
        tally.table[np.uint64(option)] += weight * (abs(slots.ranked_frequency[np.uint64(slot)] - here) < needed)
        slot += 1
    return 30 + 3 * (slot - first) // 2


@inlined
def clashes_of(clashes: Clashes, number: int, here: int) -> tuple[int, int]:
    """Where those of one list with a frequency at this end begin and end."""
    last = clashes.start[number + 1]
    begin = end = rank(clashes.mine, clashes.start[number], last, here)
    while end < last and clashes.mine[end] == here:
        end += 1
    return begin, end


@inlined
def stamp(flat: FlatLinks, tally: LinkTally, link: int, arc: int, weight: int) -> int:
    """Add `weight` to the options of the other end that break an arc of a placed link. Returns the steps."""
    slots, other, distance = flat.slots, flat.arcs[arc].other, flat.arcs[arc].distance
    table, here = tally.table, tally.frequency[link]
    begin, end, steps = flat.links[other].first_slot, flat.links[other + 1].first_slot, 0
    if flat.arcs[arc].rule == Rule.AT_LEAST.value:
        return _add(slots, table, begin, end, here - distance + 1, here + distance - 1, weight)
    if flat.arcs[arc].rule == POLARISED:
        return _stamp_polarised(flat, tally, link, arc, weight)
    if flat.arcs[arc].rule == LISTED:
        first, last = clashes_of(flat.clashes, flat.arcs[arc].detail, here)
        for clash in range(first, last):
            steps += _add(slots, table, begin, end, flat.clashes.theirs[clash], flat.clashes.theirs[clash], weight)
        return 15 + steps // 4
    if flat.arcs[arc].rule == Rule.AT_MOST.value:
        steps = _add(slots, table, begin, end, -NEVER + here, here - distance - 1, weight)
        return steps + _add(slots, table, begin, end, here + distance + 1, NEVER + here, weight)
    if flat.arcs[arc].rule == Rule.EXACTLY.value:
        steps += _add(slots, table, begin, end, -NEVER + here, NEVER + here, weight)
        weight = -weight
    steps += _add(slots, table, begin, end, here + distance, here + distance, weight)
    return steps + (_add(slots, table, begin, end, here - distance, here - distance, weight) if distance else 0)


@inlined
def is_broken(arcs: Rows, arc: int, here: int, there: int) -> bool:
    """For the rules of a pair only."""
    apart, distance, rule = abs(here - there), arcs[arc].distance, arcs[arc].rule
    if rule == Rule.AT_LEAST.value:
        return apart < distance
    return apart > distance if rule == Rule.AT_MOST.value else (apart == distance) == (rule == Rule.NOT.value)


@inlined
def slots_break(flat: FlatLinks, arc: int, mine: int, theirs: int) -> bool:
    """For an arc that is POLARISED or LISTED."""
    row, here, there = flat.arcs[arc], flat.slots.frequency[mine], flat.slots.frequency[theirs]
    if row.rule == POLARISED:
        return abs(here - there) < (row.distance if flat.vertical[mine] == flat.vertical[theirs] else row.detail)
    first, last = clashes_of(flat.clashes, row.detail, here)
    while first < last and flat.clashes.theirs[first] != there:
        first += 1
    return first < last


@inlined
def is_violated(flat: FlatLinks, tally: LinkTally, link: int, arc: int) -> bool:
    """For any arc of a link, if both ends are placed."""
    other = flat.arcs[arc].other
    if flat.arcs[arc].rule < POLARISED:
        return is_broken(flat.arcs, arc, tally.frequency[link], tally.frequency[other])
    tally.effort.steps += 8
    return slots_break(flat, arc, slot_of(flat, tally.choice, link), slot_of(flat, tally.choice, other))


@inlined
def _hits(product: Any, gap: int, frequency: np.ndarray) -> bool:
    victim, doubled, other = frequency[product.victim], frequency[product.doubled], frequency[product.other]
    return min(victim, doubled, other) != FREE and abs(2 * doubled - other - victim) < gap


@inlined
def disturbance(terms: Rows, curves: np.ndarray, term: int, difference: int) -> int:
    if abs(difference) >= terms[term].reach:
        return 0
    return terms[term].multiplier * curves[terms[term].curve + abs(difference)]


@inlined
def load_sums(flat: FlatLinks, frequency: np.ndarray, load: np.ndarray, unit: int, sign: int) -> int:
    """Add or take away a placed unit's part in the cumulative constraints. Returns the change in cost."""
    terms, change = flat.terms, 0
    for term in range(flat.term_start[unit], flat.term_start[unit + 1]):
        there = frequency[terms[term].theirs]
        if there != FREE:
            k = terms[term].constraint
            change -= flat.sums[k].penalty * (load[k] > flat.sums[k].threshold)
            if terms[term].product == NO_PRODUCT:
                load[k] += sign * disturbance(terms, flat.curves, term, frequency[terms[term].mine] - there)
            else:
                load[k] += sign * _hits(flat.products[terms[term].product], terms[term].reach, frequency)
            change += flat.sums[k].penalty * (load[k] > flat.sums[k].threshold)
    return change


@compiled
def _apply(flat: FlatLinks, tally: LinkTally, unit: int, sign: int) -> None:
    """Add or take away all that a placed unit does to the others."""
    links, arcs, table = flat.links, flat.arcs, tally.table
    steps = 20 + 8 * (flat.term_start[unit + 1] - flat.term_start[unit])
    for member in range(flat.member_start[unit], flat.member_start[unit + 1]):
        link = flat.members[member]
        for arc in range(links[link].first_arc, links[link + 1].first_arc):
            steps += stamp(flat, tally, link, arc, sign * arcs[arc].weight)
    tally.totals.cost += sign * table[tally.choice[unit]] + load_sums(flat, tally.frequency, tally.load, unit, sign)
    tally.effort.steps += steps


@inlined
def lift(flat: FlatLinks, tally: LinkTally, unit: int) -> None:
    """Free a unit, if it is placed."""
    if tally.choice[unit] != FREE:
        _apply(flat, tally, unit, np.int64(-1))  # type: ignore[arg-type]
        tally.choice[unit] = FREE
        for member in range(flat.member_start[unit], flat.member_start[unit + 1]):
            tally.frequency[flat.members[member]] = FREE


@inlined
def place(flat: FlatLinks, tally: LinkTally, unit: int, option: int) -> None:
    """Give a unit an option, in place of any that it has."""
    if tally.choice[unit] != option:
        lift(flat, tally, unit)
        tally.choice[unit] = option
        for member in range(flat.member_start[unit], flat.member_start[unit + 1]):
            link = flat.members[member]
            tally.frequency[link] = flat.slots.frequency[flat.links[link].first_slot + option - flat.option_start[unit]]
        _apply(flat, tally, unit, np.int64(1))  # type: ignore[arg-type]


@compiled
def price(flat: FlatLinks, tally: LinkTally, unit: int) -> int:
    """Fill `tally.row` with what each option adds to the cost without this unit. Returns their number."""
    first = flat.option_start[unit]
    count = flat.option_start[unit + 1] - first
    floor, ceiling, row = tally.window.floor, tally.window.ceiling, tally.row
    table, low, high = tally.table[first:], flat.options.low[first:], flat.options.high[first:]
    for k in range(count):
        row[k] = table[k] if (low[k] >= floor) & (high[k] <= ceiling) else NEVER
    term, last = flat.term_start[unit], flat.term_start[unit + 1]
    while term < last:
        end = end_of_sum(flat.terms, term, last)
        if flat.terms[term].product == NO_PRODUCT:
            _price_sum(flat, tally, unit, term, end)
        else:
            _price_product(flat, tally, unit, term)
        term = end
    tally.effort.steps += 30 + count
    tally.effort.moves += count
    return count


@inlined
def end_of_sum(terms: Rows, term: int, last: int) -> int:
    """Where the terms of one cumulative constraint end, among those of a unit."""
    end = term + 1
    while end < last and terms[end].constraint == terms[term].constraint:
        end += 1
    return end


@inlined
def _price_sum(flat: FlatLinks, tally: LinkTally, unit: int, begin: int, end: int) -> None:
    """Charge one cumulative constraint to the options that would tip it over its threshold."""
    terms, slots, links, extra = flat.terms, flat.slots, flat.links, tally.extra
    k, first = terms[begin].constraint, flat.option_start[unit]
    room = flat.sums[k].threshold - tally.load[k]
    for term in range(begin, end):
        here, there = tally.frequency[terms[term].mine], tally.frequency[terms[term].theirs]
        if here != FREE and there != FREE:
            room += disturbance(terms, flat.curves, term, here - there)
    if room < 0:
        return
    # The first pass adds up each option's disturbances; the second judges and clears them.
    for judging in range(2):
        for term in range(begin, end):
            mine, theirs = terms[term].mine, terms[term].theirs
            inside, there = links[theirs].unit == unit, tally.frequency[theirs]
            low, high = links[mine].first_slot, links[mine + 1].first_slot
            if not inside:
                if there == FREE:
                    continue
                reach = terms[term].reach
                low, high = (
                    rank(slots.ranked_frequency, low, high, there - reach + 1),
                    rank(slots.ranked_frequency, low, high, there + reach),
                )
            for slot in range(low, high):
                option = slots.ranked_option[slot] - first
                if judging:
                    if extra[option] > room and tally.row[option] != NEVER:
                        tally.row[option] += flat.sums[k].penalty
                    extra[option] = 0
                else:
                    if inside:
                        there = slots.frequency[links[theirs].first_slot + option]
                    extra[option] += disturbance(terms, flat.curves, term, slots.ranked_frequency[slot] - there)
            tally.effort.steps += 50 + 3 * max(high - low, 0)


@inlined
def _price_product(flat: FlatLinks, tally: LinkTally, unit: int, term: int) -> None:
    """Charge a product to the options with which it would hit its victim."""
    links, slots, mine, gap = flat.links, flat.slots, flat.terms[term].mine, flat.terms[term].reach
    product, rest, inside = flat.products[flat.terms[term].product], 0, 0
    parts = (product.victim, -1), (product.doubled, 2), (product.other, -1)
    for link, factor in parts:
        if links[link].unit == unit:
            inside += 1
        elif tally.frequency[link] == FREE:
            return
        else:
            rest += factor * tally.frequency[link]
    low, high = links[mine].first_slot, links[mine + 1].first_slot
    middle = -rest // 2 if mine == product.doubled else rest  # where it hits, if the unit has no other part in it
    if inside == 1:
        low = rank(slots.ranked_frequency, low, high, middle - gap)
    slot = low
    while slot < high and (inside > 1 or slots.ranked_frequency[slot] <= middle + gap):
        option, miss = slots.ranked_option[slot] - flat.option_start[unit], rest
        for link, factor in parts:
            miss += factor * slots.frequency[links[link].first_slot + option] if links[link].unit == unit else 0
        if abs(miss) < gap and tally.row[option] != NEVER:
            tally.row[option] += flat.sums[flat.terms[term].constraint].penalty
        slot += 1
    tally.effort.steps += 30 + 4 * (slot - low)


@inlined
def in_conflict(flat: FlatLinks, tally: LinkTally, unit: int) -> bool:
    """Whether a unit is placed, and takes part in a violated constraint."""
    if tally.choice[unit] == FREE:
        return False
    if tally.table[tally.choice[unit]] > 0:
        return True
    return in_violated_sum(flat, tally.load, unit)


@inlined
def in_violated_sum(flat: FlatLinks, load: np.ndarray, unit: int) -> bool:
    for term in range(flat.term_start[unit], flat.term_start[unit + 1]):
        k = flat.terms[term].constraint
        if load[k] > flat.sums[k].threshold:
            return True
    return False


@compiled
def conflicting_unit(flat: FlatLinks, tally: LinkTally, units: np.ndarray) -> int:
    """One of `units` that is in conflict, at random, or FREE."""
    found, seen = FREE, 0
    for tried in range(2 * len(units)):
        # Blind draws are quick while conflicts are common; a full pass settles the rest.
        unit = units[below(tally.rng, len(units)) if tried < len(units) else tried - len(units)]
        tally.effort.steps += 6 + flat.term_start[unit + 1] - flat.term_start[unit]
        if in_conflict(flat, tally, unit):
            if tried < len(units):
                return unit
            seen += 1
            if below(tally.rng, seen) == 0:
                found = unit
    return found


@compiled
def band(options: Options, choice: np.ndarray) -> tuple[int, int]:
    """The lowest and the highest frequency of the placed units."""
    low, high = NEVER, -NEVER
    for option in choice:
        if option != FREE:
            low, high = min(low, options.low[option]), max(high, options.high[option])
    return low, high


@compiled
def adopt(flat: FlatLinks, tally: LinkTally, choice: np.ndarray) -> None:
    for unit in range(len(choice)):
        if choice[unit] == FREE:
            lift(flat, tally, unit)
        else:
            place(flat, tally, unit, choice[unit])


@inlined
def keep_if_better(tally: LinkTally, best: Best) -> None:
    if tally.totals.cost < best.totals.cost:
        best.totals.cost = tally.totals.cost
        for unit in range(len(best.choice)):
            best.choice[unit] = tally.choice[unit]


def most_constrained_first(flat: FlatLinks) -> np.ndarray:
    """All units, by falling number of constraints. Those without a choice come before the rest."""
    arcs = np.bincount(flat.links.unit[:-1], weights=np.diff(flat.links.first_arc))
    return np.lexsort((-arcs - np.diff(flat.term_start), np.diff(flat.option_start) > 1))


@compiled
def place_greedily(flat: FlatLinks, tally: LinkTally, units: np.ndarray) -> None:
    """Give each free one of `units`, in turn, the lowest of its cheapest options (Palpant et al., Section 5.4.1)."""
    for unit in units:
        if tally.choice[unit] == FREE:
            cheapest = 0
            for k in range(price(flat, tally, unit)):
                if tally.row[k] < tally.row[cheapest]:
                    cheapest = k
            place(flat, tally, unit, flat.option_start[unit] + cheapest)
