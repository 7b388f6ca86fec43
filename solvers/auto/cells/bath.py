"""The arrays of the heat bath, grouped by job. Costs are int32 rows, one lane a channel."""

from typing import Annotated, NamedTuple

import numpy as np

from solvers.compiled.lanes import (
    WIDE,
    aligned_zeros,
    padded,
)
from solvers.compiled.structs import Rows, Struct
from solvers.core.arrays import ints, starts
from solvers.engines.cells.flat import TCH, FlatCells

BLOCKED = 2**28
"""Above any damage with its prices. A row holds it for a blocked channel, and for each own carrier too near."""


NOISE = 4096


MARGIN = 2
"""Channels added below the flat arrays' own margin, for the eight lanes around the lowest channel."""

WIDEST_WINDOW = 4
"""A separation up to this covers the channels from 3 below to 3 above, which fit into eight lanes."""


class Harm(NamedTuple):
    """The damage that each channel would mean to each cell, and what a move changes in it."""

    rows: np.ndarray  # (cells * width,)
    start: np.ndarray  # (cells + 1,) into near
    near: np.ndarray  # (arcs with damage,) where the other cell's row begins
    damage: np.ndarray  # (4 * those arcs,) adjacent, same, adjacent, 0


class Separation(Struct):
    other: Annotated[int, np.int32]
    apart: Annotated[np.ndarray, (np.int32, (2, 2))]  # by this cell's role, then the other's
    pair: Annotated[int, np.int32]  # the same from both cells


class Fines(NamedTuple):
    """The price of the separations that each channel would break."""

    rows: np.ndarray  # (cells * 2 * width,) for a BCCH and for a TCH
    blocked: np.ndarray  # like rows: what they hold without any carrier
    start: np.ndarray  # (cells + 1,) into separations
    separations: Rows  # of Separation
    prices: np.ndarray  # (pairs,)
    broken: np.ndarray  # (pairs,) scratch
    windows: np.ndarray  # for each separation to WIDEST_WINDOW, eight lanes: which of the channels -3 to 4 it covers


class CoCell(NamedTuple):
    """The separation within each cell, which is never broken."""

    apart: np.ndarray  # (cells,)
    at: np.ndarray  # (cells,) into masks
    masks: np.ndarray  # for each such separation: BLOCKED around the middle of 2 * width entries


class Pace(NamedTuple):
    """How often each cell is visited. All are (cells,)."""

    share: np.ndarray  # of the sweeps that visit it
    due: np.ndarray
    tried: np.ndarray  # visits
    moved: np.ndarray  # moves


class Scratch(NamedTuple):
    row: np.ndarray  # (width,)
    barred: np.ndarray  # (WIDE,) all BLOCKED
    best: np.ndarray  # (2, most demand + 1, width + 1) for redoing a whole cell
    chosen: np.ndarray  # (most demand,) likewise


class BathCounters(Struct):
    steps: int


class Bath(NamedTuple):
    channel: np.ndarray  # (carriers,)
    cell_of: np.ndarray
    carrier_start: np.ndarray
    harm: Harm
    fines: Fines
    co_cell: CoCell
    pace: Pace
    scratch: Scratch
    noise: np.ndarray  # (NOISE + width,)
    counters: BathCounters
    rng: np.ndarray
    width: int


def new_bath(flat: FlatCells, rng: np.ndarray) -> Bath:
    """Its channels are those of `flat` plus MARGIN. Before use it needs damage, channels, and `restamp`."""
    cells, width = len(flat.allowed), padded(flat.allowed.shape[1] + 2 * MARGIN - 4)
    mine, most = np.repeat(np.arange(cells), np.diff(flat.arc_start)), np.diff(flat.carrier_start).max()
    return Bath(
        channel=np.zeros(len(flat.cell_of), np.int64),
        cell_of=flat.cell_of,
        carrier_start=flat.carrier_start,
        harm=_harm(flat, mine, width),
        fines=_fines(flat, mine, width),
        co_cell=_co_cell(ints(flat.arcs.separation[mine == flat.arcs.other, TCH, TCH]), width),
        pace=Pace(share=np.ones(cells), due=np.zeros(cells), tried=np.zeros(cells), moved=np.zeros(cells)),
        scratch=Scratch(
            row=aligned_zeros(width),
            barred=np.full(WIDE, BLOCKED, np.int32),
            best=np.zeros((2, most + 1, width + 1), np.int64),
            chosen=np.zeros(most, np.int64),
        ),
        noise=aligned_zeros(NOISE + width),
        counters=BathCounters.new(),
        rng=rng,
        width=width,
    )


def _harm(flat: FlatCells, mine: np.ndarray, width: int) -> Harm:
    cells, harmful = len(flat.allowed), flat.period_damage.any(axis=(1, 2))
    return Harm(
        rows=aligned_zeros(cells * width + WIDE),
        start=starts(np.bincount(mine[harmful], minlength=cells)),
        near=(flat.arcs.other[harmful] * width).astype(np.int32),
        damage=aligned_zeros(4 * int(harmful.sum())),
    )


def _fines(flat: FlatCells, mine: np.ndarray, width: int) -> Fines:
    cells, other, apart = len(flat.allowed), flat.arcs.other, flat.arcs.separation
    ruled = apart.any(axis=(1, 2)) & (mine != other)
    keys = np.minimum(mine, other) * cells + np.maximum(mine, other)
    pairs, pair = np.unique(keys[ruled], return_inverse=True)
    blocked = np.full((cells, 2, width), BLOCKED, np.int32)
    blocked[:, :, MARGIN : MARGIN + flat.allowed.shape[1] - 2] *= ~flat.allowed[:, None, :-2]
    return Fines(
        rows=aligned_zeros(2 * cells * width + WIDE),
        blocked=blocked.ravel(),
        start=starts(np.bincount(mine[ruled], minlength=cells)),
        separations=Separation.rows(len(pair), other=other[ruled], apart=apart[ruled], pair=pair),
        prices=np.zeros(len(pairs)),
        broken=np.zeros(len(pairs), np.bool_),
        windows=(np.abs(np.arange(-3, 5)) < np.arange(WIDEST_WINDOW + 1)[:, None]).astype(np.int32).ravel(),
    )


def _co_cell(apart: np.ndarray, width: int) -> CoCell:
    kinds, kind = np.unique(apart, return_inverse=True)
    masks = BLOCKED * (np.abs(np.arange(-width, width)) < kinds[:, None])
    return CoCell(apart, at=ints((2 * kind + 1) * width), masks=masks.astype(np.int32).ravel())
