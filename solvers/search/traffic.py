"""F1 + F2 + F3 for a search that knows only sums over pairs.

F2 and F3 are maxima. They enter as weights on the periods and the cells that have lately been worst.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled
from solvers.model.arrays import starts
from solvers.model.cells.network import CellNetwork
from solvers.model.search import Search
from solvers.search.from_cells import harmful_pairs
from solvers.search.incumbent import Goal
from solvers.search.network import CostNetwork, Rank
from solvers.search.prepared import STEPS_PER_WORK, Prepared

NEAR_WORST = 0.9
"""Periods and cells above this share of the worst are weighted too, since any of them could be the worst next."""
WEIGHT_STEP = 0.2
"""The weights move this far towards their new values, which keeps them from swinging between two periods."""


class Emphasis(NamedTuple):
    by_period: np.ndarray
    by_cell: np.ndarray

    @classmethod
    def even(cls, cells: CellNetwork) -> "Emphasis":
        periods = cells.relations.damage.shape[1]
        return cls(np.full(periods, 1 / periods), np.zeros(len(cells.ids)))

    def towards(self, by_period: np.ndarray, by_cell: np.ndarray) -> "Emphasis":
        """The arguments are the damage of a plan."""

        def moved(weight: np.ndarray, sums: np.ndarray) -> np.ndarray:
            near_worst = np.maximum(sums / (sums.max() or 1) - NEAR_WORST, 0)
            return weight + WEIGHT_STEP * (near_worst / max(near_worst.sum(), 1e-9) - weight)

        return Emphasis(moved(self.by_period, by_period), moved(self.by_cell, by_cell))

    def damage(self, cells: CellNetwork) -> np.ndarray:
        """(relations, 2)"""
        weighted = np.empty((len(cells.relations.victim), 2))
        _weigh(cells.relations.damage, self.by_period, self.by_cell[cells.relations.victim], weighted)
        return weighted


@compiled
def _weigh(damage: np.ndarray, by_period: np.ndarray, by_victim: np.ndarray, weighted: np.ndarray) -> None:
    for relation in range(len(damage)):
        same = adjacent = 0.0
        for period in range(len(by_period)):
            weight = 1 + by_victim[relation] + by_period[period]
            same, adjacent = (
                same + weight * damage[relation, period, 0],
                adjacent + weight * damage[relation, period, 1],
            )
        weighted[relation, 0], weighted[relation, 1] = same, adjacent


class _Weighted(Prepared):
    weights: Emphasis


class UnderTraffic(Goal):
    """`network` is that of `lower_cells`, whose variables are then the carriers in their own order.

    The goal's own network has F1, and the mean period in place of the worst. So a bound on it holds for the objective.
    """

    steered = True

    def __init__(self, cells: CellNetwork, network: CostNetwork) -> None:
        self._cells, self._pairs, self._first = cells, harmful_pairs(cells), starts(cells.demand)
        self.prepared = self._weighted(Prepared(network), Emphasis.even(cells))
        super().__init__(self.prepared.network)
        self.steps_a_rank += 2 * self.prepared.pairs + cells.relations.damage.size + 20_000

    def _weighted(self, like: Prepared, weights: Emphasis) -> Prepared:
        network, damage = like.network, self._pairs.added(weights.damage(self._cells))
        prepared = _Weighted(network._replace(costs=np.append(damage, network.costs[damage.size :])), like.adjacency)
        prepared.weights = weights
        return prepared

    def _suffered(self, choice: np.ndarray) -> np.ndarray:
        relations = self._cells.relations
        suffered = np.zeros((len(self._cells.ids), relations.damage.shape[1]))
        _suffer(relations.victim, relations.other, relations.damage, self._first, choice, suffered)
        return suffered

    def rank(self, choice: np.ndarray) -> Rank:
        suffered = self._suffered(choice)
        cost = suffered.sum() + suffered.sum(axis=0).max() + suffered.sum(axis=1).max()
        return Rank(super().rank(choice).broken, float(cost))

    def steer(self, choice: np.ndarray, prepared: Prepared, search: Search) -> Prepared:
        search.spend((self.steps_a_rank + 2 * self._cells.relations.damage.size) / STEPS_PER_WORK)
        assert isinstance(prepared, _Weighted)
        suffered = self._suffered(choice)
        return self._weighted(prepared, prepared.weights.towards(suffered.sum(axis=0), suffered.sum(axis=1)))


@compiled
def _suffer(
    victims: np.ndarray,
    others: np.ndarray,
    damage: np.ndarray,
    first: np.ndarray,
    channels: np.ndarray,
    suffered: np.ndarray,
) -> None:
    for relation, victim in enumerate(victims):
        same = adjacent = 0
        for mine in channels[first[victim] : first[victim + 1]]:
            for theirs in channels[first[others[relation]] : first[others[relation] + 1]]:
                same, adjacent = same + (mine == theirs), adjacent + (abs(mine - theirs) == 1)
        for period in range(damage.shape[1] if same + adjacent else 0):
            suffered[victim, period] += same * damage[relation, period, 0] + adjacent * damage[relation, period, 1]
