from itertools import combinations

import pytest

import solvers
from solvers.exact.bounds.crowding import crowding_bounds, shared_pairs
from solvers.model.links.network import HARD, Rule
from solvers.search.network import least_cost
from tests.support.costs import TINY, all_costs, lowered, tiny_case
from tests.support.instances import plain_links


def bound_of(network):
    return least_cost(network) + max(crowding_bounds(network, solvers.Search(work=0.005)), default=0)


def test_shared_pairs_on_paper():
    assert [shared_pairs(count, 3) for count in (3, 4, 6, 7)] == [0, 1, 3, 5]


def test_seven_links_on_three_channels_share_five_times():
    pairs = [(a, b, Rule.AT_LEAST, 1, HARD if (a, b) == (0, 1) else 4) for a, b in combinations(range(7), 2)]
    assert bound_of(lowered(plain_links(7, range(3), pairs)).network) == 5 * 4


@pytest.mark.parametrize("kind", TINY)
def test_the_bound_never_passes_the_optimum(kind):
    useful = 0
    for seed in range(25):
        network = tiny_case(kind, seed).network
        if (bound := bound_of(network)) > least_cost(network) and (costs := all_costs(network)):
            assert bound <= costs[0][0], seed
            useful += 1
    assert useful >= 3 or kind == "pairs"


def test_a_gsm_network_has_a_bound_above_zero(data):
    solution = solvers.solve(solvers.read(data / "cost259" / "siemens1.scen"), "prove", work=0.6)
    assert 0.05 < solution.bound < 1.844
