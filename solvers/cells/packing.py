"""Partial plans without any interference. A carrier is put down by force, and evicts those in its way.

`fit` looks for a whole plan: a carrier gets heavier while it waits, and so is evicted less readily.
`fill` anneals the value of what is served.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.cells.model import BOTH, OTHER, SEPARATION, Model
from solvers.jit import inlined, kernel
from solvers.rng import below, uniform

NONE = 0
"""The channel of a waiting carrier. It lies in the model's margin."""

HEAVIEST = 5000

# Entries of Packing.counters.
WAITING, ITERATION, STEPS, LOW, HIGH = range(5)


class Packing(NamedTuple):
    channel: np.ndarray  # (carriers,)
    weight: np.ndarray  # (carriers,)
    in_the_way: np.ndarray  # (roles, cells, channels) the weight that would be evicted; one role if they do not differ
    open: np.ndarray  # (cells, channels) allowed, and not banned; only LOW to HIGH are looked at
    holder: np.ndarray  # (cells, channels) a carrier there, or -1
    next_holder: np.ndarray  # (carriers,) another of its cell on the same channel, or -1
    tabu_until: np.ndarray  # (cells, channels)
    waiting: np.ndarray  # (carriers,) those without a channel first
    position: np.ndarray  # (carriers,) in waiting
    served: np.ndarray  # (cells,)
    victims: np.ndarray  # (carriers,) scratch
    counters: np.ndarray
    rng: np.ndarray


def new_packing(model: Model, rng: np.ndarray) -> Packing:
    """Of a strict model. Every carrier waits."""
    carriers, shape = len(model.cell_of), model.allowed.shape
    roles = 2 if np.ptp(model.arcs[:, SEPARATION:BOTH], axis=1).any() else 1
    return Packing(
        channel=np.zeros(carriers, np.int64),
        weight=np.ones(carriers, np.int64),
        in_the_way=np.zeros((roles, *shape), np.int64),
        open=model.allowed.copy(),
        holder=np.full(shape, -1),
        next_holder=np.full(carriers, -1),
        tabu_until=np.zeros(shape, np.int64),
        waiting=np.arange(carriers),
        position=np.arange(carriers),
        served=np.zeros(shape[0], np.int64),
        victims=np.zeros(carriers, np.int64),
        counters=np.array([carriers, 0, 0, 0, shape[1] - 1], np.int64),
        rng=rng,
    )


@inlined
def _role(model: Model, packing: Packing, carrier: int) -> int:
    return (len(packing.in_the_way) - 1) * (carrier > model.carrier_start[model.cell_of[carrier]])


@kernel
def put(model: Model, packing: Packing, carrier: int, channel: int) -> None:
    """Give a waiting carrier a channel, or with NONE make a placed one wait."""
    cell, here = model.cell_of[carrier], channel + packing.channel[carrier]
    weight, role = packing.weight[carrier] * (1 if channel else -1), SEPARATION + 2 * _role(model, packing, carrier)
    for theirs in range(len(packing.in_the_way)):
        for arc in range(np.uint64(model.arc_start[cell]), np.uint64(model.arc_start[cell + 1])):
            row, apart = packing.in_the_way[theirs, np.uint64(model.arcs[arc, OTHER])], model.arcs[arc, role + theirs]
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
    border = counters[WAITING] - (channel != NONE)
    other, waiting[border] = waiting[border], carrier
    waiting[position[carrier]], position[other], position[carrier] = other, position[carrier], border
    counters[WAITING] += -1 if channel else 1
    packing.served[cell] += 1 if channel else -1
    packing.channel[carrier] = channel
    counters[STEPS] += 30 + 4 * len(packing.in_the_way) * (model.arc_start[cell + 1] - model.arc_start[cell])


@kernel
def _lightest(model: Model, packing: Packing, carrier: int) -> int:
    """The open channel that is not tabu and has the least in its way, or NONE. Ties are drawn."""
    cell, low, high = model.cell_of[carrier], packing.counters[LOW], packing.counters[HIGH] + 1
    row, now = packing.in_the_way[_role(model, packing, carrier), cell, low:high], packing.counters[ITERATION]
    is_open, tabu_until = packing.open[cell, low:high], packing.tabu_until[cell, low:high]
    least, salt = 1 << 62, below(packing.rng, 1 << 15) * 2 + 1
    shift = below(packing.rng, 1 << 16)
    for k in range(len(row)):
        key = (row[k] << 32) | ((k * salt + shift) & 0xFFFF) << 16 | k
        least = min(least, key if is_open[k] & (tabu_until[k] <= now) else 1 << 62)
    packing.counters[STEPS] += 30 + len(row) // 2
    return NONE if least == 1 << 62 else low + (least & 0xFFFF)


@kernel
def _victims(model: Model, packing: Packing, carrier: int, channel: int) -> int:
    """List those in the way of a waiting carrier. Returns their number."""
    cell, count, role = model.cell_of[carrier], 0, SEPARATION + 2 * _role(model, packing, carrier)
    for arc in range(model.arc_start[cell], model.arc_start[cell + 1]):
        reach = max(model.arcs[arc, role], model.arcs[arc, role + 1])
        for near in range(channel - reach + 1, channel + reach):
            other = packing.holder[np.uint64(model.arcs[arc, OTHER]), np.uint64(near)]
            while other >= 0:
                if abs(near - channel) < model.arcs[arc, role + _role(model, packing, other)]:
                    packing.victims[count] = other
                    count += 1
                other = packing.next_holder[other]
    packing.counters[STEPS] += 5 * (model.arc_start[cell + 1] - model.arc_start[cell])
    return count


@kernel
def fit(model: Model, packing: Packing, pause: int) -> bool:
    """Search until no carrier waits (True), or the pause."""
    counters, rng = packing.counters, packing.rng
    while counters[WAITING] and counters[STEPS] < pause:
        counters[ITERATION] += 1
        carrier = packing.waiting[below(rng, counters[WAITING])]
        channel = _lightest(model, packing, carrier)
        if channel != NONE:
            packing.weight[carrier] = min(packing.weight[carrier] + 1, HEAVIEST)
            for victim in packing.victims[: _victims(model, packing, carrier, channel)]:
                packing.tabu_until[model.cell_of[victim], packing.channel[victim]] = (
                    counters[ITERATION] + 1 + below(rng, 10)
                )
                put(model, packing, victim, np.int64(NONE))  # type: ignore[arg-type]
            put(model, packing, carrier, channel)
        if counters[ITERATION] % (30 * len(packing.weight)) == 0:
            for carrier in range(len(packing.weight)):
                channel = packing.channel[carrier]
                if channel:
                    put(model, packing, carrier, np.int64(NONE))  # type: ignore[arg-type]
                packing.weight[carrier] = 1 + (packing.weight[carrier] - 1) * 9 // 10
                if channel:
                    put(model, packing, carrier, channel)
    return counters[WAITING] == 0


@inlined
def _worth(model: Model, packing: Packing, value: np.ndarray, cell: int, served: int, has_bcch: bool) -> float:
    return value[cell, served if has_bcch or len(packing.in_the_way) == 1 else 0]


@kernel
def fill(
    model: Model,
    packing: Packing,
    value: np.ndarray,
    record: np.ndarray,
    totals: np.ndarray,
    temperature: float,
    pause: int,
) -> None:
    """`value` is by cell and carriers served. `totals` holds the plan's value and that of `record`, the best."""
    counters, channels, first = packing.counters, packing.channel, model.carrier_start
    while counters[WAITING] and counters[STEPS] < pause:
        carrier = packing.waiting[below(packing.rng, counters[WAITING])]
        if below(packing.rng, 4) == 0:  # a placed one steps aside, if it can do so freely
            carrier = below(packing.rng, len(channels))
        old, change = channels[carrier], 0.0
        if old:
            put(model, packing, carrier, np.int64(NONE))  # type: ignore[arg-type]
        channel = _lightest(model, packing, carrier)
        if old:
            put(model, packing, carrier, channel)
            continue
        if below(packing.rng, 8) == 0:
            channel = below(packing.rng, packing.open.shape[1])
        if not packing.open[model.cell_of[carrier], channel]:
            continue
        count = _victims(model, packing, carrier, channel)
        packing.victims[count] = carrier
        for undo in range(2):  # the counts alone tell the change, so a refused move costs little
            for k in range(count + 1):
                mover = packing.victims[k]
                cell = model.cell_of[mover]
                before = (
                    0.0
                    if undo
                    else _worth(model, packing, value, cell, packing.served[cell], channels[first[cell]] > 0)
                )
                packing.served[cell] += (1 if k == count else -1) * (1 - 2 * undo)
                channels[mover] = (channel * (1 - undo)) if k == count else -channels[mover]
                if not undo:
                    change += (
                        _worth(model, packing, value, cell, packing.served[cell], channels[first[cell]] > 0) - before
                    )
        if change >= temperature * math.log(1.0 - uniform(packing.rng)):
            for victim in packing.victims[:count]:
                put(model, packing, victim, np.int64(NONE))  # type: ignore[arg-type]
            put(model, packing, carrier, channel)
            totals[0] += change
            if totals[0] > totals[1] + 1e-12:
                totals[1] = totals[0]
                for k in range(len(channels)):
                    record[k] = channels[k]
