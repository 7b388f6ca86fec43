"""From a network to its flat arrays, with the preprocessing of Palpant et al. (2006), Section 5.2."""

import numpy as np

from solvers.core.arrays import group_by, ints, starts
from solvers.core.errors import InputError
from solvers.core.plan import VERTICAL, bare, marks, matches
from solvers.engines.links.arcs import build_arcs
from solvers.engines.links.flat import FlatLink, FlatLinks, Options, Slots
from solvers.engines.links.sums import build_sums
from solvers.engines.links.units import find_units
from solvers.problems.links.network import HARD, LinkNetwork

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
