"""The move matrix: what each channel would cost each cell, kept up to date move by move."""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.search.flat_cells import FlatCells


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
            gap = arcs[arc].separation[role, theirs]
            for near in range(channel - gap + 1, channel + gap):
                matrix.clashes[theirs, other, near] += sign
    return (flat.arc_start[cell + 1] - flat.arc_start[cell]) * (20 + 8 * len(matrix.period_harm))


@inlined
def best_channel(flat: FlatCells, matrix: MoveMatrix, carrier: int, uses: np.ndarray) -> int:
    """That with the fewest clashes, then the least damage, then the fewest `uses`, and then the lowest."""
    cell, pick = flat.cell_of[carrier], -1
    clashes, harm = matrix.clashes[int(carrier > flat.carrier_start[cell]), cell], matrix.harm[cell]
    for k, allowed in enumerate(flat.allowed[cell]):
        if allowed and (pick < 0 or (clashes[k], harm[k], uses[k]) < (clashes[pick], harm[pick], uses[pick])):
            pick = k
    return pick


def place_by_saturation(flat: FlatCells, matrix: MoveMatrix) -> tuple[np.ndarray, int]:
    """DSATUR: a channel for each carrier, each added to a matrix that was empty, and the steps that it took.

    Ties go to the cell with the most damage at stake, and then by a fixed scramble. The order of the ids would do
    better or worse by how a file happens to be sorted.
    """
    channels, no_uses = np.zeros(len(flat.cell_of), np.int64), np.zeros(flat.allowed.shape[1], np.int64)
    damage = flat.arcs.both.sum(axis=1, dtype=float) * np.diff(flat.carrier_start)[flat.arcs.other]
    stakes = np.add.reduceat(damage, flat.arc_start[:-1])
    cells = np.lexsort((np.random.default_rng(0).random(len(stakes)), -stakes))
    upcoming, clean = flat.carrier_start[:-1].copy(), flat.allowed.sum(axis=1)
    return channels, _dsatur(flat, matrix, cells, channels, upcoming, clean, no_uses)


@compiled
def _dsatur(
    flat: FlatCells,
    matrix: MoveMatrix,
    cells: np.ndarray,
    channels: np.ndarray,
    upcoming: np.ndarray,
    clean: np.ndarray,
    uses: np.ndarray,
) -> int:
    """Next is the `upcoming` carrier of the first of `cells` with the fewest `clean` channels, which cost nothing."""
    steps, width = 0, flat.allowed.shape[1]
    for _ in range(len(channels)):
        cell, fewest = 0, width + 1
        for other in cells:
            if upcoming[other] < flat.carrier_start[other + 1] and clean[other] < fewest:
                cell, fewest = other, clean[other]
        carrier = upcoming[cell]
        channels[carrier] = best_channel(flat, matrix, carrier, uses)
        upcoming[cell] += 1
        steps += len(clean) + update(flat, matrix, carrier, channels[carrier], np.int64(1))  # type: ignore[arg-type]
        for arc in range(flat.arc_start[cell], flat.arc_start[cell + 1]):
            other, count = flat.arcs[arc].other, 0
            clashes, harm = matrix.clashes[int(upcoming[other] > flat.carrier_start[other]), other], matrix.harm[other]
            for k in range(width):
                count += flat.allowed[other, k] & (clashes[k] == 0) & (harm[k] == 0)
            clean[other] = count
            steps += width // 2
    return steps
