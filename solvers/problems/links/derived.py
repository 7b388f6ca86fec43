"""Networks made from a network: stricter, laxer, or a part of it."""

from dataclasses import replace

import numpy as np

from solvers.core.arrays import ints
from solvers.core.objectives import Objective
from solvers.graphs.separations import Separations
from solvers.problems.links.network import HARD, Cumulative, LinkNetwork, Pairs, Preassigned, Rule


def posed(network: LinkNetwork, objective: Objective) -> LinkNetwork:
    """The network as an objective sees it."""
    return strict(network) if objective.strict else network


def strict(network: LinkNetwork) -> LinkNetwork:
    """All that would cost something is forbidden."""
    pairs, sums, given = network.pairs, network.cumulative, network.preassigned
    return replace(
        network,
        pairs=pairs._replace(weight=HARD * (pairs.weight != 0)),
        cumulative=sums._replace(weight=HARD * (sums.weight != 0)),
        preassigned=given._replace(price=HARD * (given.price != 0)),
    )


def hard_part(network: LinkNetwork) -> LinkNetwork:
    """It has the same units and options."""
    frozen = Preassigned(*(column[network.preassigned.price == HARD] for column in network.preassigned))
    kept = select(network, np.arange(len(network.ids)), network.pairs.weight == HARD, network.cumulative.weight == HARD)
    return replace(kept, preassigned=frozen)


def select(
    network: LinkNetwork, links: np.ndarray, pairs: np.ndarray | bool = True, sums: np.ndarray | bool = True
) -> LinkNetwork:
    """Some links, with the marked constraints among them. A sum loses its other disturbers, which only relaxes it."""
    place = np.full(len(network.ids), -1)
    place[links] = np.arange(len(links))
    given, cumulative, preassigned = network.pairs, network.cumulative, network.preassigned
    kept = (place[given.first] >= 0) & (place[given.second] >= 0) & pairs
    rows = []
    for k in np.flatnonzero((place[cumulative.victim] >= 0) & sums).tolist():
        terms = [
            (place[cumulative.disturber[t]], cumulative.multiplier[t], cumulative.curve[t]) for t in cumulative.terms(k)
        ]
        rows.append(
            (
                place[cumulative.victim[k]],
                cumulative.threshold[k],
                cumulative.weight[k],
                [t for t in terms if t[0] >= 0],
            )
        )
    inside = place[preassigned.link] >= 0
    return replace(
        network,
        ids=tuple(network.ids[link] for link in links),
        domain_of=network.domain_of[links],
        pairs=Pairs(place[given.first[kept]], place[given.second[kept]], *(column[kept] for column in given[2:])),
        cumulative=Cumulative.from_rows(rows, cumulative.curves),
        preassigned=Preassigned(
            place[preassigned.link[inside]], preassigned.frequency[inside], preassigned.price[inside]
        ),
    )


def separations(network: LinkNetwork) -> Separations:
    """Least gaps, fixed distances, and the gaps that cumulative constraints imply (Palpant et al., equation 32)."""
    pairs, sums = network.pairs, network.cumulative
    gap = np.where(pairs.rule == Rule.NOT, pairs.distance == 0, pairs.distance) * (pairs.weight != 0)
    owner = np.repeat(np.arange(len(sums.victim)), np.diff(sums.term_start))
    implied = ints(sums.least_gap(term, sums.threshold[k]) * (sums.weight[k] != 0) for term, k in enumerate(owner))
    ends = np.append(pairs.first, sums.victim[owner]), np.append(pairs.second, sums.disturber)
    return Separations.of(
        np.ones(len(network.ids), np.int64), np.zeros(len(network.ids), np.int64), *ends, np.append(gap, implied)
    )
