"""The tabu list, selection and replacement, against Sections 4.3 and 4.5 of the paper."""

from collections import deque
from itertools import permutations

import numpy as np
import pytest

import solvers
from solvers.compiled.rng import new_rng
from solvers.model.arrays import ints
from solvers.model.cells.generator import synthetic_traffic
from solvers.papers.mabed import gts
from solvers.papers.mabed.mutation import MutationRules, _choose_carrier, fitness, mutate, new_mutation
from solvers.papers.mabed.state import assign, new_cell_state
from solvers.search.flat_cells import flatten_cells, random_channels
from tests.support.by_definition import score_cells
from tests.support.instances import plain_cells, random_cells

OMEGA = 100


def crowded(seed):
    """Eight cells on five channels, so that some damage always remains."""
    network = random_cells(seed, cells=8, channels=5, most_demand=1)
    flat = flatten_cells(network)
    state = new_cell_state(flat)
    assign(flat, state, random_channels(flat, np.random.default_rng(seed)))
    return network, flat, state


def fitness_with(network, plan, carrier, channel):
    broken, cost = score_cells(network, np.where(np.arange(len(plan)) == carrier, channel, plan))
    return OMEGA * broken + cost


@pytest.mark.parametrize(("size", "shared"), [(0, True), (1, True), (2, True), (7, True), (30, True), (30, False)])
@pytest.mark.parametrize("may_stay", [False, True])
def test_a_move_takes_the_best_other_channel_that_is_not_among_the_last_entries(size, shared, may_stay):
    """Each move enters the channel that it left, then the one that it took. Here a mutation is one move."""
    network, flat, state = crowded(size)
    mutation, tabu = (
        new_mutation(flat, new_rng(0), OMEGA * flat.per_damage, MutationRules(1, size, shared, may_stay)),
        deque(maxlen=size),
    )
    held_back = 0
    for _ in range(80):
        carrier = _choose_carrier(state, mutation._replace(rng=mutation.rng.copy()))
        plan = state.channel + flat.base
        costs = {f: fitness_with(network, plan, carrier, f) for f in network.domain(carrier).tolist()}
        others = {f: cost for f, cost in costs.items() if may_stay or f != plan[carrier]}
        free = [cost for f, cost in others.items() if (carrier, f) not in tabu] or [costs[plan[carrier]]]
        mutate(flat, state, mutation, state.whole.copy())
        taken = state.channel[carrier] + flat.base
        assert costs[taken] == pytest.approx(min(free))
        held_back += costs[taken] > min(others.values()) + 1e-9
        tabu.extend([(carrier, plan[carrier]), (carrier, taken)] * shared)
    assert bool(held_back) == (shared and size > (0 if may_stay else 1))


@pytest.mark.parametrize("last_only", [False, True])
def test_a_mutation_yields_the_best_plan_of_its_walk_or_for_gls_the_last(last_only):
    _, flat, state = crowded(3)
    omega, differed = OMEGA * flat.per_damage, False
    for seed in range(30):
        start, walk = state.whole.copy(), [fitness(flat, state, omega)]
        one_move = new_mutation(flat, new_rng(seed), omega, MutationRules(1, 0, False))
        for _ in range(6):
            mutate(flat, state, one_move, start.copy())
            walk.append(fitness(flat, state, omega))
        state.whole[:] = start
        whole = new_mutation(flat, new_rng(seed), omega, MutationRules(6, 0, False, last_only=last_only))
        assert mutate(flat, state, whole, start) == (min(walk[0], walk[-1]) if last_only else min(walk))
        differed |= min(walk) < min(walk[0], walk[-1])
    assert differed


@pytest.mark.parametrize("seed", range(10))
def test_the_sums_after_many_moves_are_those_of_a_fresh_count(seed):
    flat = flatten_cells(random_cells(seed, cells=7, periods=3, most_demand=3))
    state, fresh = new_cell_state(flat), new_cell_state(flat)
    assign(flat, state, random_channels(flat, np.random.default_rng(seed)))
    mutate(
        flat, state, new_mutation(flat, new_rng(0), flat.per_damage, MutationRules(200, 9, True)), state.whole.copy()
    )
    assign(flat, fresh, state.channel)
    assert state.whole.tolist() == fresh.whole.tolist()


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("gts", MutationRules(30, 500, True)),
        ("gts-ncl", MutationRules(30, 500, False)),
        ("gls", MutationRules(30, 0, False, may_stay=True, last_only=True)),
    ],
)
def test_the_three_methods_differ_in_their_list(method, expected, monkeypatch):
    made = []
    monkeypatch.setattr(gts, "new_mutation", lambda *given: made.append(new_mutation(*given)) or made[0])
    solvers.solve(random_cells(0), method, parameters={"generations": 1})
    assert made[0].rules == expected


def share_among_two(weights):
    """The chance of each to be one of two that are drawn by weight, without replacement."""
    chance, shares = np.array(weights) / sum(weights), np.zeros(len(weights))
    for first, second in permutations(range(len(weights)), 2):
        shares[[first, second]] += chance[first] * chance[second] / (1 - chance[first])
    return shares


def test_parents_and_victims_are_drawn_by_rank():
    """Equations 8 and 9 for four members: parents weigh 4, 3, 2 and 1 from the best down, and victims 0, 1, 2 and 3."""
    _, flat, state = crowded(0)
    rng, plans, ranking = np.random.default_rng(0), [], [2, 0, 3, 1]
    for _ in range(6):
        assign(flat, state, random_channels(flat, rng))
        plans.append(state.whole.copy())
    unchanged, rounds = new_mutation(flat, new_rng(0), 1.0, MutationRules(0, 0, False)), 6000
    parents, victims = np.zeros(4), np.zeros(4)
    for _ in range(rounds):
        population = gts.RankedPlans(np.array(plans), np.argsort([*ranking, 4, 5]) - 9.0, ints(ranking), 0.0)
        gts._breed(flat, state, unchanged, population, 1, 2**60)
        parents += [(population.plans[4:] == plans[member]).all(axis=1).sum() for member in ranking]
        victims += population.fitness[ranking] >= 0  # no real fitness is negative
        assert (np.diff(population.fitness[population.ranking]) >= 0).all()
    assert parents / rounds == pytest.approx(share_among_two([4, 3, 2, 1]), abs=0.025)
    assert victims / rounds == pytest.approx(share_among_two([0, 1, 2, 3]), abs=0.025)
    assert victims[0] == 0


def test_the_crossover_swaps_a_cell_and_its_neighbours():
    """Five cells in a row. Member m has all its cells on channels 5m + 1 to 5m + 5, so a channel tells its parent."""
    flat = flatten_cells(plain_cells([1] * 5, [(k, k + 1, False, 1) for k in range(4)]))
    state, plans, swapped = new_cell_state(flat), [], set()
    for member in (0, 1, 2, 0, 0):
        assign(flat, state, 5 * member + np.arange(1, 6) - flat.base)
        plans.append(state.whole.copy())
    unchanged = new_mutation(flat, new_rng(0), 1.0, MutationRules(0, 0, False))
    for _ in range(60):
        population = gts.RankedPlans(np.array(plans), np.zeros(5), np.arange(3), 1.0)
        gts._breed(flat, state, unchanged, population, 1, 2**60)
        first, second = (population.plans[3:, :5] + flat.base - 1) // 5
        assert (first != second).all() and set(first) == set(second)
        swapped.add(tuple(np.flatnonzero(np.diff(first)).tolist()))
    assert swapped == {(1,), (2,), (0, 3)}  # the borders of ab, abc, bcd, cde and de


def test_the_best_fitness_is_noted_after_1_2_5_10_and_so_on_generations():
    network = synthetic_traffic("B_63_1")
    ten, twenty = (solvers.solve(network, "gts", parameters={"generations": count}).score for count in (10, 20))
    assert twenty.metrics["fitness_by_generation"][3:] == pytest.approx([ten.objective, twenty.objective], rel=1e-3)
