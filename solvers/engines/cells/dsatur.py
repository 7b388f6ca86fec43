"""DSATUR for channels (Mabed et al. 2011, Section 5.1; Aardal et al. 2003, Section 5.1)."""

import numpy as np

from solvers.compiled.jit import compiled
from solvers.engines.cells.flat import FlatCells
from solvers.engines.cells.matrix import Matrix, stamp


def place_by_saturation(flat: FlatCells, matrix: Matrix) -> tuple[np.ndarray, int]:
    """A channel for each carrier, stamped into an empty matrix, and the steps that it took."""
    channels = np.zeros(len(flat.cell_of), np.int64)
    return channels, _dsatur(flat, matrix, channels, flat.carrier_start[:-1].copy(), flat.allowed.sum(axis=1))


@compiled
def _dsatur(flat: FlatCells, matrix: Matrix, channels: np.ndarray, upcoming: np.ndarray, clean: np.ndarray) -> int:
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
        steps += len(clean) + stamp(flat, matrix, carrier, pick, np.int64(1))  # type: ignore[arg-type]
        for arc in range(flat.arc_start[cell], flat.arc_start[cell + 1]):
            other, count = flat.arcs[arc].other, 0
            clashes, harm = matrix.clashes[int(upcoming[other] > flat.carrier_start[other]), other], matrix.harm[other]
            for k in range(width):
                count += flat.allowed[other, k] & (clashes[k] == 0) & (harm[k] == 0)
            clean[other] = count
            steps += width // 2
    return steps
