"""Radio links as a cost network."""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled
from solvers.compiled.structs import Rows, Struct
from solvers.model.arrays import ints, starts
from solvers.model.links.network import Rule
from solvers.papers.common.flat_links import LISTED, POLARISED, FlatLinks, signals_in
from solvers.papers.common.link_state import slots_break
from solvers.search.network import TABLE, CostNetwork, Edges
from solvers.search.twins import hashed, with_twins

MOST_TABLED = 128
"""Options. With more, a table is slower than finding the frequencies within a gap."""
MOST_COSTS = 2**27
"""In all edges, and in all variables' own."""
FEW_COSTS = 2**24
"""The limit among forbidden pairs, whose tables are seldom equal. Each cost takes about 30 bytes in the end."""
SAMPLED_COSTS, FEWEST_SAMPLED = 2**23, 8
"""A sample has as many options as fill tables of about this size, counted from both ends, and at least so many."""
MOST_EMPTY, MOST_EMPTY_WITHOUT_TABLES = 3, 12
"""How many times as many channels as the longest domain has frequencies a band may have."""


class LinkCosts(NamedTuple):
    network: CostNetwork
    unit: np.ndarray  # (variables,)
    option: np.ndarray  # (variables, width) that of the flat arrays, or -1
    banded: bool  # whether every option is a channel of one band

    def options_of(self, choice: np.ndarray) -> np.ndarray:
        """By unit, as the flat arrays count them."""
        options = np.zeros(len(choice), np.int64)
        options[self.unit] = self.option[np.arange(len(choice)), choice]
        return options

    def links_by(self, variables: np.ndarray, unit_of: np.ndarray) -> np.ndarray:
        """All links, in the order of their variables."""
        return np.argsort(np.argsort(self.unit[variables])[unit_of], kind="stable")

    def choice_of(self, options: np.ndarray) -> np.ndarray:
        return ints((self.option == options[self.unit, None]).argmax(axis=1))


class _Term(Struct):
    """One constraint of an edge."""

    edge: int
    mine: int  # a link of the edge's `one`
    theirs: int
    rule: int
    distance: int
    weight: float
    arc: int  # from `mine`


def lower_links(flat: FlatLinks) -> LinkCosts | None:
    """None for sums and products, for domains too long for tables that are no band, and for a hopeless unit.

    The option of a single link is its channel in the band that holds all of them, unless that band is mostly empty.
    """
    counts, hard = np.diff(flat.option_start), 1 << flat.shift
    if (
        len(flat.terms)
        or flat.unavoidable
        or np.minimum.reduceat(flat.options.own, flat.option_start[:-1]).max() >= hard
    ):
        return None
    single = (np.diff(flat.member_start) == 1) & (len(flat.vertical) == 0)
    most_costs = FEW_COSTS if len(flat.clashes.mine) else MOST_COSTS
    for emptiness in (MOST_EMPTY, 0, MOST_EMPTY_WITHOUT_TABLES):
        if lowered := _lower(flat, single & (emptiness > 0), emptiness * int(counts.max()), most_costs):
            return lowered
    return None


def _lower(flat: FlatLinks, banded: np.ndarray, most_channels: int, most_costs: int) -> LinkCosts | None:
    counts = np.diff(flat.option_start)
    unit_of = np.repeat(np.arange(len(counts)), counts)
    number, step, channels = np.arange(len(unit_of)) - flat.option_start[unit_of], 1, 0
    if banded.any():
        above = flat.options.low[banded[unit_of]] - flat.options.low[banded[unit_of]].min()
        step = int(np.gcd.reduce(above)) or 1
        number[banded[unit_of]], channels = above // step, int(above.max()) // step + 1
    width = int(number.max()) + 1
    if channels > most_channels or len(counts) * width > MOST_COSTS // 4 or (width > MOST_TABLED and not banded.all()):
        return None
    option = np.full((len(counts), width), -1)
    option[unit_of, number] = np.arange(len(number))
    return _with_options(flat, option, banded, step, most_costs)


def lower_sample(flat: FlatLinks, priority: np.ndarray) -> LinkCosts:
    """For a network without sums that `lower_links` refuses: each unit keeps its options of least `priority`.

    It keeps as many as tables can hold. A hopeless unit's options count as if they broke nothing.
    """
    counts, hard = np.diff(flat.option_start), 1 << flat.shift
    unit_of, broken = np.repeat(np.arange(len(counts)), counts), flat.options.own // hard
    broken -= np.minimum.reduceat(broken, flat.option_start[:-1])[unit_of]
    width = int(np.clip((SAMPLED_COSTS / (1 + len(flat.neighbours))) ** 0.5, FEWEST_SAMPLED, MOST_TABLED))
    number = np.arange(len(unit_of)) - flat.option_start[unit_of]
    kept = np.sort(np.lexsort((priority, broken, unit_of))[number < width])
    option = np.full((len(counts), min(width, counts.max())), -1)
    option[unit_of[kept], number[number < width]] = kept
    options = flat.options._replace(own=flat.options.own % hard + hard * broken)
    lowered = _with_options(flat._replace(options=options), option, np.zeros(len(counts), np.bool_), 1, 2**62)
    assert lowered
    return lowered


def _with_options(
    flat: FlatLinks, option: np.ndarray, banded: np.ndarray, step: int, most_costs: int
) -> LinkCosts | None:
    hard = 1 << flat.shift
    own = np.where((option >= 0) & (flat.options.own[option] < hard), flat.options.own[option], np.inf)
    link = np.repeat(np.arange(len(flat.members)), np.diff(flat.links.first_arc))
    forward = flat.links.unit[link] < flat.links.unit[flat.arcs.other]
    kinds = []
    for chosen in (forward & (flat.arcs.weight < hard), forward & (flat.arcs.weight >= hard)):
        arcs = flat.arcs[chosen]
        weight = np.where(arcs.weight < hard, arcs.weight, np.inf)
        terms = _Term.rows(
            len(arcs), mine=link[chosen], theirs=arcs.other, rule=arcs.rule, distance=arcs.distance, weight=weight
        )
        terms.arc[:] = np.flatnonzero(chosen)
        if (edges := _edges(flat, terms, banded, option, step, most_costs)) is None:
            return None
        kinds.append(edges)
    network, unit = with_twins(own, *kinds)
    return LinkCosts(network, unit, option[unit], bool(banded.all()))


def _edges(flat: FlatLinks, terms: Rows, banded: np.ndarray, option: np.ndarray, step: int, most: int) -> Edges | None:
    units, width = option.shape
    keys, terms.edge[:] = np.unique(
        flat.links.unit[terms.mine] * units + flat.links.unit[terms.theirs], return_inverse=True
    )
    one, other = np.divmod(keys, units)
    needed = np.choose(terms.rule, [-(-terms.distance // step), width, terms.distance // step + 1, width], mode="clip")
    reach = np.ones(len(keys), np.int64)
    np.maximum.at(reach, terms.edge, np.minimum(needed, width))
    reach[~(banded[one] & banded[other])] = reach[terms.edge[terms.rule >= POLARISED]] = TABLE
    if width > MOST_TABLED and (reach == TABLE).any():
        return None
    firsts, kind = _kinds(flat, terms, option, reach == TABLE)
    at = starts(np.where(reach == TABLE, width * width, reach)[firsts])
    if at[-1] > most:
        return None
    edges = Edges(one, other, at[kind], reach, np.zeros(at[-1]))
    _fill(flat, terms[firsts[kind[terms.edge]] == terms.edge], edges, option, step, np.zeros(width, np.int64))
    return edges


def _kinds(flat: FlatLinks, terms: Rows, option: np.ndarray, tabled: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Edges with equal tables share one. Returns the first edge of each kind, and each edge's kind."""
    marks = np.where(tabled, 0, np.arange(1, len(tabled) + 1)).astype(np.uint64)
    if tabled.any():
        unit, terms = flat.links.unit[:-1], terms[tabled[terms.edge]]
        slot = flat.links.first_slot[:-1, None] + option[unit] - flat.option_start[unit, None]
        link = hashed(np.where(option[unit] < 0, -1, signals_in(flat, slot.clip(0))))
        columns = [link[terms.mine], link[terms.theirs], terms.rule, terms.distance, terms.weight]
        columns += [_details(flat, terms)] if (terms.rule >= POLARISED).any() else []
        np.add.at(marks, terms.edge, hashed(np.column_stack([column.view(np.uint64) for column in columns])))
    return np.unique(marks, return_index=True, return_inverse=True)[1:]


def _details(flat: FlatLinks, terms: Rows) -> np.ndarray:
    """Equal for terms whose crossed gaps, or whose lists of clashes, are equal."""
    details, listed, clashes = flat.arcs.detail[terms.arc].astype(np.uint64), terms.rule == LISTED, flat.clashes
    if listed.any():
        lists = np.add.reduceat(hashed(np.column_stack([clashes.mine, clashes.theirs])), clashes.start[:-1])
        details[listed] = lists[details[listed]]
    return details


@compiled
def _fill(flat: FlatLinks, terms: Rows, edges: Edges, option: np.ndarray, step: int, theirs: np.ndarray) -> None:
    width = option.shape[1]
    for term in terms:
        costs, reach = edges.costs[edges.at[term.edge] :], edges.reach[term.edge]
        if reach != TABLE:
            for apart in range(reach):
                theirs[apart] = apart * step
            _charge(costs[:reach], 0, theirs, term.rule, term.distance, term.weight)
            continue
        for k in range(width):
            slot = _slot(flat, term.theirs, option[edges.other[term.edge], k])
            theirs[k] = flat.slots.frequency[slot] if term.rule < POLARISED else slot
        for k in range(width):
            slot, row = _slot(flat, term.mine, option[edges.one[term.edge], k]), costs[k * width : (k + 1) * width]
            if term.rule < POLARISED:
                _charge(row, flat.slots.frequency[slot], theirs, term.rule, term.distance, term.weight)
                continue
            for j in range(width):
                row[j] += term.weight if slots_break(flat, term.arc, slot, theirs[j]) else 0.0


@compiled
def _slot(flat: FlatLinks, link: int, option: int) -> int:
    """Any of the link's, where there is no such option."""
    return flat.links[link].first_slot + max(0, option - flat.option_start[flat.links[link].unit])


@compiled
def _charge(costs: np.ndarray, here: int, theirs: np.ndarray, rule: int, distance: int, weight: float) -> None:
    if rule == Rule.AT_LEAST.value:
        for k in range(len(costs)):
            costs[k] += weight if abs(theirs[k] - here) < distance else 0.0
    elif rule == Rule.AT_MOST.value:
        for k in range(len(costs)):
            costs[k] += weight if abs(theirs[k] - here) > distance else 0.0
    else:
        for k in range(len(costs)):
            costs[k] += weight if (abs(theirs[k] - here) == distance) == (rule == Rule.NOT.value) else 0.0
