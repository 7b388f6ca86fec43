"""Guided local search: mend one violated constraint at a time, and make it heavier whenever that fails.

It works on a copy of the model whose weights are its own. The true cost is kept beside them, for
each component, and so is each component's best plan.
"""

from typing import NamedTuple

import numpy as np

from solvers.arrays import group_by, ints
from solvers.jit import inlined, kernel
from solvers.links.model import (
    ARC,
    MINE,
    OTHER,
    OWN,
    PAIR,
    PENALTY,
    REACH,
    SUM,
    THEIRS,
    THRESHOLD,
    UNIT,
    WEIGHT,
    Model,
    component_of_units,
    soft_weights,
)
from solvers.links.state import NEVER, STEPS, State, is_broken, place, price, stamp
from solvers.rng import below, uniform

NOTCH = 64
"""The search's weight for a constraint of typical weight."""

OFTEN = 0.8
"""The chance of a move that gains nothing, and of taking the outermost among equal options."""

# Columns of Guide.constraints: the pairs come first, then the sums, then the own cost of each unit.
TRUE, BASE, EXTRA, POSITION, PART, FIRST, SECOND = range(7)

# Entries of Guide.counters.
VIOLATED, RAISED, RAISES, ITERATION = range(4)


class Guide(NamedTuple):
    constraints: np.ndarray  # (constraints, 7); FIRST and SECOND are a pair's arcs, or a sum's range in sum_terms
    violated: np.ndarray  # (constraints,) those that are
    raised: np.ndarray  # (constraints,) those with extra weight
    sum_terms: np.ndarray
    true_own: np.ndarray  # (options,) the own cost above the unit's least
    part_start: np.ndarray  # (components + 1,) into part_units
    part_units: np.ndarray
    cost: np.ndarray  # (components,) true, above what cannot be avoided
    best_cost: np.ndarray  # (components,)
    best_choice: np.ndarray  # (units,)
    moved_at: np.ndarray  # (units,)
    counters: np.ndarray
    pairs: int
    sums: int


def new_guide(model: Model) -> tuple[Model, Guide]:
    """The model to search in, and its guide."""
    units, pairs, sums = len(model.option_start) - 1, len(model.arcs) // 2, len(model.sums)
    part_of, unit_of = component_of_units(model), model.links[:-1, UNIT]
    weights, hard = soft_weights(model), 1 << model.shift

    def guiding(true: np.ndarray) -> np.ndarray:
        soft = np.ceil(true % hard * (NOTCH / np.median(weights)))
        return ints(
            np.minimum(
                soft + true // hard * NOTCH * (3 if model.shift > 1 else 1) * (weights.max() / np.median(weights)),
                2**40,
            )
        )

    arcs = np.argsort(model.arcs[:, PAIR], kind="stable").reshape(-1, 2)
    term_start, sum_terms = group_by(model.terms[:, SUM], sums)
    least_own = np.repeat(np.minimum.reduceat(model.options[OWN], model.option_start[:-1]), np.diff(model.option_start))
    constraints = np.zeros((pairs + sums + units, 7), np.int64)
    constraints[:, POSITION] = -1
    constraints[:pairs, FIRST:], constraints[pairs : pairs + sums, FIRST:] = (
        arcs,
        np.column_stack([term_start[:-1], term_start[1:]]),
    )
    constraints[: pairs + sums, TRUE] = np.append(model.arcs[arcs[:, 0], WEIGHT], model.sums[:, PENALTY])
    constraints[:, BASE] = guiding(constraints[:, TRUE])
    constraints[:pairs, PART] = part_of[unit_of[model.arcs[arcs[:, 0], OTHER]]]
    constraints[pairs + model.terms[:, SUM], PART] = part_of[unit_of[model.terms[:, MINE]]]
    constraints[pairs + sums :, PART] = part_of
    own = model._replace(arcs=model.arcs.copy(), sums=model.sums.copy(), options=model.options.copy())
    true_own = model.options[OWN] - least_own
    own.arcs[:, WEIGHT], own.sums[:, PENALTY] = guiding(model.arcs[:, WEIGHT]), guiding(model.sums[:, PENALTY])
    own.options[OWN] = guiding(true_own) if true_own.any() else 0
    part_start, part_units = group_by(part_of, part_of.max() + 1)
    return own, Guide(
        constraints,
        np.zeros(len(constraints), np.int64),
        np.zeros(len(constraints), np.int64),
        sum_terms,
        true_own,
        part_start,
        part_units,
        np.zeros(len(part_start) - 1, np.int64),
        np.zeros(len(part_start) - 1, np.int64),
        np.zeros(units, np.int64),
        np.full(units, -100),
        np.zeros(4, np.int64),
        pairs,
        sums,
    )


@kernel
def begin(model: Model, state: State, guide: Guide) -> None:
    """Take stock of a whole plan that was changed from outside. It becomes the best so far."""
    for unit in range(len(state.choice)):
        _review(model, state, guide, unit)
        guide.best_choice[unit] = state.choice[unit]
    for part in range(len(guide.cost)):
        guide.best_cost[part] = guide.cost[part]


@inlined
def _mark(guide: Guide, constraint: int, violated: bool) -> None:
    table, counters = guide.constraints, guide.counters
    position = table[constraint, POSITION]
    if violated and position < 0:
        table[constraint, POSITION], guide.violated[counters[VIOLATED]] = counters[VIOLATED], constraint
        counters[VIOLATED] += 1
        guide.cost[table[constraint, PART]] += table[constraint, TRUE]
    elif not violated and position >= 0:
        counters[VIOLATED] -= 1
        last = guide.violated[counters[VIOLATED]]
        guide.violated[position], table[last, POSITION] = last, position
        table[constraint, POSITION] = -1
        guide.cost[table[constraint, PART]] -= table[constraint, TRUE]


@kernel
def _review(model: Model, state: State, guide: Guide, unit: int) -> None:
    """Bring the list of violated constraints up to date around a unit."""
    links, arcs, frequency = model.links, model.arcs, state.frequency
    for link in model.members[model.member_start[unit] : model.member_start[unit + 1]]:
        for arc in range(links[link, ARC], links[link + 1, ARC]):
            _mark(guide, arcs[arc, PAIR], is_broken(arcs, arc, frequency[link], frequency[arcs[arc, OTHER]]))
        state.totals[STEPS] += 10 + 4 * (links[link + 1, ARC] - links[link, ARC])
    for term in range(model.term_start[unit], model.term_start[unit + 1]):
        k = model.terms[term, SUM]
        _mark(guide, guide.pairs + k, state.load[k] > model.sums[k, THRESHOLD])
    own, cost = guide.pairs + guide.sums + unit, guide.true_own[state.choice[unit]]
    _mark(guide, own, np.bool_(False))  # type: ignore[arg-type]
    guide.constraints[own, TRUE] = cost
    _mark(guide, own, cost > 0)


@kernel
def _reweigh(model: Model, state: State, guide: Guide, constraint: int, change: int) -> None:
    row, arcs = guide.constraints[constraint], model.arcs
    row[EXTRA] += change
    if constraint < guide.pairs:
        for arc, twin in ((row[FIRST], row[SECOND]), (row[SECOND], row[FIRST])):
            arcs[arc, WEIGHT] += change
            state.totals[STEPS] += stamp(model, state.table, arc, state.frequency[arcs[twin, OTHER]], change)
    elif constraint < guide.pairs + guide.sums:
        model.sums[constraint - guide.pairs, PENALTY] += change
    else:
        unit = constraint - guide.pairs - guide.sums
        for option in range(model.option_start[unit], model.option_start[unit + 1]):
            state.table[option] += change * (guide.true_own[option] > 0)


@kernel
def forget(model: Model, state: State, guide: Guide, kept: float) -> None:
    count = 0
    for constraint in guide.raised[: guide.counters[RAISED]]:
        extra = guide.constraints[constraint, EXTRA]
        left = int(extra * kept) if extra * kept >= NOTCH // 8 else 0
        _reweigh(model, state, guide, constraint, left - extra)
        guide.raised[count] = constraint
        count += left > 0
    guide.counters[RAISED], guide.counters[RAISES] = count, 0


@kernel
def _best_option(model: Model, state: State, guide: Guide, unit: int) -> tuple[int, int]:
    """The cheapest other option, and what it changes. Of equals it often takes the lowest or the highest,
    which packs the band more tightly than a draw would.
    """
    row, count, first = state.row, price(model, state, unit), model.option_start[unit]
    now, row[state.choice[unit] - first] = row[state.choice[unit] - first], NEVER
    cheapest = NEVER
    for k in range(count):
        cheapest = min(cheapest, row[k])
    state.totals[STEPS] += count // 2
    pick, step = below(state.rng, count), 1 - 2 * below(state.rng, 2)
    if uniform(state.rng) < OFTEN:
        pick = 0 if step > 0 else count - 1
    while row[pick] != cheapest:
        pick += step
        pick = 0 if pick == count else count - 1 if pick < 0 else pick
    return first + pick, cheapest - now if cheapest < NEVER // 2 else NEVER


@kernel
def _culprit(model: Model, state: State, guide: Guide, constraint: int, which: int) -> int:
    """One of the two ends of a pair, or of a term of a sum that disturbs."""
    row = guide.constraints[constraint]
    if constraint < guide.pairs:
        return model.links[model.arcs[row[FIRST + which % 2], OTHER], UNIT]
    if constraint >= guide.pairs + guide.sums:
        return constraint - guide.pairs - guide.sums
    while True:
        term = model.terms[guide.sum_terms[row[FIRST] + which // 2 % (row[SECOND] - row[FIRST])]]
        if abs(state.frequency[term[MINE]] - state.frequency[term[THEIRS]]) < term[REACH]:
            return model.links[term[THEIRS if which % 2 else MINE], UNIT]
        which += 2


@kernel
def mend(model: Model, state: State, guide: Guide, memory: int, pause: int) -> bool:
    """Search until nothing is violated (True), or the pause. Extra weight fades every `memory` raises."""
    counters, rng = guide.counters, state.rng
    while counters[VIOLATED] and state.totals[STEPS] < pause:
        counters[ITERATION] += 1
        constraint, which = guide.violated[below(rng, counters[VIOLATED])], 2 * below(rng, 1 << 20)
        unit, option, change = 0, 0, NEVER
        for end in range(2):
            candidate = _culprit(model, state, guide, constraint, which + (end + counters[ITERATION]) % 2)
            its_option, its_change = _best_option(model, state, guide, candidate)
            older = its_change == change and guide.moved_at[candidate] < guide.moved_at[unit]
            if its_change < change or older:
                unit, option, change = candidate, its_option, its_change
        if change >= 0:
            if guide.constraints[constraint, EXTRA] == 0:
                guide.raised[counters[RAISED]] = constraint
                counters[RAISED] += 1
            _reweigh(model, state, guide, constraint, max(NOTCH, guide.constraints[constraint, BASE] // 4) // 2)
            counters[RAISES] += 1
            if counters[RAISES] >= memory:
                forget(model, state, guide, 0.7)
        if below(rng, 500) == 0 and its_change < NEVER:
            _move(model, state, guide, candidate, its_option)  # two weights can rise in step for ever
        elif change < 0 or (change == 0 and uniform(rng) < OFTEN):
            _move(model, state, guide, unit, option)
        elif uniform(rng) < OFTEN and model.neighbour_start[unit + 1] > model.neighbour_start[unit]:
            # A neighbour that is content may still be in the way.
            first = model.neighbour_start[unit]
            unit = model.neighbours[first + below(rng, model.neighbour_start[unit + 1] - first)]
            option, change = _best_option(model, state, guide, unit)
            if change <= 0:
                _move(model, state, guide, unit, option)
    return counters[VIOLATED] == 0


@kernel
def _move(model: Model, state: State, guide: Guide, unit: int, option: int) -> None:
    place(model, state, unit, option)
    _review(model, state, guide, unit)
    guide.moved_at[unit] = guide.counters[ITERATION]
    part = guide.constraints[guide.pairs + guide.sums + unit, PART]
    if guide.cost[part] < guide.best_cost[part]:
        guide.best_cost[part] = guide.cost[part]
        for member in guide.part_units[guide.part_start[part] : guide.part_start[part + 1]]:
            guide.best_choice[member] = state.choice[member]
        state.totals[STEPS] += guide.part_start[part + 1] - guide.part_start[part]
