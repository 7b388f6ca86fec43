"""The same cost network with each variable on its own and a table on each edge, for searches that need that."""

import numpy as np

from solvers.search.network import TABLE, CostNetwork, Edge, variable_pairs
from solvers.search.twins import hashed


def as_tables(network: CostNetwork, most: int) -> CostNetwork | None:
    """None if the new tables would have more than `most` entries. Edges with equal costs share one."""
    edges, width, count = network.edges, network.width, len(network.sets_of)
    near, distance = np.flatnonzero(edges.reach != TABLE), np.arange(width)
    if not len(near):
        return network
    if len(near) * width > most:
        return None
    within = distance < edges.reach[near, None]
    curves = np.where(within, network.costs[(edges.at[near, None] + distance) * within], 0)
    firsts, kind = np.unique(hashed(curves), return_index=True, return_inverse=True)[1:]
    if len(firsts) * width**2 > most:
        return None
    at = edges.at.copy()
    at[near] = len(network.costs) + kind * width**2
    costs = np.append(network.costs, curves[firsts][:, np.abs(distance[:, None] - distance)])

    edge, one, other = variable_pairs(network)
    roles, variables = count * (edges.one[edge] >= network.groups), np.arange(count)
    return network._replace(
        own=network.own[network.domain_of],
        domain_of=variables,
        first=np.tile(variables, 2),
        end=np.tile(variables + 1, 2),
        sets_of=np.column_stack([variables, count + variables]),
        edges=Edge.rows(len(edge), one=one + roles, other=other + roles, at=at[edge], reach=TABLE),
        costs=costs,
        groups=count,
    )
