import numpy as np
import pytest

from solvers.model.deployment.arrived import Arrivals, Arrived
from solvers.model.deployment.online import choose
from solvers.model.deployment.scenario import DOMAINS, Gaps
from solvers.papers.dupont import classical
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


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("max_freq", [15, 19]),
        ("any_used", [1, 4]),
        ("most_used", [1, 13]),
        ("busiest_interval", [6, 12]),
        ("busiest_interval_most_used", [7, 13]),
    ],
)
def test_the_classical_rules_on_paper(rule, expected):
    """D1's intervals begin at the values 0, 3, 6, 9, 12 and 16. Five links stand far from the new one."""
    arrived = Arrived(DOMAINS["D1"], Gaps())
    for link, pair in enumerate([(1, 13), (1, 13), (7, 13), (4, 7), (8, 19), ()]):
        arrived.connect(link, {2 * link: 0j, 2 * link + 1: 1j}, [])
        arrived.assign(dict(enumerate(pair, 2 * link)))
    assert sorted(choose(arrived, 5, getattr(classical, rule)).values()) == expected
