"""From constraints between two links to edges: by distance on a band of channels, and otherwise in tables."""

import numpy as np

from solvers.compiled.jit import compiled
from solvers.compiled.structs import Rows
from solvers.model.arrays import ints, starts
from solvers.search.breaches import AT_LEAST, distance_is_broken, pair_is_broken
from solvers.search.constraints import LISTED, MODULO, SUM, Constraints
from solvers.search.lowering import Lowering
from solvers.search.network import TABLE, Edges, option_counts
from solvers.search.twins import hashed, with_twins

MOST_TABLED = 128
"""Options. With more, a table is slower than finding the frequencies within a gap."""
MOST_COSTS = 2**27
"""In all edges, and in all variables' own."""
FEW_COSTS = 2**24
"""The limit among listed pairs, whose tables are seldom equal. Each cost takes about 30 bytes in the end."""
SAMPLED_COSTS, FEWEST_SAMPLED = 2**23, 8
"""A sample has as many options as fill tables of about this size, counted from both ends, and at least so many."""
MOST_EMPTY, MOST_EMPTY_WITHOUT_TABLES = 3, 12
"""How many times as many channels as the longest domain has frequencies a band may have."""


def tabulated(lowering: Lowering, most_by_distance: int = MOST_COSTS) -> Lowering | None:
    """The same network with edges. None for sums and products, and for what would be too large.

    The option of a single link becomes its channel in the band that holds all of them, unless that is mostly empty.
    """
    network, constraints = lowering.network, lowering.network.constraints
    if constraints is None:
        return lowering
    if (constraints.table.kind >= SUM).any():
        return None
    single = ((constraints.members >= 0).sum(axis=1) == 1) & (
        len(constraints.raster.values) == constraints.raster.stride
    )
    most = FEW_COSTS if constraints.pairs.size else MOST_COSTS
    counts = option_counts(network)
    for emptiness in (MOST_EMPTY, 0, MOST_EMPTY_WITHOUT_TABLES):
        banded = single & (emptiness > 0)
        if numbered := _numbered(lowering, counts, banded, emptiness * int(counts.max())):
            limit = min(most, most_by_distance) if banded.all() else most
            if result := _with_edges(lowering, *numbered, banded, limit):
                return result
    return None


def sampled(lowering: Lowering, priority: np.ndarray, neighbours: int) -> Lowering:
    """With edges, and as many options as tables can hold: those of the least `priority`, by variable and option."""
    network = lowering.network
    width = int(np.clip((SAMPLED_COSTS / (1 + neighbours)) ** 0.5, FEWEST_SAMPLED, MOST_TABLED))
    exists = (network.own < np.inf)[network.domain_of]
    kept = np.argsort(np.where(exists, priority, np.inf), axis=1, kind="stable")[:, :width]
    option = np.sort(np.where(np.take_along_axis(exists, kept, axis=1), kept, network.width), axis=1)
    result = _with_edges(
        lowering, np.where(option < network.width, option, -1), 1, np.zeros(len(option), np.bool_), 2**62
    )
    assert result
    return result


def _numbered(
    lowering: Lowering, counts: np.ndarray, banded: np.ndarray, most_channels: int
) -> tuple[np.ndarray, int] | None:
    """(variables, new width) the old option behind each new one, or -1; and the step between two channels."""
    if len(counts) * counts.max() > MOST_COSTS // 4 or (counts.max() > MOST_TABLED and not banded.all()):
        return None
    variable = np.repeat(np.arange(len(counts)), counts)
    old = np.arange(len(variable)) - starts(counts)[variable]
    new, step, channels, on_band = old.copy(), 1, 0, banded[variable]
    if on_band.any():
        above = lowering.signals[lowering.network.domain_of[variable[on_band]], old[on_band], 0]
        above -= above.min()
        step = int(np.gcd.reduce(above)) or 1
        new[on_band], channels = above // step, int(above.max()) // step + 1
    width = int(new.max()) + 1
    if channels > most_channels or len(counts) * width > MOST_COSTS // 4 or (width > MOST_TABLED and not banded.all()):
        return None
    option = np.full((len(counts), width), -1)
    option[variable, new] = old
    return option, step


def _with_edges(lowering: Lowering, option: np.ndarray, step: int, banded: np.ndarray, most: int) -> Lowering | None:
    network, constraints = lowering.network, lowering.network.constraints
    assert constraints is not None
    domain, arcs, variable = network.domain_of[:, None], constraints.arcs, constraints.links.variable
    slots = constraints.slots[domain[variable], lowering.place[:, None], option[variable].clip(0)]
    slots[option[variable] < 0] = 0
    forward, hard, kinds = variable[arcs.one] < variable[arcs.other], constraints.costs[arcs.number] == np.inf, []
    for chosen in (forward & ~hard, forward & hard):
        if (edges := _edges(constraints, arcs[chosen], slots, banded, step, most)) is None:
            return None
        kinds.append(edges)
    tabled, order = with_twins(np.where(option >= 0, network.own[domain, option], np.inf), *kinds)
    leaders, place = order[tabled.first[tabled.groups :]], np.argsort(order)
    if banded.all():
        channels = constraints.raster.values[0] + step * np.arange(tabled.width)
        signals = np.broadcast_to(channels[:, None], (*tabled.own.shape, 1))
    else:
        signals = lowering.signals[domain[leaders], option[leaders].clip(0)]
    tabled = tabled._replace(ranks=network.ranks)
    return Lowering(
        tabled, signals, place[lowering.variable_of], lowering.place, place[lowering.hopeless], bool(banded.all())
    )


def _edges(
    constraints: Constraints, arcs: Rows, slots: np.ndarray, banded: np.ndarray, step: int, most: int
) -> Edges | None:
    """`slots` is by link and new option."""
    count, width, variable = len(banded), slots.shape[1], ints(constraints.links.variable)
    keys, edge = np.unique(variable[arcs.one] * count + variable[arcs.other], return_inverse=True)
    one, other = np.divmod(keys, count)
    needed = np.choose(arcs.kind, [-(-arcs.gap // step), width, arcs.gap // step + 1, width], mode="clip")
    last_multiple = (width - 1) * step // arcs.gap.clip(1) * arcs.gap
    needed = np.where(arcs.kind == MODULO, last_multiple // step + 1, needed)
    reach = np.ones(len(keys), np.int64)
    np.maximum.at(reach, edge, np.minimum(needed, width))
    reach[~(banded[one] & banded[other])] = reach[edge[arcs.kind == LISTED]] = TABLE
    if width > MOST_TABLED and (reach == TABLE).any():
        return None
    firsts, kind = _kinds(constraints, arcs, edge, slots, reach == TABLE)
    at = starts(np.where(reach == TABLE, width * width, reach)[firsts])
    if at[-1] > most:
        return None
    edges, filled = Edges(one, other, at[kind], reach, np.zeros(at[-1])), firsts[kind[edge]] == edge
    _fill(constraints, arcs[filled], edge[filled], edges, slots, step, np.zeros(width, np.int64))
    return edges


def _kinds(
    constraints: Constraints, arcs: Rows, edge: np.ndarray, slots: np.ndarray, tabled: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Edges with equal tables share one. Returns the first edge of each kind, and each edge's kind."""
    marks = np.where(tabled, 0, np.arange(1, len(tabled) + 1)).astype(np.uint64)
    if tabled.any():
        link, arcs, edge = hashed(ints(slots)), arcs[tabled[edge]], edge[tabled[edge]]
        lists = np.append(np.uint64(0), np.cumsum(hashed(1 + ints(constraints.pairs[0]))))
        listed = (lists[arcs.end] - lists[arcs.begin]) * (1 + (arcs.one > arcs.other)).astype(np.uint64)
        columns = (
            link[arcs.one],
            link[arcs.other],
            ints(arcs.kind),
            arcs.gap,
            arcs.crossed_gap,
            constraints.costs[arcs.number],
            listed,
        )
        np.add.at(marks, edge, hashed(np.column_stack([column.view(np.uint64) for column in columns])))
    return np.unique(marks, return_index=True, return_inverse=True)[1:]


@compiled
def _fill(
    constraints: Constraints,
    arcs: Rows,
    edge: np.ndarray,
    edges: Edges,
    slots: np.ndarray,
    step: int,
    theirs: np.ndarray,
) -> None:
    width, values = slots.shape[1], constraints.raster.values
    for number, arc in enumerate(arcs):
        costs, reach, cost = (
            edges.costs[edges.at[edge[number]] :],
            edges.reach[edge[number]],
            constraints.costs[arc.number],
        )
        for apart in range(reach):
            costs[apart] += cost if distance_is_broken(arc, apart * step) else 0.0
        for k in range(width if reach == TABLE else 0):
            theirs[k] = values[slots[arc.other, k]]
        for k in range(width if reach == TABLE else 0):
            row, mine = costs[k * width : (k + 1) * width], slots[arc.one, k]
            if arc.kind == AT_LEAST and arc.gap == arc.crossed_gap:  # the usual case, in a loop that is vectorised
                here, gap = values[mine], arc.gap
                for j in range(width):
                    row[j] += cost if abs(theirs[j] - here) < gap else 0.0
            else:
                for j in range(width):
                    row[j] += cost if pair_is_broken(constraints, arc, mine, slots[arc.other, j]) else 0.0
