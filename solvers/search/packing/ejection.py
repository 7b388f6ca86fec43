"""Ejection chains for cells without any interference. A carrier is put down by force, and evicts those in its way.

A carrier gets heavier while it waits, and so is evicted less readily.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.compiled.rng import below
from solvers.compiled.structs import Struct
from solvers.search.flat_cells import BCCH, TCH, FlatCells

NONE = 0
"""The channel of a waiting carrier. It lies in the margin."""

HEAVIEST = 5000
"""A cap on a carrier's weight, so that a sum of weights fits into its part of the key in `lightest`."""
TENURE = 10
"""An evicted carrier may not come back for up to so many iterations, or two would evict each other for ever."""
FADE_EVERY, TENTHS_KEPT = 30, 9
"""After so many iterations a carrier, all weights fade, so that old trouble counts less than new."""


class PackingCounters(Struct):
    waiting: int  # carriers without a channel
    iteration: int
    steps: int
    low: int  # the lowest channel that may be used
    high: int


class Packing(NamedTuple):
    channel: np.ndarray  # (carriers,)
    weight: np.ndarray  # (carriers,)
    in_the_way: np.ndarray  # (roles, cells, channels) the weight that would be evicted; one role if they do not differ
    holder: np.ndarray  # (cells, channels) a carrier there, or -1
    next_holder: np.ndarray  # (carriers,) another of its cell on the same channel, or -1
    tabu_until: np.ndarray  # (cells, channels)
    waiting: np.ndarray  # (carriers,) those without a channel first
    position: np.ndarray  # (carriers,) in waiting
    victims: np.ndarray  # (carriers,) scratch
    counters: PackingCounters
    rng: np.ndarray


def new_packing(flat: FlatCells, rng: np.ndarray) -> Packing:
    """`flat` is strict. Every carrier waits."""
    carriers, shape = len(flat.cell_of), flat.allowed.shape
    roles = 2 if np.ptp(flat.arcs.separation, axis=(1, 2)).any() else 1
    return Packing(
        channel=np.zeros(carriers, np.int64),
        weight=np.ones(carriers, np.int64),
        in_the_way=np.zeros((roles, *shape), np.int64),
        holder=np.full(shape, -1),
        next_holder=np.full(carriers, -1),
        tabu_until=np.zeros(shape, np.int64),
        waiting=np.arange(carriers),
        position=np.arange(carriers),
        victims=np.zeros(carriers, np.int64),
        counters=PackingCounters.new(waiting=carriers, high=shape[1] - 1),
        rng=rng,
    )


@inlined
def _role(flat: FlatCells, packing: Packing, carrier: int) -> int:
    return (len(packing.in_the_way) - 1) * (carrier > flat.carrier_start[flat.cell_of[carrier]])


@compiled
def put(flat: FlatCells, packing: Packing, carrier: int, channel: int) -> None:
    """Give a waiting carrier a channel, or with NONE make a placed one wait."""
    cell, here = flat.cell_of[carrier], channel + packing.channel[carrier]
    weight, role = packing.weight[carrier] * (1 if channel else -1), _role(flat, packing, carrier)
    for theirs in range(len(packing.in_the_way)):
        for arc in range(np.uint64(flat.arc_start[cell]), np.uint64(flat.arc_start[cell + 1])):
            row, apart = (
                packing.in_the_way[theirs, np.uint64(flat.arcs[arc].other)],
                flat.arcs[arc].separation[role, theirs],
            )
            row[np.uint64(here)] += weight * (apart > 0)
            for near in range(1, apart):
                row[np.uint64(here - near)] += weight
                row[np.uint64(here + near)] += weight
    if channel:
        packing.next_holder[carrier], packing.holder[cell, here] = packing.holder[cell, here], carrier
    elif packing.holder[cell, here] == carrier:
        packing.holder[cell, here] = packing.next_holder[carrier]
    else:
        before = packing.holder[cell, here]
        while packing.next_holder[before] != carrier:
            before = packing.next_holder[before]
        packing.next_holder[before] = packing.next_holder[carrier]
    counters, waiting, position = packing.counters, packing.waiting, packing.position
    border = counters.waiting - (channel != NONE)
    other, waiting[border] = waiting[border], carrier
    waiting[position[carrier]], position[other], position[carrier] = other, position[carrier], border
    counters.waiting += -1 if channel else 1
    packing.channel[carrier] = channel
    counters.steps += 30 + 4 * len(packing.in_the_way) * (flat.arc_start[cell + 1] - flat.arc_start[cell])


@compiled
def lightest(flat: FlatCells, packing: Packing, carrier: int) -> int:
    """The open channel that is not tabu and has the least in its way, or NONE. Ties are drawn."""
    cell, low, high = flat.cell_of[carrier], packing.counters.low, packing.counters.high + 1
    row, now = packing.in_the_way[_role(flat, packing, carrier), cell, low:high], packing.counters.iteration
    is_open, tabu_until = flat.allowed[cell, low:high], packing.tabu_until[cell, low:high]
    least, salt = 1 << 62, below(packing.rng, 1 << 15) * 2 + 1
    shift = below(packing.rng, 1 << 16)
    for k in range(len(row)):
        key = (row[k] << 32) | ((k * salt + shift) & 0xFFFF) << 16 | k
        least = min(least, key if is_open[k] & (tabu_until[k] <= now) else 1 << 62)
    packing.counters.steps += 30 + len(row) // 2
    return NONE if least == 1 << 62 else low + (least & 0xFFFF)


@compiled
def list_victims(flat: FlatCells, packing: Packing, carrier: int, channel: int) -> int:
    """List those in the way of a waiting carrier. Returns their number."""
    cell, count, role = flat.cell_of[carrier], 0, _role(flat, packing, carrier)
    for arc in range(flat.arc_start[cell], flat.arc_start[cell + 1]):
        reach = max(flat.arcs[arc].separation[role, BCCH], flat.arcs[arc].separation[role, TCH])
        for near in range(channel - reach + 1, channel + reach):
            other = packing.holder[np.uint64(flat.arcs[arc].other), np.uint64(near)]
            while other >= 0:
                theirs = _role(flat, packing, other)
                if abs(near - channel) < flat.arcs[arc].separation[role, theirs]:
                    packing.victims[count] = other
                    count += 1
                other = packing.next_holder[other]
    packing.counters.steps += 5 * (flat.arc_start[cell + 1] - flat.arc_start[cell])
    return count


@compiled
def fit(flat: FlatCells, packing: Packing, pause: int) -> bool:
    """Search until no carrier waits (True), or the pause."""
    counters, rng = packing.counters, packing.rng
    while counters.waiting and counters.steps < pause:
        counters.iteration += 1
        carrier = packing.waiting[below(rng, counters.waiting)]
        channel = lightest(flat, packing, carrier)
        if channel != NONE:
            packing.weight[carrier] = min(packing.weight[carrier] + 1, HEAVIEST)
            for victim in packing.victims[: list_victims(flat, packing, carrier, channel)]:
                packing.tabu_until[flat.cell_of[victim], packing.channel[victim]] = (
                    counters.iteration + 1 + below(rng, TENURE)
                )
                put(flat, packing, victim, np.int64(NONE))  # type: ignore[arg-type]
            put(flat, packing, carrier, channel)
        if counters.iteration % (FADE_EVERY * len(packing.weight)) == 0:
            for carrier in range(len(packing.weight)):
                channel = packing.channel[carrier]
                if channel:
                    put(flat, packing, carrier, np.int64(NONE))  # type: ignore[arg-type]
                packing.weight[carrier] = 1 + (packing.weight[carrier] - 1) * TENTHS_KEPT // 10
                if channel:
                    put(flat, packing, carrier, channel)
    return counters.waiting == 0
