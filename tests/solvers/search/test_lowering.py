from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from solvers.model.arrays import ints
from solvers.model.links.network import HARD, Rule
from solvers.search.adjacency import whole
from solvers.search.network import TABLE, burdens, least_cost, rank_of
from solvers.search.tables import as_tables
from tests.support.costs import SHAPES, case_of, instance_of, lowered
from tests.support.instances import plain_links, random_links


@pytest.mark.parametrize("shape", SHAPES)
def test_a_rank_is_the_true_score(shape):
    verdicts = set()
    for seed in range(12):
        case, rng = case_of(shape, seed), np.random.default_rng(seed)
        tabled = as_tables(case.network, 10**7)
        assert (tabled.edges.reach == TABLE).all()
        for choice in (case.any_choice(rng) for _ in range(40)):
            rank = rank_of(case.network, choice)
            assert ((True, 0) if rank.broken else (False, rank.cost)) == case.true(choice)
            assert rank_of(tabled, choice) == rank
            verdicts.add((rank.broken > 0, rank.cost > 0))
    assert {(False, True), (True, True)} <= verdicts


@pytest.mark.parametrize("seed", range(8))
def test_the_carriers_of_a_cell_are_found_again_among_links(seed):
    cells, links = (lowered(instance_of(shape, seed)).network for shape in ("cells", "twins"))
    harmed = np.union1d(
        *(ends[: np.sum(cells.edges.one < cells.groups)] for ends in (cells.edges.one, cells.edges.other))
    )
    assert links.groups <= len(harmed) + np.sum(~np.isin(cells.sets_of[:, 0], harmed))


def test_links_that_differ_in_one_cost_are_no_twins():
    def groups(weight):
        pairs = [(0, 1, Rule.AT_LEAST, 2, HARD), (0, 2, Rule.AT_LEAST, 1, 2**40), (1, 2, Rule.AT_LEAST, 1, weight)]
        return lowered(plain_links(3, range(4), pairs)).network.groups

    assert (groups(2**40), groups(2**40 + 1), groups(2**41)) == (2, 3, 3)


def test_only_edges_with_equal_costs_share_a_table():
    pairs = [(a, b, Rule.AT_LEAST, 50, weight) for a, b, weight in ((0, 1, 3), (1, 2, 3), (2, 3, 4))]
    network = lowered(plain_links(4, [0, 1, 99], pairs)).network
    assert (network.edges.reach == TABLE).all() and len(set(network.edges.at)) == 2
    for choice in product(range(3), repeat=4):
        near = np.diff(np.equal(choice, 2)) == 0
        assert rank_of(network, ints(choice)).cost == near @ [3, 3, 4]


def test_sums_cannot_be_edges():
    network = next(links for seed in range(9) if len((links := random_links(seed)).cumulative.victim))
    assert lowered(network) is None


def test_burdens_and_the_least_cost():
    network = plain_links(3, range(3), [(0, 1, Rule.AT_LEAST, 1, 5), (1, 2, Rule.AT_LEAST, 3, 2)], [(2, 9, 7)])
    case = lowered(replace(network, domains=(np.arange(3), np.arange(4)), domain_of=ints([0, 1, 0])))
    assert burdens(case.network, ints([0, 0, 0])).tolist() == [5, 7, 9] and least_cost(case.network) == 7


def test_costs_of_any_size_keep_their_order_below_a_broken_rule():
    values = [whole(cost, 80_000) for cost in (0, 1e-9, 2, 10_000, 1e5, 1e8, 1e12, 1e300, np.inf)]
    assert values == sorted(set(values)) and values[:4] == [0, 1, 2, 10_000] and values[-2:] == [40_000, 80_000]
