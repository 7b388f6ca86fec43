from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import solvers
from solvers.cells import ts
from solvers.cells.checker import check_cells
from solvers.cells.generator import HOURLY_ERLANG, NAMES, traffic_look_alike
from solvers.cells.model import build_model, random_channels
from solvers.cells.mutation import choose_channel, new_mutation
from solvers.cells.state import BROKEN, F1, FREE, assign, cost, move, new_state
from solvers.cells.traffic import lay_traffic, lost_traffic, second_busy_hour, with_traffic
from solvers.rng import new_rng
from tests.support import random_cells


def checked_fitness(network, model, channels, omega):
    score = check_cells(network, channels + model.base)
    total = sum(score.metrics[f] for f in ("f1", "f2", "f3")) if model.robust else score.interference
    return omega / model.scale * score.metrics["broken"] + total


def neighbours(model, channels, carrier):
    for channel in np.flatnonzero(model.allowed[model.cell_of[carrier]]):
        yield np.where(np.arange(len(channels)) == carrier, channel, channels)


@given(st.integers(0, 10**6))
def test_incremental_sums_equal_the_checker_after_a_long_walk(seed):
    network, rng = random_cells(seed, cells=8, periods=3), np.random.default_rng(seed)
    model = build_model(network)
    state = new_state(model)
    for _ in range(200):
        assign(model, state, random_channels(model, rng))
    metrics = check_cells(network, state.channel + model.base).metrics
    sums = np.array([state.totals[F1], state.by_period.max(), state.by_cell.max()]) / model.scale
    assert sums == pytest.approx([metrics["f1"], metrics["f2"], metrics["f3"]], abs=1e-12)
    assert state.totals[BROKEN] == metrics["broken"] == state.clashes.sum() / 2
    assert cost(model, state) / model.scale == pytest.approx(sums.sum())


@pytest.mark.parametrize("seed", range(12))
def test_the_mutation_picks_the_true_best_channel(seed):
    network = random_cells(seed, cells=6, periods=3 * (seed % 2))
    model = build_model(network)
    state, omega = new_state(model), 50 * model.scale
    assign(model, state, channels := random_channels(model, np.random.default_rng(seed)))
    least = min(checked_fitness(network, model, plan, omega) for plan in neighbours(model, channels, 0))
    move(model, state, 0, FREE)
    channels[0] = choose_channel(model, state, new_mutation(model, new_rng(0), omega, 1, 0, False), 0, channels[0])
    assert checked_fitness(network, model, channels, omega) == pytest.approx(least)


@pytest.mark.parametrize("seed", range(8))
def test_tabu_search_makes_the_true_best_move(seed):
    network = random_cells(seed, cells=5, periods=3 * (seed % 2))
    model = build_model(network)
    state, matrix, walk = ts.start(model, tabu_size=0)
    for _ in range(3):
        now = state.channel.copy()
        plans = [plan for k in range(len(now)) for plan in neighbours(model, now, k) if plan[k] != now[k]]
        ts.advance(model, state, matrix, walk, walk.counters[ts.STEPS] + 1)
        least = min(checked_fitness(network, model, plan, walk.omega) for plan in plans)
        assert checked_fitness(network, model, state.channel, walk.omega) == pytest.approx(least)


@pytest.mark.parametrize("name", NAMES)
def test_gts_and_ts_find_feasible_plans_on_a_look_alike(name):
    network = traffic_look_alike(name)
    assert [solvers.solve(network, method, work=0.3).score.feasible for method in ("gts", "ts")] == [True, True]


def test_look_alikes_have_the_published_sizes():
    b, d = traffic_look_alike("B_63_2"), traffic_look_alike("D")
    assert (b.traffic.shape, len(b.carriers), len(b.relations.victim)) == ((63, 6), 225, 2 * 1100)
    assert (d.traffic.shape, len(d.carriers), len(d.relations.victim)) == ((639, 13), 1411, 2 * 30_000)
    assert d.traffic.sum(axis=0) == pytest.approx(HOURLY_ERLANG)


def test_the_2bh_model_is_the_damage_at_each_cells_second_highest_traffic():
    static = random_cells(0, periods=0)
    dynamic = lay_traffic(static, "moving")
    expected = with_traffic(static, np.sort(dynamic.traffic)[:, -2:-1])
    assert second_busy_hour(dynamic).relations.damage == pytest.approx(expected.relations.damage)
    assert dynamic.origin == "generated traffic"
    with pytest.raises(solvers.InputError, match="needs traffic"):
        second_busy_hour(static)


def test_lost_traffic_starts_as_the_damage_and_never_exceeds_the_traffic():
    assert lost_traffic(np.array([10.0, 10, 0]), np.array([1e-4, 1e4, 0])) == pytest.approx([1e-4, 10, 0], rel=1e-4)


def test_f3_is_the_damage_that_a_cell_suffers():
    network = random_cells(0, cells=3, periods=2)
    damage = np.array([[[1.0, 0], [2, 0]], [[4, 0], [1, 0]]])
    relations = network.relations._make([np.array([0, 0]), np.array([1, 2]), np.zeros(2, bool), np.full(2, -1), damage])
    metrics = check_cells(replace(network, demand=np.ones(3, int), relations=relations), np.full(3, 5)).metrics
    assert (metrics["f1"], metrics["f2"], metrics["f3"]) == (8, 5, 8)
