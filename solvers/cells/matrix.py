"""The move matrix: what each channel would cost each cell, kept up to date move by move."""

from typing import NamedTuple

import numpy as np

from solvers.cells.model import BOTH, OTHER, SEPARATION, Model
from solvers.jit import kernel


class Matrix(NamedTuple):
    harm: np.ndarray  # (cells, channels) damage both ways, over all periods
    period_harm: np.ndarray  # (periods, cells, channels); no periods unless F2 counts
    clashes: np.ndarray  # (2, cells, channels) for a BCCH and for a TCH; a carrier also counts itself


def new_matrix(model: Model) -> Matrix:
    shape, periods = model.allowed.shape, model.period_damage.shape[2] * model.robust
    return Matrix(np.zeros(shape, np.int64), np.zeros((periods, *shape), np.int64), np.zeros((2, *shape), np.int32))


@kernel
def stamp(model: Model, matrix: Matrix, carrier: int, channel: int, sign: int) -> int:
    """Add or take away what a carrier on a channel means to its neighbours. Returns the steps."""
    arcs, cell = model.arcs, model.cell_of[carrier]
    role = SEPARATION + 2 * (carrier > model.carrier_start[cell])
    for arc in range(model.arc_start[cell], model.arc_start[cell + 1]):
        other = arcs[arc, OTHER]
        for near in range(channel - 1, channel + 2):
            matrix.harm[other, near] += sign * arcs[arc, BOTH + abs(near - channel)]
            for period in range(len(matrix.period_harm)):
                matrix.period_harm[period, other, near] += sign * model.period_damage[arc, abs(near - channel), period]
        for theirs in range(2):
            for near in range(channel - arcs[arc, role + theirs] + 1, channel + arcs[arc, role + theirs]):
                matrix.clashes[theirs, other, near] += sign
    return (model.arc_start[cell + 1] - model.arc_start[cell]) * (20 + 8 * len(matrix.period_harm))


@kernel
def co_cell(model: Model, cell: int) -> int:
    arc = model.arc_start[cell]
    while model.arcs[arc, OTHER] != cell:
        arc += 1
    return model.arcs[arc, SEPARATION]
