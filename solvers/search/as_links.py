"""A cell network with each carrier as a link, for the methods that links and cells share."""

from typing import NamedTuple

import numpy as np

from solvers.model.arrays import columns, ints, products, starts
from solvers.model.cells.network import CellNetwork, co_site_pairs
from solvers.model.links.network import HARD, LinkNetwork, Pairs, Rule
from solvers.search.flat_cells import flatten_cells

TOTAL_WEIGHT = 2**36


class AsLinks(NamedTuple):
    network: LinkNetwork
    """Its weights are damages summed over the periods, scaled and rounded up."""
    relation: np.ndarray
    """(pairs,) the relation behind a weighted pair, else -1. The pair's distance says which of its two damages."""


def pair_count(network: CellNetwork) -> int:
    """Of carriers, about."""
    relations, demand, (one, other) = network.relations, network.demand, co_site_pairs(network).T
    return int(2 * demand[relations.victim] @ demand[relations.other] + demand @ demand + demand[one] @ demand[other])


def as_links(network: CellNetwork) -> AsLinks:
    flat, first, relations = flatten_cells(network), starts(network.demand), network.relations

    def carrier_pairs(u: np.ndarray, v: np.ndarray) -> tuple[np.ndarray, ...]:
        pair, a, b = products(network.demand[u], network.demand[v])
        return pair, first[u][pair] + a, first[v][pair] + b, ints(a > 0), ints(b > 0)

    ruled = np.flatnonzero(flat.arcs.separation.any(axis=(1, 2)))
    mine = np.repeat(np.arange(len(network.ids)), np.diff(flat.arc_start))
    arc, a, b, my_role, their_role = carrier_pairs(mine[ruled], flat.arcs.other[ruled])
    gap = flat.arcs.separation[ruled[arc], my_role, their_role]
    rows = [columns(a, b, Rule.AT_LEAST, gap, HARD, -1)[(a < b) & (gap > 0)]]
    relation, a, b, *_ = carrier_pairs(relations.victim, relations.other)
    damage = relations.damage.sum(axis=1)[relation]
    weight = ints(np.ceil(damage * (TOTAL_WEIGHT / (damage.sum() or 1))))
    for apart in (0, 1):
        rows.append(columns(a, b, Rule.NOT, apart, weight[:, apart], relation)[weight[:, apart] > 0])
    table = np.vstack(rows)
    names = [
        name if count == 1 else f"{name} (carrier {rank})"
        for name, count in zip(network.ids, network.demand.tolist(), strict=True)
        for rank in range(count)
    ]
    links = LinkNetwork(
        name=network.name,
        scale=network.scale,
        ids=tuple(names),
        domains=network.domains,
        domain_of=np.repeat(network.domain_of, network.demand),
        pairs=Pairs.from_rows(table[:, :5]),
    )
    return AsLinks(links, ints(table[:, 5]))
