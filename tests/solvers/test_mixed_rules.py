"""Polarisation, levels, penalties and intermodulation together, against plain enumeration."""

from dataclasses import replace
from itertools import combinations, pairwise, product

import numpy as np
import pytest

import solvers
from solvers.auto import feasibility
from solvers.auto.problem import LinkProblem
from solvers.exact.bounds.regions.by_cp_sat import CpSatTerms
from solvers.exact.bounds.regions.pieces import Piece, Task
from solvers.model.arrays import ints
from solvers.model.links.checker import check_links
from solvers.model.links.derived import hard_part, separations, strict
from solvers.model.links.levels import priced_below, worth_of
from solvers.model.links.network import HARD, Rule
from solvers.model.links.rules import Crossings, Levels, Penalties, Prices, crossing_of
from solvers.model.search import Search
from solvers.search.arc_consistency import narrowed
from solvers.search.from_links import lower_links
from solvers.search.network import rank_of
from tests.support.costs import lowered
from tests.support.instances import plain_links
from tests.support.mixed import as_mapping, mixed_links, optimum_of, plans_of, value_in, value_of

OBJECTIVES = ("interference-only", "span", "largest", "order", "service")
COLD = {"warm_start": False}


def without_levels(seed):
    network = mixed_links(seed)
    return priced_below(network, 2) if len(network.levels) else network


def test_the_checker_agrees_with_the_definitions_and_ranks_by_the_criteria_in_turn():
    for seed in range(30):
        network, ranked = mixed_links(seed), set()
        for objective in ("interference-only", OBJECTIVES[1 + seed % 4]):
            plans = list(plans_of(network, objective == "service"))
            for plan in plans[seed % 7 :: 1 + len(plans) // 20]:
                score = solvers.check(network, as_mapping(network, plan), objective=objective)
                value = value_of(network, plan, objective)
                assert value_in(score, objective) == value, (seed, plan)
                ranked |= {(value, score.objective)} if objective == "interference-only" and score.feasible else set()
        assert all(one[1] < other[1] for one, other in pairwise(sorted(ranked)))


@pytest.mark.parametrize("seed", range(20))
def test_auto_and_the_exact_methods_reach_and_prove_the_optimum(seed):
    network = mixed_links(seed)
    for objective in ("interference-only", OBJECTIVES[1 + seed // 2 % 4]):
        best = optimum_of(seed, objective)
        for method, parameters in (("auto", {}), ("exact", COLD), ("ilp", COLD)):
            solution = solvers.solve(network, method, objective=objective, work=3, parameters=parameters)
            assert value_in(solution.score, objective) == best, (method, objective)
            assert solution.verdict == ("infeasible" if best is None else "optimal"), (method, objective)
            assert solution.score.metrics.get("level_proved", True)


def test_the_searches_alone_reach_the_optimum_and_the_bounds_stay_below_it():
    for seed in range(20, 36):
        network, best = mixed_links(seed), optimum_of(seed, "interference-only")
        for method in ("auto", "prove"):
            solution = solvers.solve(network, method, objective="interference-only", work=0.1)
            assert value_in(solution.score, "interference-only") == best, (seed, method)
        for method in ("greedy", "dsatur"):
            score = solvers.solve(network, method).score
            assert not score.feasible or value_in(score, "interference-only") >= best


def test_keep_makes_the_fewest_changes_and_counts_a_polarisation_as_one():
    turned = 0
    for seed in range(16):
        network, rng = mixed_links(seed), np.random.default_rng(seed)
        plans = list(plans_of(network))
        values = {plan: value for plan in plans if (value := value_of(network, plan, "interference-only")) is not None}
        broken = [plan for plan in plans if plan not in values] or plans
        old = broken[rng.integers(len(broken))]
        changes = {plan: sum(map(tuple.__ne__, plan, old)) for plan in values}
        least = min(changes.values(), default=0)
        for cap in (None, least + 1):
            solution = solvers.solve(network, keep=as_mapping(network, old), max_changes=cap, work=0.15)
            best = min((values[plan] for plan in values if changes[plan] <= (cap or least)), default=None)
            assert value_in(solution.score, "interference-only") == best, (seed, cap)
            assert cap or best is None or len(solution.kept.changes) == solution.kept.least_changes == least
            turned += len(solution.kept.turned)
    assert turned


def test_constraints_and_edges_both_cost_what_the_checker_finds():
    with_edges = 0
    for seed in range(60):
        network, rng = without_levels(seed), np.random.default_rng(seed)
        cases = [case for edges in (False, True) if (case := lowered(network, edges))]
        for case, choice in ((case, case.any_choice(rng)) for case in cases for _ in range(8)):
            broken, cost, _ = rank_of(case.network, choice)
            assert (None if broken else cost) == check_links(network, case.frequencies(choice)).objective
        with_edges += len(cases) == 2
    assert with_edges > 15


def test_a_plan_costs_its_objective_in_the_network_that_is_priced_below_its_level():
    rows = [(0, 1, 3, 3, 3, 1, 3, 3, 3, 1), (1, 2, 4, 2, 2, 2, 4, 2, 2, 2), (0, 2, 5, 5, 1, 0, 5, 5, 1, 0)]
    network = replace(plain_links(3, range(6)), levels=Levels.from_rows(rows))
    priced, levels = [priced_below(network, level) for level in range(5)], set()
    for plan in map(ints, product(range(6), repeat=3)):
        score = check_links(network, plan)
        levels.add(level := score.metrics["level"])
        assert check_links(priced[level], plan).objective == score.objective - level * worth_of(network).level
        assert not level or not check_links(priced[level - 1], plan).feasible
    assert levels == {1, 2, 3, 4}


def test_regions_with_constraints_pay_each_rule_once():
    for seed in range(0, 24, 2):
        network = without_levels(seed)
        terms_of = CpSatTerms(network, lowering := lower_links(network), Search())
        first = lowering.network.own.argmin(axis=1)[lowering.network.domain_of]
        solution = solvers.solve(network, "exact", objective="interference-only", work=3, parameters=COLD)
        if not solution.score.feasible:
            continue
        everyone, soft = np.arange(terms_of.size), np.flatnonzero(~terms_of.shared)
        bounds = []
        for terms in (soft[::2], soft[1::2], soft):
            piece = Piece(everyone, np.union1d(terms, np.flatnonzero(terms_of.shared)), first, np.inf)
            outcome = terms_of.solve(Task(piece, np.inf), Search(work=3), 0)
            assert outcome.piece.cost == outcome.bound
            bounds.append(outcome.bound)
        assert bounds[0] + bounds[1] <= bounds[2] == solution.score.objective


def test_arc_consistency_and_separations_lose_no_plan():
    refuted = shrunk = 0
    for seed in range(40):
        network = strict(mixed_links(seed))
        plans = {plan for plan in plans_of(network) if value_of(network, plan, "order")}
        smaller, graph = narrowed(network, Search()), separations(network)
        left = set(plans_of(smaller)) if smaller else set()
        assert plans <= left
        refuted, shrunk = refuted + (not smaller), shrunk + (0 < len(left) < len(list(plans_of(network))))
        gaps = graph.matrix(np.arange(4))
        assert all(abs(plan[a][0] - plan[b][0]) >= gaps[a, b] for plan in plans for a, b in combinations(range(4), 2))
    assert refuted > 3 and shrunk > 3


def triangle(**more):
    crossed = Crossings.from_rows([(HARD, a, b, *crossing_of(True)) for a, b in combinations(range(3), 2)])
    return replace(plain_links(4, range(4)), polarisation=ints([0, 0, 0, 0]), **{"crossings": crossed} | more)


def test_a_conflict_names_the_new_rules():
    assert sorted(solvers.solve(triangle(), work=3).conflict) == [
        "a and b must be crossed",
        "a and c must be crossed",
        "b and c must be crossed",
    ]
    network = replace(
        plain_links(2, [1, 2]),
        penalties=Penalties.from_rows([(HARD, 0, 1, 1, 1), (HARD, 0, 1, 1, 2), (HARD, 0, 2, 1, 2)]),
        prices=Prices.from_rows([(HARD, 0, 2)]),
    )
    assert solvers.solve(network, work=3).conflict == (
        "a may not be on 1 while b is on 1",
        "a may not be on 1 while b is on 2",
        "a may not be on 2",
    )


def test_a_level_is_called_proved_only_when_it_is():
    """Five links on four frequencies need level 1, which arc consistency cannot see."""
    network = replace(
        plain_links(5, range(4)), levels=Levels.from_rows([(*ends, 1, 1) for ends in combinations(range(5), 2)])
    )
    guess, proof = (solvers.solve(network, method, work=1).score for method in ("dsatur", "auto"))
    assert (guess.metrics["level"], guess.metrics["level_proved"], guess.metrics["level_bound"]) == (1, False, 0)
    assert (proof.objective, proof.metrics["level_proved"]) == (worth_of(network).of(1, 1, 0), True)


def test_a_long_chain_of_ties_is_not_one_huge_unit():
    ties = [(k, k + 1, Rule.EXACTLY, 10 * (1 - k % 2), HARD) for k in range(15)]
    network = replace(
        plain_links(16, range(20), ties), polarisation=np.zeros(16, np.int64), crossings=triangle().crossings.only([0])
    )
    assert np.bincount(lower_links(network).variable_of).max() == 6
    assert solvers.solve(network, objective="interference-only", work=1).score.feasible


def crowd(count, channels, weight):
    """Each link shares no channel with the next four, in a ring."""
    pairs = [
        (weight, a, f, (a + step) % count, f) for a in range(count) for step in range(1, 5) for f in range(channels)
    ]
    return replace(
        plain_links(1, range(channels)),
        ids=tuple(map(str, range(count))),
        domain_of=np.zeros(count, np.int64),
        penalties=Penalties.from_rows(pairs),
    )


def test_clause_learning_finds_a_plan_where_constraint_weighting_gets_no_turn(monkeypatch):
    monkeypatch.setattr(feasibility.Feasibility, "mend", lambda self, search: None)
    monkeypatch.setattr(feasibility, "FIRST_REGION", 3)
    network, search = hard_part(crowd(33, 6, HARD)), Search(work=20)
    attempt = feasibility.Feasibility(LinkProblem(network, search), search, np.zeros(33, np.int64))
    assert not attempt.found and attempt.attempt(5)
    assert check_links(network, attempt.plan).feasible


@pytest.mark.parametrize("method", ["lns", "sa", "ts"])
def test_a_papers_method_names_what_it_cannot_handle_and_takes_prices(method):
    with pytest.raises(solvers.InputError, match=f"{method} cannot handle polarisation or forbidden or priced pairs"):
        solvers.solve(triangle(penalties=Penalties.from_rows([(1, 0, 1, 1, 1)])), method)
    network = replace(
        plain_links(2, [1, 2], [(0, 1, Rule.AT_LEAST, 1, 9)]), prices=Prices.from_rows([(3, 0, 1), (2, 1, 1)])
    )
    assert solvers.solve(network, method, work=0.05).score.objective == 2
