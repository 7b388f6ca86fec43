"""The cheapest change to a plan that makes it feasible, with proof.

Only a region is modelled in full. A link on its border keeps its frequency, or pays its price and
drops out. That relaxes the problem, so the optimum is a lower bound; and if nothing drops out, it is
a plan. Otherwise the region takes in what dropped out.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers.exact.programme import on_cp_sat
from solvers.exact.question import Question
from solvers.model.arrays import ints
from solvers.model.links.checker import check_links
from solvers.model.links.derived import select
from solvers.model.links.network import HARD, LinkNetwork, Preassigned
from solvers.model.plan import UNASSIGNED, matches
from solvers.model.search import Search

MOST_PAIRS = 300_000
"""Forbidden pairs of frequencies in a region. With more, CP-SAT would take gigabytes and prove nothing."""


class Cheapest(NamedTuple):
    frequencies: np.ndarray | None
    """A better plan than the known one, if any was found."""
    bound: int
    infeasible: np.ndarray | None = None
    """Links that are proved to have no feasible plan."""


def cheapest_change(network: LinkNetwork, search: Search, known: np.ndarray | None, least: int) -> Cheapest:
    """`network` has hard constraints only, and the old plan as its preassignment. `known` is some feasible plan."""
    given, count = network.preassigned, len(network.ids)
    old, ends = np.full(count, UNASSIGNED), network.layout().neighbours
    old[given.link] = given.frequency
    place = {name: link for link, name in enumerate(network.ids)}
    region = np.bincount(given.link, minlength=count) != 1
    for violation in check_links(network, np.where(region, UNASSIGNED, old)).violations:
        region[[place[name] for name in violation.ids]] = True

    def cost(plan: np.ndarray | None) -> float:
        return np.inf if plan is None else int(given.price @ ~matches(plan[given.link], given.frequency))

    sums = network.cumulative
    victims = np.repeat(sums.victim, np.diff(sums.term_start))

    def around(marked: np.ndarray) -> np.ndarray:
        reached = marked.copy()
        reached[ends[marked[ends].any(axis=1)]] = True
        reached[sums.disturber[reached[victims]]] = True
        return reached

    while region.any() and least < cost(known) and search.running:
        links = np.flatnonzero(around(region))
        if len((part := select(network, links)).penalties) > MOST_PAIRS:
            break
        if len(part.penalties) and len(links) == count:  # where all are near, one drops out after another
            region[:] = True
        result = on_cp_sat(_relaxation(part, ~region[links])).solve(
            search, None if known is None else _hint(known, old, region)[links], least
        )
        if result.infeasible:
            return Cheapest(None, least, links[np.argsort(~region[links], kind="stable")])
        least = int(result.bound)
        if result.frequencies is None:
            break
        dropped = links[result.frequencies == UNASSIGNED]
        if not len(dropped):
            old[links] = result.frequencies
            return Cheapest(old if cost(old) < cost(known) else None, least)
        region[dropped] = True
        # Those tied most closely to the region would only drop out one after another.
        ties = np.bincount(ends[region[ends[:, ::-1]]], minlength=count) * ~region
        region[np.argsort(-ties, kind="stable")[: min(np.count_nonzero(ties), 2 + region.sum() // 2)]] = True
    return Cheapest(None if region.any() else old, least)


def _hint(known: np.ndarray, old: np.ndarray, region: np.ndarray) -> np.ndarray:
    return np.where(region | matches(known, old), known, UNASSIGNED)


def _relaxation(network: LinkNetwork, border: np.ndarray) -> Question:
    link, frequency, price = network.preassigned
    leaving = border[link] & (price != HARD)
    losses = dict(zip(link[leaving].tolist(), price[leaving].tolist(), strict=True))
    return Question(
        replace(network, preassigned=Preassigned(link, frequency, ints(np.where(leaving, HARD, price)))), losses=losses
    )
