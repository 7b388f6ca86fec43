"""Cells as a cost network: a carrier is a variable, and a cell a group."""

from typing import NamedTuple

import numpy as np

from solvers.model.arrays import ints
from solvers.model.cells.network import CellNetwork
from solvers.search.flat_cells import BCCH, TCH, FlatCells
from solvers.search.lowering import Lowering
from solvers.search.network import NO_EDGES, Edges, cost_network
from solvers.search.twins import with_twins


def lower_cells(cells: CellNetwork, flat: FlatCells, strict: bool = False) -> Lowering:
    """The costs are those of F1. If `strict`, all damage is forbidden.

    With traffic, the edges between groups are `harmful_pairs`, in their order, and each has two costs.
    """
    served = np.flatnonzero(cells.demand)
    lowest, highest = np.flatnonzero(flat.allowed[served].any(axis=0))[[0, -1]].tolist()
    own = np.where(flat.allowed[:, lowest : highest + 1], 0, np.inf)
    mine, other, apart = np.repeat(np.arange(len(own)), np.diff(flat.arc_start)), flat.arcs.other, flat.arcs.separation

    same, adjacent = (strict & (flat.arcs.both > 0)).T[..., None, None]
    may_share, apart = adjacent & ~same & (apart == 0), np.maximum(apart, np.where(adjacent, 2, same))
    # A BCCH has a role of its own only where that makes a difference.
    led = np.zeros(len(own), np.bool_)
    led[mine[((apart - 3 * may_share)[:, BCCH] != (apart - 3 * may_share)[:, TCH]).any(axis=1)]] = True
    led &= cells.demand > 1
    count = np.column_stack([np.where(led, 1, cells.demand), led * (cells.demand - 1)])
    role, cell = np.cumsum(count.ravel() > 0).reshape(-1, 2) - 1, np.nonzero(count)[0]
    present = (count[mine, :, None] > 0) & (count[other, None, :] > (mine == other)[:, None, None] * np.eye(2))
    arc, a, b = np.nonzero(present & (apart > 0) & (role[mine, :, None] <= role[other, None, :]))
    reach = np.minimum(apart[arc, a, b], own.shape[1])
    hard = Edges(
        role[mine[arc], a],
        role[other[arc], b],
        1 - may_share[arc, a, b],
        reach,
        np.append(0, np.full(reach.max(initial=0), np.inf)),
    )

    pairs, group = harmful_pairs(cells), np.cumsum(cells.demand > 0) - 1
    damage = pairs.added(cells.relations.damage.sum(axis=1))
    reach = 1 + ints(damage[:, 1] > 0)
    soft = Edges(group[pairs.one], group[pairs.other], 2 * np.arange(len(reach)), reach, damage.ravel())
    soft = NO_EDGES if strict else soft
    if cells.demand.max() == 1 and cells.traffic is None:
        network, carriers = with_twins(own[cell], soft, hard)
    else:
        network, carriers = (
            cost_network(own[cell], count[count > 0], group[cell], soft, hard),
            np.arange(len(flat.cell_of)),
        )
    channels = np.broadcast_to(np.arange(lowest, highest + 1)[:, None] + flat.base, (*network.own.shape, 1))
    return Lowering(network, channels, np.argsort(carriers), 0 * carriers, ints(), banded=True)


class HarmfulPairs(NamedTuple):
    one: np.ndarray  # (pairs,) a cell
    other: np.ndarray  # a later one
    relation: np.ndarray  # those that can do damage
    pair: np.ndarray  # of each of those

    def added(self, damage: np.ndarray) -> np.ndarray:
        """From (relations, 2) to (pairs, 2), both directions together."""
        return np.column_stack([np.bincount(self.pair, own[self.relation], len(self.one)) for own in damage.T]) * 1.0


def harmful_pairs(cells: CellNetwork) -> HarmfulPairs:
    victim, other, count = cells.relations.victim, cells.relations.other, len(cells.ids)
    relation = np.flatnonzero(
        cells.relations.damage.any(axis=(1, 2)) & (cells.demand[victim] * cells.demand[other] > 0)
    )
    keys = (np.minimum(victim, other) * count + np.maximum(victim, other))[relation]
    keys, pair = np.unique(keys, return_inverse=True)
    return HarmfulPairs(keys // count, keys % count, relation, pair)
