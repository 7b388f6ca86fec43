"""The calibration and the population."""

import numpy as np
import pytest

from solvers.model.arrays import ints
from solvers.model.links.network import Rule
from solvers.search.annealing.calibration import Calibration
from solvers.search.annealing.population import Population
from solvers.search.network import Rank
from tests.support.costs import lowered
from tests.support.instances import plain_links


@pytest.mark.parametrize("guess", [1e-3, 1, 1e3])
def test_a_few_runs_find_the_temperatures_from_any_guess(guess):
    """The turnover is a tenth of the squared temperature, and at most 1."""
    calibration = Calibration(guess)
    for _ in range(5):
        heat = np.geomspace(*calibration.between(0.4, 0.004), 200)
        calibration.learn(np.column_stack([heat, np.minimum(1, heat**2 / 10)]))
    assert calibration.between(0.1, 0.025) == pytest.approx((1, 0.5), rel=0.05)


def population_of(*members):
    pairs = [(k, k + 1, Rule.AT_LEAST, 1, 1 + k) for k in range(3)]
    population = Population(lowered(plain_links(4, range(21), pairs)).network, len(members))
    for cost, plan in members:
        population.add(Rank(0, cost), ints(plan), 0)
    return population


def costs_of(population):
    return [rank.cost for rank, _ in population.members]


def test_a_plan_near_a_better_member_gets_in_only_towards_the_end():
    population = population_of((1, [0, 0, 0, 0]), (9, [0, 20, 0, 20]))
    for near in ([1, 0, 0, 0], [19, 20, 20, 20]):  # the second is the mirror image
        assert not population.add(Rank(0, 2), ints(near), 0.5)
    assert population.add(Rank(0, 5), ints([20, 20, 0, 0]), 0.5) and costs_of(population) == [1, 5]
    assert population.add(Rank(0, 2), ints([1, 0, 0, 0]), 1) and costs_of(population) == [1, 2]


def test_a_better_plan_replaces_its_neighbour_and_not_the_worst():
    population = population_of((3, [0, 0, 0, 0]), (9, [0, 20, 0, 20]))
    assert population.add(Rank(0, 2), ints([1, 0, 0, 0]), 0) and costs_of(population) == [2, 9]


def test_a_mate_is_turned_to_face_the_other():
    population, rng = population_of((1, [0, 1, 2, 3]), (2, [19, 18, 17, 16])), np.random.default_rng(0)
    for (first, second), mixed in (population.mate(rng) for _ in range(20)):
        assert (np.abs(first - second) == 1).all() and ((mixed == first) | (mixed == second)).all()
