"""A cell network as flat arrays for compiled code.

Damage becomes fixed-point integers, so that sums stay exact over any number of moves. A channel is
its number less `base`, which leaves a margin of unusable channels at both ends: no index needs a test.
"""

from typing import Annotated, NamedTuple

import numpy as np

from solvers.compiled.structs import Rows, Struct
from solvers.model.arrays import ints, starts
from solvers.model.cells.network import CellNetwork, co_site_pairs
from solvers.model.errors import require
from solvers.model.separations import Separations

MOST_TABLE_ENTRIES = 400_000_000
COARSE = 2.0**36
"""With fewer integers a unit of damage, rounding could show in a cost."""

BCCH, TCH = range(2)
"""A carrier's role: the first of its cell, or another."""


class CellArc(Struct):
    """All that one cell has to do with another. Damage is by distance: on equal channels, then on adjacent ones."""

    other: int
    separation: Annotated[np.ndarray, (np.int64, (2, 2))]  # by this cell's role, then the other's
    both: Annotated[np.ndarray, (np.int64, 2)]  # the damage both ways
    mine: Annotated[np.ndarray, (np.int64, 2)]  # the damage that this cell suffers


class FlatCells(NamedTuple):
    carrier_start: np.ndarray  # (cells + 1,)
    cell_of: np.ndarray  # (carriers,)
    allowed: np.ndarray  # (cells, channels)
    arc_start: np.ndarray  # (cells + 1,) into arcs; each cell also has an arc to itself
    arcs: Rows  # of CellArc
    period_damage: np.ndarray  # (arcs, 2, periods) both ways, by distance
    least_gap: np.ndarray  # (arcs,) the distance that any feasible plan keeps, whatever the roles
    robust: bool  # whether F2 and F3 count
    base: int
    per_damage: float  # integers a unit of damage


def flatten_cells(network: CellNetwork) -> FlatCells:
    count, relations = len(network.ids), network.relations
    cells, sited = np.arange(count), co_site_pairs(network)
    u = np.concatenate([relations.victim, sited[:, 0], cells])
    v = np.concatenate([relations.other, sited[:, 1], cells])
    separation = np.maximum(relations.handover[:, None] * ints(network.handover), relations.separation[:, None])
    separation = np.vstack(
        [separation, np.full((len(sited), 4), network.co_site), np.tile(network.co_cell[:, None], 4)]
    ).reshape(-1, 2, 2)

    worst = float(
        relations.damage.max(axis=2).sum(axis=1) @ (network.demand[relations.victim] * network.demand[relations.other])
    )
    scale = 2.0 ** min(900, 58 - int(np.ceil(np.log2(worst)))) if worst else 1.0
    served = (network.demand[relations.victim] * network.demand[relations.other] > 0)[:, None, None]
    scaled = relations.damage * served * scale
    if scale < COARSE:  # beside a huge damage, a light one must still count
        scaled = np.maximum(scaled, scaled > 0)
    damage = ints(np.round(scaled).transpose(0, 2, 1))
    keys, arc = np.unique(np.concatenate([u * count + v, v * count + u]), return_inverse=True)
    forward, backward = arc[: len(u)], arc[len(u) :]
    arcs = CellArc.rows(len(keys), other=keys % count)
    period_damage = np.zeros((len(keys), *damage.shape[1:]), np.int64)
    for direction, by_role in ((forward, separation), (backward, separation.transpose(0, 2, 1))):
        np.maximum.at(arcs.separation, direction, by_role)
        np.add.at(period_damage, direction[: len(damage)], damage)
    np.add.at(arcs.mine, forward[: len(damage)], damage.sum(axis=2))
    arcs.both[:] = period_damage.sum(axis=2)
    useful = arcs.separation.any(axis=(1, 2)) | arcs.both.any(axis=1) | (keys // count == keys % count)

    used = np.concatenate(network.domains)
    low, high = int(used.min()), int(used.max())
    # No two channels are further apart than the band is wide, so a wider separation means the same.
    np.minimum(arcs.separation, high - low + 1, out=arcs.separation)
    margin = max(2, int(arcs.separation.max()))
    width = high - low + 1 + 2 * margin
    require(count * width * (damage.shape[2] + 3) <= MOST_TABLE_ENTRIES, "cells x channels x periods is past the limit")
    masks = np.array([np.isin(np.arange(width) + low - margin, domain) for domain in network.domains])
    return FlatCells(
        carrier_start=starts(network.demand),
        cell_of=np.repeat(cells, network.demand),
        allowed=masks[network.domain_of],
        arc_start=starts(np.bincount(keys[useful] // count, minlength=count)),
        arcs=arcs[useful],
        period_damage=period_damage[useful],
        least_gap=arcs.separation[useful].min(axis=(1, 2)),
        robust=network.traffic is not None,
        base=low - margin,
        per_damage=scale,
    )


def rounding_of(flat: FlatCells) -> float:
    """How far a plan's cost in these integers may be from the true one, if that is at all noticeable."""
    if flat.per_damage >= COARSE:
        return 0.0
    demand = np.diff(flat.carrier_start)
    pairs = np.repeat(demand, np.diff(flat.arc_start)) @ (demand[flat.arcs.other] * flat.arcs.both.any(axis=1))
    return float(pairs * flat.period_damage.shape[2] * (3 if flat.robust else 1) / flat.per_damage)


def building_work(flat: FlatCells) -> float:
    return 1e-3 + 4e-7 * len(flat.arcs) * (1 + flat.period_damage.shape[2] / 3)


def random_channels(flat: FlatCells, rng: np.random.Generator) -> np.ndarray:
    allowed = flat.allowed[flat.cell_of]
    return (rng.random(allowed.shape) + allowed).argmax(axis=1)


def strict(flat: FlatCells) -> FlatCells:
    """Damage becomes separation.

    Where only adjacent channels do damage, that rules out equal ones too. So bounds and proofs go by `least_gap`.
    """
    arcs = flat.arcs.copy()
    same, adjacent = arcs.both.T > 0
    gap = np.maximum(flat.least_gap, same)
    arcs.separation[:] = np.maximum(arcs.separation, np.where(adjacent, 2, same)[:, None, None])
    arcs.both[:] = arcs.mine[:] = 0
    no_damage = np.zeros_like(flat.period_damage[:, :, :1])
    least_gap = gap + (adjacent & (gap == 1))
    return flat._replace(arcs=arcs, period_damage=no_damage, least_gap=least_gap, robust=False)


def separations(flat: FlatCells) -> Separations:
    mine, other = np.repeat(np.arange(len(flat.allowed)), np.diff(flat.arc_start)), flat.arcs.other
    gap = flat.least_gap
    return Separations.of(np.diff(flat.carrier_start), gap[mine == other], mine, other, gap * (mine < other))
