"""From a network to its flat arrays, with the preprocessing of Palpant et al. (2006), Section 5.2."""

from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import numpy as np

from solvers.compiled.structs import Rows
from solvers.model.arrays import group_by, ints, starts
from solvers.model.errors import InputError
from solvers.model.links.network import HARD, LinkNetwork, Rule
from solvers.model.links.rules import Penalties
from solvers.model.links.ties import find_units
from solvers.model.plan import VERTICAL, bare, marks, matches
from solvers.papers.common.flat_links import (
    LISTED,
    NO_PRODUCT,
    POLARISED,
    Arc,
    Clashes,
    FlatLink,
    FlatLinks,
    Options,
    Product,
    Slots,
    Sum,
    Term,
)

MAX_SLOTS = 100_000_000


def flatten_links(network: LinkNetwork, whole_ties: bool = False) -> FlatLinks:
    """The network has no levels. `whole_ties` is for `find_units`."""
    assert not len(network.levels)
    units = find_units(network, whole_ties)
    count = len(network.ids)
    if sum(rows.size for _, rows in units) > MAX_SLOTS:
        raise InputError(f"the links have more than {MAX_SLOTS:,} possible frequencies in all")
    option_start = starts(len(rows) for _, rows in units)
    shared = {id(rows): bare(rows) for _, rows in units}
    unit_of = np.zeros(count, np.int64)
    signals, values = [ints()] * count, [ints()] * count
    for unit, (links, rows) in enumerate(units):
        for position, link in enumerate(links):
            unit_of[link], signals[link], values[link] = unit, rows[:, position], shared[id(rows)][:, position]

    weights = network.weights()
    shift = sum(sum(column[column > 0].tolist()) for column in weights).bit_length() + 1
    if shift + sum(int(np.sum(column == HARD)) for column in weights).bit_length() > 61:
        raise InputError("the weights are too large to be added up exactly; scale them down")

    def priced(weight: np.ndarray) -> np.ndarray:
        return np.where(weight == HARD, 1 << shift, weight)

    ends = {key: np.array([rows.min(axis=1), rows.max(axis=1)]) for key, rows in shared.items()}
    low, high = ints(np.hstack([ends[id(rows)] for _, rows in units]))
    options = Options(low, high, own=np.zeros(option_start[-1], np.int64))
    own, given, prices = np.split(options.own, option_start[1:-1]), network.preassigned, network.prices
    for link, signal, cost in zip(given.link, given.frequency, priced(given.price), strict=True):
        own[unit_of[link]] += cost * ~matches(signals[link], signal)
    for link, frequency, cost in zip(prices.link, prices.frequency, priced(prices.weight), strict=True):
        own[unit_of[link]] += cost * (values[link] == frequency)
    arc_start, arcs, clashes = build_arcs(network, unit_of, signals, own, priced)
    sums = build_sums(network, unit_of, values, own, priced)
    term_start, by_unit = group_by(unit_of[sums.terms.mine], len(units))

    here = unit_of[np.concatenate([np.repeat(np.arange(count), np.diff(arc_start)), sums.first, sums.second])]
    there = unit_of[np.concatenate([arcs.other, sums.second, sums.first])]
    edges = np.unique((here * len(units) + there)[here != there])
    slot_start = starts(map(len, values))
    vertical = [marks(own) == VERTICAL for own in signals] if network.is_polarised else []

    return FlatLinks(
        option_start=option_start,
        member_start=starts(len(links) for links, _ in units),
        members=ints(link for links, _ in units for link in links),
        links=FlatLink.rows(count + 1, unit=np.append(unit_of, -1), first_slot=slot_start, first_arc=arc_start),
        slots=_slots(values, slot_start, option_start[unit_of]),
        vertical=np.concatenate([np.zeros(0, np.bool_), *vertical]),
        options=options,
        arcs=arcs,
        clashes=clashes,
        sums=sums.sums,
        term_start=term_start,
        terms=sums.terms[by_unit],
        curves=np.concatenate([ints(), *network.cumulative.curves]),
        products=sums.products,
        neighbour_start=starts(np.bincount(edges // len(units), minlength=len(units))),
        neighbours=edges % len(units),
        shift=shift,
        unavoidable=sums.unavoidable,
    )


def _slots(values: list[np.ndarray], slot_start: np.ndarray, first_option: np.ndarray) -> Slots:
    """Many links have the same frequencies, and those are sorted once."""
    table = np.empty((len(Slots._fields), slot_start[-1]), np.int64)
    ranked: dict[bytes, np.ndarray] = {}
    for link, row in enumerate(values):
        if (key := row.tobytes()) not in ranked:
            ranked[key] = np.array(Slots(row, np.sort(row), np.argsort(row, kind="stable")))
        table[:, slot_start[link] : slot_start[link + 1]] = ranked[key]
    slots = Slots(*table)
    slots.ranked_option[:] += np.repeat(first_option, np.diff(slot_start))
    return slots


Priced = Callable[[np.ndarray], np.ndarray]
"""From a network's weights to the flat arrays' costs."""


class _Joins(NamedTuple):
    """Each becomes two arcs."""

    first: np.ndarray
    second: np.ndarray
    rule: np.ndarray
    distance: np.ndarray
    weight: np.ndarray
    detail: np.ndarray


def breaks(rule: int, distance: int, difference: np.ndarray) -> np.ndarray:
    apart = np.abs(difference)
    return (np.less, np.not_equal, np.equal, np.greater)[rule](apart, distance)


def build_arcs(
    network: LinkNetwork, unit_of: np.ndarray, signals: list[np.ndarray], own: list[np.ndarray], priced: Priced
) -> tuple[np.ndarray, Rows, Clashes]:
    """Where each link's arcs begin, the arcs, and their clashes. `own` is by unit, and is added to."""
    pairs, crossings = network.pairs, network.crossings
    depends = (crossings.gap != crossings.crossed_gap) * POLARISED
    gaps = _joined(
        _Joins(*pairs[:4], priced(pairs.weight), pairs.distance),
        _Joins(
            crossings.first, crossings.second, depends, crossings.gap, priced(crossings.weight), crossings.crossed_gap
        ),
    )
    inside = unit_of[gaps.first] == unit_of[gaps.second]
    for a, b, rule, distance, weight, crossed_gap in np.column_stack(gaps)[inside].tolist():
        if rule == POLARISED:
            rule, distance = Rule.AT_LEAST, np.where(marks(signals[a]) == marks(signals[b]), distance, crossed_gap)
        own[unit_of[a]] += weight * breaks(rule, distance, bare(signals[a]) - bare(signals[b]))

    penalties = network.penalties
    within = unit_of[penalties.first] == unit_of[penalties.second]
    inner = penalties.only(within)
    for weight, a, mine, b, theirs in zip(priced(inner.weight), *inner.columns[1:], strict=True):
        own[unit_of[a]] += weight * ((bare(signals[a]) == mine) & (bare(signals[b]) == theirs))
    listed, clashes = _listed(penalties.only(~within & (penalties.weight != 0)), len(signals), priced)

    joins = _joined(_Joins(*(column[~inside & (gaps.weight > 0)] for column in gaps)), listed)
    arc_start, by_link = group_by(np.append(joins.first, joins.second), len(signals))
    backwards, pair = np.divmod(by_link, max(1, len(joins.first)))
    arcs = Arc.rows(
        len(pair),
        other=np.append(joins.second, joins.first)[by_link],
        rule=joins.rule[pair],
        distance=joins.distance[pair],
        weight=joins.weight[pair],
        pair=pair,
        detail=joins.detail[pair] + len(listed.first) * backwards * (joins.rule[pair] == LISTED),
    )
    return arc_start, arcs, clashes


def _joined(one: _Joins, other: _Joins) -> _Joins:
    return _Joins(*map(np.append, one, other))


def _listed(penalties: Penalties, links: int, priced: Priced) -> tuple[_Joins, Clashes]:
    """One join for each two links and each weight. Its list is as its first link sees it; the opposite lists follow."""
    values = np.union1d(penalties.first_frequency, penalties.second_frequency)
    mine, theirs = (np.searchsorted(values, own) for own in (penalties.first_frequency, penalties.second_frequency))
    ends = np.minimum(*penalties.links) * links + np.maximum(*penalties.links)
    both = np.where(penalties.first < penalties.second, mine * len(values) + theirs, theirs * len(values) + mine)

    order = np.lexsort((both, ends))
    firsts = _changes(ends[order], both[order])
    ends, both = ends[order[firsts]], both[order[firsts]]
    weight = np.add.reduceat(priced(penalties.weight)[order], firsts) if len(order) else ints()
    order = np.lexsort((weight, ends))
    firsts = _changes(ends[order], weight[order])
    sizes, (mine, theirs) = np.diff(firsts, append=len(order)), np.divmod(both[order], max(1, len(values)))
    back = np.argsort(np.repeat(np.arange(len(firsts)), sizes) * len(values) + theirs, kind="stable")
    clashes = Clashes(
        starts(np.tile(sizes, 2)), values[np.append(mine, theirs[back])], values[np.append(theirs, mine[back])]
    )
    number, first = np.arange(len(firsts)), order[firsts]
    return _Joins(
        ends[first] // links, ends[first] % links, 0 * number + LISTED, 0 * number, weight[first], number
    ), clashes


def _changes(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """The positions at which either differs from the last. Neither is ever negative."""
    return np.flatnonzero(np.diff(one, prepend=-1) | np.diff(other, prepend=-1))


class Sums(NamedTuple):
    sums: Rows
    terms: Rows
    products: Rows
    unavoidable: int
    first: np.ndarray  # with `second`, the links that meet in one of them
    second: np.ndarray


def build_sums(
    network: LinkNetwork, unit_of: np.ndarray, values: list[np.ndarray], own: list[np.ndarray], priced: Priced
) -> Sums:
    """`own` is by unit, and gets the products that lie within one."""
    sums, terms, unavoidable = _fold_cumulative(network, unit_of, values, priced(network.cumulative.weight))
    products = network.products
    inside = np.ptp(unit_of[products.links], axis=0) == 0
    for weight, victim, doubled, other, gap, _ in np.column_stack(products.only(inside).columns):
        own[unit_of[victim]] += priced(weight) * (np.abs(2 * values[doubled] - values[other] - values[victim]) < gap)
    products = products.only(~inside & (products.weight != 0))

    # A product has one term for each of its units, which names a link of another.
    links = np.column_stack(products.links)
    units, following = unit_of[links], np.roll(links, -1, axis=1)
    product, role = np.nonzero(~np.tril(units[:, :, None] == units[:, None, :], -1).any(axis=2))
    theirs = np.where(unit_of[following] != units, following, np.roll(links, 1, axis=1))[product, role]
    more = Term.rows(
        len(product),
        constraint=len(sums) + product,
        mine=links[product, role],
        theirs=theirs,
        reach=products.gap[product],
        product=product,
    )
    meeting = [(terms.mine, terms.theirs), *combinations(products.links, 2)]
    return Sums(
        _stacked(sums, Sum.rows(len(products), victim=products.victim, penalty=priced(products.weight))),
        _stacked(terms, more),
        Product.rows(len(products), victim=products.victim, doubled=products.doubled, other=products.other),
        unavoidable,
        *map(np.concatenate, zip(*meeting, strict=True)),
    )


def _stacked(one: Rows, other: Rows) -> Rows:
    return np.concatenate([one, other], dtype=one.dtype).view(Rows)


def _fold_cumulative(
    network: LinkNetwork, unit_of: np.ndarray, values: list[np.ndarray], weight: np.ndarray
) -> tuple[Rows, Rows, int]:
    """The second rule of Section 5.2: a disturber at a fixed distance just lowers the threshold."""
    given = network.cumulative
    curve_start = starts(map(len, given.curves))
    sums, terms, unavoidable = [], [], 0
    for k, victim in enumerate(given.victim):
        threshold, variable = int(given.threshold[k]), []
        for term in given.terms(k):
            other = given.disturber[term]
            inside = unit_of[other] == unit_of[victim]
            if inside and np.ptp(apart := np.abs(values[victim] - values[other])) == 0:
                threshold -= given.disturbance(term, apart[0])
                continue
            shape = (given.multiplier[term], curve_start[given.curve[term]], given.least_gap(term, 0), NO_PRODUCT)
            variable.append((k, victim, other, *shape))
            if not inside:
                variable.append((k, other, victim, *shape))
        sums.append((victim, threshold, weight[k]) if weight[k] else (victim, 0, 0))
        if threshold < 0:
            unavoidable += int(weight[k])
        elif weight[k]:
            terms += variable
    return Sum.listed(sums), Term.listed(terms), unavoidable
