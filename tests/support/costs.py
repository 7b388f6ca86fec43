"""Small cost networks of every shape, each with the instance that it was lowered from."""

from dataclasses import replace
from itertools import combinations, product
from typing import Any, NamedTuple

import numpy as np

from solvers.model.arrays import ints
from solvers.model.links.network import HARD, Rule
from solvers.search.as_links import as_links
from solvers.search.flat_cells import flatten_cells
from solvers.search.from_cells import lower_cells
from solvers.search.from_links import lower_links
from solvers.search.network import rank_of
from solvers.search.tabulation import tabulated
from tests.support.by_definition import score
from tests.support.instances import crowded_cells, paired_links, plain_links, random_cells, random_links

TINY = ("band", "pairs", "cells")
SHAPES = ("cells", "far cells", "twins", "band", "pairs", "long pairs")
EVERY_SHAPE = (*SHAPES, "constraints")


class Case(NamedTuple):
    instance: Any
    lowering: Any

    @property
    def network(self):
        return self.lowering.network

    def frequencies(self, choice):
        return self.lowering.plan_of(choice)

    def true(self, choice):
        """Whether a rule is broken, and the cost if none is."""
        broken, cost = score(self.instance, self.frequencies(choice))
        return (True, 0) if broken else (False, cost)

    def options(self, variable):
        return np.flatnonzero(self.network.own[self.network.domain_of[variable]] < np.inf)

    def any_choice(self, rng):
        return ints(rng.choice(self.options(variable)) for variable in range(len(self.network.sets_of)))


def lowered(instance, edges=True):
    """None if a variable has no option that keeps its own rules, or if the network cannot have edges."""
    lowering = lower_cells(instance, flatten_cells(instance)) if instance.family == "cells" else lower_links(instance)
    lowering = tabulated(lowering) if edges else lowering
    return Case(instance, lowering) if lowering and not len(lowering.hopeless) else None


def instance_of(shape, seed):
    """All costs are whole."""
    rng = np.random.default_rng(seed)
    if shape == "constraints":
        return random_links(seed, count=7, values=5)
    if shape == "band":
        rules = ((a, b, rng.choice(3, p=(0.8, 0.05, 0.15))) for a, b in combinations(range(6), 2))
        weights = (HARD, *range(1, 12))
        pairs = [(a, b, r, rng.integers(25), rng.choice(weights[r == Rule.EXACTLY :])) for a, b, r in rules]
        return plain_links(6, range(10, 80, 2), pairs, [(2, 14, 5)])
    if shape.endswith("pairs"):
        return paired_links(seed, count=7, values=24 if shape == "long pairs" else 5)
    cells = random_cells(seed, cells=4, channels=40 if shape == "far cells" else 18, most_demand=3)
    cells = replace(cells, relations=cells.relations._replace(damage=np.round(100 * cells.relations.damage)))
    if shape != "twins":
        return replace(cells, co_site=7) if shape == "far cells" else cells
    links, relation = as_links(cells)
    damage = ints(cells.relations.damage[relation, 0, links.pairs.distance.clip(max=1)])
    return replace(links, pairs=links.pairs._replace(weight=np.where(relation < 0, HARD, damage)))


def case_of(shape, seed):
    """A few random networks have a variable without any option."""
    return lowered(instance_of(shape, seed), edges=shape != "constraints") or case_of(shape, seed + 1000)


def all_costs(network):
    """Every plan of a tiny cost network with its cost, the cheapest first. Those that break a rule are left out."""
    options = [np.flatnonzero(own < np.inf) for own in network.own[network.domain_of]]
    ranked = ((rank_of(network, choice), choice) for choice in map(ints, product(*options)))
    return sorted(((rank.cost, choice) for rank, choice in ranked if not rank.broken), key=lambda pair: pair[0])


def tiny_case(kind, seed):
    """Small enough for `all_costs`. Links come as duplex pairs or on a band, and cells have real damage."""
    if kind == "cells":
        return lowered(crowded_cells(3 * seed))
    if kind == "pairs":
        return lowered(paired_links(seed, count=6, values=4)) or tiny_case(kind, seed + 1000)
    rng = np.random.default_rng(seed)
    weights = (HARD, 1, 2, 10, 11, 30, 100, 101, 1000)
    pairs = [(a, b, Rule.AT_LEAST, rng.integers(1, 3), rng.choice(weights)) for a, b in combinations(range(6), 2)]
    return lowered(plain_links(6, range(3 + seed % 2), pairs, [(2, 0, 5)][: seed % 3]))
