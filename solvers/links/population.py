"""A population of locally optimal plans for one region, which breeds by fusion until it has converged."""

from typing import NamedTuple

import numpy as np

from solvers.jit import kernel
from solvers.lanes import WIDE, aligned_zeros
from solvers.links.dense import Dense, draw_cheapest, price, total
from solvers.links.fusion import Fusion, fuse
from solvers.rng import below

# Entries of Population.counters.
TURN, LAST_GAIN, BEST, STEPS = range(4)


class Population(NamedTuple):
    plans: np.ndarray  # (size + 1, units): the members, then a child
    costs: np.ndarray  # (size,)
    counts: np.ndarray  # (units,) their options
    stale: np.ndarray  # (units,) whether a neighbour has moved since the unit last chose
    row: np.ndarray
    counters: np.ndarray
    rng: np.ndarray


def new_population(dense: Dense, counts: np.ndarray, size: int, rng: np.ndarray) -> Population:
    plans, costs = np.zeros((size + 1, len(counts)), np.int64), np.zeros(size, np.int64)
    stale, row = np.zeros(len(counts), np.bool_), aligned_zeros(dense.width + WIDE)
    return Population(plans, costs, counts, stale, row, np.zeros(4, np.int64), rng)


@kernel
def breed(dense: Dense, fusion: Fusion, population: Population, pause: int) -> bool:
    """True once a whole generation has passed without a gain. The first generation is random."""
    plans, costs, counters, size = population.plans, population.costs, population.counters, len(population.costs)
    while counters[STEPS] < pause:
        member, child = counters[TURN] % size, plans[size]
        if counters[TURN] < size:
            for unit in range(len(child)):
                child[unit] = below(population.rng, population.counts[unit])
        else:
            mate = (member + 1 + below(population.rng, size - 1)) % size
            counters[STEPS] += fuse(dense, fusion, plans[member], plans[mate], child)
        cost = descend(dense, population, child)
        if counters[TURN] < size or cost < costs[member]:
            counters[LAST_GAIN] = counters[TURN]
        if counters[TURN] < size or cost <= costs[member]:
            costs[member] = cost
            for unit in range(len(child)):
                plans[member, unit] = child[unit]
            if cost < costs[counters[BEST]]:
                counters[BEST] = member
        counters[TURN] += 1
        if counters[TURN] - counters[LAST_GAIN] > size or costs[counters[BEST]] == 0:
            return True
    return False


@kernel
def descend(dense: Dense, population: Population, plan: np.ndarray) -> int:
    """Give each unit one of its cheapest options until nothing more is gained. Returns the cost."""
    stale, row, steps, gained = population.stale, population.row, 0, True
    for unit in range(len(plan)):
        stale[unit] = True
    while gained:
        gained = False
        for unit in range(len(plan)):
            if stale[unit]:
                stale[unit] = False
                cheapest, old = price(dense, unit, plan, row), plan[unit]
                gained |= cheapest < row[old]
                plan[unit] = draw_cheapest(row, dense.width, cheapest, below(population.rng, population.counts[unit]))
                for edge in range(dense.start[unit], dense.start[unit + 1] if plan[unit] != old else 0):
                    stale[np.uint64(dense.other[edge])] = True
                steps += 25 + (dense.start[unit + 1] - dense.start[unit]) * (2 + dense.width // WIDE)
    population.counters[STEPS] += steps + 2 * dense.start[-1]
    return total(dense, plan)
