"""A population of locally optimal plans for one region, which is recombined until it has converged."""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled
from solvers.compiled.rng import below
from solvers.compiled.simd import WIDE
from solvers.compiled.structs import Struct
from solvers.model.search import Search
from solvers.search.memetic.belief_propagation import Beliefs, propagate
from solvers.search.prepared import STEPS_PER_WORK, Prepared
from solvers.search.recombination import Flips, aligned, new_flips, recombine
from solvers.search.restriction import Region, draw_cheapest, fill_row, restrict, total


class GenerationCounters(Struct):
    turn: int  # the children so far
    last_gain: int  # the turn of the last child that beat its parent
    best: int  # a member
    steps: int


class Generation(NamedTuple):
    plans: np.ndarray  # (size + 1, variables): the members, then a child
    costs: np.ndarray  # (size,)
    counts: np.ndarray  # (variables,) their options
    stale: np.ndarray  # (variables,) whether a neighbour has moved since the variable last chose
    counters: GenerationCounters
    rng: np.ndarray


def new_population(counts: np.ndarray, size: int, rng: np.ndarray) -> Generation:
    plans, costs = np.zeros((size + 1, len(counts)), np.int64), np.zeros(size, np.int64)
    return Generation(plans, costs, counts, np.zeros(len(counts), np.bool_), GenerationCounters.new(), rng)


@compiled
def evolve(region: Region, flips: Flips, population: Generation, beliefs: Beliefs, believed: int, pause: int) -> bool:
    """True once a whole generation has passed without a gain.

    The first `believed` members come from belief propagation, and the others are random.
    """
    plans, costs, counters, size = population.plans, population.costs, population.counters, len(population.costs)
    while counters.steps < pause:
        member, child = counters.turn % size, plans[size]
        if counters.turn < believed:
            counters.steps += propagate(region, beliefs, counters.turn, child, population.rng)
        elif counters.turn < size:
            for variable in range(len(child)):
                child[variable] = below(population.rng, population.counts[variable])
        else:
            mate = (member + 1 + below(population.rng, size - 1)) % size
            counters.steps += recombine(region, flips, plans[member], plans[mate], child)
        cost = descend(region, population, child)
        if counters.turn < size or cost < costs[member]:
            counters.last_gain = counters.turn
        if counters.turn < size or cost <= costs[member]:
            costs[member] = cost
            for variable in range(len(child)):
                plans[member, variable] = child[variable]
            if cost < costs[counters.best]:
                counters.best = member
        counters.turn += 1
        if counters.turn - counters.last_gain > size or costs[counters.best] == 0:
            return True
    return False


@compiled
def descend(region: Region, population: Generation, plan: np.ndarray) -> int:
    """Give each variable one of its cheapest options until nothing more is gained. Returns the cost."""
    stale, steps, gained = population.stale, 0, True
    for variable in range(len(plan)):
        stale[variable] = True
    while gained:
        gained = False
        for variable in range(len(plan)):
            if not stale[variable]:
                continue
            cheapest, old = fill_row(region, variable, plan), plan[variable]
            gained |= cheapest < region.row[region.margin + old]
            plan[variable] = draw_cheapest(region, cheapest, below(population.rng, population.counts[variable]))
            moved = plan[variable] != old
            for arc in range(region.start[variable], region.start[variable + 1] if moved else 0):
                stale[np.uint64(region.other[arc])] = True
            for near in region.near[region.near_start[variable] : region.near_start[variable + 1]]:
                for other in range(near.first, near.end if moved else 0):
                    stale[np.uint64(other)] = True
                steps += (4 + near.half // 2) * (near.end - near.first)
            stale[variable] = False
            steps += 25 + (region.start[variable + 1] - region.start[variable]) * (2 + region.width // WIDE)
    population.counters.steps += steps + 2 * region.start[-1] + 3 * region.near_start[-1]
    return total(region, plan)


def cross(
    prepared: Prepared, scale: float, first: np.ndarray, second: np.ndarray, rng: np.ndarray, search: Search
) -> np.ndarray:
    """At that scale, the child is never worse than `first`."""
    network, child = prepared.network, first.copy()
    second = aligned(network, first, second)
    groups = np.unique(network.sets_of[first != second, 0])
    if len(groups):
        region = restrict(network, prepared.adjacency, prepared.patterns(scale), groups, first)
        own, population = first[region.variables], new_population(np.full(len(region.variables), network.width), 0, rng)
        steps = recombine(region, new_flips(region), own.copy(), second[region.variables], own)
        descend(region, population, own)
        child[region.variables] = own
        search.spend((100_000 + steps + population.counters.steps + 4 * len(region.near)) / STEPS_PER_WORK)
    return child
