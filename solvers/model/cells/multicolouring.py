"""Bandwidth multicolouring as a cell network: demands and separations, with no damage and no given spectrum."""

import numpy as np

from solvers.model.arrays import ints
from solvers.model.cells.network import MOST_CHANNELS, CellNetwork, Relations
from solvers.model.errors import require


def multicolouring(
    name: str,
    demand: np.ndarray,
    own: np.ndarray,
    edges: np.ndarray,
    positions: np.ndarray,
    channels: np.ndarray | None = None,
) -> CellNetwork:
    """`edges` holds each pair once, with its distance. By default, channels from 1 that suffice for any greedy plan."""
    a, b, gap = map(ints, edges.T)
    ruled_out = np.maximum(2 * own - 1, 0) * np.maximum(demand - 1, 0)
    for mine, other in ((a, b), (b, a)):
        np.add.at(ruled_out, mine, np.maximum(2 * gap - 1, 0) * demand[other])
    if channels is None:
        count = int(ruled_out.max()) + 1
        require(count <= MOST_CHANNELS, f"a plan might need {count:,} channels; the limit is {MOST_CHANNELS:,}")
        channels = np.arange(1, count + 1)
    ids = tuple(str(k + 1) for k in range(len(demand)))
    return CellNetwork(
        name=name,
        ids=ids,
        sites=ids,
        positions=positions,
        demand=demand,
        domains=(channels,),
        domain_of=np.zeros(len(demand), np.int64),
        co_cell=own,
        co_site=0,
        relations=Relations(a, b, np.zeros(len(a), np.bool_), gap, np.zeros((len(a), 1, 2))),
    )


def colouring(network: CellNetwork) -> CellNetwork:
    """Plain bandwidth colouring of the same graph: one colour a vertex."""
    relations, ones = network.relations, np.ones(len(network.ids), np.int64)
    edges = np.column_stack([relations.victim, relations.other, relations.separation])
    return multicolouring(f"{network.name}_1", ones, ones, edges, network.positions)
