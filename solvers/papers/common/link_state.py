"""A partial assignment of links with its running costs, as the searches of Palpant et al. and Dupont et al. keep it."""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.compiled.rng import below, new_rng
from solvers.compiled.structs import Rows, Struct
from solvers.model.links.network import Rule
from solvers.papers.common.flat_links import FREE, FlatLinks, Options, Slots

NEVER = 1 << 62
"""The price of an option outside the window."""


class PlanTotals(Struct):
    cost: int


class LinkEffort(Struct):
    steps: int  # of work
    moves: int  # that were evaluated


class Window(Struct):
    """The frequencies that are allowed, both ends included."""

    floor: int
    ceiling: int


class LinkState(NamedTuple):
    """A plan in the making, and what it and each change to it would cost."""

    choice: np.ndarray  # (units,) an option, or FREE
    frequency: np.ndarray  # (links,) or FREE
    table: np.ndarray  # (options,) the cost of each option against the placed units, sums aside
    load: np.ndarray  # (cumulative constraints,)
    row: np.ndarray  # (most options of a unit,) the result of `price`
    extra: np.ndarray  # like row; all zero between calls
    totals: PlanTotals
    window: Window
    effort: LinkEffort
    rng: np.ndarray


def new_link_state(flat: FlatLinks, *seeds: int) -> LinkState:
    """A state in which no unit is placed."""
    widest = np.diff(flat.option_start).max()
    return LinkState(
        choice=np.full(len(flat.option_start) - 1, FREE),
        frequency=np.full(len(flat.members), FREE),
        table=flat.options.own.copy(),
        load=np.zeros(len(flat.sums), np.int64),
        row=np.zeros(widest, np.int64),
        extra=np.zeros(widest, np.int64),
        totals=PlanTotals.new(cost=flat.unavoidable),
        window=Window.new(ceiling=NEVER),
        effort=LinkEffort.new(),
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
def update(flat: FlatLinks, state: LinkState, link: int, arc: int, weight: int) -> int:
    """Add `weight` to the options of the other end that break an arc of a placed link. Returns the steps."""
    slots, other, distance = flat.slots, flat.arcs[arc].other, flat.arcs[arc].distance
    table, here = state.table, state.frequency[link]
    begin, end, steps = flat.links[other].first_slot, flat.links[other + 1].first_slot, 0
    if flat.arcs[arc].rule == Rule.AT_LEAST.value:
        return _add(slots, table, begin, end, here - distance + 1, here + distance - 1, weight)
    if flat.arcs[arc].rule == Rule.AT_MOST.value:
        steps = _add(slots, table, begin, end, -NEVER + here, here - distance - 1, weight)
        return steps + _add(slots, table, begin, end, here + distance + 1, NEVER + here, weight)
    if flat.arcs[arc].rule == Rule.EXACTLY.value:
        steps += _add(slots, table, begin, end, -NEVER + here, NEVER + here, weight)
        weight = -weight
    steps += _add(slots, table, begin, end, here + distance, here + distance, weight)
    return steps + (_add(slots, table, begin, end, here - distance, here - distance, weight) if distance else 0)


@inlined
def within(flat: FlatLinks, link: int, centre: int, distance: int) -> tuple[int, int]:
    """Where a link's slots that are less than `distance` from a frequency begin and end, in rising order."""
    ranked, begin, end = flat.slots.ranked_frequency, flat.links[link].first_slot, flat.links[link + 1].first_slot
    return rank(ranked, begin, end, centre - distance + 1), rank(ranked, begin, end, centre + distance)


@inlined
def is_broken(rule: int, distance: int, apart: int) -> bool:
    if rule == Rule.AT_LEAST.value:
        return apart < distance
    return apart > distance if rule == Rule.AT_MOST.value else (apart == distance) == (rule == Rule.NOT.value)


@inlined
def breaks_arc(flat: FlatLinks, state: LinkState, link: int, arc: int) -> bool:
    """Whether a placed link and the other end of one of its arcs break that arc."""
    there = state.frequency[flat.arcs[arc].other]
    return (there != FREE) & is_broken(flat.arcs[arc].rule, flat.arcs[arc].distance, abs(state.frequency[link] - there))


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
            load[k] += sign * disturbance(terms, flat.curves, term, frequency[terms[term].mine] - there)
            change += flat.sums[k].penalty * (load[k] > flat.sums[k].threshold)
    return change


@compiled
def _apply(flat: FlatLinks, state: LinkState, unit: int, sign: int) -> None:
    """Add or take away all that a placed unit does to the others."""
    links, arcs, table = flat.links, flat.arcs, state.table
    steps = 20 + 8 * (flat.term_start[unit + 1] - flat.term_start[unit])
    for link in flat.members[flat.member_start[unit] : flat.member_start[unit + 1]]:
        for arc in range(links[link].first_arc, links[link + 1].first_arc):
            steps += update(flat, state, link, arc, sign * arcs[arc].weight)
    state.totals.cost += sign * table[state.choice[unit]] + load_sums(flat, state.frequency, state.load, unit, sign)
    state.effort.steps += steps


@inlined
def set_option(flat: FlatLinks, state: LinkState, unit: int, option: int) -> None:
    """Write down an option or FREE, and the frequencies that it means. No cost is brought up to date."""
    state.choice[unit] = option
    for link in flat.members[flat.member_start[unit] : flat.member_start[unit + 1]]:
        slot = flat.links[link].first_slot + option - flat.option_start[unit]
        state.frequency[link] = FREE if option == FREE else flat.slots.frequency[slot]


@inlined
def place(flat: FlatLinks, state: LinkState, unit: int, option: int) -> None:
    """Give a unit an option in place of any that it has, or with FREE leave it without one."""
    if state.choice[unit] != option:
        if state.choice[unit] != FREE:
            _apply(flat, state, unit, np.int64(-1))  # type: ignore[arg-type]
        set_option(flat, state, unit, option)
        if option != FREE:
            _apply(flat, state, unit, np.int64(1))  # type: ignore[arg-type]


@inlined
def lift(flat: FlatLinks, state: LinkState, unit: int) -> None:
    place(flat, state, unit, np.int64(FREE))  # type: ignore[arg-type]


@compiled
def price(flat: FlatLinks, state: LinkState, unit: int) -> int:
    """Fill `state.row` with what each option adds to the cost without this unit. Returns their number."""
    first = flat.option_start[unit]
    count = flat.option_start[unit + 1] - first
    floor, ceiling, row = state.window.floor, state.window.ceiling, state.row
    table, low, high = state.table[first:], flat.options.low[first:], flat.options.high[first:]
    for k in range(count):
        row[k] = table[k] if (low[k] >= floor) & (high[k] <= ceiling) else NEVER
    term, last = flat.term_start[unit], flat.term_start[unit + 1]
    while term < last:
        end = end_of_sum(flat.terms, term, last)
        _price_sum(flat, state, unit, term, end)
        term = end
    state.effort.steps += 30 + count
    state.effort.moves += count
    return count


@inlined
def end_of_sum(terms: Rows, term: int, last: int) -> int:
    """Where the terms of one cumulative constraint end, among those of a unit."""
    end = term + 1
    while end < last and terms[end].constraint == terms[term].constraint:
        end += 1
    return end


@inlined
def _price_sum(flat: FlatLinks, state: LinkState, unit: int, begin: int, end: int) -> None:
    """Charge one cumulative constraint to the options that would tip it over its threshold."""
    terms, slots, links, extra = flat.terms, flat.slots, flat.links, state.extra
    k, first = terms[begin].constraint, flat.option_start[unit]
    room = flat.sums[k].threshold - state.load[k]
    for term in range(begin, end):
        here, there = state.frequency[terms[term].mine], state.frequency[terms[term].theirs]
        if here != FREE and there != FREE:
            room += disturbance(terms, flat.curves, term, here - there)
    if room < 0:
        return
    # The first pass adds up each option's disturbances; the second judges and clears them.
    for judging in range(2):
        for term in range(begin, end):
            mine, theirs = terms[term].mine, terms[term].theirs
            inside, there = links[theirs].unit == unit, state.frequency[theirs]
            low, high = links[mine].first_slot, links[mine + 1].first_slot
            if not inside:
                if there == FREE:
                    continue
                low, high = within(flat, mine, there, terms[term].reach)
            for slot in range(low, high):
                option = slots.ranked_option[slot] - first
                if judging:
                    if extra[option] > room and state.row[option] != NEVER:
                        state.row[option] += flat.sums[k].penalty
                    extra[option] = 0
                else:
                    if inside:
                        there = slots.frequency[links[theirs].first_slot + option]
                    extra[option] += disturbance(terms, flat.curves, term, slots.ranked_frequency[slot] - there)
            state.effort.steps += 50 + 3 * max(high - low, 0)


@inlined
def in_conflict(flat: FlatLinks, state: LinkState, unit: int) -> bool:
    """Whether a unit is placed, and takes part in a violated constraint."""
    option = state.choice[unit]
    return option != FREE and (state.table[option] > 0 or in_violated_sum(flat, state.load, unit))


@inlined
def in_violated_sum(flat: FlatLinks, load: np.ndarray, unit: int) -> bool:
    for term in range(flat.term_start[unit], flat.term_start[unit + 1]):
        k = flat.terms[term].constraint
        if load[k] > flat.sums[k].threshold:
            return True
    return False


@compiled
def conflicting_unit(flat: FlatLinks, state: LinkState, units: np.ndarray) -> int:
    """One of `units` that is in conflict, at random, or FREE."""
    found, seen = FREE, 0
    for tried in range(2 * len(units)):
        # Blind draws are quick while conflicts are common; a full pass settles the rest.
        unit = units[below(state.rng, len(units)) if tried < len(units) else tried - len(units)]
        state.effort.steps += 6 + flat.term_start[unit + 1] - flat.term_start[unit]
        if in_conflict(flat, state, unit):
            if tried < len(units):
                return unit
            seen += 1
            if below(state.rng, seen) == 0:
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
def adopt(flat: FlatLinks, state: LinkState, choice: np.ndarray) -> None:
    for unit in range(len(choice)):
        place(flat, state, unit, choice[unit])


def most_constrained_first(flat: FlatLinks) -> np.ndarray:
    """All units, by falling number of constraints. Those without a choice come before the rest."""
    arcs = np.bincount(flat.links.unit[:-1], weights=np.diff(flat.links.first_arc))
    return np.lexsort((-arcs - np.diff(flat.term_start), np.diff(flat.option_start) > 1))


@compiled
def place_greedily(flat: FlatLinks, state: LinkState, units: np.ndarray) -> None:
    """Give each free one of `units`, in turn, the lowest of its cheapest options (Palpant et al., Section 5.4.1)."""
    for unit in units:
        if state.choice[unit] == FREE:
            cheapest = state.row[: price(flat, state, unit)].argmin()
            place(flat, state, unit, flat.option_start[unit] + cheapest)
