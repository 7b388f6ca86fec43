"""For every objective: `auto` and the exact methods find what brute force finds, and no bound passes it."""

from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import pytest

import solvers
from pipeline.cli.common.arguments import OBJECTIVE_HELP
from solvers.model.arrays import ints
from solvers.model.cells.philadelphia import philadelphia
from solvers.model.family import family_of
from solvers.model.objectives import OBJECTIVES, Aim, Objective
from tests.support.brute_force import optimum
from tests.support.instances import plain_cells, plain_links, random_cells, random_links
from tests.support.program import ROOT


@cache
def tiny(family, seed):
    if family == "links":
        return random_links(seed, count=4, values=4)
    network = random_cells(seed, cells=3, periods=2, channels=5 + seed % 2)
    demand = np.minimum(network.demand, [2, 2 - seed % 2, 1])
    return replace(network, demand=demand, slots=2, least_service=ints([seed % 3 == 0, 0, 0]))


CASES = [
    (family, seed, objective)
    for family, seeds in (("links", 16), ("cells", 6))
    for seed, objective in product(range(seeds), (name for name in OBJECTIVES if name != "interference"))
    if not family_of(tiny(family, seed)).lacks(tiny(family, seed), OBJECTIVES[objective])
]


@pytest.mark.parametrize(("family", "seed", "objective"), CASES)
def test_methods_and_bounds_agree_with_brute_force(family, seed, objective):
    instance = tiny(family, seed)
    best = optimum(instance, objective)
    for method in ("exact", "ilp"):
        solution = solvers.solve(instance, method, objective=objective, work=20, parameters={"warm_start": False})
        assert solution.verdict == ("infeasible" if best is None else "optimal"), method
        assert solution.score.objective == pytest.approx(best), method
        assert bool(solution.conflict) == (best is None)
    solution = solvers.solve(instance, objective=objective, work=0.03)  # too little for an exact attempt
    assert solution.score.objective == pytest.approx(best)
    sign = OBJECTIVES[objective].sign
    assert solution.bound is None or sign * solution.bound <= sign * best + 1e-9
    assert solvers.check(instance, solution.plan, objective=objective).objective == solution.score.objective


def test_each_objective_on_paper():
    network = plain_cells([2, 2], traffic=np.array([[2.0], [0.0]]), slots=1)
    whole, partial = {"a": [3, 9], "b": [9, 5]}, {"a": [3], "b": [9, 5]}
    values = {name: solvers.check(network, whole, objective=name).objective for name in OBJECTIVES}
    assert values == pytest.approx(
        {
            "interference": 0,
            "interference-only": 0,
            "span": 6,
            "largest": 9,
            "order": 3,
            "service": 4,
            "blocking": 2 / 5,
        }
    )
    assert solvers.check(network, partial, objective="span").objective is None
    metrics = solvers.check(network, partial, objective="service").metrics
    assert (metrics["service"], metrics["unserved"], metrics["blocking"]) == pytest.approx((3, 1, 2 / 3))


@pytest.mark.parametrize("family", ["links", "cells"])
def test_a_new_objective_needs_only_its_definition(family, monkeypatch):
    def ranked(instance):
        """Later ids are worth more, and each further frequency half as much."""
        return np.outer(1.0 + np.arange(len(instance.demand)), 1 - 0.5 ** np.arange(instance.demand.max() + 1))

    monkeypatch.setitem(OBJECTIVES, "ranked", Objective("ranked", Aim.DEMAND, by_served=ranked, shortfall="lost"))
    instance = (
        tiny("links", 1)
        if family == "links"
        else plain_cells([2, 2, 2], sites=("X",) * 3, co_site=1, domains=(np.arange(3),))
    )
    best = optimum(instance, "ranked")
    assert 0 < best < ranked(instance)[np.arange(len(instance.ids)), instance.demand].sum()
    for method in ("auto", "exact", "ilp"):
        cold = {} if method == "auto" else {"warm_start": False}
        solution = solvers.solve(instance, method, objective="ranked", work=0.5, parameters=cold)
        assert solution.score.objective == best <= solution.bound, method


def test_the_help_and_the_manual_name_every_objective():
    """Help may not import NumPy, so it cannot read the definitions."""
    manual = (ROOT / "docs" / "planning.md").read_text()
    assert [name for name in OBJECTIVES if name not in OBJECTIVE_HELP or f"| `{name}`" not in manual] == []


@pytest.mark.parametrize("seed", range(6))
def test_the_default_objective_is_proved_in_both_phases(seed):
    instance = tiny("links", seed)
    solution = solvers.solve(instance, work=20)
    assert solution.score.objective == optimum(instance, "interference")
    assert solution.verdict in ("optimal", "infeasible")
    if solution.score.objective == 0:
        assert solution.score.metrics["span"] == optimum(instance, "span")


@pytest.mark.parametrize("family", ["links", "cells"])
def test_the_default_objective_is_the_one_named_interference(family):
    network = plain_cells([2, 2]) if family == "cells" else plain_links(3, [1, 5, 8, 9], [(0, 1, 0, 1, 4)])
    default, named, only = (
        solvers.solve(network, objective=name, work=0.05) for name in (None, "interference", "interference-only")
    )
    assert (named.plan, named.score) == (default.plan, default.score)
    assert "span_bound" in named.score.metrics and "span_bound" not in only.score.metrics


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
        ({"method": "solve-and-extend"}, "cannot pursue the objective interference"),
        ({"method": "exact"}, "limit for an exact programme"),
    ],
)
def test_what_cannot_be_done_is_refused(arguments, message):
    with pytest.raises(solvers.InputError, match=message):
        solvers.solve(philadelphia("P9"), **arguments)
