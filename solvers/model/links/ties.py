"""Links tied by fixed distances become one unit, whose options are their joint frequencies.

This is the first rule of Palpant et al. (2006), Section 5.2: a value without a partner at the fixed
distance is in no option. In a polarised network, an option also gives each of its links a polarisation.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np

from solvers.model.arrays import components, group_by
from solvers.model.errors import InputError
from solvers.model.links.network import HARD, LinkNetwork, Rule
from solvers.model.plan import HORIZONTAL, VERTICAL, bare

MAX_OPTIONS = 200_000
MOST_FREE = 6
"""Polarisations in a unit, each of which doubles its options."""


def find_units(network: LinkNetwork, whole_ties: bool = False) -> list[tuple[list[int], np.ndarray]]:
    """Each unit's links, and its options as rows of their signals, lowest first.

    Unless `whole_ties`, a tie that would join too many free polarisations stays a constraint between two units.
    """
    pairs, count = network.pairs, len(network.ids)
    tied = np.flatnonzero((pairs.rule == Rule.EXACTLY) & (pairs.weight == HARD))
    fixed = network.fixed_marks()
    if network.is_polarised and not whole_ties:
        tied = _bearable(network, tied, fixed == 0)
    partners: dict[int, list[tuple[int, int]]] = {}
    for a, b, distance in zip(*(c[tied].tolist() for c in (pairs.first, pairs.second, pairs.distance)), strict=True):
        partners.setdefault(a, []).append((b, distance))
        partners.setdefault(b, []).append((a, distance))
    domains = network.candidates()
    unit_of = components(count, pairs.first[tied], pairs.second[tied])
    start, by_unit = group_by(unit_of, unit_of.max() + 1)
    known: dict[tuple, np.ndarray] = {}
    units = []
    for root in by_unit[start[:-1]].tolist():
        links, joins = [root], []
        for position, link in enumerate(links):
            for other, distance in partners.get(link, ()):
                if other not in links:
                    links.append(other)
                    joins.append((position, distance))
        shape = (*(id(domains[link]) for link in links), *joins, *fixed[links].tolist())
        if shape not in known:
            rows = _options([domains[link] for link in links], joins, network.ids[root])
            known[shape] = _polarised(rows, fixed[links], network.ids[root]) if network.is_polarised else rows
        units.append((links, known[shape]))
    return units


def _bearable(network: LinkNetwork, tied: np.ndarray, free: np.ndarray) -> np.ndarray:
    """Duplex ties come first, since a search can hardly keep those by moving one link at a time."""
    pairs, kept = network.pairs, []
    members = [[link] for link in range(len(free))]
    for tie in tied[np.argsort(pairs.distance[tied] == 0, kind="stable")].tolist():
        one, other = members[pairs.first[tie]], members[pairs.second[tie]]
        if one is not other and free[one + other].sum() <= MOST_FREE:
            kept.append(tie)
            one += other
            for link in other:
                members[link] = one
    return np.sort(np.array(kept, np.int64))


def _require_few(options: int, name: str) -> None:
    if options > MAX_OPTIONS:
        raise InputError(f"the links at fixed distances from link {name} have over {MAX_OPTIONS} combinations")


def _polarised(rows: np.ndarray, fixed: np.ndarray, name: str) -> np.ndarray:
    _require_few(len(rows) * 2 ** int(np.sum(fixed == 0)), name)
    ways = np.array(list(product(*([mark] if mark else [HORIZONTAL, VERTICAL] for mark in fixed.tolist()))))
    return (rows[:, None] + ways).reshape(-1, len(fixed))


def _options(domains: list[np.ndarray], joins: list[tuple[int, int]], name: str) -> np.ndarray:
    rows = domains[0][:, None]
    for domain, (parent, distance) in zip(domains[1:], joins, strict=True):
        grown = np.vstack([np.column_stack([rows, rows[:, parent] + step]) for step in {-distance, distance}])
        grown = grown[np.isin(grown[:, -1], domain)]
        # With no partner at all the network is infeasible. Any value then gives a plan that shows why.
        rows = grown if len(grown) else np.column_stack([rows, np.full(len(rows), domain[0])])
        _require_few(len(rows), name)
    return rows[np.lexsort((rows[:, 0], rows.min(axis=1), rows.max(axis=1)))]


def breaks(rule: int, distance: np.ndarray | int, difference: np.ndarray) -> np.ndarray:
    return (np.less, np.not_equal, np.equal, np.greater)[rule](np.abs(difference), distance)


def folded_sums(network: LinkNetwork, units: list[tuple[list[int], np.ndarray]]) -> Iterator[tuple[int, list[int]]]:
    """The second rule of Section 5.2: a disturber at a fixed distance just lowers the threshold.

    For each cumulative constraint: what is left of its threshold, and its other terms.
    """
    sums, unit_of = network.cumulative, {link: unit for unit in units for link in unit[0]}
    for k, victim in enumerate(sums.victim.tolist()):
        (links, rows), threshold, others = unit_of[victim], int(sums.threshold[k]), []
        for term in sums.terms(k):
            if sums.disturber[term] in links:
                apart = np.ptp(bare(rows[:, [links.index(victim), links.index(sums.disturber[term])]]), axis=1)
                if not np.ptp(apart):
                    threshold -= sums.disturbance(term, apart[0])
                    continue
            others.append(term)
        yield threshold, others
