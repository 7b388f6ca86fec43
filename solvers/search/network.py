"""The cost network: variables with options, a cost for each option, and costs for pairs of options.

A variable is a link, links at fixed distances, or a carrier. What is forbidden costs infinity.

Variables that are alike are written down once. Each belongs to two *sets*: its *group*, such as the carriers of
a cell, and within that its *role*, such as the cell's traffic carriers. An edge joins two sets, or a set with itself,
and holds for each pair of different variables from them. Edges between groups have finite costs, and edges between
roles only forbid. The groups are numbered first, and the variables of a set are consecutive.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.compiled.structs import Rows, Struct
from solvers.model.arrays import ints, starts

TABLE = 0
"""The reach of an edge whose costs are a square table, with a row for each option of `one`. Edges may share one."""


class Edge(Struct):
    one: int
    other: int
    at: int  # where its costs begin in `CostNetwork.costs`
    reach: int  # it has a cost for each distance between two options' numbers below this; or TABLE


class Edges(NamedTuple):
    """Edges of one kind, while a network is being built."""

    one: np.ndarray
    other: np.ndarray
    at: np.ndarray
    reach: np.ndarray
    costs: np.ndarray

    def only(self, kept: np.ndarray) -> "Edges":
        return Edges(self.one[kept], self.other[kept], self.at[kept], self.reach[kept], self.costs)


class CostNetwork(NamedTuple):
    own: np.ndarray  # (roles, width) the cost of each option; infinite where there is none
    first: np.ndarray  # (sets,) its first variable
    end: np.ndarray  # (sets,)
    sets_of: np.ndarray  # (variables, 2) its group and its role
    edges: Rows  # of Edge: those between groups, then those between roles
    costs: np.ndarray
    groups: int
    width: int


class Rank(NamedTuple):
    """Of two plans, the lesser is the better."""

    broken: int
    cost: float


def cost_network(own: np.ndarray, count: np.ndarray, group_of: np.ndarray, soft: Edges, hard: Edges) -> CostNetwork:
    """The first three are by role, with rising groups. `soft` joins groups and `hard` roles, each counted from 0."""
    groups, role_start = int(group_of[-1]) + 1, starts(count)
    group_start = role_start[np.searchsorted(group_of, np.arange(groups + 1))]
    edges = Edge.rows(
        len(soft.one) + len(hard.one),
        one=np.append(soft.one, hard.one + groups),
        other=np.append(soft.other, hard.other + groups),
        at=np.append(soft.at, hard.at + len(soft.costs)),
        reach=np.append(soft.reach, hard.reach),
    )
    return CostNetwork(
        own=np.ascontiguousarray(own, float),
        first=np.append(group_start[:-1], role_start[:-1]),
        end=np.append(group_start[1:], role_start[1:]),
        sets_of=ints(np.repeat(np.column_stack([group_of, groups + np.arange(len(count))]), count, axis=0)),
        edges=edges,
        costs=np.append(soft.costs, hard.costs) if len(hard.costs) else soft.costs,
        groups=groups,
        width=own.shape[1],
    )


def trimmed(network: CostNetwork) -> CostNetwork:
    """Without the closed options at the top, unless tables fix the width."""
    edges, width = network.edges, int(np.flatnonzero((network.own < np.inf).any(axis=0))[-1]) + 1
    if (edges.reach == TABLE).any():
        return network
    edges = Edge.rows(len(edges), one=edges.one, other=edges.other, at=edges.at, reach=edges.reach.clip(max=width))
    return network._replace(own=network.own[:, :width].copy(), edges=edges, width=width)


def set_sizes(network: CostNetwork) -> np.ndarray:
    """(sets,) how many variables each has."""
    return network.end - network.first


def set_groups(network: CostNetwork) -> np.ndarray:
    """(sets,) the group that each is, or is a role of."""
    return network.sets_of[network.first, 0]


def least_cost(network: CostNetwork) -> float:
    """What every plan costs, because no variable can avoid it on its own."""
    return float(network.own.min(axis=1) @ set_sizes(network)[network.groups :])


@inlined
def pair_cost(network: CostNetwork, edge: int, mine: int, theirs: int) -> float:
    """`mine` is an option of the edge's `one`."""
    at, reach = network.edges[edge].at, network.edges[edge].reach
    if reach == TABLE:
        return network.costs[at + mine * network.width + theirs]
    return network.costs[at + abs(mine - theirs)] if abs(mine - theirs) < reach else 0.0


def rank_of(network: CostNetwork, choice: np.ndarray) -> Rank:
    """From scratch, so that no rounding builds up and a huge cost that is avoided does not blur the others."""
    return Rank(*_rank(network, choice, np.zeros(len(choice))))


def burdens(network: CostNetwork, choice: np.ndarray) -> np.ndarray:
    """(variables,) the sum of the costs in which each has a part."""
    burden = np.zeros(len(choice))
    _rank(network, choice, burden)
    return burden


def pair_count(network: CostNetwork) -> int:
    members = set_sizes(network)
    return int(members[network.edges.one] @ members[network.edges.other])


def variable_pairs(network: CostNetwork) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each pair of variables that an edge holds for: the edge, the variable of its `one`, and that of its `other`."""
    edges, members = network.edges, set_sizes(network)
    sizes = members[edges.one] * members[edges.other]
    edge = np.repeat(np.arange(len(edges)), sizes)
    one, other = np.divmod(np.arange(len(edge)) - starts(sizes)[edge], members[edges.other[edge]])
    kept = (edges.one[edge] != edges.other[edge]) | (one < other)
    edge = edge[kept]
    return edge, one[kept] + network.first[edges.one[edge]], other[kept] + network.first[edges.other[edge]]


@compiled
def _rank(network: CostNetwork, choice: np.ndarray, burden: np.ndarray) -> tuple[int, float]:
    broken, total = 0, 0.0
    for variable in range(len(choice)):
        cost = burden[variable] = network.own[network.sets_of[variable, 1] - network.groups, choice[variable]]
        broken, total = (broken + 1, total) if cost == np.inf else (broken, total + cost)
    for edge in range(len(network.edges)):
        one, other = network.edges[edge].one, network.edges[edge].other
        for a in range(network.first[one], network.end[one]):
            for b in range(a + 1 if one == other else network.first[other], network.end[other]):
                cost = pair_cost(network, edge, choice[a], choice[b])
                if cost > 0:
                    broken, total = (broken + 1, total) if cost == np.inf else (broken, total + cost)
                    burden[a] += cost
                    burden[b] += cost
    return broken, total
