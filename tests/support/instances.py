"""Small random instances."""

from itertools import combinations, permutations

import numpy as np

from solvers.engines.deployment.arrivals import Arrivals
from solvers.engines.deployment.online import choose
from solvers.problems.cells.network import CellNetwork, Relations
from solvers.problems.deployment.scenario import Gaps, Scenario
from solvers.problems.links.network import HARD, Cumulative, LinkNetwork, Pairs, Preassigned, Rule


def random_links(seed, count=5, values=5):
    """A network with every kind of constraint, small enough to enumerate."""
    rng = np.random.default_rng(seed)

    def weight():
        return HARD if rng.random() < 0.15 else int(rng.integers(1, 20))

    rows = [(0, 1, Rule.EXACTLY, int(rng.integers(1, 4)), HARD)]
    if rng.random() < 0.3:
        rows.append((1, 2, Rule.EXACTLY, int(rng.integers(0, 3)), HARD))
    for a, b in combinations(range(count), 2):
        if rng.random() < 0.5:
            rows.append((a, b, rng.choice(3, p=(0.8, 0.1, 0.1)), int(rng.integers(0, 4)), weight()))
    sums = []
    for victim in rng.permutation(count)[: rng.integers(0, 4)]:
        others = rng.permutation([k for k in range(count) if k != victim])[:3]
        terms = [(k, rng.integers(1, 4), rng.integers(2)) for k in others]
        sums.append((victim, rng.integers(3, 20), weight(), terms))
    return LinkNetwork(
        ids=tuple(f"L{k}" for k in range(count)),
        domains=tuple(np.sort(rng.choice(values + 3, values, replace=False)) for _ in range(2)),
        domain_of=rng.integers(0, 2, count),
        pairs=Pairs.from_rows(rows),
        preassigned=Preassigned.from_rows([(count - 1, rng.integers(0, values), weight())][: rng.integers(2)]),
        cumulative=Cumulative.from_rows(sums, [(9, 4, 1), (5, 5, 2, 1, 1)]),
    )


def random_scenario(seed, links=6, sites=5, values=7):
    """Crowded enough to block often."""
    rng = np.random.default_rng(seed)
    ends = rng.permutation(list(combinations(range(sites), 2)))[:links]
    far = [(*rng.choice(2 * links, 2, replace=False), rng.integers(1, 3)) for _ in range(links)]
    return Scenario(
        sites=tuple(f"S{k}" for k in range(sites)),
        positions=rng.random((sites, 2)),
        links=tuple(f"L{k}" for k in range(links)),
        ends=ends,
        domain=np.arange(values),
        gaps=Gaps(3, 2, 1, 1),
        pair_gaps=np.array(far),
    )


def first_blocking(scenario):
    """The network and the link at which Min-Freq is first blocked, or None."""
    arrivals = Arrivals(scenario)
    network = arrivals.nothing_yet()
    for link in range(len(scenario.links)):
        arrivals.connect(network, link)
        if (pair := choose(network, link)) is None:
            return network, link
        network.assign(pair)
    return None


def random_cells(seed, cells=4, periods=0, channels=9, most_demand=2):
    """With every kind of separation. No periods means no traffic."""
    rng = np.random.default_rng(seed)
    pairs = np.array([pair for pair in permutations(range(cells), 2) if rng.random() < 0.6] or [(0, 1)])
    count = len(pairs)
    return CellNetwork(
        ids=tuple(f"C{k}" for k in range(cells)),
        sites=tuple(f"S{k}" for k in rng.integers(0, cells + 2, cells)),
        positions=rng.random((cells, 2)),
        demand=rng.integers(1, most_demand + 1, cells),
        domains=(np.arange(3, 3 + channels), np.sort(3 + rng.choice(channels, channels - 2, replace=False))),
        domain_of=rng.integers(0, 2, cells),
        co_cell=rng.integers(1, 4, cells),
        co_site=2,
        handover=(2, 1, 2, 0),
        relations=Relations(
            *pairs.T.copy(),
            handover=rng.random(count) < 0.2,
            separation=np.where(rng.random(count) < 0.15, rng.integers(0, 3, count), -1),
            damage=rng.random((count, max(periods, 1), 2)).round(3) * (rng.random((count, 1, 2)) < 0.8),
        ),
        traffic=rng.uniform(1, 9, (cells, periods)).round(2) if periods else None,
    )
