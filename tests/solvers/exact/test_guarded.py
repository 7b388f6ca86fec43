"""Large numbers that differ in their last digit, which floating point cannot tell apart."""

from dataclasses import replace

import numpy as np
import pytest

import solvers
from solvers.core.arrays import ints
from solvers.core.objectives import objective_named
from solvers.methods import METHODS
from solvers.problems.links.network import HARD, Cumulative, LinkNetwork, Pairs
from tests.support.brute_force import optimum
from tests.support.instances import links_with_large_values, random_cells

OBJECTIVES = (None, "interference", "span", "largest", "order", "service")


def assert_claims_are_true(instance, method, objective, best, **arguments):
    solution = solvers.solve(instance, method, objective=objective, **arguments)
    sign, value = -1 if objective == "service" else 1, solution.score.objective
    slack = 0 if isinstance(best, int) else 1e-6 * min(1, abs(best or 0)) + 1e-12 * abs(best or 0)
    assert solution.verdict != "infeasible" or best is None, method
    assert solution.verdict != "optimal" or abs(value - best) <= slack, method
    assert solution.bound is None or sign * solution.bound <= sign * best + slack, method
    return solution


@pytest.mark.parametrize("seed", range(100))
def test_no_bound_or_verdict_disagrees_with_brute_force(seed):
    network = links_with_large_values(seed)
    for objective in ("interference", OBJECTIVES[seed % len(OBJECTIVES)]):
        best = optimum(network, objective or "interference")
        for method in METHODS["links"]:
            if method.name in ("exact", "ilp"):
                cold = {"work": 20, "parameters": {"warm_start": False}}
                solution = assert_claims_are_true(network, method.name, objective, best, **cold)
                assert solution.verdict in ("optimal", "infeasible") or objective in (None, "span", "largest")
            elif objective_named(objective).aim in method.aims:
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


@pytest.mark.parametrize("seed", range(12))
def test_damage_of_very_different_sizes_gets_no_false_bound(seed):
    network, rng = (
        random_cells(seed, cells=4, periods=2 * (seed % 2), channels=4, most_demand=1),
        np.random.default_rng(seed),
    )
    damage = network.relations.damage * 10.0 ** rng.choice([0, 0, 6, 12], network.relations.damage.shape)
    network = replace(network, relations=network.relations._replace(damage=damage))
    best = optimum(network, "interference")
    for method in ("exact", "ilp"):
        assert_claims_are_true(network, method, "interference", best, work=20, parameters={"warm_start": False})
