"""What misleads the solvers: large numbers that differ in their last digit, and the faults of CP-SAT's presolve."""

from dataclasses import replace

import numpy as np
import pytest

import solvers
from solvers.exact.guarded import SmallBooleans
from solvers.exact.programme import on_cp_sat
from solvers.exact.question import question_of
from solvers.methods import METHODS
from solvers.model.arrays import ints
from solvers.model.links.network import HARD, Cumulative, LinkNetwork, Pairs
from solvers.model.objectives import objective_named
from tests.support.brute_force import assert_claims_are_true, optimum
from tests.support.instances import links_with_large_values, random_cells, random_links

OBJECTIVES = (None, "interference-only", "span", "largest", "order", "service")
WITHOUT_SUMS = ("russian-doll", "tree-decomposition")
SURVEYED = [method for method in METHODS["links"] if method.refuses]
"""They prove nothing, so they take turns."""


@pytest.mark.parametrize("seed", range(42))
def test_no_bound_or_verdict_disagrees_with_brute_force(seed):
    network = links_with_large_values(seed)
    for objective in ("interference-only", OBJECTIVES[seed % len(OBJECTIVES)]):
        best = optimum(network, objective or "interference-only")
        for method in METHODS["links"]:
            if method in SURVEYED and method is not SURVEYED[seed % len(SURVEYED)]:
                continue
            if method.name in ("exact", "ilp"):
                cold = {"work": 20, "parameters": {"warm_start": False}}
                solution = assert_claims_are_true(network, method.name, objective, best, **cold)
                assert solution.verdict in ("optimal", "infeasible") or objective in (None, "span", "largest")
            elif objective_named(objective).aim in method.aims and method.name not in WITHOUT_SUMS:
                solution = assert_claims_are_true(network, method.name, objective, best, work=0.01)
            if objective is None and best == 0:
                span = optimum(network, "span")
                assert solution.score.metrics.get("span_bound", 0) <= span
                assert solution.verdict != "optimal" or solution.score.metrics["span"] == span


@pytest.mark.parametrize(("threshold", "verdict"), [(2 * 10**9 + 1, "optimal"), (2 * 10**9, "infeasible")])
def test_one_unit_over_a_threshold_of_two_billion_decides(threshold, verdict):
    """On one frequency, the two others disturb `a` by 1,000,000,000 and 1,000,000,001."""
    network = LinkNetwork(
        ids=("a", "b", "c"),
        domains=(ints([5]),),
        domain_of=ints([0, 0, 0]),
        pairs=Pairs.from_rows(),
        cumulative=Cumulative.from_rows([(0, threshold, HARD, [(1, 1, 0), (2, 1, 1)])], [[10**9], [10**9 + 1]]),
    )
    assert solvers.solve(network, "ilp", parameters={"warm_start": False}).verdict == verdict


@pytest.mark.parametrize(
    ("seed", "objective"), [(70, "order"), (130, "span"), (998, "interference-only"), (200045, "order")]
)
def test_cp_sat_loses_no_plan_to_large_disturbances(seed, objective):
    """With its whole presolve, CP-SAT 9.15 calls each of these infeasible, or proves a false optimum."""
    network = links_with_large_values(seed)
    result = on_cp_sat(question_of(network, objective_named(objective))).solve(solvers.Search())
    assert (result.infeasible, result.bound) == (False, optimum(network, objective))


@pytest.mark.parametrize("seed", [2232, 3870, 4050, 6294])
def test_cp_sat_loses_no_plan_to_scaled_damage(seed):
    """The same, for cells with ordinary traffic."""
    network = random_cells(seed, cells=4, periods=2, channels=4 + seed % 3, most_demand=1)
    best = optimum(network, "interference-only")
    solution = assert_claims_are_true(network, "exact", "interference-only", best, parameters={"warm_start": False})
    assert solution.verdict == "optimal"


@pytest.mark.parametrize(("seed", "objective"), [(200192, "span"), (200216, "span"), (304142, "largest")])
def test_cp_sat_loses_no_plan_among_small_integers(seed, objective):
    network = random_links(seed, count=4)
    best = optimum(network, objective)
    assert assert_claims_are_true(network, "exact", objective, best, parameters={"warm_start": False}).bound == best


@pytest.mark.parametrize("seed", range(12))
def test_damage_of_very_different_sizes_gets_no_false_bound(seed):
    network, rng = (
        random_cells(seed, cells=4, periods=2 * (seed % 2), channels=4, most_demand=1),
        np.random.default_rng(seed),
    )
    damage = network.relations.damage * 10.0 ** rng.choice([0, 0, 6, 12], network.relations.damage.shape)
    network = replace(network, relations=network.relations._replace(damage=damage))
    best = optimum(network, "interference-only")
    for method in ("exact", "ilp"):
        assert_claims_are_true(network, method, "interference-only", best, work=20, parameters={"warm_start": False})


@pytest.mark.parametrize("seed", range(12))
def test_cover_cuts_alone_lead_to_the_optimum(seed, monkeypatch):
    monkeypatch.setattr(SmallBooleans, "_coefficients", None)  # the rows with a big M
    network, given = links_with_large_values(seed), {"warm_start": False, "cover_cuts": True}
    for objective in ("interference-only", "order"):
        solution = assert_claims_are_true(network, "ilp", objective, optimum(network, objective), parameters=given)
        assert solution.verdict in ("optimal", "infeasible")
