"""Spending spare channels on reuse distance, in a network whose damage is only an estimate.

An estimate leaves out small and distant disturbances, so many plans cost the same, and the one that is packed into
the fewest channels is the worst in the field. Here each carrier that suffers and causes no damage moves, among the
channels on which that stays so, to the one that is least used around it. The plan's cost does not change.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from solvers.compiled.jit import compiled
from solvers.model.arrays import ints
from solvers.model.cells.network import CellNetwork
from solvers.model.links.network import Preassigned
from solvers.model.search import Search
from solvers.model.solution import Found
from solvers.papers.common.move_matrix import Matrix, new_matrix, stamp
from solvers.search.flat_cells import FlatCells, flatten_cells

NEAREST = 128
"""The cells around each that count."""
FALL, CLOSEST_KM = 3.5, 0.1
"""A signal weakens with this power of the distance, as in Hata's model, from that distance on."""
ADJACENT = 10**-1.8
"""A GSM receiver hears an adjacent channel 18 dB weaker."""
MOST_PASSES = 5


class Surroundings(NamedTuple):
    cell: np.ndarray  # (cells, nearest)
    strength: np.ndarray  # (cells, nearest)
    leak: np.ndarray  # (channels,) by their distance. It never reaches 0, so even a few carriers take the whole band.
    heard: np.ndarray  # (channels,) scratch


def spread(network: CellNetwork, found: Found, search: Search, old: Preassigned | None) -> Found:
    """A carrier that has kept its `old` channel stays on it."""
    if found.cost is None or search.pursued.strict:
        return found
    flat, channels = flatten_cells(network), ints(np.asarray(found.frequencies))
    movable = np.ones(len(channels), np.bool_)
    if old is not None:
        movable[old.link[channels[old.link] == old.frequency]] = False
    channels, matrix, around = channels - flat.base, new_matrix(flat), _surroundings(network, flat.allowed.shape[1])
    _stamp_all(flat, matrix, channels)
    for _ in range(MOST_PASSES):
        if not _move_apart(flat, matrix, around, channels, movable) or search.stopped:
            break
    return replace(found, frequencies=channels + flat.base)


def _surroundings(network: CellNetwork, width: int) -> Surroundings:
    places = np.nan_to_num(network.positions)
    km, cells = KDTree(places).query(places, range(1, 1 + min(NEAREST, len(places))))
    leak = np.append(1, ADJACENT / np.arange(1, width) ** 4.0)
    return Surroundings(ints(cells), np.maximum(km, CLOSEST_KM) ** -FALL, leak, np.zeros(width))


@compiled
def _stamp_all(flat: FlatCells, matrix: Matrix, channels: np.ndarray) -> None:
    for carrier in range(len(channels)):
        stamp(flat, matrix, carrier, channels[carrier], np.int64(1))  # type: ignore[arg-type]


@compiled
def _move_apart(
    flat: FlatCells, matrix: Matrix, around: Surroundings, channels: np.ndarray, movable: np.ndarray
) -> int:
    """One pass over the carriers. Returns how many moved."""
    moved = 0
    for carrier in range(len(channels)):
        cell, best = flat.cell_of[carrier], channels[carrier]
        if not movable[carrier] or matrix.harm[cell, best]:
            continue
        stamp(flat, matrix, carrier, best, np.int64(-1))  # type: ignore[arg-type]
        _listen(flat, around, channels, carrier)
        clashes, least = matrix.clashes[int(carrier > flat.carrier_start[cell]), cell], _noise(around, best)
        for channel in range(len(clashes)):
            is_clean = flat.allowed[cell, channel] and not clashes[channel] and not matrix.harm[cell, channel]
            noise = _noise(around, channel) if is_clean else least
            if noise < least:
                best, least = channel, noise
        moved += best != channels[carrier]
        channels[carrier] = best
        stamp(flat, matrix, carrier, best, np.int64(1))  # type: ignore[arg-type]
    return moved


@compiled
def _listen(flat: FlatCells, around: Surroundings, channels: np.ndarray, carrier: int) -> None:
    """How strongly the other carriers around are heard on each channel."""
    cell = flat.cell_of[carrier]
    for channel in range(len(around.heard)):
        around.heard[channel] = 0
    for k in range(around.cell.shape[1]):
        for other in range(flat.carrier_start[around.cell[cell, k]], flat.carrier_start[around.cell[cell, k] + 1]):
            around.heard[channels[other]] += around.strength[cell, k] * (other != carrier)


@compiled
def _noise(around: Surroundings, channel: int) -> float:
    total = 0.0
    for other in range(len(around.heard)):
        total += around.heard[other] * around.leak[abs(other - channel)]
    return total
