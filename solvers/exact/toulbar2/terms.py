"""A cost network as a plain list of terms, each on one or two variables, from which patches can be cut."""

from typing import NamedTuple

import numpy as np

from solvers.model.arrays import ranges, starts
from solvers.search.network import TABLE, CostNetwork, variable_pairs


class Patch(NamedTuple):
    """A cost network of single variables, with the costs of its own edges only. Edges may be parallel."""

    own: np.ndarray  # (variables, width)
    one: np.ndarray  # (edges,)
    other: np.ndarray
    at: np.ndarray  # as in `Edge`
    reach: np.ndarray
    costs: np.ndarray

    def paid(self, choice: np.ndarray) -> np.ndarray:
        """(edges + variables,)"""
        mine, theirs = choice[self.one], choice[self.other]
        offset = np.where(self.reach == TABLE, mine * self.own.shape[1] + theirs, np.abs(mine - theirs))
        within = (self.reach == TABLE) | (offset < self.reach)
        on_edges = np.where(within, self.costs[self.at + offset * within], 0)
        return np.append(on_edges, self.own[np.arange(len(choice)), choice])

    @property
    def lengths(self) -> np.ndarray:
        """(edges,) how many costs each has."""
        return np.where(self.reach == TABLE, self.own.shape[1] ** 2, self.reach)

    def dearest(self) -> float:
        """What no feasible plan costs more than."""
        own, costs = (np.where(all_ < np.inf, all_, 0) for all_ in (self.own, self.costs))
        spans, counts = np.unique(np.column_stack([self.at, self.at + self.lengths]), axis=0, return_counts=True)
        return float(own.max(axis=1).sum() + sum(costs[a:b].max() * n for (a, b), n in zip(spans, counts, strict=True)))

    @property
    def entries(self) -> int:
        """If every edge were a table of its own, over the options that exist."""
        options = np.isfinite(self.own).sum(axis=1)
        return int(options[self.one] @ options[self.other])


class Terms:
    """First each pair of variables that an edge joins, then each variable with itself, for its own costs.

    Those are counted from the variable's cheapest option, so `base` is in no term.
    """

    def __init__(self, network: CostNetwork) -> None:
        self.network, self.size = network, len(network.sets_of)
        self.edge, one, other = variable_pairs(network)
        self.one, self.other = np.append(one, np.arange(self.size)), np.append(other, np.arange(self.size))
        self.hard = np.append(network.edges.one[self.edge] >= network.groups, np.zeros(self.size, np.bool_))
        """Those that only forbid."""
        self._role, least = network.domain_of, network.own.min(axis=1)
        self._own, self.base = network.own - least[:, None], float(least[self._role].sum())

    def patch(self, variables: np.ndarray, terms: np.ndarray) -> Patch:
        """Both rise. A variable whose own term is missing still has only the options that it may have."""
        pairs, edges = terms[terms < len(self.edge)], self.network.edges
        own = self._own[self._role[variables]]
        own[~np.isin(variables, terms[len(pairs) :] - len(self.edge))[:, None] & (own < np.inf)] = 0
        reach = edges.reach[self.edge[pairs]]
        first, kind = np.unique(edges.at[self.edge[pairs]], return_inverse=True)
        length = np.zeros(len(first), np.int64)
        np.maximum.at(length, kind, np.where(reach == TABLE, own.shape[1] ** 2, reach))
        costs = self.network.costs[ranges(first, length)]
        one, other = (np.searchsorted(variables, end[pairs]) for end in (self.one, self.other))
        return Patch(own, one, other, starts(length)[kind], reach, costs)

    def whole(self) -> Patch:
        edges, one, other = self.network.edges[self.edge], self.one[: len(self.edge)], self.other[: len(self.edge)]
        return Patch(self._own[self._role], one, other, edges.at, edges.reach, self.network.costs)
