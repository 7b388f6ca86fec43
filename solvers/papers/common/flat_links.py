"""Links with gaps and cumulative constraints as flat arrays, for the methods of Palpant et al. and of Dupont et al."""

from typing import NamedTuple

import numpy as np

from solvers.compiled.structs import Rows, Struct
from solvers.model.arrays import group_by, ints, starts
from solvers.model.errors import require
from solvers.model.links.network import HARD, LinkNetwork, Pairs, Rule
from solvers.model.links.ties import breaks, find_units, folded_sums

FREE = -1
MAX_SLOTS = 100_000_000


class FlatLink(Struct):
    """Its slots and its arcs end where those of the next link begin."""

    unit: int
    first_slot: int
    first_arc: int


class LinkArc(Struct):
    """A constraint between links of two units, as one of its ends sees it."""

    other: int
    rule: int
    distance: int
    weight: int


class Sum(Struct):
    """A cumulative constraint."""

    victim: int
    threshold: int
    penalty: int


class SumTerm(Struct):
    """One disturbance in a sum, as one of its two links sees it."""

    constraint: int
    mine: int
    theirs: int
    multiplier: int
    curve: int  # where it begins in `FlatLinks.curves`
    reach: int  # the least distance at which it is zero


class Slots(NamedTuple):
    frequency: np.ndarray  # in the order of the unit's options
    ranked_frequency: np.ndarray  # the same, rising
    ranked_option: np.ndarray  # the option of each of those


class Options(NamedTuple):
    low: np.ndarray  # the lowest of its frequencies
    high: np.ndarray
    own: np.ndarray  # its cost within the unit


class FlatLinks(NamedTuple):
    """Units choose among options. Each link has one slot for each option of its unit.

    A cost is `broken hard constraints << shift | weight of the broken soft ones`, so that plain
    comparison puts feasibility first.
    """

    option_start: np.ndarray  # (units + 1,)
    member_start: np.ndarray  # (units + 1,) into members
    members: np.ndarray  # (links,)
    links: Rows  # (links + 1,) of FlatLink
    slots: Slots
    options: Options
    arcs: Rows  # of LinkArc, by link
    sums: Rows  # of Sum
    term_start: np.ndarray  # (units + 1,) into terms
    terms: Rows  # of SumTerm: once from each unit involved, ordered by constraint
    curves: np.ndarray  # all curves, end to end
    neighbour_start: np.ndarray  # (units + 1,) into neighbours
    neighbours: np.ndarray  # the units that share a constraint with each unit
    shift: int
    unavoidable: int  # the cost of cumulative constraints that fixed distances alone violate


def frequencies_of(flat: FlatLinks, choice: np.ndarray) -> np.ndarray:
    """Each link's frequency, when every unit has chosen an option."""
    unit = flat.links.unit[:-1]
    return flat.slots.frequency[flat.links.first_slot[:-1] + choice[unit] - flat.option_start[unit]]


def soft_weights(flat: FlatLinks) -> np.ndarray:
    """The weights of all soft constraints, or just 1 if there are none."""
    hard = 1 << flat.shift
    weights = np.concatenate([flat.arcs.weight, flat.sums.penalty, np.unique(flat.options.own)])
    weights = weights[(weights > 0) & (weights < hard)]
    return weights if len(weights) else ints([1])


def flatten_links(network: LinkNetwork) -> FlatLinks:
    """With the preprocessing of Palpant et al. (2006), Section 5.2."""
    assert not network.beyond_gaps()
    units, count = find_units(network), len(network.ids)
    require(
        sum(rows.size for _, rows in units) <= MAX_SLOTS,
        f"the links have more than {MAX_SLOTS:,} possible frequencies in all",
    )
    option_start, unit_of, values = starts(len(rows) for _, rows in units), np.zeros(count, np.int64), [ints()] * count
    for unit, (links, rows) in enumerate(units):
        for position, link in enumerate(links):
            unit_of[link], values[link] = unit, rows[:, position]

    weights = network.weights()
    shift = sum(sum(column[column > 0].tolist()) for column in weights).bit_length() + 1
    hard = sum(int(np.sum(column == HARD)) for column in weights)
    require(shift + hard.bit_length() <= 61, "the weights are too large to be added up exactly; scale them down")

    def priced(weight: np.ndarray) -> np.ndarray:
        return np.where(weight == HARD, 1 << shift, weight)

    shared = {id(rows): rows for _, rows in units}
    ends = {key: np.array([rows.min(axis=1), rows.max(axis=1)]) for key, rows in shared.items()}
    low, high = ints(np.hstack([ends[id(rows)] for _, rows in units]))
    options = Options(low, high, own=np.zeros(option_start[-1], np.int64))
    own, given, prices = np.split(options.own, option_start[1:-1]), network.preassigned, network.prices
    for link, frequency, cost in zip(given.link, given.frequency, priced(given.price), strict=True):
        own[unit_of[link]] += cost * (values[link] != frequency)
    for link, frequency, cost in zip(prices.link, prices.frequency, priced(prices.weight), strict=True):
        own[unit_of[link]] += cost * (values[link] == frequency)

    crossings = network.crossings
    lesser_gap = np.minimum(crossings.gap, crossings.crossed_gap)
    as_gaps = *crossings.links, np.full(len(crossings), Rule.AT_LEAST), lesser_gap, crossings.weight
    pairs = Pairs(*map(np.append, network.pairs, as_gaps))
    pairs, inside = pairs._replace(weight=priced(pairs.weight)), unit_of[pairs.first] == unit_of[pairs.second]
    for a, b, rule, distance, weight in np.column_stack(pairs)[inside].tolist():
        own[unit_of[a]] += weight * breaks(rule, distance, values[a] - values[b])
    arc_start, arcs = _arcs(Pairs(*(column[~inside & (pairs.weight > 0)] for column in pairs)), count)
    sums, terms, unavoidable = _sums(network, units, unit_of, priced(network.cumulative.weight))

    term_start, by_unit = group_by(unit_of[terms.mine], len(units))
    here = unit_of[np.append(np.repeat(np.arange(count), np.diff(arc_start)), terms.mine)]
    there = unit_of[np.append(arcs.other, terms.theirs)]
    edges, slot_start = np.unique((here * len(units) + there)[here != there]), starts(map(len, values))
    return FlatLinks(
        option_start=option_start,
        member_start=starts(len(links) for links, _ in units),
        members=ints(link for links, _ in units for link in links),
        links=FlatLink.rows(count + 1, unit=np.append(unit_of, -1), first_slot=slot_start, first_arc=arc_start),
        slots=_slots(values, slot_start, option_start[unit_of]),
        options=options,
        arcs=arcs,
        sums=sums,
        term_start=term_start,
        terms=terms[by_unit],
        curves=np.concatenate([ints(), *network.cumulative.curves]),
        neighbour_start=starts(np.bincount(edges // len(units), minlength=len(units))),
        neighbours=edges % len(units),
        shift=shift,
        unavoidable=unavoidable,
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


def _arcs(pairs: Pairs, links: int) -> tuple[np.ndarray, Rows]:
    """Where each link's arcs begin, and the arcs."""
    start, by_link = group_by(np.append(pairs.first, pairs.second), links)
    pair, other = by_link % max(1, len(pairs.first)), np.append(pairs.second, pairs.first)[by_link]
    return start, LinkArc.rows(
        len(pair), other=other, rule=pairs.rule[pair], distance=pairs.distance[pair], weight=pairs.weight[pair]
    )


def _sums(
    network: LinkNetwork, units: list[tuple[list[int], np.ndarray]], unit_of: np.ndarray, weight: np.ndarray
) -> tuple[Rows, Rows, int]:
    """The sums, their terms, and the cost of those that fixed distances alone violate."""
    given, sums, terms, unavoidable = network.cumulative, [], [], 0
    curve_start = starts(map(len, given.curves))
    for k, (threshold, variable) in enumerate(folded_sums(network, units)):
        victim = given.victim[k]
        sums.append((victim, threshold, weight[k]) if weight[k] else (victim, 0, 0))
        unavoidable += int(weight[k]) * (threshold < 0)
        for term in variable if weight[k] and threshold >= 0 else ():
            other = given.disturber[term]
            shape = given.multiplier[term], curve_start[given.curve[term]], given.least_gap(term, 0)
            terms += [(k, victim, other, *shape), (k, other, victim, *shape)][: 1 + (unit_of[other] != unit_of[victim])]
    return Sum.listed(sums), SumTerm.listed(terms), unavoidable
