"""Incremental evaluation of a partial assignment: the three steps that every search is made of."""

from typing import NamedTuple

import numpy as np

from solvers.jit import inlined, kernel
from solvers.links.model import (
    ARC,
    CURVE,
    DISTANCE,
    FREQUENCY,
    HIGH,
    LOW,
    MINE,
    MULTIPLIER,
    OTHER,
    OWN,
    PENALTY,
    RANKED_FREQUENCY,
    RANKED_OPTION,
    REACH,
    RULE,
    SLOT,
    SUM,
    THEIRS,
    THRESHOLD,
    UNIT,
    WEIGHT,
    Model,
)
from solvers.links.network import Rule
from solvers.rng import below, new_rng

FREE = -1
NEVER = 1 << 62
"""The price of an option outside the window."""

# Entries of State.totals.
COST, STEPS, MOVES, FLOOR, CEILING = range(5)


class State(NamedTuple):
    choice: np.ndarray  # (units,) an option, or FREE
    frequency: np.ndarray  # (links,) or FREE
    table: np.ndarray  # (options,) the cost of each option against the placed units, sums aside
    load: np.ndarray  # (cumulative constraints,)
    row: np.ndarray  # (most options of a unit,) the result of `price`
    extra: np.ndarray  # like row; all zero between calls
    totals: np.ndarray  # cost, steps of work, evaluated moves, and the window of allowed frequencies
    rng: np.ndarray


def new_state(model: Model, *seeds: int) -> State:
    """A state in which no unit is placed."""
    widest = np.diff(model.option_start).max()
    return State(
        choice=np.full(len(model.option_start) - 1, FREE),
        frequency=np.full(len(model.members), FREE),
        table=model.options[OWN].copy(),
        load=np.zeros(len(model.sums), np.int64),
        row=np.zeros(widest, np.int64),
        extra=np.zeros(widest, np.int64),
        totals=np.array([model.unavoidable, 0, 0, 0, NEVER], np.int64),
        rng=new_rng(*seeds),
    )


@kernel
def rank(slots: np.ndarray, begin: int, end: int, frequency: int) -> int:
    """The first of a link's slots, by rising frequency, that is not below `frequency`."""
    size = end - begin
    while size > 1:
        half = size >> 1
        begin += half * (slots[RANKED_FREQUENCY, np.uint64(begin + half - 1)] < frequency)
        size -= half
    return begin + (slots[RANKED_FREQUENCY, begin] < frequency)


@kernel
def _add(slots: np.ndarray, table: np.ndarray, begin: int, end: int, low: int, high: int, weight: int) -> int:
    """Add `weight` to the options that give a link a frequency in [low, high]. Returns the steps."""
    first = slot = rank(slots, begin, end, low)
    while slot < end and slots[RANKED_FREQUENCY, np.uint64(slot)] <= high:
        table[np.uint64(slots[RANKED_OPTION, np.uint64(slot)])] += weight
        slot += 1
    return 30 + slot - first


@inlined
def stamp(model: Model, table: np.ndarray, arc: int, here: int, weight: int) -> int:
    """Add `weight` to the options of the other end that break an arc. Returns the steps."""
    slots, other, distance = model.slots, model.arcs[arc, OTHER], model.arcs[arc, DISTANCE]
    begin, end, steps = model.links[other, SLOT], model.links[other + 1, SLOT], 0
    if model.arcs[arc, RULE] == Rule.AT_LEAST.value:
        return _add(slots, table, begin, end, here - distance + 1, here + distance - 1, weight)
    if model.arcs[arc, RULE] == Rule.EXACTLY.value:
        steps += _add(slots, table, begin, end, -NEVER + here, NEVER + here, weight)
        weight = -weight
    steps += _add(slots, table, begin, end, here + distance, here + distance, weight)
    return steps + (_add(slots, table, begin, end, here - distance, here - distance, weight) if distance else 0)


@inlined
def is_broken(arcs: np.ndarray, arc: int, here: int, there: int) -> bool:
    apart, distance, rule = abs(here - there), arcs[arc, DISTANCE], arcs[arc, RULE]
    return apart < distance if rule == Rule.AT_LEAST.value else (apart == distance) == (rule == Rule.NOT.value)


@kernel
def _disturbance(terms: np.ndarray, curves: np.ndarray, term: int, difference: int) -> int:
    if abs(difference) >= terms[term, REACH]:
        return 0
    return terms[term, MULTIPLIER] * curves[terms[term, CURVE] + abs(difference)]


@kernel
def _apply(model: Model, state: State, unit: int, sign: int) -> None:
    """Add or take away all that a placed unit does to the others."""
    links, arcs, terms, table = model.links, model.arcs, model.terms, state.table
    steps = 20
    for member in range(model.member_start[unit], model.member_start[unit + 1]):
        link = model.members[member]
        here = state.frequency[link]
        for arc in range(links[link, ARC], links[link + 1, ARC]):
            steps += stamp(model, table, arc, here, sign * arcs[arc, WEIGHT])
    change = sign * table[state.choice[unit]]
    for term in range(model.term_start[unit], model.term_start[unit + 1]):
        there = state.frequency[terms[term, THEIRS]]
        if there != FREE:
            k = terms[term, SUM]
            change -= model.sums[k, PENALTY] * (state.load[k] > model.sums[k, THRESHOLD])
            state.load[k] += sign * _disturbance(terms, model.curves, term, state.frequency[terms[term, MINE]] - there)
            change += model.sums[k, PENALTY] * (state.load[k] > model.sums[k, THRESHOLD])
        steps += 8
    state.totals[COST] += change
    state.totals[STEPS] += steps


@kernel
def lift(model: Model, state: State, unit: int) -> None:
    """Free a unit, if it is placed."""
    if state.choice[unit] != FREE:
        _apply(model, state, unit, np.int64(-1))  # type: ignore[arg-type]
        state.choice[unit] = FREE
        for member in range(model.member_start[unit], model.member_start[unit + 1]):
            state.frequency[model.members[member]] = FREE


@kernel
def place(model: Model, state: State, unit: int, option: int) -> None:
    """Give a unit an option, in place of any that it has."""
    if state.choice[unit] != option:
        lift(model, state, unit)
        state.choice[unit] = option
        for member in range(model.member_start[unit], model.member_start[unit + 1]):
            link = model.members[member]
            state.frequency[link] = model.slots[FREQUENCY, model.links[link, SLOT] + option - model.option_start[unit]]
        _apply(model, state, unit, np.int64(1))  # type: ignore[arg-type]


@kernel
def price(model: Model, state: State, unit: int) -> int:
    """Fill `state.row` with what each option adds to the cost without this unit. Returns their number."""
    first = model.option_start[unit]
    count = model.option_start[unit + 1] - first
    floor, ceiling, row = state.totals[FLOOR], state.totals[CEILING], state.row
    table, low, high = state.table[first:], model.options[LOW, first:], model.options[HIGH, first:]
    for k in range(count):
        row[k] = table[k] if (low[k] >= floor) & (high[k] <= ceiling) else NEVER
    term, last = model.term_start[unit], model.term_start[unit + 1]
    while term < last:
        end = term + 1
        while end < last and model.terms[end, SUM] == model.terms[term, SUM]:
            end += 1
        _price_sum(model, state, unit, term, end)
        term = end
    state.totals[STEPS] += 30 + count
    state.totals[MOVES] += count
    return count


@kernel
def _price_sum(model: Model, state: State, unit: int, begin: int, end: int) -> None:
    """Charge one cumulative constraint to the options that would tip it over its threshold."""
    terms, slots, links, extra = model.terms, model.slots, model.links, state.extra
    k, first = terms[begin, SUM], model.option_start[unit]
    room = model.sums[k, THRESHOLD] - state.load[k]
    for term in range(begin, end):
        here, there = state.frequency[terms[term, MINE]], state.frequency[terms[term, THEIRS]]
        if here != FREE and there != FREE:
            room += _disturbance(terms, model.curves, term, here - there)
    if room < 0:
        return
    # The first pass adds up each option's disturbances; the second judges and clears them.
    for judging in range(2):
        for term in range(begin, end):
            mine, theirs = terms[term, MINE], terms[term, THEIRS]
            inside, there = links[theirs, UNIT] == unit, state.frequency[theirs]
            low, high = links[mine, SLOT], links[mine + 1, SLOT]
            if not inside:
                if there == FREE:
                    continue
                reach = terms[term, REACH]
                low, high = rank(slots, low, high, there - reach + 1), rank(slots, low, high, there + reach)
            for slot in range(low, high):
                option = slots[RANKED_OPTION, slot] - first
                if judging:
                    if extra[option] > room and state.row[option] != NEVER:
                        state.row[option] += model.sums[k, PENALTY]
                    extra[option] = 0
                else:
                    if inside:
                        there = slots[FREQUENCY, links[theirs, SLOT] + option]
                    extra[option] += _disturbance(terms, model.curves, term, slots[RANKED_FREQUENCY, slot] - there)
            state.totals[STEPS] += 50 + 3 * max(high - low, 0)


@kernel
def in_conflict(model: Model, state: State, unit: int) -> bool:
    """Whether a unit is placed, and takes part in a violated constraint."""
    if state.choice[unit] == FREE:
        return False
    if state.table[state.choice[unit]] > 0:
        return True
    for term in range(model.term_start[unit], model.term_start[unit + 1]):
        k = model.terms[term, SUM]
        if state.load[k] > model.sums[k, THRESHOLD]:
            return True
    return False


@kernel
def conflicting_unit(model: Model, state: State, units: np.ndarray) -> int:
    """One of `units` that is in conflict, at random, or FREE."""
    found, seen = FREE, 0
    for tried in range(2 * len(units)):
        # Blind draws are quick while conflicts are common; a full pass settles the rest.
        unit = units[below(state.rng, len(units)) if tried < len(units) else tried - len(units)]
        state.totals[STEPS] += 6 + model.term_start[unit + 1] - model.term_start[unit]
        if in_conflict(model, state, unit):
            if tried < len(units):
                return unit
            seen += 1
            if below(state.rng, seen) == 0:
                found = unit
    return found


@kernel
def band(model: Model, choice: np.ndarray) -> tuple[int, int]:
    """The lowest and the highest frequency of the placed units."""
    low, high = NEVER, -NEVER
    for option in choice:
        if option != FREE:
            low, high = min(low, model.options[LOW, option]), max(high, model.options[HIGH, option])
    return low, high


@kernel
def adopt(model: Model, state: State, choice: np.ndarray) -> None:
    for unit in range(len(choice)):
        if choice[unit] == FREE:
            lift(model, state, unit)
        else:
            place(model, state, unit, choice[unit])
