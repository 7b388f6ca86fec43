"""From a network to its flat arrays, with the preprocessing of Palpant et al. (2006), Section 5.2."""

import numpy as np

from solvers.compiled.structs import Rows
from solvers.core.arrays import group_by, ints, starts
from solvers.core.errors import InputError
from solvers.engines.links.flat import Arc, FlatLink, FlatLinks, Options, Slots, Sum, Term
from solvers.engines.links.units import find_units
from solvers.problems.links.network import HARD, LinkNetwork, Rule

MAX_SLOTS = 100_000_000


def flatten_links(network: LinkNetwork) -> FlatLinks:
    units = find_units(network)
    count = len(network.ids)
    if sum(rows.size for _, rows in units) > MAX_SLOTS:
        raise InputError(f"the links have more than {MAX_SLOTS:,} possible frequencies in all")
    option_start = starts(len(rows) for _, rows in units)
    unit_of = np.zeros(count, np.int64)
    values: list[np.ndarray] = [ints()] * count
    for unit, (links, rows) in enumerate(units):
        for position, link in enumerate(links):
            unit_of[link], values[link] = unit, rows[:, position]

    weights = (network.pairs.weight, network.cumulative.weight, network.preassigned.price)
    shift = sum(sum(column[column > 0].tolist()) for column in weights).bit_length() + 1
    if shift + sum(int(np.sum(column == HARD)) for column in weights).bit_length() > 61:
        raise InputError("the weights are too large to be added up exactly; scale them down")
    pair_weight, sum_weight, price = (np.where(column == HARD, 1 << shift, column) for column in weights)

    shared = {id(rows): rows for _, rows in units}
    ends = {key: np.array([rows.min(axis=1), rows.max(axis=1)]) for key, rows in shared.items()}
    low, high = ints(np.hstack([ends[id(rows)] for _, rows in units]))
    options = Options(low, high, own=np.zeros(option_start[-1], np.int64))
    own = np.split(options.own, option_start[1:-1])
    for link, frequency, cost in zip(network.preassigned.link, network.preassigned.frequency, price, strict=True):
        own[unit_of[link]] += cost * (values[link] != frequency)
    first, second, rule, distance, _ = network.pairs
    inside = unit_of[first] == unit_of[second]
    for j in np.flatnonzero(inside):
        own[unit_of[first[j]]] += pair_weight[j] * breaks(rule[j], distance[j], values[first[j]] - values[second[j]])

    between = np.flatnonzero(~inside & (pair_weight > 0))
    mine, other = np.append(first[between], second[between]), np.append(second[between], first[between])
    arc_start, by_link = group_by(mine, count)
    pair = np.tile(np.arange(len(between)), 2)[by_link]
    k = between[pair]
    arcs = Arc.rows(len(k), other=other[by_link], rule=rule[k], distance=distance[k], weight=pair_weight[k], pair=pair)
    sums, terms, unavoidable = _fold_cumulative(network, unit_of, values, sum_weight)
    term_start, by_unit = group_by(unit_of[terms.mine], len(units))

    here, there = unit_of[np.append(mine, terms.mine)], unit_of[np.append(other, terms.theirs)]
    edges = np.unique((here * len(units) + there)[here != there])
    slot_start = starts(map(len, values))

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


def breaks(rule: int, distance: int, difference: np.ndarray) -> np.ndarray:
    apart = np.abs(difference)
    if rule == Rule.AT_LEAST:
        return apart < distance
    return apart != distance if rule == Rule.EXACTLY else apart == distance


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
            shape = (given.multiplier[term], curve_start[given.curve[term]], given.least_gap(term, 0))
            variable.append((k, victim, other, *shape))
            if not inside:
                variable.append((k, other, victim, *shape))
        sums.append((victim, threshold, weight[k]) if weight[k] else (victim, 0, 0))
        if threshold < 0:
            unavoidable += int(weight[k])
        elif weight[k]:
            terms += variable
    return Sum.listed(sums), Term.listed(terms), unavoidable
