"""Annealing the value of what a partial plan serves, by the moves of `packing`."""

import math

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.compiled.rng import below, uniform
from solvers.compiled.structs import Struct
from solvers.search.flat_cells import FlatCells
from solvers.search.packing.ejection import NONE, Packing, lightest, list_victims, put

STEP_ASIDE = 4
"""One move in so many of `fill` shifts a placed carrier, which may open room that no eviction would."""


ANY_CHANNEL = 8
"""One in so many tries a random channel, because the one with least in its way need not cost the least value."""


class Filled(Struct):
    value: float  # of the plan in hand
    best: float  # of the best so far


@inlined
def _worth(flat: FlatCells, packing: Packing, value: np.ndarray, cell: int, served: int, has_bcch: bool) -> float:
    return value[cell, served if has_bcch or len(packing.in_the_way) == 1 else 0]


@compiled
def fill(
    flat: FlatCells,
    packing: Packing,
    value: np.ndarray,
    best: np.ndarray,
    filled: Filled,
    temperature: float,
    pause: int,
) -> None:
    """`value` is by cell and carriers served. `best` holds the channels of the best plan so far."""
    counters, channels, first = packing.counters, packing.channel, flat.carrier_start
    while counters.waiting and counters.steps < pause:
        carrier = packing.waiting[below(packing.rng, counters.waiting)]
        if below(packing.rng, STEP_ASIDE) == 0:  # a placed one steps aside, if it can do so freely
            carrier = below(packing.rng, len(channels))
        old, change = channels[carrier], 0.0
        if old:
            put(flat, packing, carrier, np.int64(NONE))  # type: ignore[arg-type]
        channel = lightest(flat, packing, carrier)
        if old:
            put(flat, packing, carrier, channel)
            continue
        if below(packing.rng, ANY_CHANNEL) == 0:
            channel = below(packing.rng, packing.open.shape[1])
        if not packing.open[flat.cell_of[carrier], channel]:
            continue
        count = list_victims(flat, packing, carrier, channel)
        packing.victims[count] = carrier
        for undo in range(2):  # the counts alone tell the change, so a refused move costs little
            for k in range(count + 1):
                mover = packing.victims[k]
                cell = flat.cell_of[mover]
                before = (
                    0.0 if undo else _worth(flat, packing, value, cell, packing.served[cell], channels[first[cell]] > 0)
                )
                packing.served[cell] += (1 if k == count else -1) * (1 - 2 * undo)
                channels[mover] = (channel * (1 - undo)) if k == count else -channels[mover]
                if not undo:
                    change += (
                        _worth(flat, packing, value, cell, packing.served[cell], channels[first[cell]] > 0) - before
                    )
        if change >= temperature * math.log(1.0 - uniform(packing.rng)):
            for victim in packing.victims[:count]:
                put(flat, packing, victim, np.int64(NONE))  # type: ignore[arg-type]
            put(flat, packing, carrier, channel)
            filled.value += change
            if filled.value > filled.best + 1e-12:
                filled.best = filled.value
                for k in range(len(channels)):
                    best[k] = channels[k]
