"""A cost network laid out for SIMD: each set has a row of int32 costs, and each edge patterns that are added to it.

An edge by distance has one symmetric window, which is added around the option that a variable takes. An edge with
a table has a row for each option, from either end.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.compiled.simd import aligned_zeros, padded
from solvers.compiled.structs import Rows, Struct
from solvers.model.arrays import ints, starts
from solvers.search.constraints import degrees
from solvers.search.network import TABLE, CostNetwork, set_sizes

BLOCKED = 2**30
"""The cost of an option that does not exist."""
MOST_IN_A_ROW = 3 * 2**27
"""What all patterns together may add to one option. Two rows share their margin, so it must fit twice."""
NARROW, LANES = 4, 8
"""A window for equal and adjacent channels fits into the first. Wider ones are a multiple of the second."""
KNEE, STEP_PAST_THE_KNEE = 1 / 8, 1 / 128
"""Shares of the ceiling. Past the first, each doubling of a cost adds only the second: costs of any size keep
their order, and all stay well below a broken rule."""


class Arc(Struct):
    """An edge, as one of its ends sees it."""

    other: Annotated[int, np.int32]
    edge: Annotated[int, np.int32]
    length: Annotated[int, np.int32]  # of the window, or of a row of the table
    at: Annotated[int, np.int32]  # where the pattern for the other's row begins
    back: Annotated[int, np.int32]  # and that of the opposite arc


class Sections(Struct):
    """Where the three kinds of a set's arcs begin, and where the last ends."""

    narrow: int
    wide: int
    table: int
    end: int


class Adjacency(NamedTuple):
    sections: Rows  # (sets,) of Sections
    arcs: Rows  # of Arc
    target: np.ndarray  # (arcs,) int32: where the pattern goes in the rows, for option 0
    arcs_of: np.ndarray  # (edges, 2): from `one` and from `other`; the same for an edge within a set
    width: int  # of the part of a row that holds options
    stride: int  # from one row to the next
    margin: int  # before the first row
    windows: int  # the entries of all windows
    tables: int
    ceiling: int  # the most that one pattern may add


class Patterns(NamedTuple):
    """The costs as whole numbers: times `scale`, rounded up, and pressed below the ceiling."""

    own: np.ndarray  # (domains, width) above the least
    windows: np.ndarray
    tables: np.ndarray
    weights: np.ndarray  # (constraints,)
    scale: float


def adjacency_of(network: CostNetwork) -> Adjacency:
    edges, width, members = network.edges, padded(network.width), set_sizes(network)
    between = np.flatnonzero(edges.one != edges.other)
    edge = np.append(np.arange(len(edges)), between)
    mine, other = np.append(edges.one, edges.other[between]), np.append(edges.other, edges.one[between])
    reach = edges.reach[edge]
    size = np.where(reach == TABLE, width, np.where(reach <= 2, NARROW, -(-(2 * reach - 1) // LANES) * LANES))
    kind = np.where(reach == TABLE, 2, size > NARROW)
    order = np.argsort((3 * mine + kind) * (size.max(initial=0) + 1) + size, kind="stable")
    place = np.empty_like(order)
    place[order] = np.arange(len(order))
    arcs_of = np.column_stack([place[: len(edges)]] * 2)
    arcs_of[between, 1] = place[len(edges) :]
    edge, mine, other, size, kind = (column[order] for column in (edge, mine, other, size, kind))

    # Narrow windows lie at four times their arc's number, which saves the hottest loop a load.
    window_at = LANES * -(-len(edge) // 2) + starts(size * (kind == 1))
    table = (kind == 2) * (1 + 2 * edges.at[edge] + (mine != edges.one[edge]))
    firsts, table = np.unique(table, return_index=True, return_inverse=True)[1:]
    table_at = starts((size * (kind == 2))[firsts] * network.width)
    at = np.choose(kind, [NARROW * np.arange(len(edge)), window_at[:-1], table_at[table]])
    back = at[arcs_of[edge].sum(axis=1) - np.arange(len(edge))]
    overhang = int((size * (kind < 2)).max(initial=0)) // 2
    stride, margin = padded(network.width + overhang), padded(overhang + 1)
    bounds = starts(np.bincount(3 * mine + kind, minlength=3 * len(members)))
    degree = np.bincount(mine, members[other], len(members))[network.sets_of].sum(axis=1).max()
    degree += 0 if network.constraints is None else degrees(network.constraints).max()
    return Adjacency(
        sections=Sections.rows(
            len(members), narrow=bounds[:-1:3], wide=bounds[1::3], table=bounds[2::3], end=bounds[3::3]
        ),
        arcs=Arc.rows(len(edge), other=other, edge=edge, length=size, at=at, back=back),
        target=(margin + other * stride - (kind < 2) * (size // 2 - 1)).astype(np.int32),
        arcs_of=ints(arcs_of),
        width=width,
        stride=stride,
        margin=margin,
        windows=int(window_at[-1]),
        tables=int(table_at[-1]),
        ceiling=int(MOST_IN_A_ROW / (degree + 2)),
    )


def loop_arcs(network: CostNetwork, adjacency: Adjacency) -> np.ndarray:
    """(sets,) the arc of each to itself, or -1."""
    loop, edges = np.full(len(network.first), -1), network.edges
    loop[edges.one[edges.one == edges.other]] = adjacency.arcs_of[edges.one == edges.other, 0]
    return loop


def patterns_of(network: CostNetwork, adjacency: Adjacency, scale: float, tables: np.ndarray | None = None) -> Patterns:
    """`tables` are those of earlier patterns of the same network and scale. They are shared instead of filled again."""
    own = aligned_zeros(len(network.own) * adjacency.width).reshape(-1, adjacency.width)
    own[:] = BLOCKED
    costs = np.zeros(0) if network.constraints is None else network.constraints.costs
    done = np.full(adjacency.tables // adjacency.width + 1, tables is not None)
    tables = aligned_zeros(adjacency.tables) if tables is None else tables
    patterns = Patterns(own, aligned_zeros(adjacency.windows), tables, aligned_zeros(len(costs)), float(scale))
    _fill(network._replace(constraints=None), costs, adjacency, patterns, network.own.min(axis=1), done)
    return patterns


@inlined
def whole(cost: float, ceiling: int) -> int:
    if cost <= KNEE * ceiling:
        return math.ceil(cost)
    if cost == np.inf:
        return ceiling
    return math.ceil(ceiling * min(0.5, KNEE + STEP_PAST_THE_KNEE * math.log2(cost / (KNEE * ceiling))))


@compiled
def _fill(
    network: CostNetwork,
    of_constraints: np.ndarray,
    adjacency: Adjacency,
    patterns: Patterns,
    least: np.ndarray,
    done: np.ndarray,
) -> None:
    scale, ceiling, width = patterns.scale, adjacency.ceiling, network.width
    for number in range(len(of_constraints)):
        patterns.weights[number] = whole(scale * of_constraints[number], ceiling)
    for domain in range(len(least)):
        for option in range(width):
            if network.own[domain, option] < np.inf:
                patterns.own[domain, option] = whole(scale * (network.own[domain, option] - least[domain]), ceiling)
    for number in range(len(network.edges)):
        edge = network.edges[number]
        costs, there = network.costs[edge.at :], adjacency.arcs[adjacency.arcs_of[number, 0]]
        if edge.reach != TABLE:
            for apart in range(edge.reach):
                value = whole(scale * costs[apart], ceiling)
                for at in (there.at + there.length // 2 - 1, there.back + there.length // 2 - 1):
                    patterns.windows[at - apart] = patterns.windows[at + apart] = value
        elif not done[there.at // adjacency.width]:
            done[there.at // adjacency.width], last, value = True, 0.0, 0
            for mine in range(width):
                for theirs in range(width):
                    if costs[mine * width + theirs] != last:
                        last = costs[mine * width + theirs]
                        value = whole(scale * last, ceiling)
                    patterns.tables[there.at + mine * adjacency.width + theirs] = value
                    patterns.tables[there.back + theirs * adjacency.width + mine] = value
