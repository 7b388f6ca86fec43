"""The carriers around the one that a mutation moves, sorted by channel.

One pass over them prices every channel. Lifting the carrier, trying a channel and putting it down then touch only
those on three channels each, where the state's own `move` would pass over them all again.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import inlined
from solvers.model.arrays import starts
from solvers.papers.mabed.state import CellState, largest
from solvers.search.flat_cells import FlatCells

END = -1
ASIDE = 0
"""The channel of the carrier in hand. It is in the margin, so it meets no other."""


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


def new_surroundings(flat: FlatCells) -> Surroundings:
    harmful = _neighbours(flat, flat.arcs.both.max(axis=1) > 0)
    separated = _neighbours(flat, flat.arcs.separation.max(axis=(1, 2)) > 0)
    first, same, adjacent, clashes = np.zeros((4, flat.allowed.shape[1]), np.int64)
    following, periods = (
        np.zeros(size, np.int64) for size in (np.diff(harmful.start).max(), flat.period_damage.shape[2])
    )
    return Surroundings(harmful, separated, first, following, same, adjacent, clashes, periods)


def _neighbours(flat: FlatCells, wanted: np.ndarray) -> Neighbours:
    counts = np.diff(flat.carrier_start)[flat.arcs.other] * wanted
    begin, arc = starts(counts), np.repeat(np.arange(len(counts)), counts)
    carrier = flat.carrier_start[flat.arcs.other[arc]] + np.arange(len(arc)) - begin[arc]
    return Neighbours(begin[flat.arc_start], carrier.astype(np.uint32), arc.astype(np.uint32))


@inlined
def survey(flat: FlatCells, state: CellState, around: Surroundings, carrier: int) -> int:
    """Set a carrier aside, with the state's sums as they were, and look around it. Returns the steps."""
    first, same, adjacent, clashes, cell = (
        around.first,
        around.same,
        around.adjacent,
        around.clashes,
        flat.cell_of[carrier],
    )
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
def count_in(flat: FlatCells, state: CellState, around: Surroundings, carrier: int, channel: int, sign: int) -> int:
    """Add to the state's sums, or take from them, what the surveyed carrier does on a channel. Returns the steps."""
    cell, harm, steps = flat.cell_of[carrier], 0, 10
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
def maxima_on(
    flat: FlatCells, state: CellState, around: Surroundings, cell: int, channel: int, worst_cell: int
) -> tuple[int, int]:
    """F2 + F3 if the surveyed carrier, counted out, took `channel`; and the steps. `worst_cell` is F3 without it."""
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
