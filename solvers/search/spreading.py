"""Spending spare channels on reuse distance, in a network whose damage is only an estimate.

An estimate leaves out small and distant disturbances, so many plans cost the same, and the one that is packed into
the fewest channels is the worst in the field. Here each carrier that suffers and causes no damage moves, among the
channels on which that stays so, to the one that is least used around it. The plan's cost does not change.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from solvers.compiled.jit import compiled, inlined
from solvers.model.arrays import ints, starts
from solvers.model.cells.network import CellNetwork
from solvers.model.links.network import Preassigned
from solvers.model.search import Search
from solvers.model.solution import Found
from solvers.search.evaluator import Evaluator, move
from solvers.search.flat_cells import flatten_cells
from solvers.search.from_cells import lower_cells
from solvers.search.lowering import Lowering
from solvers.search.weighting.search import ConstraintWeighting
from solvers.search.weighting.steps import Weights, fill_row

NEAREST = 128
"""The cells around each that count."""
FALL, CLOSEST_KM = 3.5, 0.1
"""A signal weakens with this power of the distance, as in Hata's model, from that distance on."""
ADJACENT = 10**-1.8
"""A GSM receiver hears an adjacent channel 18 dB weaker."""
MOST_PASSES = 5


class NearbyCells(NamedTuple):
    cell_of: np.ndarray  # (carriers,)
    variable_of: np.ndarray  # (carriers,)
    start: np.ndarray  # (cells + 1,) into the carriers
    cell: np.ndarray  # (cells, nearest)
    strength: np.ndarray  # (cells, nearest)
    leak: np.ndarray  # (channels,) by their distance. It never reaches 0, so even a few carriers take the whole band.
    heard: np.ndarray  # (channels,) scratch


def spread(network: CellNetwork, found: Found, search: Search, old: Preassigned | None) -> Found:
    """A carrier that has kept its `old` channel stays on it."""
    if found.cost is None or search.pursued.strict:
        return found
    lowering, channels = lower_cells(network, flatten_cells(network), strict=True), ints(np.asarray(found.frequencies))
    movable = np.ones(len(channels), np.bool_)
    if old is not None:
        movable[old.link[channels[old.link] == old.frequency]] = False
    clean, around = ConstraintWeighting(lowering.network, search.seed), _nearby_cells(network, lowering)
    clean.start_from(lowering.choice_of(channels))
    for _ in range(MOST_PASSES):
        if not _move_apart(clean.evaluator, clean.weights, around, np.flatnonzero(movable)) or search.stopped:
            break
    return replace(found, frequencies=lowering.plan_of(clean.choice))


def _nearby_cells(network: CellNetwork, lowering: Lowering) -> NearbyCells:
    places, width = np.nan_to_num(network.positions), lowering.network.width
    km, cells = KDTree(places).query(places, range(1, 1 + min(NEAREST, len(places))))
    cell_of, leak = (
        np.repeat(np.arange(len(places)), network.demand),
        np.append(1, ADJACENT / np.arange(1, width) ** 4.0),
    )
    strength = np.maximum(km, CLOSEST_KM) ** -FALL
    return NearbyCells(
        cell_of, lowering.variable_of, starts(network.demand), ints(cells), strength, leak, np.zeros(width)
    )


@compiled
def _move_apart(evaluator: Evaluator, weights: Weights, around: NearbyCells, carriers: np.ndarray) -> int:
    """One pass over the carriers. Returns how many moved."""
    moved, row = 0, weights.row[evaluator.margin :]
    for carrier in carriers:
        variable = around.variable_of[carrier]
        fill_row(evaluator, weights, variable, np.int64(0), len(around.heard))  # type: ignore[arg-type]
        best = old = evaluator.choice[variable]
        if row[old]:
            continue
        _listen(around, evaluator.choice, carrier)
        least = _noise(around, old)
        for channel in range(len(around.heard)):
            noise = least if row[channel] else _noise(around, channel)
            if noise < least:
                best, least = channel, noise
        moved += best != old
        move(evaluator, variable, best)
    return moved


@inlined
def _listen(around: NearbyCells, choice: np.ndarray, carrier: int) -> None:
    """How strongly the other carriers around are heard on each channel."""
    cell = around.cell_of[carrier]
    for channel in range(len(around.heard)):
        around.heard[channel] = 0
    for k in range(around.cell.shape[1]):
        for other in range(around.start[around.cell[cell, k]], around.start[around.cell[cell, k] + 1]):
            around.heard[choice[around.variable_of[other]]] += around.strength[cell, k] * (other != carrier)


@compiled
def _noise(around: NearbyCells, channel: int) -> float:
    total = 0.0
    for other in range(len(around.heard)):
        total += around.heard[other] * around.leak[abs(other - channel)]
    return total
