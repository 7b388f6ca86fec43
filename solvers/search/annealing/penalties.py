"""Prices in place of costs that are well above the temperature, whether they forbid or are just large.

A low price lets variables pass one another. So it starts low, and rises only while it is being paid, at most to
the true cost. Edges with a table, and those within a group, always have their true cost.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.compiled.structs import Rows, Struct
from solvers.search.adjacency import Patterns, Wiring
from solvers.search.evaluator import CostTally, stamp_edge
from solvers.search.gibbs import Bath, held
from solvers.search.network import TABLE, CostNetwork, set_groups, set_sizes

MOST_RISE = 2.0
"""The largest factor on a price at one time."""
MOST_PAIRS = 16
"""Noise alone makes an edge pay more often the more pairs of variables it joins. So its rise is divided by their
number, up to this."""
WORTH_STAMPING = 0.05
"""A price reaches the rows once it has changed by this share."""


class Price(Struct):
    edge: int
    one: int  # the set
    arc: int
    back: int
    most: int  # the edge's highest true cost
    share: float  # of a rise
    price: float
    applied: int
    paid: int


class Prices(NamedTuple):
    edges: Rows  # of Price
    price_of: np.ndarray  # (arcs,) into edges, or -1
    true: np.ndarray  # the windows


def new_prices(network: CostNetwork, wiring: Wiring, patterns: Patterns, least: float) -> Prices:
    """For the edges that can cost more than `least`."""
    edges, group_of = network.edges, set_groups(network)
    most = np.zeros(len(edges), np.int64)
    _highest(wiring.arcs, wiring.arcs_of, edges.reach.copy(), patterns.windows, most)
    chosen = np.flatnonzero((most > least) & (group_of[edges.one] != group_of[edges.other]))
    price_of = np.full(len(wiring.arcs), -1, np.int32)
    price_of[wiring.arcs_of[chosen]] = np.arange(len(chosen))[:, None]
    arc, back = wiring.arcs_of[chosen].T
    rows = Price.rows(
        len(chosen), edge=chosen, one=edges.one[chosen], arc=arc, back=back, most=most[chosen], applied=most[chosen]
    )
    members = set_sizes(network)
    rows.share[:] = 1 / np.minimum(MOST_PAIRS, members[edges.one[chosen]] * members[edges.other[chosen]])
    return Prices(rows, price_of, patterns.windows)


@compiled
def _highest(arcs: Rows, arcs_of: np.ndarray, reach: np.ndarray, windows: np.ndarray, most: np.ndarray) -> None:
    for edge in range(len(most)):
        arc = arcs[arcs_of[edge, 0]]
        for k in range(arc.lanes * (reach[edge] != TABLE)):
            most[edge] = max(most[edge], windows[arc.at + k])


@compiled
def reprice(tally: CostTally, bath: Bath, prices: Prices, floor: float, rise: float) -> int:
    """Paid prices rise by the share `rise`. Returns the number of edges that get off more cheaply than they should."""
    for variable in range(len(tally.choice) if len(prices.edges) else 0):
        if held(tally, bath, variable) >= int(floor * (1 - WORTH_STAMPING)):
            _mark_paid(tally, prices, variable)
    count = 0
    for edge in prices.edges:
        edge.price = min(edge.most, max(floor, edge.price * min(MOST_RISE, 1 + rise * edge.share * edge.paid)))
        count += edge.paid and edge.applied < edge.most
        edge.paid, price = 0, int(edge.price)
        if abs(price - edge.applied) > WORTH_STAMPING * edge.applied or edge.applied < price == edge.most:
            stamp_edge(tally, edge.one, edge.arc, edge.back, -1)
            there, edge.applied = tally.arcs[edge.arc], price
            for k in range(there.lanes):
                tally.windows[there.at + k] = tally.windows[there.back + k] = min(price, prices.true[there.at + k])
            stamp_edge(tally, edge.one, edge.arc, edge.back, 1)
    tally.effort.steps += 3 * len(prices.edges) + 3 * len(tally.choice)
    return count


@inlined
def _mark_paid(tally: CostTally, prices: Prices, variable: int) -> None:
    here = tally.choice[variable]
    for which in range(2):
        section = tally.sections[tally.sets_of[variable, which]]
        for number in range(section.narrow, section.table):
            if prices.price_of[number] >= 0:
                arc, edge = tally.arcs[number], prices.edges[prices.price_of[number]]
                for there in tally.choice[tally.first[arc.other] : tally.end[arc.other]]:
                    if abs(here - there) < arc.lanes // 2:
                        edge.paid |= prices.true[arc.at + arc.lanes // 2 - 1 + here - there] >= edge.applied
                tally.effort.steps += 8
        tally.effort.steps += section.table - section.narrow
