from itertools import combinations, permutations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers.model.arrays import ints
from solvers.model.deployment.arrived import Arrivals, Arrived
from solvers.model.deployment.online import choose
from solvers.model.deployment.scenario import Gaps
from solvers.papers.linhares import disp
from solvers.papers.linhares.disp import neighbourhood_weights
from solvers.papers.linhares.stable_sets import NONE, availability, new_site
from tests.support.instances import random_scenario


@settings(max_examples=150)
@given(st.integers(0, 10**6))
def test_each_measure_equals_brute_force(seed):
    rng = np.random.default_rng(seed)
    domain = np.sort(rng.choice(16, 9, replace=False))
    gaps = Gaps(*(int(rng.integers(1, top)) for top in (10, 4, 5)))
    site = new_site(Arrived(domain, gaps), room := int(rng.integers(0, 4)))
    site.weight[:] = np.where(rng.random((2, 9)) < 0.8, rng.integers(0, 6, (2, 9)), NONE)

    def stable_sets(role, size):
        for chosen in combinations(np.flatnonzero(site.weight[role] >= 0), size):
            if (np.diff(domain[list(chosen)]) >= gaps.transmit_transmit).all():
                yield domain[list(chosen)], site.weight[role, list(chosen)].sum()

    alone = [max(weight for size in range(room + 1) for _, weight in stable_sets(role, size)) for role in (0, 1)]
    together = max(
        send_weight + receive_weight
        for size in range(room + 1)
        for sent, send_weight in stable_sets(0, size)
        for received, receive_weight in stable_sets(1, size)
        if (abs(sent[:, None] - received) >= gaps.transmit_receive).all()
        and any((abs(sent - order) >= gaps.duplex).all() for order in permutations(received))
    )
    assert availability(site, False, True) == sum(alone)
    assert availability(site, False, False) == max(alone)
    assert availability(site, True, False) == together


def test_a_weight_counts_the_near_sites_that_could_be_at_the_other_end():
    arrived = Arrived(ints([0, 1000, 2000]), Gaps())
    arrived.connect(0, {1: 5j, 2: 100j}, [])
    arrived.assign({0: 0, 1: 1})
    arrived.connect(1, {0: 0j, 3: 10 + 0j}, [])
    # Site 3 is linked, site 1 is near, site 2 is not: six of eight places are open.
    assert neighbourhood_weights(arrived, 0).tolist() == [[6, 6, 7], [6, 6, 7]]


@pytest.mark.parametrize(("distance", "near"), [(10.9, True), (11.1, False)])
def test_a_neighbourhood_reaches_a_tenth_beyond_the_longest_link(distance, near):
    arrived = Arrived(ints([0, 1000, 2000]), Gaps())
    arrived.connect(0, {1: distance * 1j, 2: 100j}, [])
    arrived.assign({0: 0, 1: 1})
    arrived.connect(1, {0: 0j, 3: 10 + 0j}, [])
    assert neighbourhood_weights(arrived, 0)[0].tolist() == ([6, 6, 7] if near else [7, 7, 7])


@pytest.mark.parametrize(("number", "combine", "cap"), list(product(range(1, 7), ("max", "sum"), (True, False))))
def test_the_six_rules_are_three_measures_without_and_with_weights(number, combine, cap):
    """Table 2. The exact measures themselves are held against brute force above."""
    arrivals, weighted, link = Arrivals(random_scenario(3, values=14)), number > 3, 3
    arrived = arrivals.nothing_yet()
    for earlier in range(link + 1):
        arrivals.connect(arrived, earlier)
        arrived.assign(choose(arrived, earlier) if earlier < link else {})
    pairs, paths = arrived.consistent_pairs(link), (2 * link, 2 * link + 1)
    assert pairs.sum() > 5

    def room(site, values):
        free, weights = arrived.available_beside(site, values), neighbourhood_weights(arrived, site) if weighted else 1
        if number % 3 == 1:
            return {"max": max, "sum": sum}[combine]((free * weights).sum(axis=1))
        work = new_site(arrived, 8 - len(arrived.sent_from[site]) if cap else 14)
        work.weight[:] = np.where(free, weights, NONE)
        return availability(work, number % 3 == 0, combine == "sum")

    scores = getattr(disp, f"disp{number}")(arrived, link, pairs, combine=combine, degree_cap=cap)
    for pair in np.argwhere(pairs).tolist():
        values = arrived.value | dict(zip(paths, pair, strict=True))
        assert scores[*pair] == sum(room(arrived.sender[path], values) for path in paths)
