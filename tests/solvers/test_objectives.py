"""For every objective: bound <= brute force <= heuristic, and the exact models equal brute force."""

from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pytest
from ortools.linear_solver.python import model_builder

import solvers
from pipeline.best_known import BEST_KNOWN
from pipeline.cli import main
from solvers.arrays import ints
from solvers.bounds import clique_bound, matching_bound, span_bound, tree_bound
from solvers.cells.model import build_model, separations, strict
from solvers.cells.philadelphia import VARIANTS, philadelphia
from solvers.cells.traffic import blocked_share
from solvers.family import family_of
from solvers.objectives import OBJECTIVES, PARTIAL
from solvers.orders import ASSIGNMENTS, ORDERS
from solvers.plan import UNASSIGNED
from tests.support import random_cells, random_links, write_calma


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
    plans = product(*([*own, UNASSIGNED] if objective in PARTIAL else own for own in values))
    scores = (family_of(instance).score(instance, ints(plan), objective) for plan in plans)
    return (max if objective == "service" else min)((s.objective for s in scores if s.feasible), default=None)


CASES = [
    (family, seed, objective)
    for family, seeds in (("links", 16), ("cells", 6))
    for seed, objective in product(range(seeds), OBJECTIVES)
    if not family_of(tiny(family, seed)).lacks(tiny(family, seed), objective)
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
    for method in ("auto", *["greedy", "dsatur"] * (objective not in PARTIAL)):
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


def test_span_bounds_on_paper():
    """Three frequencies of one cell, 5 apart, and two of a neighbour, 3 apart; 2 between the cells."""
    matrix, demand = np.array([[5, 2], [2, 3]]), ints([3, 2])
    assert (clique_bound(matrix, demand), tree_bound(matrix, demand), matching_bound(matrix, demand)) == (8, 8, 8)
    assert matching_bound(matrix, ints([5, 1])) == 2 * 2 + 3 * 5


@pytest.mark.parametrize("name", VARIANTS)
def test_no_bound_exceeds_a_known_optimum_of_philadelphia(name):
    bound = span_bound(separations(strict(build_model(philadelphia(name)))), solvers.Search(work=0.3))
    assert 0.85 * BEST_KNOWN["span"][name] < bound <= BEST_KNOWN["span"][name]


@pytest.mark.parametrize("objective", ["order", "largest"])
def test_no_bound_exceeds_a_known_optimum_of_calma(data, objective):
    for name, known in BEST_KNOWN[objective].items():
        if (data / "calma" / name).exists():
            solution = solvers.solve(solvers.read(data / "calma" / name), objective=objective, work=0.5)
            assert solution.bound <= known <= solution.score.objective, name


@pytest.mark.parametrize(("order", "assignment"), list(product(ORDERS, ASSIGNMENTS)))
def test_greedy_colours_philadelphia_in_every_order(order, assignment):
    parameters = {"vertex_order": order, "assignment": assignment}
    assert solvers.solve(philadelphia("P1"), "greedy", objective="span", parameters=parameters).score.objective >= 426


def test_erlang_b_on_paper():
    network = replace(
        random_cells(0, cells=2, periods=1), traffic=np.array([[2.0], [0.0]]), demand=ints([2, 1]), slots=1
    )
    assert blocked_share(network)[0] == pytest.approx([1, 2 / 3, 2 / 5])


def test_a_conflict_is_small_and_in_the_users_ids(tmp_path):
    ctr = "1 2 C > 0\n1 4 C > 0\n2 4 C > 0\n4 7 C > 0\n"
    solution = solvers.solve(
        solvers.read(write_calma(tmp_path, dom="1 2 10 20\n", var="1 1\n2 1\n4 1\n7 1\n", ctr=ctr))
    )
    assert sorted(solution.conflict) == [f"{a} and {b} must be at least 1 apart" for a, b in ((1, 2), (1, 4), (2, 4))]


def test_an_overloaded_clique_of_cells_is_named():
    solution = solvers.solve(replace(philadelphia("P2"), domains=(np.arange(1, 420),)), objective="span", work=5)
    assert solution.verdict == "infeasible" and "need a span of 426" in solution.conflict[0]


def test_the_teaching_instances_are_read_and_decided(data):
    verdicts = [
        solvers.solve(solvers.read(data / "rlfap-csp" / name), objective="interference", work=6).verdict
        for name in ("dom2-f24.txt", "ctr2-f25.txt")
    ]
    assert verdicts == ["optimal", "infeasible"]


def test_a_geom_graph_is_read_and_solved(data):
    network = solvers.read(data / "geom" / "GEOM20.col")
    solution = solvers.solve(network, objective="span", work=1)
    assert len(network.carriers) == 118 and solution.bound <= solution.score.objective


@pytest.mark.parametrize("kind", ["lp", "mps"])
def test_the_programme_is_written_for_other_solvers(tmp_path, kind):
    file = tmp_path / f"model.{kind}"
    assert main(["export", str(write_calma(tmp_path)), str(file)]) == 0
    if kind == "lp":
        assert "Minimize" in file.read_text() and "x_0_110" in file.read_text()
        return
    model, solver = model_builder.Model(), model_builder.Solver("scip")
    assert model.import_from_mps_file(str(file))
    solver.solve(model)
    assert solver.objective_value == pytest.approx(10)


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
