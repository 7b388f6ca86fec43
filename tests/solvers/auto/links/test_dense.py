from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from solvers.auto.links.dense import build_dense, draw_cheapest, price, restrict, total
from solvers.compiled.lanes import aligned_zeros
from solvers.core.arrays import ints
from solvers.engines.links.flat import frequencies_of
from solvers.engines.links.flatten import flatten_links
from solvers.problems.links.network import HARD, Rule
from tests.support.by_definition import score_links
from tests.support.instances import paired_links, plain_links


def tables(seed, values):
    """Only weighted constraints join the units, so a total is a true cost."""
    network = paired_links(seed, count=7, values=values)
    pairs, given = network.pairs, network.preassigned
    weight = np.where((pairs.weight == HARD) & (np.arange(len(pairs.weight)) > 0), 30, pairs.weight)
    network = replace(network, pairs=pairs._replace(weight=weight), preassigned=given._replace(price=abs(given.price)))
    flat = flatten_links(network)
    return network, flat, build_dense(flat), np.diff(flat.option_start)


@pytest.mark.parametrize(("seed", "values"), list(product(range(4), (5, 24, 60))))
def test_totals_and_prices_are_true_costs(seed, values):
    network, flat, dense, counts = tables(seed, values)
    choice, row = np.random.default_rng(seed).integers(counts.clip(0, 6)), aligned_zeros(dense.width)

    def cost(unit, option):
        changed = np.where(np.arange(len(counts)) == unit, option, choice)
        return score_links(network, frequencies_of(flat, changed + flat.option_start[:-1]))[1]

    assert total(dense, choice) == cost(0, choice[0]) > 0
    for unit, count in enumerate(counts):
        assert price(dense, unit, choice, row) == row[:count].min()
        changes = [cost(unit, option) - cost(unit, choice[unit]) for option in range(count)]
        assert (row[:count] - row[choice[unit]]).tolist() == changes


def test_those_cases_include_the_width_with_a_path_of_its_own():
    assert {16, 48, 112} <= {tables(seed, values)[2].width for seed, values in product(range(4), (5, 24, 60))}


@pytest.mark.parametrize("seed", range(5))
def test_a_region_differs_from_the_whole_by_a_constant(seed):
    _, _, dense, counts = tables(seed, 5)
    choice, units = np.random.default_rng(seed).integers(counts), ints([4, 0, 2])
    region, differences = restrict(dense, units, choice), set()
    for options in product(*map(range, counts[units])):
        choice[units] = options
        differences.add(total(dense, choice) - total(region, ints(options)))
    assert len(differences) == 1


def test_a_hard_constraint_outweighs_the_soft_ones():
    pairs = [(0, 1, Rule.AT_LEAST, 1, HARD), (0, 1, Rule.EXACTLY, 0, 50), (0, 1, Rule.NOT, 1, 60)]
    dense = build_dense(flatten_links(plain_links(2, [0, 1], pairs)))
    assert total(dense, ints([0, 0])) > total(dense, ints([0, 1])) == 110


def test_the_next_cheapest_option_is_found_going_round():
    row = aligned_zeros(48) + 9
    row[[3, 20]] = row[40] = 1  # the last lies beyond the width
    assert [draw_cheapest(row, 32, 1, first) for first in (0, 3, 4, 20, 21, 31)] == [3, 3, 20, 20, 3, 3]
