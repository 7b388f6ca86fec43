"""Networks made from a network: stricter, laxer, or a part of it."""

from dataclasses import replace
from typing import Any

import numpy as np

from solvers.model.arrays import ints, runs
from solvers.model.links.levels import held_to
from solvers.model.links.network import HARD, Cumulative, LinkNetwork, Pairs, Preassigned, Rule
from solvers.model.links.rules import Levels
from solvers.model.objectives import Objective
from solvers.model.separations import Separations


def posed(network: LinkNetwork, objective: Objective) -> LinkNetwork:
    """The network as an objective sees it."""
    return strict(network) if objective.strict else network


def strict(network: LinkNetwork) -> LinkNetwork:
    """All that would cost something is forbidden."""
    network = held_to(network, 0)
    pairs, sums, given = network.pairs, network.cumulative, network.preassigned
    rules: dict[str, Any] = {name: replace(own, weight=HARD * (own.weight != 0)) for name, own in network.rules.items()}
    return replace(
        network,
        **rules,
        pairs=pairs._replace(weight=HARD * (pairs.weight != 0)),
        cumulative=sums._replace(weight=HARD * (sums.weight != 0)),
        preassigned=given._replace(price=HARD * (given.price != 0)),
    )


def hard_part(network: LinkNetwork) -> LinkNetwork:
    """It has the same units and options."""
    frozen = Preassigned(*(column[network.preassigned.price == HARD] for column in network.preassigned))
    pairs, sums = network.pairs.weight == HARD, network.cumulative.weight == HARD
    rules = {name: own.weight == HARD for name, own in network.rules.items()}
    kept = select(network, np.arange(len(network.ids)), pairs, sums, **rules)
    return replace(kept, preassigned=frozen, levels=Levels.from_rows())


def select(
    network: LinkNetwork,
    links: np.ndarray,
    pairs: np.ndarray | bool = True,
    sums: np.ndarray | bool = True,
    **marked: np.ndarray,
) -> LinkNetwork:
    """Some links, with the marked constraints among them. A sum loses its other disturbers, which only relaxes it.

    `marked` goes by the names of the network's `rules`.
    """
    place = np.full(len(network.ids), -1)
    place[links] = np.arange(len(links))
    given, (link, frequency, price) = network.pairs, network.preassigned
    kept, inside = (place[given.first] >= 0) & (place[given.second] >= 0) & pairs, place[link] >= 0
    rules: dict[str, Any] = {name: own.among(place, marked.get(name, True)) for name, own in network.rules.items()}
    return replace(
        network,
        **rules,
        levels=network.levels.among(place),
        polarisation=None if network.polarisation is None else network.polarisation[links],
        ids=tuple(network.ids[link] for link in links),
        domain_of=network.domain_of[links],
        pairs=Pairs(place[given.first[kept]], place[given.second[kept]], *(column[kept] for column in given[2:])),
        cumulative=_sums_among(network.cumulative, place, sums),
        preassigned=Preassigned(place[link[inside]], frequency[inside], price[inside]),
    )


def _sums_among(sums: Cumulative, place: np.ndarray, marked: np.ndarray | bool) -> Cumulative:
    rows = []
    for k in np.flatnonzero((place[sums.victim] >= 0) & marked).tolist():
        inside = (term for term in sums.terms(k) if place[sums.disturber[term]] >= 0)
        terms = [(place[sums.disturber[term]], sums.multiplier[term], sums.curve[term]) for term in inside]
        rows.append((place[sums.victim[k]], sums.threshold[k], sums.weight[k], terms))
    return Cumulative.from_rows(rows, sums.curves)


def separations(network: LinkNetwork) -> Separations:
    """Least gaps, fixed distances, and the gaps that cumulative constraints imply (Palpant et al., equation 32)."""
    pairs, sums = network.pairs, network.cumulative
    gap = np.choose(pairs.rule, [pairs.distance, pairs.distance, pairs.distance == 0, 0]) * (pairs.weight != 0)
    owner = sums.owners
    implied = ints(sums.least_gap(term, sums.threshold[k]) * (sums.weight[k] != 0) for term, k in enumerate(owner))
    crossings, count = network.crossings, len(network.ids)
    kinds = (
        (pairs.first, pairs.second, gap),
        (sums.victim[owner], sums.disturber, implied),
        (*crossings.links, np.minimum(crossings.gap, crossings.crossed_gap) * (crossings.weight != 0)),
        (*network.remainders.links, network.remainders.weight != 0),
        _never_equal(network),
    )
    columns = map(np.concatenate, zip(*kinds, strict=True))
    return Separations.of(np.ones(count, np.int64), np.zeros(count, np.int64), *columns)


def _never_equal(network: LinkNetwork) -> tuple[np.ndarray, ...]:
    """The links that have a penalty on each frequency that they could share, and their gap of one."""
    penalties, count = network.penalties, len(network.ids)
    if not len(penalties):
        return ints(), ints(), ints()
    equal = penalties.only((penalties.first_frequency == penalties.second_frequency) & (penalties.weight != 0))
    start, keys, by_pair = runs(np.minimum(*equal.links) * count + np.maximum(*equal.links))
    values, (first, second) = [set(own.tolist()) for own in network.candidates()], np.divmod(keys, count)
    listed = equal.first_frequency[by_pair].tolist()
    rows = zip(first.tolist(), second.tolist(), start[:-1].tolist(), start[1:].tolist(), strict=True)
    return first, second, ints(values[a] & values[b] <= set(listed[begin:end]) for a, b, begin, end in rows)


def binary_model(network: LinkNetwork) -> LinkNetwork:
    """Each disturber gets an equal share of the threshold, which makes it a least gap (Palpant et al., Section 7)."""
    sums = network.cumulative
    rows = np.column_stack(network.pairs).tolist()
    for k, victim in enumerate(sums.victim):
        for term in sums.terms(k):
            if gap := sums.least_gap(term, sums.threshold[k] // len(sums.terms(k))):
                rows.append((victim, sums.disturber[term], Rule.AT_LEAST, gap, sums.weight[k]))
    return replace(network, pairs=Pairs.from_rows(rows), cumulative=Cumulative.from_rows())
