from itertools import combinations, permutations

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers.arrays import ints
from solvers.deployment.availability import (
    ASYNCHRONOUS,
    HEURISTIC,
    NONE,
    SYNCHRONOUS,
    availability,
    neighbourhood_weights,
    new_site,
)
from solvers.deployment.network import Network
from solvers.deployment.online import choose
from solvers.deployment.scenario import DOMAINS, Gaps


@settings(max_examples=150)
@given(st.integers(0, 10**6))
def test_each_measure_equals_brute_force(seed):
    rng = np.random.default_rng(seed)
    domain = np.sort(rng.choice(16, 9, replace=False))
    gaps = Gaps(*(int(rng.integers(1, top)) for top in (10, 4, 5)))
    site = new_site(Network(domain, gaps), room := int(rng.integers(0, 4)))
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
    assert availability(site, HEURISTIC, True) == site.weight.clip(0).sum()
    assert availability(site, ASYNCHRONOUS, True) == sum(alone)
    assert availability(site, ASYNCHRONOUS, False) == max(alone)
    assert availability(site, SYNCHRONOUS, False) == together


def test_min_freq_and_avail_on_the_first_link():
    network = Network(DOMAINS["D2"], Gaps())
    network.connect(0, {0: 0j, 1: 1j}, [])
    assert choose(network, 0, "min-freq") == {0: 0, 1: 9}  # 630 is the first step past the duplex gap
    assert choose(network, 0, "avail") == {0: 0, 1: 27}  # at the ends, half of each gap costs nothing


def test_a_weight_counts_the_near_sites_that_could_be_at_the_other_end():
    network = Network(ints([0, 1000, 2000]), Gaps())
    network.connect(0, {1: 5j, 2: 100j}, [])
    network.assign({0: 0, 1: 1})
    network.connect(1, {0: 0j, 3: 10 + 0j}, [])
    # Site 3 is linked, site 1 is near, site 2 is not: six of eight places are open.
    assert neighbourhood_weights(network, 0).tolist() == [[6, 6, 7], [6, 6, 7]]
