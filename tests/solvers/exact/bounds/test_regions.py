"""Regions, from a poor plan, so that a bound which is too high is not hidden by the plan's own cost."""

from contextlib import closing
from itertools import combinations

import numpy as np
import pytest

import solvers
from solvers.exact.bounds.interference import InterferenceProver
from solvers.exact.bounds.regions import moves as module
from solvers.exact.bounds.regions.by_cp_sat import CpSatTerms
from solvers.exact.bounds.regions.by_toulbar2 import Toulbar2Terms
from solvers.exact.bounds.regions.pieces import Task
from solvers.exact.bounds.regions.schedule import Regions
from solvers.model.arrays import ints
from solvers.model.links.network import Rule
from solvers.search.from_links import lower_links
from tests.support.brute_force import feasible_link_plans
from tests.support.costs import TINY, all_costs, lowered, tiny_case
from tests.support.instances import plain_links, random_links


@pytest.fixture(autouse=True)
def small_strides(monkeypatch):
    """So that even a tiny network has several regions, which share variables and rob one another."""
    monkeypatch.setattr(module, "FIRST_STRIDE", 1)
    monkeypatch.setattr(module, "WORTH_DOLLS", 0)


def grown(problem, plan, rounds, count=1, until=np.inf):
    search = solvers.Search(work=100)
    regions = Regions(problem, plan, 0)
    for _ in range(rounds):
        moves = regions.next_moves(count, search)
        for move, outcomes in [(move, regions.attempt(move, search, 0)) for move in moves]:
            regions.conclude(move, outcomes)
        if problem.base + regions.bound >= until:
            break
    return regions


@pytest.fixture(scope="module")
def solvers_in_use():
    """One process of toulbar2 for all these tests."""
    with closing(Toulbar2Terms(tiny_case("band", 0).network, solvers.Search())) as first:
        yield first._solvers


def tabled(network, solvers_in_use):
    problem = Toulbar2Terms(network, solvers.Search())
    problem._solvers = solvers_in_use
    return problem


@pytest.mark.parametrize("kind", TINY)
def test_regions_reach_the_optimum_and_never_pass_it(kind, solvers_in_use):
    reached = []
    for seed in range(6):
        network = tiny_case(kind, seed).network
        if (costs := all_costs(network)) and costs[-1][0] > costs[0][0]:
            problem = tabled(network, solvers_in_use)
            bound = problem.base + grown(problem, costs[-1][1], 80, 1 + seed % 2, costs[0][0] - 1e-9).bound
            assert bound <= costs[0][0], seed
            reached += [bound == pytest.approx(costs[0][0])] * (costs[0][0] > problem.base)
    assert len(reached) >= 2 and all(reached)


def test_regions_that_share_a_variable_add_up_but_pay_its_own_cost_once(solvers_in_use):
    """Two triangles on two frequencies meet in a, which is also drawn to one frequency and kept from it."""
    triangles = [*combinations((0, 1, 2), 2), *combinations((0, 3, 4), 2)]
    pairs = [(a, b, Rule.AT_LEAST, 1, 10) for a, b in triangles] + [(0, 5, Rule.AT_LEAST, 1, 7)]
    network = lowered(plain_links(6, [0, 1], pairs, [(0, 0, 3), (5, 0, 4)])).network
    costs = all_costs(network)
    assert grown(tabled(network, solvers_in_use), costs[-1][1], 40).bound == costs[0][0] == 23


def test_a_piece_without_a_variable_s_own_term_does_not_pay_it(solvers_in_use):
    network = lowered(plain_links(2, [0, 1], [(0, 1, Rule.AT_LEAST, 1, 9)], [(0, 0, 3), (1, 0, 4)])).network
    problem, search = tabled(network, solvers_in_use), solvers.Search()
    pieces = (problem.estimate(ints([0, 1]), ints(terms), [ints([0, 0])], search) for terms in ([0, 1, 2], [0, 1]))
    assert [problem.solve(Task(piece, 99), search, 0).bound for piece in pieces] == [3, 0]


def test_regions_of_a_cumulative_network_never_pass_the_optimum():
    reached = []
    for seed in range(12):
        network = random_links(seed, count=5, values=4)
        plans = sorted(feasible_link_plans(network), key=lambda pair: pair[1].objective)
        if plans and len(network.cumulative.victim) and plans[0][1].objective:
            lowering, (worst, score), best = lower_links(network), plans[-1], plans[0][1].objective
            problem, plan = CpSatTerms(network, lowering, solvers.Search()), lowering.choice_of(ints(worst))
            assert problem.paid(plan).sum() == score.objective
            bound = grown(problem, plan, 12).bound
            assert bound <= best, seed
            reached.append(bound == best)
    assert len(reached) >= 3 and all(reached)


@pytest.mark.parametrize("workers", [1, 2])
def test_the_prover_finds_a_better_plan_and_proves_it(workers):
    network = tiny_case("band", 2).network
    costs, search = all_costs(network), solvers.Search(work=5, workers=workers)
    with InterferenceProver.on(network, search) as prover:
        prover.plan = costs[-1][1]
        assert prover.run(costs[-1][0], search) == search.bound == costs[0][0] > 0
    assert any(np.array_equal(prover.plan, plan) for cost, plan in costs if cost == costs[0][0])
    assert search.spent < 1
