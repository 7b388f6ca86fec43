"""DSATUR for channels (Mabed et al. 2011, Section 5.1; Aardal et al. 2003, Section 5.1)."""

import numpy as np

from solvers.cells.matrix import Matrix, stamp
from solvers.cells.model import OTHER, Model
from solvers.jit import kernel


def dsatur(model: Model, matrix: Matrix) -> tuple[np.ndarray, int]:
    """A channel for each carrier, stamped into an empty matrix, and the steps that it took."""
    channels = np.zeros(len(model.cell_of), np.int64)
    return channels, _dsatur(model, matrix, channels, model.carrier_start[:-1].copy(), model.allowed.sum(axis=1))


@kernel
def _dsatur(model: Model, matrix: Matrix, channels: np.ndarray, upcoming: np.ndarray, clean: np.ndarray) -> int:
    """Next comes the carrier with the fewest clean channels. It takes the lowest of its best."""
    steps, width = 0, model.allowed.shape[1]
    for _ in range(len(channels)):
        cell, fewest = 0, width + 1
        for other in range(len(clean)):
            if upcoming[other] < model.carrier_start[other + 1] and clean[other] < fewest:
                cell, fewest = other, clean[other]
        carrier = upcoming[cell]
        clashes, harm, pick = matrix.clashes[int(carrier > model.carrier_start[cell]), cell], matrix.harm[cell], -1
        for k in range(width):
            if model.allowed[cell, k] and (pick < 0 or (clashes[k], harm[k]) < (clashes[pick], harm[pick])):
                pick = k
        channels[carrier] = pick
        upcoming[cell] += 1
        steps += len(clean) + stamp(model, matrix, carrier, pick, np.int64(1))  # type: ignore[arg-type]
        for arc in range(model.arc_start[cell], model.arc_start[cell + 1]):
            other, count = model.arcs[arc, OTHER], 0
            clashes, harm = matrix.clashes[int(upcoming[other] > model.carrier_start[other]), other], matrix.harm[other]
            for k in range(width):
                count += model.allowed[other, k] & (clashes[k] == 0) & (harm[k] == 0)
            clean[other] = count
            steps += width // 2
    return steps
