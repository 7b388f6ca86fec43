"""CN-Tabu, tabu search over consistent partial assignments (Dupont et al. 2009, Section 4.1).

A move places a free unit and frees those that it conflicts with. The values of its neighbours that
would undo the move are then tabu, for longer the more often this option has been placed. Consistent
means that no hard constraint is broken and the soft ones cost at most a bound.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled
from solvers.compiled.rng import below
from solvers.compiled.structs import Struct
from solvers.model.links.network import Rule
from solvers.papers.common.flat_links import FREE, FlatLinks, soft_weights
from solvers.papers.common.link_state import NEVER, LinkState, breaks_arc, conflicting_unit, lift, place, price, within


class TabuCounters(Struct):
    iteration: int
    placed: int  # the iterations that made a move
    freed: int  # the units that are free now
    fewest: int  # that have been free at once


class Memory(NamedTuple):
    tabu_until: np.ndarray  # (options,)
    times_placed: np.ndarray  # (options,)
    free: np.ndarray  # (units,) the free units first
    units: np.ndarray  # (units,) all of them
    counters: TabuCounters
    typical_weight: float
    tenure: int
    random_eviction: bool


def new_memory(flat: FlatLinks, tenure: int = 10, random_eviction: bool = True) -> Memory:
    options, units = flat.option_start[-1], len(flat.option_start) - 1
    return Memory(
        tabu_until=np.zeros(options, np.int64),
        times_placed=np.zeros(options, np.int64),
        free=np.zeros(units, np.int64),
        units=np.arange(units),
        counters=TabuCounters.new(fewest=units),
        typical_weight=float(soft_weights(flat).mean()),
        tenure=tenure,
        random_eviction=random_eviction,
    )


@compiled
def cn_tabu(flat: FlatLinks, state: LinkState, memory: Memory, bound: int, last_iteration: int, pause: int) -> bool:
    """Search until every unit is placed within `bound` (True), or a limit is reached."""
    counters = memory.counters
    counters.freed = 0
    for unit in memory.units:
        if state.choice[unit] == FREE:
            memory.free[counters.freed] = unit
            counters.freed += 1
    _evict_anywhere(flat, state, memory, bound)
    while counters.freed and counters.iteration < last_iteration and state.effort.steps < pause:
        counters.iteration += 1
        position, option, expiry = _best_move(flat, state, memory, bound)
        if option == FREE:
            counters.iteration = min(expiry - 1, last_iteration)  # nothing can happen before
            continue
        unit = memory.free[position]
        counters.freed -= 1
        memory.free[position] = memory.free[counters.freed]
        place(flat, state, unit, option)
        counters.placed += 1
        memory.times_placed[option] += 1
        until = counters.iteration + 1 + memory.times_placed[option] + below(state.rng, memory.tenure)
        # Now and then the bound is met elsewhere, or old violations would keep their share for ever.
        if memory.random_eviction and state.totals.cost > bound > flat.unavoidable and below(state.rng, 8) == 0:
            _evict(flat, state, memory, conflicting_unit(flat, state, memory.units), until)
        _evict_neighbours(flat, state, memory, unit, bound, until)
        _evict_anywhere(flat, state, memory, bound)
        if state.choice[unit] != FREE:
            _forbid_conflicts(flat, state, memory, unit, bound, until)
        counters.fewest = min(counters.fewest, counters.freed)
    return counters.freed == 0 and state.totals.cost <= bound


@compiled
def _best_move(flat: FlatLinks, state: LinkState, memory: Memory, bound: int) -> tuple[int, int, int]:
    """The move that frees the fewest units, by estimate; ties are drawn. Soft cost breaks near ties.

    If there is no move, the last value is the iteration at which the first tabu ends.
    """
    slack, soft_bits = bound - state.totals.cost, (1 << flat.shift) - 1
    aspires = memory.counters.freed <= memory.counters.fewest
    per_weight = 1.0 / memory.typical_weight
    best, best_position, best_option, ties, expiry = np.inf, 0, FREE, 0, NEVER
    for position in range(memory.counters.freed):
        unit = memory.free[position]
        first, count = flat.option_start[unit], price(flat, state, unit)
        state.effort.steps += 4 * count
        for k in range(count):
            cost = state.row[k]
            score = (cost >> flat.shift) + ((cost & soft_bits) * per_weight + (cost > slack))
            if score > best or cost == NEVER or flat.options.own[first + k] > bound:
                continue
            if memory.tabu_until[first + k] > memory.counters.iteration and not (aspires and cost <= slack):
                expiry = min(expiry, memory.tabu_until[first + k])
                continue
            ties = ties + 1 if score == best else 1
            if below(state.rng, ties) == 0:
                best, best_position, best_option = score, position, first + k
    return best_position, best_option, expiry


@compiled
def _evict(flat: FlatLinks, state: LinkState, memory: Memory, unit: int, until: int) -> None:
    memory.tabu_until[state.choice[unit]] = until
    lift(flat, state, unit)
    memory.free[memory.counters.freed] = unit
    memory.counters.freed += 1


@compiled
def _evict_neighbours(flat: FlatLinks, state: LinkState, memory: Memory, unit: int, bound: int, until: int) -> None:
    """Free the units that conflict with `unit`, heaviest conflict first, until the bound holds."""
    links, arcs, terms = flat.links, flat.arcs, flat.terms
    while state.totals.cost > bound and state.choice[unit] != FREE:
        heaviest, victim = 0, FREE
        for link in flat.members[flat.member_start[unit] : flat.member_start[unit + 1]]:
            state.effort.steps += 4 * (links[link + 1].first_arc - links[link].first_arc)
            for arc in range(links[link].first_arc, links[link + 1].first_arc):
                if arcs[arc].weight > heaviest and breaks_arc(flat, state, link, arc):
                    heaviest, victim = arcs[arc].weight, links[arcs[arc].other].unit
        nearest = NEVER
        for term in range(flat.term_start[unit], flat.term_start[unit + 1] if heaviest == 0 else 0):
            k, theirs = terms[term].constraint, terms[term].theirs
            if state.load[k] > flat.sums[k].threshold and state.frequency[theirs] != FREE:
                apart = abs(state.frequency[terms[term].mine] - state.frequency[theirs])
                if apart < nearest and links[theirs].unit != unit:
                    nearest, victim = apart, links[theirs].unit
        if victim == FREE:
            return
        _evict(flat, state, memory, victim, until)


@compiled
def _evict_anywhere(flat: FlatLinks, state: LinkState, memory: Memory, bound: int) -> None:
    while state.totals.cost > max(bound, flat.unavoidable):
        unit = conflicting_unit(flat, state, memory.units)
        _evict(flat, state, memory, unit, memory.counters.iteration + 1 + below(state.rng, memory.tenure))


@compiled
def _forbid_conflicts(flat: FlatLinks, state: LinkState, memory: Memory, unit: int, bound: int, until: int) -> None:
    """Make tabu the neighbours' values that are too close to `unit` for the bound to bear."""
    links, arcs, slots = flat.links, flat.arcs, flat.slots
    for link in flat.members[flat.member_start[unit] : flat.member_start[unit + 1]]:
        for arc in range(links[link].first_arc, links[link + 1].first_arc):
            other, here, distance = arcs[arc].other, state.frequency[link], arcs[arc].distance
            unbearable = arcs[arc].weight > bound or state.frequency[other] == FREE
            if arcs[arc].rule == Rule.AT_LEAST.value and unbearable:
                low, high = within(flat, other, here, distance)
                for slot in range(low, high):
                    memory.tabu_until[slots.ranked_option[slot]] = until
                state.effort.steps += 40 + max(high - low, 0)
