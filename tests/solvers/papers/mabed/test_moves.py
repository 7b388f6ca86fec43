import numpy as np
import pytest

import solvers
from solvers.compiled.rng import new_rng
from solvers.model.cells.checker import check_cells
from solvers.model.cells.generator import NAMES, synthetic_traffic
from solvers.papers.mabed import ts
from solvers.papers.mabed.mutation import MutationRules, choose_channel, new_mutation
from solvers.papers.mabed.state import assign, lift, new_cell_state
from solvers.search.flat_cells import flatten_cells, random_channels
from tests.support.instances import random_cells


def checked_fitness(network, flat, channels, omega):
    score = check_cells(network, channels + flat.base)
    total = sum(score.metrics[f] for f in ("f1", "f2", "f3")) if flat.robust else score.interference
    return omega / flat.per_damage * score.metrics["broken"] + total


def neighbours(flat, channels, carrier):
    for channel in np.flatnonzero(flat.allowed[flat.cell_of[carrier]]):
        yield np.where(np.arange(len(channels)) == carrier, channel, channels)


@pytest.mark.parametrize("seed", range(12))
def test_the_mutation_picks_the_true_best_channel(seed):
    network = random_cells(seed, cells=6, periods=3 * (seed % 2))
    flat = flatten_cells(network)
    state, omega = new_cell_state(flat), 50 * flat.per_damage
    assign(flat, state, channels := random_channels(flat, np.random.default_rng(seed)))
    least = min(checked_fitness(network, flat, plan, omega) for plan in neighbours(flat, channels, 0))
    mutation = new_mutation(flat, new_rng(0), omega, MutationRules(1, 0, False, may_stay=True))
    lift(flat, state, 0)
    channels[0] = choose_channel(flat, state, mutation, 0, channels[0])
    assert checked_fitness(network, flat, channels, omega) == pytest.approx(least)


@pytest.mark.parametrize("seed", range(8))
def test_tabu_search_makes_the_true_best_move(seed):
    network = random_cells(seed, cells=5, periods=3 * (seed % 2))
    flat = flatten_cells(network)
    state, matrix, walk = ts.start(flat, tabu_size=0)
    for _ in range(3):
        now = state.channel.copy()
        plans = [plan for k in range(len(now)) for plan in neighbours(flat, now, k) if plan[k] != now[k]]
        ts.advance(flat, state, matrix, walk, walk.counters.steps + 1)
        least = min(checked_fitness(network, flat, plan, walk.omega) for plan in plans)
        assert checked_fitness(network, flat, state.channel, walk.omega) == pytest.approx(least)


@pytest.mark.parametrize("name", NAMES)
def test_gts_and_ts_find_feasible_plans_on_a_synthetic_instance(name):
    network = synthetic_traffic(name)
    assert [solvers.solve(network, method, work=0.3).score.feasible for method in ("gts", "ts")] == [True, True]


@pytest.mark.parametrize("seed", range(4))
def test_tabu_search_returns_to_a_channel_only_for_a_new_best(seed):
    network, tenure = random_cells(seed, cells=6, channels=6, most_demand=1), 5
    flat = flatten_cells(network)
    state, matrix, walk = ts.start(flat, tenure)
    left, best = [], checked_fitness(network, flat, state.channel, walk.omega)
    for _ in range(25):
        now, options = state.channel.copy(), []
        for k in range(len(now)):
            for plan in (plan for plan in neighbours(flat, now, k) if plan[k] != now[k]):
                value = checked_fitness(network, flat, plan, walk.omega)
                options += [value] * int((k, plan[k]) not in left[-tenure:] or value < best - 1e-9)
        ts.advance(flat, state, matrix, walk, walk.counters.steps + 1)
        assert checked_fitness(network, flat, state.channel, walk.omega) == pytest.approx(min(options))
        (moved,) = np.flatnonzero(state.channel != now)
        left.append((moved, now[moved]))
        best = min(best, *options)
