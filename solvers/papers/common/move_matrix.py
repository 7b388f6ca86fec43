"""The move matrix: what each channel would cost each cell, kept up to date move by move."""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled
from solvers.search.flat_cells import TCH, FlatCells


class MoveMatrix(NamedTuple):
    harm: np.ndarray  # (cells, channels) damage both ways, over all periods
    period_harm: np.ndarray  # (periods, cells, channels); no periods unless F2 counts
    clashes: np.ndarray  # (2, cells, channels) for a BCCH and for a TCH; a carrier also counts itself


def new_matrix(flat: FlatCells) -> MoveMatrix:
    shape, periods = flat.allowed.shape, flat.period_damage.shape[2] * flat.robust
    return MoveMatrix(np.zeros(shape, np.int64), np.zeros((periods, *shape), np.int64), np.zeros((2, *shape), np.int32))


@compiled
def update(flat: FlatCells, matrix: MoveMatrix, carrier: int, channel: int, sign: int) -> int:
    """Add or take away what a carrier on a channel means to its neighbours. Returns the steps."""
    arcs, cell = flat.arcs, flat.cell_of[carrier]
    role = np.int64(carrier > flat.carrier_start[cell])
    for arc in range(flat.arc_start[cell], flat.arc_start[cell + 1]):
        other = arcs[arc].other
        for near in range(channel - 1, channel + 2):
            matrix.harm[other, near] += sign * arcs[arc].both[abs(near - channel)]
            for period in range(len(matrix.period_harm)):
                matrix.period_harm[period, other, near] += sign * flat.period_damage[arc, abs(near - channel), period]
        for theirs in range(2):
            for near in range(
                channel - arcs[arc].separation[role, theirs] + 1, channel + arcs[arc].separation[role, theirs]
            ):
                matrix.clashes[theirs, other, near] += sign
    return (flat.arc_start[cell + 1] - flat.arc_start[cell]) * (20 + 8 * len(matrix.period_harm))


@compiled
def co_cell(flat: FlatCells, cell: int) -> int:
    arc = flat.arc_start[cell]
    while flat.arcs[arc].other != cell:
        arc += 1
    return flat.arcs[arc].separation[TCH, TCH]


def place_by_saturation(flat: FlatCells, matrix: MoveMatrix) -> tuple[np.ndarray, int]:
    """A channel for each carrier, stamped into an empty matrix, and the steps that it took."""
    channels = np.zeros(len(flat.cell_of), np.int64)
    return channels, _dsatur(flat, matrix, channels, flat.carrier_start[:-1].copy(), flat.allowed.sum(axis=1))


@compiled
def _dsatur(flat: FlatCells, matrix: MoveMatrix, channels: np.ndarray, upcoming: np.ndarray, clean: np.ndarray) -> int:
    """Next comes the carrier with the fewest clean channels. It takes the lowest of its best."""
    steps, width = 0, flat.allowed.shape[1]
    for _ in range(len(channels)):
        cell, fewest = 0, width + 1
        for other in range(len(clean)):
            if upcoming[other] < flat.carrier_start[other + 1] and clean[other] < fewest:
                cell, fewest = other, clean[other]
        carrier = upcoming[cell]
        clashes, harm, pick = matrix.clashes[int(carrier > flat.carrier_start[cell]), cell], matrix.harm[cell], -1
        for k in range(width):
            if flat.allowed[cell, k] and (pick < 0 or (clashes[k], harm[k]) < (clashes[pick], harm[pick])):
                pick = k
        channels[carrier] = pick
        upcoming[cell] += 1
        steps += len(clean) + update(flat, matrix, carrier, pick, np.int64(1))  # type: ignore[arg-type]
        for arc in range(flat.arc_start[cell], flat.arc_start[cell + 1]):
            other, count = flat.arcs[arc].other, 0
            clashes, harm = matrix.clashes[int(upcoming[other] > flat.carrier_start[other]), other], matrix.harm[other]
            for k in range(width):
                count += flat.allowed[other, k] & (clashes[k] == 0) & (harm[k] == 0)
            clean[other] = count
            steps += width // 2
    return steps
