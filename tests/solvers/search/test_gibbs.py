from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from solvers.compiled.rng import new_rng
from solvers.model.arrays import ints
from solvers.model.links.network import HARD, Rule
from solvers.search.annealing.penalties import adapt, new_penalties
from solvers.search.annealing.sweeps import sweep
from solvers.search.evaluator import adopt, move, new_evaluator
from solvers.search.gibbs import held, new_sampler, place_rest
from solvers.search.network import rank_of
from solvers.search.prepared import Prepared
from tests.support.costs import SHAPES, case_of, instance_of, lowered
from tests.support.instances import plain_cells, plain_links

NEVER_WHOLE, ALWAYS_WHOLE = 2**31, 1


class Warm:
    def __init__(self, case, scale=1):
        self.case, self.prepared, self.groups = case, Prepared(case.network), np.arange(case.network.groups)
        self.parts = case.network, self.prepared.adjacency, self.prepared.patterns(scale)
        self.evaluator, self.sampler = new_evaluator(*self.parts), new_sampler(*self.parts, new_rng(0))
        place_rest(self.evaluator, self.sampler, np.arange(self.prepared.size))

    def heat(self, temperature, seed=0):
        self.sampler.noise[:] = -temperature * np.random.default_rng(seed).gumbel(size=len(self.sampler.noise)).clip(
            -3, 14
        )

    def sweep(self, steps, whole, groups=None):
        return sweep(self.evaluator, self.sampler, self.groups if groups is None else groups, steps, whole)

    def energy(self, choice):
        broken, cost, _ = rank_of(self.case.network, ints(choice))
        return broken * self.prepared.adjacency.ceiling + cost


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("shape", SHAPES)
def test_after_any_walk_the_rows_give_each_moves_true_change(shape, seed):
    warm = Warm(case := case_of(shape, seed))
    warm.heat(warm.prepared.adjacency.ceiling / 30, seed)
    warm.sweep(20_000, 3)
    evaluator = warm.evaluator
    for variable in range(warm.prepared.size):
        assert evaluator.choice[variable] in case.options(variable)
        for option in case.options(variable):
            before = held(evaluator, warm.sampler, variable) - warm.energy(evaluator.choice)
            move(evaluator, variable, option)
            assert held(evaluator, warm.sampler, variable) - warm.energy(evaluator.choice) == before


@pytest.mark.parametrize("seed", range(8))
def test_a_cold_cell_takes_the_best_of_all_its_sets_of_channels(seed):
    cells = instance_of("cells", seed)
    warm = Warm(case := lowered(replace(cells, demand=ints([3, *cells.demand[1:]]))))
    adopt(warm.evaluator, case.any_choice(np.random.default_rng(seed)))
    warm.sweep(0, ALWAYS_WHOLE, ints([0]))
    plan = warm.evaluator.choice
    sets = [own for own in permutations(case.options(0), 3) if min(np.diff(sorted(own))) >= cells.co_cell[0]]
    assert warm.energy(plan) == min(warm.energy([*own, *plan[3:]]) for own in sets if own[1] < own[2])


def test_a_warm_carrier_draws_from_the_boltzmann_distribution():
    """Beside a cell fixed on channel 1, channels 1 to 4 cost 2, 1, 0 and 0 times the temperature."""
    cells = plain_cells([1, 1], [(0, 1, False, -1)], domains=(np.arange(1, 5), ints([1])), domain_of=ints([0, 1]))
    case = lowered(replace(cells, relations=cells.relations._replace(damage=np.array([[[2.0, 1.0]]]))))
    warm, drawn, rises = Warm(case, 1000), [], []
    for seed in range(300):
        warm.heat(1000, seed)
        for _ in range(20):
            rises.append(warm.sweep(0, NEVER_WHOLE))
            drawn.append(case.frequencies(warm.evaluator.choice)[0])
    costs = np.array([2, 1, 0, 0])
    chance = np.exp(-costs) / np.exp(-costs).sum()
    assert np.bincount(drawn)[1:] / len(drawn) == pytest.approx(chance, abs=0.02)
    assert np.mean(rises) / 1000 == pytest.approx(chance @ (costs - costs[:, None]).clip(0) @ chance, rel=0.1)


def test_a_penalty_rises_while_it_is_paid_and_at_most_to_the_true_cost():
    pairs = [(0, 1, Rule.AT_LEAST, 2, HARD), (2, 3, Rule.AT_LEAST, 7, 3000), (4, 5, Rule.AT_LEAST, 1, HARD)]
    pairs.append((2, 4, Rule.NOT, 8, 1))  # or else 2 and 3 were one group, whose own edges have no penalty
    warm = Warm(lowered(plain_links(6, range(9), pairs, [(0, 0, 1), (2, 0, 1), (4, 0, 1)])))
    penalties = new_penalties(*warm.parts, 1000)
    adopt(warm.evaluator, ints([0, 1, 0, 6, 0, 1]))
    assert adapt(warm.evaluator, None, warm.sampler, penalties, 500.0, 0.0) == 0  # until now, all had their true cost
    paid = []
    for _ in range(3):
        low = adapt(warm.evaluator, None, warm.sampler, penalties, 500.0, 1.0)
        paid.append((low, *(held(warm.evaluator, warm.sampler, variable) for variable in (1, 3, 5))))
    assert paid == [(2, 1000, 1000, 0), (2, 2000, 2000, 0), (2, 4000, 3000, 0)]
    move(warm.evaluator, 5, 0)
    assert held(warm.evaluator, warm.sampler, 5) == 500


def test_a_penalty_rises_more_slowly_the_more_pairs_its_edge_joins():
    warm = Warm(lowered(plain_cells([2, 2], [(0, 1, False, 1)], domains=(np.arange(9),))))
    penalties = new_penalties(*warm.parts, 1000)
    adopt(warm.evaluator, ints([0, 4, 0, 8]))
    adapt(warm.evaluator, None, warm.sampler, penalties, 800.0, 0.0)
    adapt(warm.evaluator, None, warm.sampler, penalties, 800.0, 1.0)
    assert held(warm.evaluator, warm.sampler, 0) == 800 * (1 + 1 / 4)


def test_the_penalty_of_a_constraint_rises_while_it_is_broken():
    pairs = [(0, 1, Rule.AT_LEAST, 2, 3000), (2, 3, Rule.AT_LEAST, 2, HARD)]
    warm = Warm(lowered(plain_links(4, range(9), pairs), edges=False))
    penalties, breaches, paid = new_penalties(*warm.parts, 1000), warm.evaluator.breaches, []
    adopt(warm.evaluator, ints([0, 1, 0, 6]))
    for rise in (0.0, 1.0, 1.0, 1.0):
        adapt(warm.evaluator, breaches, warm.sampler, penalties, 500.0, rise)
        paid.append(held(warm.evaluator, warm.sampler, 0))
    assert paid == [500, 1000, 2000, 3000] and breaches.weight[1] == 500
