"""A population of locally optimal plans for one region, which breeds by fusion until it has converged."""

from typing import NamedTuple

import numpy as np

from solvers.auto.links.dense import Dense, draw_cheapest, price, total
from solvers.auto.links.fusion import Fusion, fuse
from solvers.compiled.jit import compiled
from solvers.compiled.lanes import WIDE, aligned_zeros
from solvers.compiled.rng import below
from solvers.compiled.structs import Struct


class Breeding(Struct):
    turn: int  # the children so far
    last_gain: int  # the turn of the last child that beat its parent
    best: int  # a member
    steps: int


class Population(NamedTuple):
    plans: np.ndarray  # (size + 1, units): the members, then a child
    costs: np.ndarray  # (size,)
    counts: np.ndarray  # (units,) their options
    stale: np.ndarray  # (units,) whether a neighbour has moved since the unit last chose
    row: np.ndarray
    counters: Breeding
    rng: np.ndarray


def new_population(dense: Dense, counts: np.ndarray, size: int, rng: np.ndarray) -> Population:
    plans, costs = np.zeros((size + 1, len(counts)), np.int64), np.zeros(size, np.int64)
    stale, row = np.zeros(len(counts), np.bool_), aligned_zeros(dense.width + WIDE)
    return Population(plans, costs, counts, stale, row, Breeding.new(), rng)


@compiled
def breed(dense: Dense, fusion: Fusion, population: Population, pause: int) -> bool:
    """True once a whole generation has passed without a gain. The first generation is random."""
    plans, costs, counters, size = population.plans, population.costs, population.counters, len(population.costs)
    while counters.steps < pause:
        member, child = counters.turn % size, plans[size]
        if counters.turn < size:
            for unit in range(len(child)):
                child[unit] = below(population.rng, population.counts[unit])
        else:
            mate = (member + 1 + below(population.rng, size - 1)) % size
            counters.steps += fuse(dense, fusion, plans[member], plans[mate], child)
        cost = descend(dense, population, child)
        if counters.turn < size or cost < costs[member]:
            counters.last_gain = counters.turn
        if counters.turn < size or cost <= costs[member]:
            costs[member] = cost
            for unit in range(len(child)):
                plans[member, unit] = child[unit]
            if cost < costs[counters.best]:
                counters.best = member
        counters.turn += 1
        if counters.turn - counters.last_gain > size or costs[counters.best] == 0:
            return True
    return False


@compiled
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
    population.counters.steps += steps + 2 * dense.start[-1]
    return total(dense, plan)
