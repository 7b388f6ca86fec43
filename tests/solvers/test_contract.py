"""What every method of every family promises."""

from dataclasses import replace

import pytest

import solvers
from solvers.core.errors import WrongResultError
from solvers.problems.cells.generator import traffic_look_alike
from solvers.problems.families import family_of
from solvers.problems.links.generator import fappg_look_alike
from solvers.running import run
from tests.support.brute_force import feasible_link_plans
from tests.support.instances import random_links

INSTANCES = [fappg_look_alike("03_0066"), traffic_look_alike("B_63_1")]
EXACT = ("exact", "ilp")  # these need small instances; see test_objectives.py
CASES = [pytest.param(i, m, id=f"{i.family}-{m}") for i in INSTANCES for m in family_of(i).methods if m not in EXACT]


@pytest.mark.parametrize(("instance", "method"), CASES)
def test_a_method_gives_a_repeatable_checked_plan_whatever_the_name(instance, method):
    first = solvers.solve(instance, method, work=0.2, seed=3)
    again = solvers.solve(replace(instance, name="scen06"), method, work=0.2, seed=3)
    assert first.score.feasible
    assert first.plan == again.plan
    assert solvers.check(instance, first.plan).interference == first.score.interference
    assert first.trace[-1].objective == pytest.approx(first.score.objective)
    assert first.work < 0.3


@pytest.mark.parametrize(("instance", "method"), CASES)
def test_a_method_has_a_whole_plan_after_no_time_at_all(instance, method):
    plan = solvers.solve(instance, method, seconds=1e-6).plan
    assert sum(map(len, plan.values())) == len(instance.carriers)


@pytest.mark.parametrize("seed", range(25))
def test_link_methods_reach_the_optimum_of_brute_force(seed):
    network = random_links(seed)

    def rank(score):
        return score.objective, 0 if score.objective else score.metrics["span"]

    best = min((rank(score) for _, score in feasible_link_plans(network)), default=None)
    for method in ("auto", "lns", "sa", "ts"):
        score = solvers.solve(network, method, work=0.05).score
        assert (rank(score) if score.feasible else None) == best, method


@pytest.mark.parametrize("lie", [lambda cost: cost + 1, lambda cost: None])
def test_a_method_that_misreports_its_cost_fails(lie):
    def liar(instance, search):
        found = family_of(instance).method("sa").load({})(instance, search)
        return replace(found, cost=lie(found.cost))

    with pytest.raises(WrongResultError, match="the checker finds"):
        run(INSTANCES[0], liar, solvers.Search(work=0.05))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "lnss"}, "Did you mean 'lns'"),
        ({"method": "lns", "parameters": {"size": 1}}, "at least 2"),
        ({"method": "lns", "parameters": {"size": "big"}}, "whole number"),
        ({"seconds": float("nan")}, "above 0"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(solvers.InputError, match=message):
        solvers.solve(INSTANCES[0], **arguments)
