"""Mutation by tabu search, directed by violation scores (Mabed et al. 2011, Section 4.5)."""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled
from solvers.compiled.rng import uniform
from solvers.compiled.structs import Struct
from solvers.engines.cells.flat import BCCH, TCH, FlatCells
from solvers.engines.cells.tally import FREE, CellTally, copy, cost, cost_on, largest, move


class MutationCounters(Struct):
    inserted: int  # into the tabu list, ever
    steps: int


class Mutation(NamedTuple):
    tabu_since: np.ndarray  # (carriers, channels): the count of insertions when each last entered the list
    counters: MutationCounters
    harm: np.ndarray  # (channels,) scratch
    penalty: np.ndarray  # (channels,) scratch
    periods: np.ndarray  # (periods,) scratch
    visits: np.ndarray  # (cells,) the steps of one pass over the neighbours' carriers
    rng: np.ndarray
    omega: float
    length: int
    tabu_size: int
    shared_list: bool


def new_mutation(
    flat: FlatCells, rng: np.ndarray, omega: float, length: int, tabu_size: int, shared_list: bool
) -> Mutation:
    channels = flat.allowed.shape[1]
    visits = np.add.reduceat(3 + np.diff(flat.carrier_start)[flat.arcs.other], flat.arc_start[:-1])
    return Mutation(
        tabu_since=np.zeros((len(flat.cell_of), channels), np.int64),
        counters=MutationCounters.new(inserted=tabu_size),
        harm=np.zeros(channels, np.int64),
        penalty=np.zeros(channels),
        periods=np.zeros(flat.period_damage.shape[2], np.int64),
        visits=visits,
        rng=rng,
        omega=omega,
        length=length,
        tabu_size=tabu_size,
        shared_list=shared_list,
    )


@compiled
def mutate(flat: FlatCells, tally: CellTally, mutation: Mutation, best: np.ndarray) -> float:
    """Walk from `tally`, copy the best plan on the way to `best`, and return its fitness."""
    counters = mutation.counters
    if not mutation.shared_list:
        counters.inserted += mutation.tabu_size
    copy(tally.whole, best)
    least = fitness(flat, tally, mutation.omega)
    for _ in range(mutation.length if least > 0 else 0):
        carrier = _choose_carrier(tally, mutation)
        old = tally.channel[carrier]
        move(flat, tally, carrier, np.int64(FREE))  # type: ignore[arg-type]
        new = choose_channel(flat, tally, mutation, carrier, old)
        move(flat, tally, carrier, new)
        mutation.tabu_since[carrier, old], mutation.tabu_since[carrier, new] = (
            counters.inserted + 1,
            counters.inserted + 2,
        )
        counters.inserted += 2
        counters.steps += 100 + 4 * mutation.visits[flat.cell_of[carrier]] + len(tally.channel) // 6
        now = fitness(flat, tally, mutation.omega)
        if now < least:
            least = now
            copy(tally.whole, best)
    counters.steps += 100 + len(best)
    return least


@compiled
def _choose_carrier(tally: CellTally, mutation: Mutation) -> int:
    """Equations 10 and 11: with a probability proportional to its violation score."""
    penalties = mutation.omega * tally.totals.broken
    by_clashes = uniform(mutation.rng) * (penalties + tally.totals.f1) < penalties
    scores, total = (tally.clashes, tally.totals.broken) if by_clashes else (tally.harm, tally.totals.f1)
    draw, carrier = int(uniform(mutation.rng) * 2 * total), 0
    while carrier + 32 < len(scores):
        block = 0
        for k in range(np.uint64(carrier), np.uint64(carrier + 32)):
            block += scores[k]
        if block > draw:
            break
        draw, carrier = draw - block, carrier + 32
    while carrier + 1 < len(scores) and scores[carrier] <= draw:
        draw, carrier = draw - scores[carrier], carrier + 1
    return carrier


@compiled
def choose_channel(flat: FlatCells, tally: CellTally, mutation: Mutation, carrier: int, old: int) -> int:
    """The channel of the best fitness for a lifted carrier that is not tabu, or `old` if all are.

    The maxima cannot fall when a carrier is put down, so its own damage bounds the rise in cost, and
    few channels need the exact figure.
    """
    harm, penalty, cell = mutation.harm, mutation.penalty, flat.cell_of[carrier]
    oldest = mutation.counters.inserted - mutation.tabu_size
    for k in range(len(harm)):
        harm[k] = 0
        penalty[k] = 0.0 if flat.allowed[cell, k] & (mutation.tabu_since[carrier, k] <= oldest) else np.inf
    arcs, first = flat.arcs, flat.carrier_start
    role = np.int64(carrier > first[cell])
    for arc in range(np.uint64(flat.arc_start[cell]), np.uint64(flat.arc_start[cell + 1])):
        other, same, adjacent = arcs[arc].other, arcs[arc].both[0], arcs[arc].both[1]
        separation = arcs[arc].separation[role, BCCH]
        for theirs in range(np.uint64(first[other]), np.uint64(first[other + 1])):
            there = tally.channel[theirs]
            if there != FREE:
                harm[np.uint64(there - 1)] += adjacent
                harm[np.uint64(there)] += same
                harm[np.uint64(there + 1)] += adjacent
                for near in range(there - separation + 1, there + separation):
                    penalty[near] += mutation.omega
            separation = arcs[arc].separation[role, TCH]

    without, worst_cell = cost(flat, tally), largest(tally.by_cell)
    choice, least = old, np.inf
    while True:
        candidate, bound = 0, np.inf
        for k in range(len(harm)):
            if penalty[k] + harm[k] < bound:
                candidate, bound = k, penalty[k] + harm[k]
        if bound >= least:
            return choice
        if not flat.robust:
            return candidate
        rise = penalty[candidate] + (cost_on(flat, tally, carrier, candidate, mutation.periods, worst_cell) - without)
        mutation.counters.steps += mutation.visits[cell] + len(harm)
        if rise < least:
            choice, least = candidate, rise
        penalty[candidate] = np.inf


@compiled
def fitness(flat: FlatCells, tally: CellTally, omega: float) -> float:
    """Equation 7."""
    return omega * tally.totals.broken + cost(flat, tally)
