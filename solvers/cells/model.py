"""A cell network as flat arrays for the kernels.

Damage becomes fixed-point integers, so that sums stay exact over any number of moves. A channel is
its number less `base`, which leaves a margin of unusable channels at both ends: no index needs a test.
"""

from typing import NamedTuple

import numpy as np

from solvers.arrays import ints, starts
from solvers.bounds import Separations
from solvers.cells.network import NO_SEPARATION, CellNetwork, co_site_pairs
from solvers.errors import require

MOST_TABLE_ENTRIES = 400_000_000

# Columns of Model.arcs. SEPARATION + 2 * (mine is a TCH) + (theirs is a TCH); BOTH and MINE + distance.
OTHER, SEPARATION, BOTH, MINE, ARC_COLUMNS = 0, 1, 5, 7, 9


class Model(NamedTuple):
    carrier_start: np.ndarray  # (cells + 1,)
    cell_of: np.ndarray  # (carriers,)
    allowed: np.ndarray  # (cells, channels)
    arc_start: np.ndarray  # (cells + 1,) into arcs; each cell also has an arc to itself
    arcs: np.ndarray  # (arcs, 9): the other cell, separations, damage both ways, damage to this cell
    period_damage: np.ndarray  # (arcs, 2, periods) both ways, by distance
    least_gap: np.ndarray  # (arcs,) the distance that any feasible plan keeps, whatever the roles
    robust: bool  # whether F2 and F3 count
    base: int
    scale: float  # integers a unit of damage


def build_model(network: CellNetwork) -> Model:
    count, relations = len(network.ids), network.relations
    cells, sited = np.arange(count), co_site_pairs(network)
    u = np.concatenate([relations.victim, sited[:, 0], cells])
    v = np.concatenate([relations.other, sited[:, 1], cells])
    separation = np.where(relations.handover[:, None], ints(network.handover), 0)
    separation = np.where((relations.separation != NO_SEPARATION)[:, None], relations.separation[:, None], separation)
    separation = np.vstack(
        [separation, np.full((len(sited), 4), network.co_site), np.tile(network.co_cell[:, None], 4)]
    )

    worst = float(
        relations.damage.max(axis=2).sum(axis=1) @ (network.demand[relations.victim] * network.demand[relations.other])
    )
    scale = 2.0 ** min(900, 58 - int(np.ceil(np.log2(worst)))) if worst else 1.0
    served = (network.demand[relations.victim] * network.demand[relations.other] > 0)[:, None, None]
    damage = ints(np.round(relations.damage * served * scale).transpose(0, 2, 1))
    keys, arc = np.unique(np.concatenate([u * count + v, v * count + u]), return_inverse=True)
    forward, backward = arc[: len(u)], arc[len(u) :]
    arcs = np.zeros((len(keys), ARC_COLUMNS), np.int64)
    period_damage = np.zeros((len(keys), *damage.shape[1:]), np.int64)
    arcs[:, OTHER] = keys % count
    for direction, roles in ((forward, [0, 1, 2, 3]), (backward, [0, 2, 1, 3])):
        np.maximum.at(arcs[:, SEPARATION:BOTH], direction, separation[:, roles])
        np.add.at(period_damage, direction[: len(damage)], damage)
    np.add.at(arcs[:, MINE:], forward[: len(damage)], damage.sum(axis=2))
    arcs[:, BOTH:MINE] = period_damage.sum(axis=2)
    useful = arcs[:, SEPARATION:].any(axis=1) | (keys // count == keys % count)

    used = np.concatenate(network.domains)
    low, high = int(used.min()), int(used.max())
    # No two channels are further apart than the band is wide, so a wider separation means the same.
    np.minimum(arcs[:, SEPARATION:BOTH], high - low + 1, out=arcs[:, SEPARATION:BOTH])
    margin = max(2, int(arcs[:, SEPARATION:BOTH].max()))
    width = high - low + 1 + 2 * margin
    require(count * width * (damage.shape[2] + 3) <= MOST_TABLE_ENTRIES, "cells x channels x periods is past the limit")
    masks = np.array([np.isin(np.arange(width) + low - margin, domain) for domain in network.domains])
    return Model(
        carrier_start=starts(network.demand),
        cell_of=np.repeat(cells, network.demand),
        allowed=masks[network.domain_of],
        arc_start=starts(np.bincount(keys[useful] // count, minlength=count)),
        arcs=arcs[useful],
        period_damage=period_damage[useful],
        least_gap=arcs[useful, SEPARATION:BOTH].min(axis=1),
        robust=network.traffic is not None,
        base=low - margin,
        scale=scale,
    )


def building_work(model: Model) -> float:
    return 1e-3 + 4e-7 * len(model.arcs) * (1 + model.period_damage.shape[2] / 3)


def random_channels(model: Model, rng: np.random.Generator) -> np.ndarray:
    allowed = model.allowed[model.cell_of]
    return (rng.random(allowed.shape) + allowed).argmax(axis=1)


def strict(model: Model) -> Model:
    """Damage becomes separation.

    Where only adjacent channels do damage, equal ones are ruled out too. That asks too much, so bounds
    and proofs go by `least_gap`, which does not.
    """
    arcs = model.arcs.copy()
    same, adjacent = arcs[:, BOTH] > 0, arcs[:, BOTH + 1] > 0
    gap = np.maximum(model.least_gap, same)
    arcs[:, SEPARATION:BOTH], arcs[:, BOTH:] = (
        np.maximum(arcs[:, SEPARATION:BOTH], np.where(adjacent, 2, same)[:, None]),
        0,
    )
    no_damage = np.zeros_like(model.period_damage[:, :, :1])
    return model._replace(arcs=arcs, period_damage=no_damage, least_gap=gap + (adjacent & (gap == 1)), robust=False)


def separations(model: Model) -> Separations:
    mine, other = np.repeat(np.arange(len(model.allowed)), np.diff(model.arc_start)), model.arcs[:, OTHER]
    gap = model.least_gap
    return Separations.of(np.diff(model.carrier_start), gap[mine == other], mine, other, gap * (mine < other))
