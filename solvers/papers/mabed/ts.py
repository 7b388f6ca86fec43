"""Tabu search over the whole neighbourhood, from a DSATUR start (Mabed et al. 2011, Section 5).

The move matrix gives each move's change in broken separations and in F1 exactly, and a bound on its
change in F2 and F3. Only moves whose bound could win are evaluated in full, so the move that is made
is the true best.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled
from solvers.compiled.structs import Struct
from solvers.model.arrays import ints
from solvers.model.budget import CHUNK
from solvers.model.cells.network import CellNetwork
from solvers.model.errors import require
from solvers.model.search import Search
from solvers.model.solution import Found
from solvers.papers.common.move_matrix import MoveMatrix, new_matrix, place_by_saturation, update
from solvers.papers.mabed.state import (
    STEPS_PER_WORK,
    CellIncumbent,
    CellState,
    assign,
    copy,
    cost,
    damage_on,
    largest,
    lift,
    maxima_on,
    move,
    new_cell_state,
    put_down,
)
from solvers.search.flat_cells import TCH, FlatCells, flatten_cells, random_channels


class SearchCounters(Struct):
    iteration: int
    steps: int
    best_broken: int
    best_cost: int


@dataclass(frozen=True)
class CellTsParameters:
    tabu_size: int = 500

    def __post_init__(self) -> None:
        require(0 <= self.tabu_size < 2**31, "tabu_size must be from 0 and below 2**31")


class TabuSearch(NamedTuple):
    tabu_until: np.ndarray  # (carriers, channels)
    best: np.ndarray  # (carriers,)
    counters: SearchCounters
    co_cell: np.ndarray  # (cells,) the separation within each
    relief: np.ndarray  # (carriers,) the most that moving each can lower F3
    bounds: np.ndarray  # (channels,) scratch
    omega: float
    tabu_size: int


def start(flat: FlatCells, tabu_size: int) -> tuple[CellState, MoveMatrix, TabuSearch]:
    state, matrix = new_cell_state(flat), new_matrix(flat)
    # TS has no first population to take omega from, so one fixed random plan stands in.
    assign(flat, state, random_channels(flat, np.random.default_rng(0)))
    omega = float(max(1, cost(flat, state)))
    channels, steps = place_by_saturation(flat, matrix)
    assign(flat, state, channels)
    to_itself = flat.arcs.other == np.repeat(np.arange(len(flat.allowed)), np.diff(flat.arc_start))
    tabu = TabuSearch(
        tabu_until=np.zeros((len(channels), flat.allowed.shape[1]), np.int64),
        best=channels,
        counters=SearchCounters.new(steps=2 * steps, best_broken=state.totals.broken, best_cost=cost(flat, state)),
        co_cell=ints(flat.arcs.separation[to_itself, TCH, TCH]),
        relief=np.zeros(len(channels), np.int64),
        bounds=np.zeros(flat.allowed.shape[1]),
        omega=omega,
        tabu_size=tabu_size,
    )
    return state, matrix, tabu


def ts(network: CellNetwork, search: Search, parameters: CellTsParameters) -> Found:
    flat = flatten_cells(network)
    best = CellIncumbent(flat, search)
    state, matrix, tabu = start(flat, parameters.tabu_size)
    while True:
        search.spend(tabu.counters.steps / STEPS_PER_WORK)
        tabu.counters.steps = 0
        best.offer(tabu.best, tabu.counters.best_broken, tabu.counters.best_cost)
        if not best.improvable:
            return best.found({"iterations": int(tabu.counters.iteration)})
        advance(flat, state, matrix, tabu, int(CHUNK * STEPS_PER_WORK))


@compiled
def advance(flat: FlatCells, state: CellState, matrix: MoveMatrix, tabu: TabuSearch, pause: int) -> None:
    counters = tabu.counters
    while counters.steps < pause:
        counters.iteration += 1
        carrier, channel = _best_move(flat, state, matrix, tabu)
        if carrier < 0:
            continue
        tabu.tabu_until[carrier, state.channel[carrier]] = counters.iteration + tabu.tabu_size
        for sign, here in ((-1, state.channel[carrier]), (1, channel)):
            counters.steps += update(flat, matrix, carrier, here, sign)
        move(flat, state, carrier, channel)
        if (state.totals.broken, cost(flat, state)) < (counters.best_broken, counters.best_cost):
            counters.best_broken, counters.best_cost = state.totals.broken, cost(flat, state)
            copy(state.channel, tabu.best)


@compiled
def _best_move(flat: FlatCells, state: CellState, matrix: MoveMatrix, tabu: TabuSearch) -> tuple[int, int]:
    now, counters, bounds = cost(flat, state), tabu.counters, tabu.bounds
    to_beat = tabu.omega * (counters.best_broken - state.totals.broken) + (counters.best_cost - now)
    worst_period = _weigh_maxima(flat, state, tabu) if flat.robust else 0
    least, best_carrier, best_channel = np.inf, -1, -1
    for carrier in range(len(state.channel)):
        cell, old = flat.cell_of[carrier], state.channel[carrier]
        clashes, harm = matrix.clashes[int(carrier > flat.carrier_start[cell]), cell], matrix.harm[cell]
        peak = matrix.period_harm[worst_period, cell] if flat.robust else harm
        allowed, tabu_until, own = flat.allowed[cell], tabu.tabu_until[carrier], tabu.co_cell[cell]
        gain, hopeful = harm[old] + flat.robust * peak[old] + tabu.relief[carrier], 0
        broken, iteration = state.clashes[carrier], counters.iteration
        for k in range(len(bounds)):
            bound = tabu.omega * (clashes[k] - (abs(k - old) < own) - broken) + (harm[k] + flat.robust * peak[k] - gain)
            open_ = allowed[k] & (k != old) & ((tabu_until[k] < iteration) | (bound < to_beat))
            bounds[k] = bound if open_ else np.inf
            hopeful += open_ & (bound < least)
        counters.steps += 20 + len(bounds)
        if not hopeful:
            continue
        steps = lift(flat, state, carrier) + len(state.by_cell) // 5 if flat.robust else 0
        worst_cell = largest(state.by_cell) if flat.robust else 0
        for k in range(len(bounds)):
            if bounds[k] < least:
                change = bounds[k]
                if flat.robust:
                    change = tabu.omega * (clashes[k] - (abs(k - old) < own) - broken)
                    maxima, more = maxima_on(flat, state, cell, k, worst_cell)
                    change += state.totals.f1 + damage_on(state.around, k) + maxima - now
                    steps += more
                if change < least and (tabu_until[k] < iteration or change < to_beat):
                    least, best_carrier, best_channel = change, carrier, k
        if flat.robust:
            steps += put_down(flat, state, carrier, old)
        counters.steps += 2 * len(bounds) + steps
    return best_carrier, best_channel


@compiled
def _weigh_maxima(flat: FlatCells, state: CellState, tabu: TabuSearch) -> int:
    """Note each carrier's part in the damage of the worst-hit cell. Returns the worst period."""
    tabu.relief[:] = 0
    cell, first = state.by_cell.argmax(), flat.carrier_start
    for arc in range(flat.arc_start[cell], flat.arc_start[cell + 1]):
        for theirs in range(first[flat.arcs[arc].other], first[flat.arcs[arc].other + 1]):
            for mine in range(first[cell], first[cell + 1]):
                apart = abs(state.channel[mine] - state.channel[theirs])
                if apart < 2:
                    tabu.relief[mine] += flat.arcs[arc].mine[apart]
                    tabu.relief[theirs] += flat.arcs[arc].mine[apart]
    return int(state.by_period.argmax())
