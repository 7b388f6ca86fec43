"""CN-Tabu, tabu search over consistent partial assignments (Dupont et al. 2009, Section 4.1).

A move places a free unit and frees those that it conflicts with. The values of its neighbours that
would undo the move are then tabu, for longer the more often this option has been placed. Consistent
means that no hard constraint is broken and the soft ones cost at most a bound.
"""

from typing import NamedTuple

import numpy as np

from solvers.jit import kernel
from solvers.links.model import (
    ARC,
    DISTANCE,
    MINE,
    OTHER,
    OWN,
    RANKED_OPTION,
    RULE,
    SLOT,
    SUM,
    THEIRS,
    THRESHOLD,
    UNIT,
    WEIGHT,
    Model,
    soft_weights,
)
from solvers.links.network import Rule
from solvers.links.state import COST, FREE, NEVER, STEPS, State, conflicting_unit, is_broken, lift, place, price, rank
from solvers.rng import below

# Entries of Memory.counters.
ITERATION, FREED, FEWEST = range(3)


class Memory(NamedTuple):
    tabu_until: np.ndarray  # (options,)
    times_placed: np.ndarray  # (options,)
    free: np.ndarray  # (units,) the free units first
    units: np.ndarray  # (units,) all of them
    counters: np.ndarray  # iterations so far, free units now, fewest free units so far
    typical_weight: float
    tenure: int


def new_memory(model: Model, tenure: int = 10) -> Memory:
    options, units = model.option_start[-1], len(model.option_start) - 1
    return Memory(
        tabu_until=np.zeros(options, np.int64),
        times_placed=np.zeros(options, np.int64),
        free=np.zeros(units, np.int64),
        units=np.arange(units),
        counters=np.array([0, 0, units], np.int64),
        typical_weight=float(soft_weights(model).mean()),
        tenure=tenure,
    )


@kernel
def cn_tabu(model: Model, state: State, memory: Memory, bound: int, last_iteration: int, pause: int) -> bool:
    """Search until every unit is placed within `bound` (True), or a limit is reached."""
    counters = memory.counters
    counters[FREED] = 0
    for unit in memory.units:
        if state.choice[unit] == FREE:
            memory.free[counters[FREED]] = unit
            counters[FREED] += 1
    _evict_anywhere(model, state, memory, bound)
    while counters[FREED] and counters[ITERATION] < last_iteration and state.totals[STEPS] < pause:
        counters[ITERATION] += 1
        position, option = _best_move(model, state, memory, bound)
        if option == FREE:
            continue
        unit = memory.free[position]
        counters[FREED] -= 1
        memory.free[position] = memory.free[counters[FREED]]
        place(model, state, unit, option)
        memory.times_placed[option] += 1
        until = counters[ITERATION] + 1 + memory.times_placed[option] + below(state.rng, memory.tenure)
        # Now and then the bound is met elsewhere, or old violations would keep their share for ever.
        if bound > model.unavoidable and state.totals[COST] > bound and below(state.rng, 8) == 0:
            _evict(model, state, memory, conflicting_unit(model, state, memory.units), until)
        _evict_neighbours(model, state, memory, unit, bound, until)
        _evict_anywhere(model, state, memory, bound)
        if state.choice[unit] != FREE:
            _forbid_conflicts(model, state, memory, unit, bound, until)
        counters[FEWEST] = min(counters[FEWEST], counters[FREED])
    return counters[FREED] == 0 and state.totals[COST] <= bound


@kernel
def _best_move(model: Model, state: State, memory: Memory, bound: int) -> tuple[int, int]:
    """The move that frees the fewest units, by estimate; ties are drawn. Soft cost breaks near ties."""
    slack, soft_bits = bound - state.totals[COST], (1 << model.shift) - 1
    aspires = memory.counters[FREED] <= memory.counters[FEWEST]
    per_weight = 1.0 / memory.typical_weight
    best, best_position, best_option, ties = np.inf, 0, FREE, 0
    for position in range(memory.counters[FREED]):
        unit = memory.free[position]
        first, count = model.option_start[unit], price(model, state, unit)
        state.totals[STEPS] += 4 * count
        for k in range(count):
            cost = state.row[k]
            score = (cost >> model.shift) + ((cost & soft_bits) * per_weight + (cost > slack))
            if score > best or cost == NEVER or model.options[OWN, first + k] > bound:
                continue
            if memory.tabu_until[first + k] > memory.counters[ITERATION] and not (aspires and cost <= slack):
                continue
            ties = ties + 1 if score == best else 1
            if below(state.rng, ties) == 0:
                best, best_position, best_option = score, position, first + k
    return best_position, best_option


@kernel
def _evict(model: Model, state: State, memory: Memory, unit: int, until: int) -> None:
    memory.tabu_until[state.choice[unit]] = until
    lift(model, state, unit)
    memory.free[memory.counters[FREED]] = unit
    memory.counters[FREED] += 1


@kernel
def _evict_neighbours(model: Model, state: State, memory: Memory, unit: int, bound: int, until: int) -> None:
    """Free the units that conflict with `unit`, heaviest conflict first, until the bound holds."""
    links, arcs, terms = model.links, model.arcs, model.terms
    while state.totals[COST] > bound and state.choice[unit] != FREE:
        heaviest, victim = 0, FREE
        for member in range(model.member_start[unit], model.member_start[unit + 1]):
            link = model.members[member]
            state.totals[STEPS] += 4 * (links[link + 1, ARC] - links[link, ARC])
            for arc in range(links[link, ARC], links[link + 1, ARC]):
                there = state.frequency[arcs[arc, OTHER]]
                if (
                    there != FREE
                    and arcs[arc, WEIGHT] > heaviest
                    and is_broken(arcs, arc, state.frequency[link], there)
                ):
                    heaviest, victim = arcs[arc, WEIGHT], links[arcs[arc, OTHER], UNIT]
        nearest = NEVER
        for term in range(model.term_start[unit], model.term_start[unit + 1] if heaviest == 0 else 0):
            k, theirs = terms[term, SUM], terms[term, THEIRS]
            if state.load[k] > model.sums[k, THRESHOLD] and state.frequency[theirs] != FREE:
                apart = abs(state.frequency[terms[term, MINE]] - state.frequency[theirs])
                if apart < nearest and links[theirs, UNIT] != unit:
                    nearest, victim = apart, links[theirs, UNIT]
        if victim == FREE:
            return
        _evict(model, state, memory, victim, until)


@kernel
def _evict_anywhere(model: Model, state: State, memory: Memory, bound: int) -> None:
    while state.totals[COST] > max(bound, model.unavoidable):
        unit = conflicting_unit(model, state, memory.units)
        _evict(model, state, memory, unit, memory.counters[ITERATION] + 1 + below(state.rng, memory.tenure))


@kernel
def _forbid_conflicts(model: Model, state: State, memory: Memory, unit: int, bound: int, until: int) -> None:
    """Make tabu the neighbours' values that are too close to `unit` for the bound to bear."""
    links, arcs, slots = model.links, model.arcs, model.slots
    for member in range(model.member_start[unit], model.member_start[unit + 1]):
        link = model.members[member]
        for arc in range(links[link, ARC], links[link + 1, ARC]):
            other, here, distance = arcs[arc, OTHER], state.frequency[link], arcs[arc, DISTANCE]
            unbearable = arcs[arc, WEIGHT] > bound or state.frequency[other] == FREE
            if arcs[arc, RULE] == Rule.AT_LEAST.value and unbearable:
                begin, end = links[other, SLOT], links[other + 1, SLOT]
                low, high = (
                    rank(slots, begin, end, here - distance + 1),
                    rank(slots, begin, end, here + distance),
                )
                for slot in range(low, high):
                    memory.tabu_until[slots[RANKED_OPTION, slot]] = until
                state.totals[STEPS] += 40 + max(high - low, 0)
