"""Small random instances."""

from dataclasses import replace
from itertools import combinations, permutations

import numpy as np

from solvers.model.arrays import ints
from solvers.model.cells.network import CellNetwork, Relations
from solvers.model.deployment.arrived import Arrivals
from solvers.model.deployment.online import choose
from solvers.model.deployment.scenario import Gaps, Scenario
from solvers.model.links.derived import select
from solvers.model.links.network import HARD, Cumulative, LinkNetwork, Pairs, Preassigned, Rule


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


def links_with_large_values(seed):
    """Four links with values from 1 to 10**12. Each threshold is within a few units of a sum that can occur."""
    rng, count = np.random.default_rng(seed), 4

    def near(size):
        return int(np.clip(size + rng.integers(-2, 3), 1, 10**12))

    def weight():
        return HARD if rng.random() < 0.25 else near(10 ** int(rng.choice([0, 0, weights, weights, weights // 2])))

    loudness, weights = 10 ** int(rng.choice([*range(12), 9, 9, 10, 11])), int(rng.integers(0, 13))
    curves = [sorted((near(loudness * share) for share in rng.integers(1, 3, 4)), reverse=True) for _ in range(3)]
    sums = []
    for victim in rng.permutation(count)[: rng.integers(2, 5)]:
        terms = [(k, 1, rng.integers(3)) for k in range(count) if k != victim]
        heard = sum(rng.choice([*curves[curve], 0]) for _, _, curve in terms)
        sums.append((victim, near(heard), weight(), terms))
    rows = [(a, b, Rule.AT_LEAST, rng.integers(1, 3), weight()) for a, b in combinations(range(count), 2)]
    low, far = (int(rng.choice([0, 0, 10**9, 4 * 10**11])) for _ in range(2))
    return LinkNetwork(
        ids=tuple("abcd"),
        domains=tuple(low + np.sort(rng.choice(5, 4, replace=False)) + [0, 0, 0, far] for _ in range(2)),
        domain_of=rng.integers(0, 2, count),
        pairs=Pairs.from_rows([row for row in rows if rng.random() < 0.5]),
        cumulative=Cumulative.from_rows(sums, curves),
    )


def plain_links(count, values, pairs=(), preassigned=()):
    """Links a, b, c, ... on one domain. A pair is `(first, second, rule, distance, weight)`."""
    return LinkNetwork(
        ids=tuple("abcdefghijklmnop"[:count]),
        domains=(ints(values),),
        domain_of=np.zeros(count, np.int64),
        pairs=Pairs.from_rows(pairs),
        preassigned=Preassigned.from_rows(preassigned),
    )


def plain_cells(demand, relations=(), **more):
    """Cells a, b, c, ... on sites of their own and channels 1 to 20. A relation is `(victim, other, handover, gap)`."""
    victim, other, handover, gap = np.array(relations, np.int64).reshape(-1, 4).T.copy()
    ids = tuple("abcdefghijklmnop"[: len(demand)])
    fields = {
        "sites": ids,
        "positions": np.zeros((len(ids), 2)),
        "domains": (np.arange(1, 21),),
        "domain_of": np.zeros(len(ids), np.int64),
        "co_cell": np.ones(len(ids), np.int64),
        "co_site": 0,
        "relations": Relations(victim, other, handover > 0, gap, np.zeros((len(gap), 1, 2))),
    }
    return CellNetwork(ids=ids, demand=ints(demand), **fields | more)


def paired_links(seed, count=6, values=5):
    """Without cumulative constraints, so that it has a cost network."""
    return select(random_links(seed, count, values), np.arange(count), sums=False)


def duplex_links(seed, pairs=3):
    """Duplex pairs on three pairs of frequencies, with hard gaps. Some have a frozen link."""
    rng = np.random.default_rng(seed)
    low = np.sort(rng.choice(6, 3, replace=False))
    rows = [(2 * k, 2 * k + 1, Rule.EXACTLY, 10, HARD) for k in range(pairs)]
    rows += [(a, b, Rule.AT_LEAST, rng.integers(1, 3), HARD) for a, b in combinations(range(2 * pairs), 2)]
    rows = rows[:pairs] + [row for row in rows[pairs:] if rng.random() < 0.6]
    return plain_links(2 * pairs, [*low, *low + 10], rows, [(0, low[1], HARD)][: rng.integers(2)])


def crowded_cells(seed):
    """Six carriers on three or four channels, so that some must share one, or go unserved."""
    rng = np.random.default_rng(seed)
    cells = random_cells(seed, cells=4, periods=1 + seed % 2, channels=4)
    relations = cells.relations._replace(separation=cells.relations.separation.clip(max=1))
    domains = (np.arange(3, 6), np.sort(3 + rng.choice(4, 3, replace=False)))
    demand, co_cell = rng.permutation([2, 2, 1, 1]), rng.integers(0, 3, 4)
    fields = {"co_site": 1, "handover": (1, 0, 1, 0), "slots": 2, "traffic": cells.traffic if seed % 3 else None}
    relations = relations._replace(damage=relations.damage if seed % 3 else relations.damage[:, :1])
    return replace(cells, relations=relations, domains=domains, demand=demand, co_cell=co_cell, **fields)
