"""The cheapest change to a plan that makes it feasible, with proof.

Only a region is modelled in full. A link on its border keeps its frequency, or pays its price and
drops out. That relaxes the problem, so the optimum is a lower bound; and if nothing drops out, it is
a plan. Otherwise the region takes in what dropped out.
"""

from dataclasses import replace

import numpy as np

from solvers.exact.backends import CpSat
from solvers.exact.booleans import Booleans
from solvers.exact.integers import Integers
from solvers.exact.programme import Result, on_cp_sat
from solvers.exact.question import Question
from solvers.model.arrays import ints
from solvers.model.links.checker import check_links
from solvers.model.links.derived import select
from solvers.model.links.network import HARD, LinkNetwork, Preassigned
from solvers.model.plan import UNASSIGNED, matches
from solvers.model.search import Search

MOST_PAIRS = 300_000
"""Forbidden pairs of frequencies in a region. With more, CP-SAT would take gigabytes and prove nothing."""
MANY_GAPS, MOST_GAPS = 200, 5000
"""In a region. Past the first its proof may well fail, and past the second it would take minutes."""
SLOWNESS = {Booleans: 1.5, Integers: 6.0}
"""The CPU seconds that one of CP-SAT's deterministic seconds takes on these programmes."""


def cheapest_change(
    network: LinkNetwork, search: Search, known: np.ndarray, least: int
) -> tuple[np.ndarray | None, int]:
    """A plan that is better than the feasible one `known`, if any is found, and a bound that is no lower than `least`.

    `network` has hard constraints only, and the old plan as its preassignment.
    """
    given, count = network.preassigned, len(network.ids)
    old, ends = np.full(count, UNASSIGNED), network.layout().neighbours
    old[given.link] = given.frequency
    place = {name: link for link, name in enumerate(network.ids)}
    region = np.bincount(given.link, minlength=count) != 1
    for violation in check_links(network, np.where(region, UNASSIGNED, old)).violations:
        region[[place[name] for name in violation.ids]] = True

    def cost(plan: np.ndarray) -> int:
        return int(given.price @ ~matches(plan[given.link], given.frequency))

    sums = network.cumulative
    victims = sums.victim[sums.owners]

    def around(marked: np.ndarray) -> np.ndarray:
        reached = marked.copy()
        reached[ends[marked[ends].any(axis=1)]] = True
        reached[sums.disturber[reached[victims]]] = True
        return reached

    def relaxed(links: np.ndarray, border: np.ndarray, search: Search) -> Result:
        programme = on_cp_sat(_relaxation(select(network, links), border))
        assert isinstance(programme.backend, CpSat)
        programme.backend.slowness = SLOWNESS[type(programme.form)]
        return programme.solve(search, np.where(~border | matches(known, old)[links], known[links], UNASSIGNED), least)

    def gaps(marked: np.ndarray) -> int:
        return int(np.count_nonzero(marked[network.pairs.first] | marked[network.pairs.second]))

    if gaps(region) > MANY_GAPS and len(network.penalties) <= MOST_PAIRS:
        # With every link on the border, the least that must drop out is a bound that is far quicker to prove.
        links = np.flatnonzero(region & (np.bincount(given.link, minlength=count) == 1))
        least = int(relaxed(links, np.ones(len(links), np.bool_), search.part(0.5)).bound) if len(links) else least
    while region.any() and least < cost(known) and search.running:
        links = np.flatnonzero(around(region))
        if len(network.penalties) and len(links) == count:  # where all are near, one drops out after another
            region[:] = True
        if gaps(region) > MOST_GAPS or len(select(network, links).penalties) > MOST_PAIRS:
            break
        result = relaxed(links, ~region[links], search)
        least = int(result.bound)
        if result.frequencies is None:
            break
        dropped = links[result.frequencies == UNASSIGNED]
        if not len(dropped):
            old[links] = result.frequencies
            return old if cost(old) < cost(known) else None, least
        region[dropped] = True
        # Those tied most closely to the region would only drop out one after another.
        ties = np.bincount(ends[region[ends[:, ::-1]]], minlength=count) * ~region
        region[np.argsort(-ties, kind="stable")[: min(np.count_nonzero(ties), 2 + region.sum() // 2)]] = True
    return None if region.any() else old, least


def _relaxation(network: LinkNetwork, border: np.ndarray) -> Question:
    link, frequency, price = network.preassigned
    leaving = border[link] & (price != HARD)
    losses = dict(zip(link[leaving].tolist(), price[leaving].tolist(), strict=True))
    preassigned = Preassigned(link, frequency, ints(np.where(leaving, HARD, price)))
    return Question(replace(network, preassigned=preassigned), losses=losses)
