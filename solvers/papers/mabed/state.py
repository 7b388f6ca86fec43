"""Incremental F1, F2 and F3. Sums are kept by period and by cell, so the two maxima stay exact.

A move begins with a survey: one pass sorts the carrier's neighbours by channel, and prices every channel. Taking the
carrier out of the sums, trying a channel and putting it down then touch only the neighbours on three channels each.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.compiled.structs import Struct
from solvers.model.arrays import ranges, starts
from solvers.model.score import Metrics
from solvers.model.search import Search
from solvers.model.solution import Found
from solvers.search.flat_cells import FlatCells, building_work, rounding_of

STEPS_PER_WORK = 4.2e8
"""For all four methods, which count the same steps, so that equal work is equal time (Section 4.5)."""
END = -1
ASIDE = 0
"""The channel of a carrier that is not placed. It is in the margin of the band, so it meets no other."""


class Neighbours(NamedTuple):
    start: np.ndarray  # (cells + 1,) into the other two
    carrier: np.ndarray  # (entries,)
    arc: np.ndarray  # (entries,) to that carrier's cell


class Surroundings(NamedTuple):
    harmful: Neighbours  # those that a cell damages or is damaged by
    separated: Neighbours  # those that it must keep a distance from
    first: np.ndarray  # (channels,) one of the cell's harmful neighbours that is on each, or END
    following: np.ndarray  # (most such neighbours,) the next on the same channel, or END
    same: np.ndarray  # (channels,) the damage with those on a channel, if the carrier joined them
    adjacent: np.ndarray  # (channels,) and if it stood beside them
    clashes: np.ndarray  # (channels,) the separations that it would break on each
    periods: np.ndarray  # (periods,) scratch


class CellTotals(Struct):
    broken: int  # separations
    f1: int


class CellState(NamedTuple):
    """One plan. Its sums are views of `whole`, so a plan is copied in one loop."""

    whole: np.ndarray
    channel: np.ndarray  # (carriers,)
    harm: np.ndarray  # (carriers,) the damage that each takes part in
    clashes: np.ndarray  # (carriers,) the separations that each breaks
    by_period: np.ndarray  # (periods,)
    by_cell: np.ndarray  # (cells,) damage suffered
    totals: CellTotals
    around: Surroundings  # of the carrier that was surveyed last


def new_cell_state(flat: FlatCells) -> CellState:
    carriers = len(flat.cell_of)
    sizes = [carriers, carriers, carriers, flat.period_damage.shape[2], len(flat.allowed), 2]
    whole = np.zeros(sum(sizes), np.int64)
    whole[:carriers] = ASIDE
    channel, harm, clashes, by_period, by_cell, totals = np.split(whole, np.cumsum(sizes)[:-1])
    return CellState(
        whole, channel, harm, clashes, by_period, by_cell, CellTotals.over(totals), _new_surroundings(flat)
    )


def _new_surroundings(flat: FlatCells) -> Surroundings:
    harmful = _neighbours(flat, flat.arcs.both.max(axis=1) > 0)
    separated = _neighbours(flat, flat.arcs.separation.max(axis=(1, 2)) > 0)
    first, same, adjacent, clashes = np.zeros((4, flat.allowed.shape[1]), np.int64)
    following = np.zeros(np.diff(harmful.start).max(), np.int64)
    periods = np.zeros(flat.period_damage.shape[2], np.int64)
    return Surroundings(harmful, separated, first, following, same, adjacent, clashes, periods)


def _neighbours(flat: FlatCells, wanted: np.ndarray) -> Neighbours:
    counts = np.diff(flat.carrier_start)[flat.arcs.other] * wanted
    carrier, arc = ranges(flat.carrier_start[flat.arcs.other], counts), np.repeat(np.arange(len(counts)), counts)
    return Neighbours(starts(counts)[flat.arc_start], carrier.astype(np.uint32), arc.astype(np.uint32))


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


@inlined
def _survey(flat: FlatCells, state: CellState, carrier: int) -> int:
    """Set a carrier aside, with the state's sums as they were, and look around it. Returns the steps."""
    around, cell = state.around, flat.cell_of[carrier]
    first, same, adjacent, clashes = around.first, around.same, around.adjacent, around.clashes
    state.channel[carrier] = ASIDE
    for k in range(len(first)):
        first[k], same[k], adjacent[k], clashes[k] = END, 0, 0, 0
    begin, end = around.harmful.start[cell], around.harmful.start[cell + 1]
    theirs, arcs, following = around.harmful.carrier[begin:end], around.harmful.arc[begin:end], around.following
    for k in range(len(theirs)):
        there, both = np.uint64(state.channel[theirs[k]]), flat.arcs[arcs[k]].both
        following[k], first[there] = first[there], k
        same[there] += both[0]
        adjacent[there] += both[1]
    # Each separation opens and closes a run of channels, and a running sum counts those that cover each.
    low, high = around.separated.start[cell], around.separated.start[cell + 1]
    for entry in range(np.uint64(low), np.uint64(high)):
        there, gap = state.channel[around.separated.carrier[entry]], _gap(flat, around, carrier, entry)
        if gap and there != ASIDE:
            clashes[np.uint64(there - gap + 1)] += 1
            clashes[np.uint64(there + gap)] -= 1
    running = 0
    for k in range(len(clashes)):
        running += clashes[k]
        clashes[k] = running
    return len(first) + len(theirs) + 2 * (high - low)


@inlined
def _gap(flat: FlatCells, around: Surroundings, carrier: int, entry: int) -> int:
    arc, first = flat.arcs[around.separated.arc[entry]], flat.carrier_start
    roles = carrier > first[flat.cell_of[carrier]], around.separated.carrier[entry] > first[np.uint64(arc.other)]
    return arc.separation[np.uint64(roles[0]), np.uint64(roles[1])]


@inlined
def _count_in(flat: FlatCells, state: CellState, carrier: int, channel: int, sign: int) -> int:
    """Add to the state's sums, or take from them, what the surveyed carrier does on a channel. Returns the steps."""
    around, cell, harm, steps = state.around, flat.cell_of[carrier], 0, 10
    begin, by_period = around.harmful.start[cell], state.by_period
    for there in range(channel - 1, channel + 2):
        k, apart = around.first[there], np.uint64(there != channel)
        while k != END:
            arc = around.harmful.arc[np.uint64(begin + k)]
            both, mine = sign * flat.arcs[arc].both[apart], sign * flat.arcs[arc].mine[apart]
            harm += both
            state.harm[around.harmful.carrier[np.uint64(begin + k)]] += both
            state.by_cell[cell] += mine
            state.by_cell[np.uint64(flat.arcs[arc].other)] += both - mine
            for period in range(len(by_period)):
                by_period[period] += sign * flat.period_damage[arc, apart, period]
            k, steps = around.following[np.uint64(k)], steps + 8 + len(by_period) // 2
    state.harm[carrier] += harm
    state.totals.f1 += harm
    if around.clashes[channel]:
        state.clashes[carrier] += sign * around.clashes[channel]
        state.totals.broken += sign * around.clashes[channel]
        for entry in range(np.uint64(around.separated.start[cell]), np.uint64(around.separated.start[cell + 1])):
            theirs = around.separated.carrier[entry]
            state.clashes[theirs] += sign * (abs(state.channel[theirs] - channel) < _gap(flat, around, carrier, entry))
            steps += 2
    return steps


@inlined
def lift(flat: FlatCells, state: CellState, carrier: int) -> int:
    """Survey a carrier, and take it out of the sums if it is placed. Returns the steps."""
    old = state.channel[carrier]
    steps = _survey(flat, state, carrier)
    return steps if old == ASIDE else steps + _count_in(flat, state, carrier, old, np.int64(-1))  # type: ignore[arg-type]


@inlined
def put_down(flat: FlatCells, state: CellState, carrier: int, channel: int) -> int:
    """Place the carrier that was lifted last. Returns the steps."""
    steps = _count_in(flat, state, carrier, channel, np.int64(1))  # type: ignore[arg-type]
    state.channel[carrier] = channel
    return steps


@inlined
def damage_on(around: Surroundings, channel: int) -> int:
    """What the lifted carrier would add to F1."""
    return around.same[channel] + around.adjacent[np.uint64(channel - 1)] + around.adjacent[channel + 1]


@inlined
def maxima_on(flat: FlatCells, state: CellState, cell: int, channel: int, worst_cell: int) -> tuple[int, int]:
    """F2 + F3 if the lifted carrier took `channel`, and the steps. `worst_cell` is F3 without it."""
    around = state.around
    begin, periods, by_cell, own, steps = around.harmful.start[cell], around.periods, state.by_cell, 0, 15
    for period in range(len(periods)):
        periods[period] = state.by_period[period]
    for sign in (1, -1):  # one cell may be hit twice, so its damage is added up in place, and then taken back
        for there in range(channel - 1, channel + 2):
            k, apart = around.first[there], np.uint64(there != channel)
            while k != END:
                arc = around.harmful.arc[np.uint64(begin + k)]
                other, mine = np.uint64(flat.arcs[arc].other), flat.arcs[arc].mine[apart]
                by_cell[other] += sign * (flat.arcs[arc].both[apart] - mine)
                if sign > 0:
                    own, worst_cell = own + mine, max(worst_cell, by_cell[other])
                    for period in range(len(periods)):
                        periods[period] += flat.period_damage[arc, apart, period]
                k, steps = around.following[np.uint64(k)], steps + 4 + len(periods) // 4
    return largest(periods) + max(worst_cell, by_cell[cell] + own), steps


@compiled
def move(flat: FlatCells, state: CellState, carrier: int, channel: int) -> None:
    lift(flat, state, carrier)
    put_down(flat, state, carrier, channel)


@compiled
def assign(flat: FlatCells, state: CellState, channels: np.ndarray) -> None:
    for carrier in range(len(channels)):
        if state.channel[carrier] != channels[carrier]:
            move(flat, state, carrier, channels[carrier])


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
