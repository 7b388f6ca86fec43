"""For every objective: bound <= brute force <= heuristic, and the exact models equal brute force."""

from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pytest

import solvers
from solvers.core.arrays import ints
from solvers.core.objectives import OBJECTIVES
from solvers.core.plan import UNASSIGNED
from solvers.problems.cells.philadelphia import philadelphia
from solvers.problems.families import family_of
from tests.support.instances import random_cells, random_links


@cache
def tiny(family, seed):
    if family == "links":
        return random_links(seed, count=4, values=4)
    network = random_cells(seed, cells=3, periods=2, channels=5 + seed % 2)
    demand = np.minimum(network.demand, [2, 2 - seed % 2, 1])
    return replace(network, demand=demand, slots=2, least_service=ints([seed % 3 == 0, 0, 0]))


@cache
def brute_force(family, seed, objective):
    instance = tiny(family, seed)
    values = (
        instance.candidates() if family == "links" else [instance.domain(int(name[1:])) for name in instance.carriers]
    )
    plans = product(*([*own, UNASSIGNED] if OBJECTIVES[objective].by_served else own for own in values))
    scores = (family_of(instance).score(instance, ints(plan), OBJECTIVES[objective]) for plan in plans)
    return (max if objective == "service" else min)((s.objective for s in scores if s.feasible), default=None)


CASES = [
    (family, seed, objective)
    for family, seeds in (("links", 16), ("cells", 6))
    for seed, objective in product(range(seeds), OBJECTIVES)
    if not family_of(tiny(family, seed)).lacks(tiny(family, seed), OBJECTIVES[objective])
]


@pytest.mark.parametrize(("family", "seed", "objective"), CASES)
def test_methods_and_bounds_agree_with_brute_force(family, seed, objective):
    instance, best = tiny(family, seed), brute_force(family, seed, objective)
    for method in ("exact", "ilp"):
        solution = solvers.solve(instance, method, objective=objective, work=20, parameters={"warm_start": False})
        assert solution.verdict == ("infeasible" if best is None else "optimal"), method
        assert solution.score.objective == pytest.approx(best), method
        assert bool(solution.conflict) == (best is None)
    sign = -1 if objective == "service" else 1
    for method in ("auto", *["greedy", "dsatur"] * (not OBJECTIVES[objective].by_served)):
        solution = solvers.solve(instance, method, objective=objective, work=0.03)
        if best is None or not solution.score.feasible:
            assert not solution.score.feasible and (best is None or method != "auto")
            continue
        assert sign * solution.score.objective >= sign * best - 1e-9
        assert solution.bound is None or sign * solution.bound <= sign * best + 1e-9
        assert solvers.check(instance, solution.plan, objective=objective).objective == solution.score.objective


@pytest.mark.parametrize("seed", range(6))
def test_the_default_objective_is_proved_in_both_phases(seed):
    instance = tiny("links", seed)
    solution = solvers.solve(instance, work=20)
    assert solution.score.objective == brute_force("links", seed, "interference")
    assert solution.verdict in ("optimal", "infeasible")
    if solution.score.objective == 0:
        assert solution.score.metrics["span"] == brute_force("links", seed, "span")


def test_erlang_b_on_paper():
    network = replace(
        random_cells(0, cells=2, periods=1), traffic=np.array([[2.0], [0.0]]), demand=ints([2, 1]), slots=1
    )
    assert OBJECTIVES["blocking"].by_served(network)[0] == pytest.approx([1, 2 / 3, 2 / 5])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"objective": "blocking"}, "needs the traffic of each cell"),
        ({"objective": "spam"}, "Did you mean 'span'"),
        ({"method": "gts", "objective": "order"}, "cannot pursue"),
        ({"method": "exact"}, "limit for an exact model"),
    ],
)
def test_what_cannot_be_done_is_refused(arguments, message):
    with pytest.raises(solvers.InputError, match=message):
        solvers.solve(philadelphia("P9"), **arguments)
