"""Anderson's 21-cell network of Philadelphia (1973), in the nine variants of the literature."""

import numpy as np

from solvers.model.arrays import ints
from solvers.model.cells.multicolouring import multicolouring
from solvers.model.cells.network import CellNetwork

_A = (8, 25, 8, 8, 8, 15, 18, 52, 77, 28, 13, 15, 31, 15, 36, 57, 28, 8, 10, 13, 8)
_B = (5, 5, 5, 8, 12, 25, 30, 25, 30, 40, 40, 45, 20, 30, 25, 15, 15, 30, 20, 20, 25)
_ROWS = ((0, 4), (-2, 4), (-3, 2), (-1, 1))
"""The first and last axial coordinate in each row of hexagons."""

VARIANTS = {  # demand; the squared distances below which cells need two channels between them, and one
    "P1": (ints(_A), 3, 12),
    "P2": (ints(_A), 3, 7),
    "P3": (ints(_B), 3, 12),
    "P4": (ints(_B), 3, 7),
    "P5": (np.full(21, 20), 3, 12),
    "P6": (np.full(21, 20), 3, 7),
    "P7": (2 * ints(_A), 3, 12),
    "P8": (ints(_A), 4, 12),
    "P9": (4 * ints(_A), 3, 12),
}
CO_CELL = 5


def philadelphia(name: str, seed: int = 0) -> CellNetwork:
    demand, near, far = VARIANTS[name]
    q, r = np.array([(q, r) for r, (first, last) in enumerate(_ROWS) for q in range(first, last + 1)]).T
    a, b = np.triu_indices(len(q), 1)
    squared = (q[a] - q[b]) ** 2 + (r[a] - r[b]) ** 2 + (q[a] - q[b]) * (r[a] - r[b])
    edges = np.column_stack([a, b, np.where(squared < near, 2, 1)])[squared < far]
    positions = np.column_stack([q + r / 2, -0.866 * r]).round(3) + 0.0
    return multicolouring(name, demand.copy(), np.full(len(q), CO_CELL), edges, positions)
