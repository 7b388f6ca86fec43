from itertools import combinations, permutations

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers.core.arrays import ints
from solvers.engines.deployment.arrived import Arrived
from solvers.papers.linhares.disp import neighbourhood_weights
from solvers.papers.linhares.stable_sets import NONE, availability, new_site
from solvers.problems.deployment.scenario import Gaps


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
