"""Mutation by tabu search, directed by violation scores (Mabed et al. 2011, Section 4.5)."""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.compiled.rng import uniform
from solvers.compiled.structs import Struct
from solvers.papers.mabed.state import CellState, copy, cost, damage_on, largest, lift, maxima_on, put_down
from solvers.search.flat_cells import FlatCells


class MutationCounters(Struct):
    inserted: int  # into the tabu list, ever
    steps: int


class MutationRules(NamedTuple):
    length: int
    tabu_size: int
    shared_list: bool
    may_stay: bool = False  # whether a move may leave its carrier where it is
    last_only: bool = False  # whether only the end of the walk is compared with its start


class Mutation(NamedTuple):
    tabu_since: np.ndarray  # (carriers, channels): the count of insertions when each last entered the list
    counters: MutationCounters
    bounds: np.ndarray  # (channels,) scratch
    visits: np.ndarray  # (cells,) the steps that a pass over its neighbours' carriers counts
    rng: np.ndarray
    omega: float
    rules: MutationRules


def new_mutation(flat: FlatCells, rng: np.ndarray, omega: float, rules: MutationRules) -> Mutation:
    channels = flat.allowed.shape[1]
    return Mutation(
        tabu_since=np.zeros((len(flat.cell_of), channels), np.int64),
        counters=MutationCounters.new(inserted=rules.tabu_size),
        bounds=np.zeros(channels),
        visits=np.add.reduceat(3 + np.diff(flat.carrier_start)[flat.arcs.other], flat.arc_start[:-1]),
        rng=rng,
        omega=omega,
        rules=rules,
    )


@compiled
def mutate(flat: FlatCells, state: CellState, mutation: Mutation, best: np.ndarray) -> float:
    """Walk from `state`, copy the best plan on the way to `best`, and return its fitness."""
    counters, rules = mutation.counters, mutation.rules
    if not rules.shared_list:
        counters.inserted += rules.tabu_size
    copy(state.whole, best)
    least = fitness(flat, state, mutation.omega)
    cache_misses = min(flat.period_damage.size // 3500, 500)  # moves jump about in a table that may be megabytes
    each_move = 100 + len(state.channel) // 20 + len(state.by_cell) // 5 + cache_misses
    for left in range(rules.length if least > 0 else 0, 0, -1):
        carrier = _choose_carrier(state, mutation)
        old = state.channel[carrier]
        steps = lift(flat, state, carrier)
        new = choose_channel(flat, state, mutation, carrier, old)
        steps += put_down(flat, state, carrier, new)
        mutation.tabu_since[carrier, old] = counters.inserted + 1
        mutation.tabu_since[carrier, new] = counters.inserted + 2
        counters.inserted += 2
        counters.steps += steps + each_move
        now = fitness(flat, state, mutation.omega)
        if now < least and (left == 1 or not rules.last_only):
            least = now
            copy(state.whole, best)
            counters.steps += len(best) // 10
    counters.steps += 100 + len(best) // 3
    return least


@inlined
def _choose_carrier(state: CellState, mutation: Mutation) -> int:
    """Equations 10 and 11: with a probability proportional to its violation score."""
    penalties = mutation.omega * state.totals.broken
    by_clashes = uniform(mutation.rng) * (penalties + state.totals.f1) < penalties
    scores, total = (state.clashes, state.totals.broken) if by_clashes else (state.harm, state.totals.f1)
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


@inlined
def choose_channel(flat: FlatCells, state: CellState, mutation: Mutation, carrier: int, old: int) -> int:
    """For a carrier that was lifted from `old`: the other channel of the best fitness that is not tabu.

    It stays on `old` if there is none. The maxima cannot fall when a carrier is put down, so its own damage bounds
    the rise in cost, and few channels need the exact figure.
    """
    around, bounds, cell, omega = state.around, mutation.bounds, flat.cell_of[carrier], mutation.omega
    allowed, since = flat.allowed[cell], mutation.tabu_since[carrier]
    oldest, barred = mutation.counters.inserted - mutation.rules.tabu_size, -1 if mutation.rules.may_stay else old
    choice, least = old, np.inf
    for k in range(1, len(bounds) - 1):
        bound = omega * around.clashes[k] + damage_on(around, k)
        bounds[k] = bound = bound if allowed[k] & (since[k] <= oldest) & (k != barred) else np.inf
        choice, least = k if bound < least else choice, min(bound, least)
    mutation.counters.steps += len(bounds)
    if not flat.robust or least == np.inf:
        return choice
    worst_cell, likeliest = largest(state.by_cell), choice
    without = largest(state.by_period) + worst_cell
    maxima, steps = maxima_on(flat, state, cell, likeliest, worst_cell)
    least += maxima - without
    for k in range(1, len(bounds) - 1):
        if bounds[k] < least and k != likeliest:
            maxima, more = maxima_on(flat, state, cell, k, worst_cell)
            steps += more
            if bounds[k] + (maxima - without) < least:
                choice, least = k, bounds[k] + (maxima - without)
    mutation.counters.steps += steps
    return choice


@inlined
def fitness(flat: FlatCells, state: CellState, omega: float) -> float:
    """Equation 7."""
    return omega * state.totals.broken + cost(flat, state)
