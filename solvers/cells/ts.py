"""Tabu search over the whole neighbourhood, from a DSATUR start (Mabed et al. 2011, Section 5).

The move matrix gives each move's change in broken separations and in F1 exactly, and a bound on its
change in F2 and F3. Only moves whose bound could win are evaluated in full, so the move that is made
is the true best.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.arrays import ints
from solvers.cells.dsatur import dsatur
from solvers.cells.incumbent import Incumbent
from solvers.cells.matrix import Matrix, co_cell, new_matrix, stamp
from solvers.cells.model import MINE, OTHER, Model, build_model, random_channels
from solvers.cells.network import CellNetwork
from solvers.cells.state import BROKEN, FREE, State, assign, copy, cost, cost_on, largest, move, new_state
from solvers.errors import require
from solvers.jit import kernel
from solvers.outcome import Found
from solvers.search import CHUNK, Search

STEPS_PER_WORK = 5e8

# Entries of Walk.counters.
ITERATION, STEPS, BEST_BROKEN, BEST_COST = range(4)


@dataclass(frozen=True)
class TsParameters:
    tabu_size: int = 500

    def __post_init__(self) -> None:
        require(0 <= self.tabu_size < 2**31, "tabu_size must be from 0 and below 2**31")


class Walk(NamedTuple):
    tabu_until: np.ndarray  # (carriers, channels)
    best: np.ndarray  # (carriers,)
    counters: np.ndarray
    co_cell: np.ndarray  # (cells,)
    relief: np.ndarray  # (carriers,) the most that moving each can lower F3
    bounds: np.ndarray  # (channels,) scratch
    periods: np.ndarray  # (periods,) scratch
    omega: float
    tabu_size: int


def start(model: Model, tabu_size: int) -> tuple[State, Matrix, Walk]:
    state, matrix = new_state(model), new_matrix(model)
    # TS has no first population to take omega from, so one fixed random plan stands in.
    assign(model, state, random_channels(model, np.random.default_rng(0)))
    omega = float(max(1, cost(model, state)))
    channels, steps = dsatur(model, matrix)
    assign(model, state, channels)
    walk = Walk(
        tabu_until=np.zeros((len(channels), model.allowed.shape[1]), np.int64),
        best=channels,
        counters=ints([0, 2 * steps, state.totals[BROKEN], cost(model, state)]),
        co_cell=ints(co_cell(model, cell) for cell in range(len(model.allowed))),
        relief=np.zeros(len(channels), np.int64),
        bounds=np.zeros(model.allowed.shape[1]),
        periods=np.zeros_like(state.by_period),
        omega=omega,
        tabu_size=tabu_size,
    )
    return state, matrix, walk


def ts(network: CellNetwork, search: Search, parameters: TsParameters) -> Found:
    model = build_model(network)
    best = Incumbent(model, search)
    state, matrix, walk = start(model, parameters.tabu_size)
    while True:
        search.spend(walk.counters[STEPS] / STEPS_PER_WORK)
        walk.counters[STEPS] = 0
        best.offer(walk.best, walk.counters[BEST_BROKEN], walk.counters[BEST_COST])
        if not best.improvable:
            return best.found({"iterations": int(walk.counters[ITERATION])})
        advance(model, state, matrix, walk, int(CHUNK * STEPS_PER_WORK))


@kernel
def advance(model: Model, state: State, matrix: Matrix, walk: Walk, pause: int) -> None:
    counters = walk.counters
    while counters[STEPS] < pause:
        counters[ITERATION] += 1
        carrier, channel = _best_move(model, state, matrix, walk)
        if carrier < 0:
            continue
        walk.tabu_until[carrier, state.channel[carrier]] = counters[ITERATION] + walk.tabu_size
        for sign, here in ((-1, state.channel[carrier]), (1, channel)):
            counters[STEPS] += stamp(model, matrix, carrier, here, sign)
        move(model, state, carrier, channel)
        if (state.totals[BROKEN], cost(model, state)) < (counters[BEST_BROKEN], counters[BEST_COST]):
            counters[BEST_BROKEN], counters[BEST_COST] = state.totals[BROKEN], cost(model, state)
            copy(state.channel, walk.best)


@kernel
def _best_move(model: Model, state: State, matrix: Matrix, walk: Walk) -> tuple[int, int]:
    now, counters, bounds = cost(model, state), walk.counters, walk.bounds
    to_beat = walk.omega * (counters[BEST_BROKEN] - state.totals[BROKEN]) + (counters[BEST_COST] - now)
    worst_period = _weigh_maxima(model, state, walk) if model.robust else 0
    least, best_carrier, best_channel = np.inf, -1, -1
    for carrier in range(len(state.channel)):
        cell, old = model.cell_of[carrier], state.channel[carrier]
        clashes, harm = matrix.clashes[int(carrier > model.carrier_start[cell]), cell], matrix.harm[cell]
        peak = matrix.period_harm[worst_period, cell] if model.robust else harm
        allowed, tabu_until, own = model.allowed[cell], walk.tabu_until[carrier], walk.co_cell[cell]
        gain, hopeful = harm[old] + model.robust * peak[old] + walk.relief[carrier], 0
        broken, iteration = state.clashes[carrier], counters[ITERATION]
        for k in range(len(bounds)):
            bound = walk.omega * (clashes[k] - (abs(k - old) < own) - broken) + (
                harm[k] + model.robust * peak[k] - gain
            )
            open_ = allowed[k] & (k != old) & ((tabu_until[k] < iteration) | (bound < to_beat))
            bounds[k] = bound if open_ else np.inf
            hopeful += open_ & (bound < least)
        counters[STEPS] += 20 + len(bounds)
        if not hopeful:
            continue
        if model.robust:
            move(model, state, carrier, np.int64(FREE))  # type: ignore[arg-type]
        worst_cell, passes = largest(state.by_cell) if model.robust else 0, 2 * model.robust
        for k in range(len(bounds)):
            if bounds[k] < least:
                change = bounds[k]
                if model.robust:
                    change = walk.omega * (clashes[k] - (abs(k - old) < own) - broken)
                    change += cost_on(model, state, carrier, k, walk.periods, worst_cell) - now
                    passes += 1
                if change < least and (tabu_until[k] < iteration or change < to_beat):
                    least, best_carrier, best_channel = change, carrier, k
        if model.robust:
            move(model, state, carrier, old)
        counters[STEPS] += 2 * len(bounds) + 15 * passes * (model.arc_start[cell + 1] - model.arc_start[cell])
    return best_carrier, best_channel


@kernel
def _weigh_maxima(model: Model, state: State, walk: Walk) -> int:
    """Note each carrier's part in the damage of the worst-hit cell. Returns the worst period."""
    for carrier in range(len(walk.relief)):
        walk.relief[carrier] = 0
    cell = period = 0
    for other in range(len(state.by_cell)):
        cell = other if state.by_cell[other] > state.by_cell[cell] else cell
    for other in range(len(state.by_period)):
        period = other if state.by_period[other] > state.by_period[period] else period
    first = model.carrier_start
    for arc in range(model.arc_start[cell], model.arc_start[cell + 1]):
        for theirs in range(first[model.arcs[arc, OTHER]], first[model.arcs[arc, OTHER] + 1]):
            for mine in range(first[cell], first[cell + 1]):
                apart = abs(state.channel[mine] - state.channel[theirs])
                if apart < 2:
                    walk.relief[mine] += model.arcs[arc, MINE + apart]
                    walk.relief[theirs] += model.arcs[arc, MINE + apart]
    return period
