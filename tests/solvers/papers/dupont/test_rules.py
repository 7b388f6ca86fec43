import numpy as np
import pytest

from solvers.model.deployment.arrived import Arrivals, Arrived
from solvers.model.deployment.online import choose
from solvers.model.deployment.scenario import DOMAINS, Gaps
from solvers.papers.dupont.rules import avail
from tests.support.instances import random_scenario


def test_min_freq_and_avail_on_the_first_link():
    arrived = Arrived(DOMAINS["D2"], Gaps())
    arrived.connect(0, {0: 0j, 1: 1j}, [])
    assert choose(arrived, 0) == {0: 0, 1: 9}  # 630 is the first step past the duplex gap
    assert choose(arrived, 0, avail) == {0: 0, 1: 27}  # at the ends, half of each gap costs nothing


@pytest.mark.parametrize("seed", range(5))
def test_avail_counts_what_is_really_left_at_both_sites(seed):
    arrivals = Arrivals(random_scenario(seed, values=14))
    arrived = arrivals.nothing_yet()
    for link in range(3):
        arrivals.connect(arrived, link)
        pairs, paths = arrived.consistent_pairs(link), (2 * link, 2 * link + 1)
        scores = avail(arrived, link, pairs)
        for pair in np.argwhere(pairs).tolist():
            values = arrived.value | dict(zip(paths, pair, strict=True))
            assert scores[*pair] == sum(arrived.available_beside(arrived.sender[path], values).sum() for path in paths)
        arrived.assign(choose(arrived, link, avail))
