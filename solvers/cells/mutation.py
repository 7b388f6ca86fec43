"""Mutation by tabu search, directed by violation scores (Mabed et al. 2011, Section 4.5)."""

from typing import NamedTuple

import numpy as np

from solvers.cells.model import BOTH, OTHER, SEPARATION, Model
from solvers.cells.state import BROKEN, F1, FREE, State, copy, cost, cost_on, fitness, largest, move
from solvers.jit import kernel
from solvers.rng import uniform

# Entries of Mutation.counters.
INSERTED, STEPS = range(2)


class Mutation(NamedTuple):
    tabu_since: np.ndarray  # (carriers, channels): the count of insertions when each last entered the list
    counters: np.ndarray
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
    model: Model, rng: np.ndarray, omega: float, length: int, tabu_size: int, shared_list: bool
) -> Mutation:
    channels = model.allowed.shape[1]
    visits = np.add.reduceat(3 + np.diff(model.carrier_start)[model.arcs[:, OTHER]], model.arc_start[:-1])
    return Mutation(
        tabu_since=np.zeros((len(model.cell_of), channels), np.int64),
        counters=np.array([tabu_size, 0], np.int64),
        harm=np.zeros(channels, np.int64),
        penalty=np.zeros(channels),
        periods=np.zeros(model.period_damage.shape[2], np.int64),
        visits=visits,
        rng=rng,
        omega=omega,
        length=length,
        tabu_size=tabu_size,
        shared_list=shared_list,
    )


@kernel
def mutate(model: Model, state: State, mutation: Mutation, best: np.ndarray) -> float:
    """Walk from `state`, copy the best plan on the way to `best`, and return its fitness."""
    counters = mutation.counters
    if not mutation.shared_list:
        counters[INSERTED] += mutation.tabu_size
    copy(state.whole, best)
    least = fitness(model, state, mutation.omega)
    for _ in range(mutation.length if least > 0 else 0):
        carrier = _choose_carrier(state, mutation)
        old = state.channel[carrier]
        move(model, state, carrier, np.int64(FREE))  # type: ignore[arg-type]
        new = choose_channel(model, state, mutation, carrier, old)
        move(model, state, carrier, new)
        mutation.tabu_since[carrier, old], mutation.tabu_since[carrier, new] = (
            counters[INSERTED] + 1,
            counters[INSERTED] + 2,
        )
        counters[INSERTED] += 2
        counters[STEPS] += 100 + 4 * mutation.visits[model.cell_of[carrier]] + len(state.channel) // 6
        now = fitness(model, state, mutation.omega)
        if now < least:
            least = now
            copy(state.whole, best)
    counters[STEPS] += 100 + len(best)
    return least


@kernel
def _choose_carrier(state: State, mutation: Mutation) -> int:
    """Equations 10 and 11: with a probability proportional to its violation score."""
    penalties = mutation.omega * state.totals[BROKEN]
    by_clashes = uniform(mutation.rng) * (penalties + state.totals[F1]) < penalties
    scores, total = (state.clashes, state.totals[BROKEN]) if by_clashes else (state.harm, state.totals[F1])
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


@kernel
def choose_channel(model: Model, state: State, mutation: Mutation, carrier: int, old: int) -> int:
    """The channel of the best fitness for a lifted carrier that is not tabu, or `old` if all are.

    The maxima cannot fall when a carrier is put down, so its own damage bounds the rise in cost, and
    few channels need the exact figure.
    """
    harm, penalty, cell = mutation.harm, mutation.penalty, model.cell_of[carrier]
    oldest = mutation.counters[INSERTED] - mutation.tabu_size
    for k in range(len(harm)):
        harm[k] = 0
        penalty[k] = 0.0 if model.allowed[cell, k] & (mutation.tabu_since[carrier, k] <= oldest) else np.inf
    arcs, first = model.arcs, model.carrier_start
    role = SEPARATION + 2 * (carrier > first[cell])
    for arc in range(np.uint64(model.arc_start[cell]), np.uint64(model.arc_start[cell + 1])):
        other, same, adjacent = arcs[arc, OTHER], arcs[arc, BOTH], arcs[arc, BOTH + 1]
        separation = arcs[arc, role]
        for theirs in range(np.uint64(first[other]), np.uint64(first[other + 1])):
            there = state.channel[theirs]
            if there != FREE:
                harm[np.uint64(there - 1)] += adjacent
                harm[np.uint64(there)] += same
                harm[np.uint64(there + 1)] += adjacent
                for near in range(there - separation + 1, there + separation):
                    penalty[near] += mutation.omega
            separation = arcs[arc, role + 1]

    without, worst_cell = cost(model, state), largest(state.by_cell)
    choice, least = old, np.inf
    while True:
        candidate, bound = 0, np.inf
        for k in range(len(harm)):
            if penalty[k] + harm[k] < bound:
                candidate, bound = k, penalty[k] + harm[k]
        if bound >= least:
            return choice
        if not model.robust:
            return candidate
        rise = penalty[candidate] + (cost_on(model, state, carrier, candidate, mutation.periods, worst_cell) - without)
        mutation.counters[STEPS] += mutation.visits[cell] + len(harm)
        if rise < least:
            choice, least = candidate, rise
        penalty[candidate] = np.inf
