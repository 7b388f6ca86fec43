"""Incremental F1, F2 and F3. Sums are kept by period and by cell, so the two maxima stay exact."""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled
from solvers.compiled.structs import Struct
from solvers.model.score import Metrics
from solvers.model.search import Search
from solvers.model.solution import Found
from solvers.search.flat_cells import BCCH, TCH, FlatCells, building_work, rounding_of

FREE = -(1 << 40)
"""The channel of a lifted carrier: far from every other."""


class CellTotals(Struct):
    broken: int  # separations
    f1: int


class CellState(NamedTuple):
    """One plan. The fields are views of `whole`, so a plan is copied in one loop."""

    whole: np.ndarray
    channel: np.ndarray  # (carriers,)
    harm: np.ndarray  # (carriers,) the damage that each takes part in
    clashes: np.ndarray  # (carriers,) the separations that each breaks
    by_period: np.ndarray  # (periods,)
    by_cell: np.ndarray  # (cells,) damage suffered
    totals: CellTotals


def new_cell_state(flat: FlatCells) -> CellState:
    carriers = len(flat.cell_of)
    sizes = [carriers, carriers, carriers, flat.period_damage.shape[2], len(flat.allowed), 2]
    whole = np.zeros(sum(sizes), np.int64)
    whole[:carriers] = FREE
    channel, harm, clashes, by_period, by_cell, totals = np.split(whole, np.cumsum(sizes)[:-1])
    return CellState(whole, channel, harm, clashes, by_period, by_cell, CellTotals.over(totals))


@compiled
def copy(source: np.ndarray, target: np.ndarray) -> None:
    for k in range(len(source)):
        target[k] = source[k]


@compiled
def largest(values: np.ndarray) -> int:
    most = 0
    for k in range(len(values)):
        most = max(most, values[k])
    return most


@compiled
def cost(flat: FlatCells, state: CellState) -> int:
    return state.totals.f1 + (largest(state.by_period) + largest(state.by_cell) if flat.robust else 0)


@compiled
def move(flat: FlatCells, state: CellState, carrier: int, channel: int) -> None:
    """Put a carrier on a channel, or lift it with FREE."""
    old = state.channel[carrier]
    state.channel[carrier] = FREE
    for sign, here in ((-1, old), (1, channel)):
        if here != FREE:
            _apply(flat, state, carrier, here, sign)
    state.channel[carrier] = channel


@compiled
def _apply(flat: FlatCells, state: CellState, carrier: int, here: int, sign: int) -> None:
    arcs, first, channels = flat.arcs, flat.carrier_start, state.channel
    cell = flat.cell_of[carrier]
    role = np.int64(carrier > first[cell])
    harm = clashes = 0
    for arc in range(np.uint64(flat.arc_start[cell]), np.uint64(flat.arc_start[cell + 1])):
        other = np.uint64(arcs[arc].other)
        reach = max(arcs[arc].separation[role, BCCH], arcs[arc].separation[role, TCH], 2)
        for theirs in range(np.uint64(first[other]), np.uint64(first[other + np.uint64(1)])):
            apart = abs(channels[theirs] - here)
            if apart >= reach:
                continue
            if apart < arcs[arc].separation[role, np.int64(np.int64(theirs) > first[other])]:
                clashes += sign
                state.clashes[theirs] += sign
            if apart < 2:
                both, mine = sign * arcs[arc].both[apart], sign * arcs[arc].mine[apart]
                harm += both
                state.harm[theirs] += both
                state.by_cell[cell] += mine
                state.by_cell[other] += both - mine
                for period in range(len(state.by_period)):
                    state.by_period[period] += sign * flat.period_damage[arc, apart, period]
    state.harm[carrier] += harm
    state.clashes[carrier] += clashes
    state.totals.f1 += harm
    state.totals.broken += clashes


@compiled
def assign(flat: FlatCells, state: CellState, channels: np.ndarray) -> None:
    for carrier in range(len(channels)):
        if state.channel[carrier] != channels[carrier]:
            move(flat, state, carrier, channels[carrier])


@compiled
def cost_on(flat: FlatCells, state: CellState, carrier: int, channel: int, periods: np.ndarray, worst_cell: int) -> int:
    """The cost if a lifted carrier took `channel`. `worst_cell` is F3 without it; `periods` is scratch."""
    arcs, first, channels = flat.arcs, flat.carrier_start, state.channel
    cell = flat.cell_of[carrier]
    copy(state.by_period, periods)
    total, own = state.totals.f1, state.by_cell[cell]
    for arc in range(np.uint64(flat.arc_start[cell]), np.uint64(flat.arc_start[cell + 1])):
        other = np.uint64(arcs[arc].other)
        suffered = state.by_cell[other]
        for theirs in range(np.uint64(first[other]), np.uint64(first[other + np.uint64(1)])):
            apart = abs(channels[theirs] - channel)
            if apart < 2:
                total += arcs[arc].both[apart]
                own += arcs[arc].mine[apart]
                suffered += arcs[arc].both[apart] - arcs[arc].mine[apart]
                for period in range(len(periods)):
                    periods[period] += flat.period_damage[arc, apart, period]
        worst_cell = max(worst_cell, suffered)
    return total + (largest(periods) + max(worst_cell, own) if flat.robust else 0)


class CellIncumbent:
    """Keeps the fewest broken separations, and among those the least cost."""

    def __init__(self, flat: FlatCells, search: Search) -> None:
        self.flat, self.search = flat, search
        self.channels = np.zeros(len(flat.cell_of), np.int64)
        self.rank = (np.inf, np.inf)
        search.spend(building_work(flat))

    def offer(self, channels: np.ndarray, broken: int, cost: int) -> None:
        if (broken, cost) < self.rank:
            self.rank, self.channels = (int(broken), int(cost)), channels.copy()
            if not broken:
                self.search.record(cost / self.flat.per_damage)

    @property
    def improvable(self) -> bool:
        return self.rank != (0, 0) and self.search.running

    def found(self, metrics: Metrics) -> Found:
        broken, cost = self.rank
        value = None if broken else cost / self.flat.per_damage
        return Found(self.channels + self.flat.base, value, metrics, rounding=rounding_of(self.flat))
