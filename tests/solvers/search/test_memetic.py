from itertools import combinations, product

import numpy as np
import pytest

import solvers
from solvers.compiled.rng import new_rng
from solvers.model.arrays import ints
from solvers.model.links.network import Rule
from solvers.search.memetic.belief_propagation import new_beliefs, propagate
from solvers.search.memetic.generations import cross
from solvers.search.network import least_cost, rank_of
from solvers.search.prepared import Prepared
from solvers.search.recombination import aligned, new_flips, recombine
from solvers.search.restriction import draw_cheapest, fill_row, restrict, total
from solvers.search.tables import as_tables
from tests.support.costs import SHAPES, case_of, lowered
from tests.support.instances import plain_cells, plain_links


def region_of(network, groups=None, choice=None):
    prepared = Prepared(network)
    groups, choice = np.arange(network.groups) if groups is None else ints(groups), choice
    return restrict(
        network,
        prepared.adjacency,
        prepared.patterns(1),
        groups,
        np.zeros(prepared.size, int) if choice is None else choice,
    )


def energy(network, choice):
    broken, cost, _ = rank_of(network, choice)
    return broken * Prepared(network).adjacency.ceiling + cost - least_cost(network)


def child_of(region, first, second):
    child = np.zeros_like(first)
    recombine(region, new_flips(region), first, second, child)
    return child


@pytest.mark.parametrize(("shape", "seed"), list(product(SHAPES, range(3))))
def test_totals_and_prices_are_true_costs(shape, seed):
    case = case_of(shape, seed)
    network, choice = case.network, case.any_choice(np.random.default_rng(seed))
    assert total(region_of(network), choice) == energy(network, choice)
    region = region_of(network, [2, 0], choice)
    for own, variable in enumerate(region.variables):
        cheapest, row = fill_row(region, own, choice[region.variables]), region.row[region.margin :]
        options, before = case.options(variable), energy(network, choice) - row[choice[variable]]
        outside = energy(network, choice) - total(region, choice[region.variables])
        assert cheapest == row[options].min()
        for choice[variable] in options:
            assert energy(network, choice) == before + row[choice[variable]]
            assert energy(network, choice) == outside + total(region, choice[region.variables])


def test_those_cases_include_the_width_with_a_path_of_its_own():
    assert {16, 48} <= {region_of(case_of(shape, seed).network).width for shape in SHAPES[4:] for seed in range(3)}


def test_the_next_cheapest_option_is_found_going_round():
    region = region_of(lowered(plain_links(2, range(32), [(0, 1, Rule.AT_LEAST, 20, 1)])).network)
    region.row[:] = 9
    region.row[region.margin + ints([3, 20, 40])] = 1  # the last lies beyond the width
    assert [draw_cheapest(region, 1, first) for first in (0, 3, 4, 20, 21, 31)] == [3, 3, 20, 20, 3, 3]


def test_a_child_takes_the_good_half_of_each_parent():
    prepared = Prepared(
        lowered(plain_links(4, range(4), [(0, 1, Rule.AT_LEAST, 3, 5), (2, 3, Rule.AT_LEAST, 3, 7)])).network
    )
    child = cross(prepared, 1, ints([0, 3, 1, 2]), ints([1, 2, 0, 3]), new_rng(0), solvers.Search())
    assert child.tolist() == [0, 3, 0, 3]


def test_a_chain_crosses_a_hill_that_single_flips_cannot():
    """Three links want to be equal, at 10 a pair, and each would rather be on 1, at 1."""
    pairs = [(a, b, Rule.EXACTLY, 0, 10) for a, b in combinations(range(3), 2)]
    region = region_of(lowered(plain_links(3, [0, 1], pairs, [(link, 1, 1) for link in range(3)])).network)
    assert child_of(region, ints([0, 0, 0]), ints([1, 1, 1])).tolist() == [1, 1, 1]


@pytest.mark.parametrize("shape", ["cells", "band", "pairs"])
def test_a_child_is_a_mix_and_nearly_always_the_best_one(shape):
    best = 0
    for seed in range(30):
        case, rng = case_of(shape, seed), np.random.default_rng(seed)
        region, first, second = region_of(case.network), case.any_choice(rng), case.any_choice(rng)
        child = child_of(region, first, second)
        assert ((child == first) | (child == second)).all() and total(region, child) <= total(region, first)
        best += total(region, child) == min(
            total(region, ints(mix)) for mix in product(*zip(first, second, strict=True))
        )
    assert best >= 26


def test_carriers_are_matched_within_their_cell():
    network = lowered(plain_cells([3, 2])).network
    assert aligned(network, ints([9, 1, 5, 7, 2]), ints([5, 9, 12, 2, 1])).tolist() == [9, 12, 5, 1, 2]


@pytest.mark.parametrize("seed", range(6))
def test_beliefs_find_the_optimum_of_a_tree(seed):
    rng = np.random.default_rng(seed)
    pairs = [(rng.integers(b), b, Rule.AT_LEAST, rng.integers(2, 5), rng.integers(100, 999)) for b in range(1, 6)]
    wishes = [(link, rng.integers(4), rng.integers(100, 999)) for link in range(6)]
    pairs += [(a, b, Rule.NOT, 3, rng.integers(1, 50)) for a, b, *_ in pairs]
    region = region_of(as_tables(lowered(plain_links(6, range(4), pairs, wishes)).network, 10**6))
    beliefs, plan, state = new_beliefs(region, 10**6), np.zeros(6, np.int64), new_rng(seed)
    for _ in range(8):
        propagate(region, beliefs, 0, plan, state)
    totals = {choice: total(region, ints(choice)) for choice in product(range(4), repeat=6)}
    least = min(totals.values())
    for variable, option in product(range(6), range(4)):
        best_with_it = min(cost for choice, cost in totals.items() if choice[variable] == option)
        assert beliefs.belief[variable * region.width + option] == best_with_it - least
        assert option != plan[variable] or best_with_it == least
