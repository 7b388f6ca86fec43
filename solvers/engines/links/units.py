"""Links tied by fixed distances become one unit, whose options are their joint frequencies.

This is the first rule of Palpant et al. (2006), Section 5.2: a value without a partner at the fixed
distance is in no option.
"""

import numpy as np

from solvers.core.arrays import components, group_by
from solvers.core.errors import InputError
from solvers.problems.links.network import HARD, LinkNetwork, Rule

MAX_OPTIONS = 200_000


def find_units(network: LinkNetwork) -> list[tuple[list[int], np.ndarray]]:
    """Each unit's links, and its options as rows of their frequencies, lowest first."""
    pairs, count = network.pairs, len(network.ids)
    tied = np.flatnonzero((pairs.rule == Rule.EXACTLY) & (pairs.weight == HARD))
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
        shape = (*(id(domains[link]) for link in links), *joins)
        if shape not in known:
            known[shape] = _options([domains[link] for link in links], joins, network.ids[root])
        units.append((links, known[shape]))
    return units


def _options(domains: list[np.ndarray], joins: list[tuple[int, int]], name: str) -> np.ndarray:
    rows = domains[0][:, None]
    for domain, (parent, distance) in zip(domains[1:], joins, strict=True):
        grown = np.vstack([np.column_stack([rows, rows[:, parent] + step]) for step in {-distance, distance}])
        grown = grown[np.isin(grown[:, -1], domain)]
        # With no partner at all the network is infeasible. Any value then gives a plan that shows why.
        rows = grown if len(grown) else np.column_stack([rows, np.full(len(rows), domain[0])])
        if len(rows) > MAX_OPTIONS:
            raise InputError(f"the links at fixed distances from link {name} have over {MAX_OPTIONS} combinations")
    return rows[np.lexsort((rows[:, 0], rows.min(axis=1), rows.max(axis=1)))]
