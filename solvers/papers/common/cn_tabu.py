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
from solvers.papers.common.flat_links import NO_PRODUCT, FlatLinks, soft_weights
from solvers.papers.common.link_state import (
    FREE,
    NEVER,
    LinkTally,
    conflicting_unit,
    is_violated,
    lift,
    place,
    price,
    rank,
)


class Counters(Struct):
    iteration: int
    placed: int  # the iterations that made a move
    freed: int  # the units that are free now
    fewest: int  # that have been free at once


class Memory(NamedTuple):
    tabu_until: np.ndarray  # (options,)
    times_placed: np.ndarray  # (options,)
    free: np.ndarray  # (units,) the free units first
    units: np.ndarray  # (units,) all of them
    counters: Counters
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
        counters=Counters.new(fewest=units),
        typical_weight=float(soft_weights(flat).mean()),
        tenure=tenure,
        random_eviction=random_eviction,
    )


@compiled
def cn_tabu(flat: FlatLinks, tally: LinkTally, memory: Memory, bound: int, last_iteration: int, pause: int) -> bool:
    """Search until every unit is placed within `bound` (True), or a limit is reached."""
    counters = memory.counters
    counters.freed = 0
    for unit in memory.units:
        if tally.choice[unit] == FREE:
            memory.free[counters.freed] = unit
            counters.freed += 1
    _evict_anywhere(flat, tally, memory, bound)
    while counters.freed and counters.iteration < last_iteration and tally.effort.steps < pause:
        counters.iteration += 1
        position, option, expiry = _best_move(flat, tally, memory, bound)
        if option == FREE:
            counters.iteration = min(expiry - 1, last_iteration)  # nothing can happen before
            continue
        unit = memory.free[position]
        counters.freed -= 1
        memory.free[position] = memory.free[counters.freed]
        place(flat, tally, unit, option)
        counters.placed += 1
        memory.times_placed[option] += 1
        until = counters.iteration + 1 + memory.times_placed[option] + below(tally.rng, memory.tenure)
        # Now and then the bound is met elsewhere, or old violations would keep their share for ever.
        if memory.random_eviction and tally.totals.cost > bound > flat.unavoidable and below(tally.rng, 8) == 0:
            _evict(flat, tally, memory, conflicting_unit(flat, tally, memory.units), until)
        _evict_neighbours(flat, tally, memory, unit, bound, until)
        _evict_anywhere(flat, tally, memory, bound)
        if tally.choice[unit] != FREE:
            _forbid_conflicts(flat, tally, memory, unit, bound, until)
        counters.fewest = min(counters.fewest, counters.freed)
    return counters.freed == 0 and tally.totals.cost <= bound


@compiled
def _best_move(flat: FlatLinks, tally: LinkTally, memory: Memory, bound: int) -> tuple[int, int, int]:
    """The move that frees the fewest units, by estimate; ties are drawn. Soft cost breaks near ties.

    If there is no move, the last value is the iteration at which the first tabu ends.
    """
    slack, soft_bits = bound - tally.totals.cost, (1 << flat.shift) - 1
    aspires = memory.counters.freed <= memory.counters.fewest
    per_weight = 1.0 / memory.typical_weight
    best, best_position, best_option, ties, expiry = np.inf, 0, FREE, 0, NEVER
    for position in range(memory.counters.freed):
        unit = memory.free[position]
        first, count = flat.option_start[unit], price(flat, tally, unit)
        tally.effort.steps += 4 * count
        for k in range(count):
            cost = tally.row[k]
            score = (cost >> flat.shift) + ((cost & soft_bits) * per_weight + (cost > slack))
            if score > best or cost == NEVER or flat.options.own[first + k] > bound:
                continue
            if memory.tabu_until[first + k] > memory.counters.iteration and not (aspires and cost <= slack):
                expiry = min(expiry, memory.tabu_until[first + k])
                continue
            ties = ties + 1 if score == best else 1
            if below(tally.rng, ties) == 0:
                best, best_position, best_option = score, position, first + k
    return best_position, best_option, expiry


@compiled
def _evict(flat: FlatLinks, tally: LinkTally, memory: Memory, unit: int, until: int) -> None:
    memory.tabu_until[tally.choice[unit]] = until
    lift(flat, tally, unit)
    memory.free[memory.counters.freed] = unit
    memory.counters.freed += 1


@compiled
def _evict_neighbours(flat: FlatLinks, tally: LinkTally, memory: Memory, unit: int, bound: int, until: int) -> None:
    """Free the units that conflict with `unit`, heaviest conflict first, until the bound holds."""
    links, arcs, terms = flat.links, flat.arcs, flat.terms
    while tally.totals.cost > bound and tally.choice[unit] != FREE:
        heaviest, victim = 0, FREE
        for member in range(flat.member_start[unit], flat.member_start[unit + 1]):
            link = flat.members[member]
            tally.effort.steps += 4 * (links[link + 1].first_arc - links[link].first_arc)
            for arc in range(links[link].first_arc, links[link + 1].first_arc):
                there = tally.frequency[arcs[arc].other]
                if there != FREE and arcs[arc].weight > heaviest and is_violated(flat, tally, link, arc):
                    heaviest, victim = arcs[arc].weight, links[arcs[arc].other].unit
        nearest = NEVER
        for term in range(flat.term_start[unit], flat.term_start[unit + 1] if heaviest == 0 else 0):
            k, theirs = terms[term].constraint, terms[term].theirs
            if tally.load[k] > flat.sums[k].threshold and tally.frequency[theirs] != FREE:
                if terms[term].product != NO_PRODUCT:
                    product = flat.products[terms[term].product]
                    theirs = (product.victim, product.doubled, product.other)[below(tally.rng, 3)]
                    theirs = terms[term].theirs if links[theirs].unit == unit else theirs
                apart = abs(tally.frequency[terms[term].mine] - tally.frequency[theirs])
                if apart < nearest and links[theirs].unit != unit:
                    nearest, victim = apart, links[theirs].unit
        if victim == FREE:
            return
        _evict(flat, tally, memory, victim, until)


@compiled
def _evict_anywhere(flat: FlatLinks, tally: LinkTally, memory: Memory, bound: int) -> None:
    while tally.totals.cost > max(bound, flat.unavoidable):
        unit = conflicting_unit(flat, tally, memory.units)
        _evict(flat, tally, memory, unit, memory.counters.iteration + 1 + below(tally.rng, memory.tenure))


@compiled
def _forbid_conflicts(flat: FlatLinks, tally: LinkTally, memory: Memory, unit: int, bound: int, until: int) -> None:
    """Make tabu the neighbours' values that are too close to `unit` for the bound to bear."""
    links, arcs, slots = flat.links, flat.arcs, flat.slots
    for member in range(flat.member_start[unit], flat.member_start[unit + 1]):
        link = flat.members[member]
        for arc in range(links[link].first_arc, links[link + 1].first_arc):
            other, here, distance = arcs[arc].other, tally.frequency[link], arcs[arc].distance
            unbearable = arcs[arc].weight > bound or tally.frequency[other] == FREE
            if arcs[arc].rule == Rule.AT_LEAST.value and unbearable:
                begin, end = links[other].first_slot, links[other + 1].first_slot
                low, high = (
                    rank(slots.ranked_frequency, begin, end, here - distance + 1),
                    rank(slots.ranked_frequency, begin, end, here + distance),
                )
                for slot in range(low, high):
                    memory.tabu_until[slots.ranked_option[slot]] = until
                tally.effort.steps += 40 + max(high - low, 0)
