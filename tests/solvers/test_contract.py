"""What every method of every family promises."""

from collections import Counter
from dataclasses import replace
from functools import cache

import pytest

import solvers
from solvers.deployment.choices import KERNELS, REPAIRS, RULES
from solvers.methods import METHODS
from solvers.model.cells.generator import synthetic_traffic
from solvers.model.cells.multicolouring import colouring
from solvers.model.cells.philadelphia import philadelphia
from solvers.model.deployment.generator import synthetic_scenario
from solvers.model.links.generator import synthetic_fappg
from solvers.model.links.network import HARD, Cumulative, Pairs, Rule
from solvers.model.plan import to_frequencies
from solvers.search.as_links import as_links
from tests.support.brute_force import feasible_link_plans, optimum
from tests.support.by_definition import score
from tests.support.instances import random_links

INSTANCES = [synthetic_fappg("03_0066"), synthetic_traffic("B_63_1")]
SCENARIO = synthetic_scenario("17")
EXACT = ("exact", "ilp", "russian-doll", "tree-decomposition", "columns")
"""These need small instances, or other objectives; see model/test_objectives.py and auto/test_proofs.py."""
CASES = [
    pytest.param(instance, method.name, id=f"{instance.family}-{method.name}")
    for instance in INSTANCES
    for method in METHODS[instance.family]
    if method.name not in EXACT
]
OBJECTIVES = {"solve-and-extend": "span"}
FOR_SPAN = {"links": as_links(colouring(philadelphia("P5", 0))).network, "cells": philadelphia("P5", 0)}
QUICK = {"backtrack_limit": 10**4, "backtrack_cap": 10**5, "tabu_seeds": 3, "repair_work": 0.5}
DEPLOYMENTS = [
    pytest.param("auto", {}, id="auto"),
    *(
        pytest.param("deploy", {key: name}, id=f"{key}-{name}")
        for key, names in (("online", RULES), ("kernel", KERNELS), ("repair", REPAIRS))
        for name in names
    ),
]


@pytest.mark.parametrize(("instance", "method"), CASES)
def test_a_method_gives_a_repeatable_checked_plan_whatever_the_name(instance, method):
    objective = OBJECTIVES.get(method)
    instance = FOR_SPAN[instance.family] if objective else instance
    first = solvers.solve(instance, method, work=0.2, seed=3, objective=objective)
    again = solvers.solve(replace(instance, name="scen06"), method, work=0.2, seed=3, objective=objective)
    assert first.score.feasible
    assert first.plan == again.plan
    assert score(instance, to_frequencies(instance, first.plan)) == (
        0,
        pytest.approx(first.score.interference if objective else first.score.objective),
    )
    assert first.trace[-1].objective == pytest.approx(first.score.objective)
    assert first.work < 0.3


@pytest.mark.parametrize(("instance", "method"), CASES)
def test_a_method_has_a_whole_plan_after_no_time_at_all(instance, method):
    plan = solvers.solve(instance, method, seconds=1e-6, objective=OBJECTIVES.get(method)).plan
    assert sum(map(len, plan.values())) == len(instance.carriers)


@pytest.mark.parametrize(("method", "chosen"), DEPLOYMENTS)
def test_a_deployment_is_repeatable_consistent_and_truly_counted(method, chosen):
    first, again = (
        solvers.solve(scenario, method, work=99, seed=3, parameters=QUICK | chosen)
        for scenario in (SCENARIO, replace(SCENARIO, name="scn-30"))
    )
    assert first.score.feasible and first.log == again.log
    assert [event["link"] for event in first.log] == list(SCENARIO.links)
    outcomes = Counter(event["outcome"] for event in first.log)
    assert outcomes["kernel"] == (0 if chosen.get("kernel") == "none" else 17)
    assert first.score.objective == outcomes["repaired"] + outcomes["dropped"] > 0
    assert first.score.metrics["repairs"] == sum(len(event.get("changed", ())) for event in first.log)
    # A dropped link is put far from all others, where it breaks nothing but its domain.
    plan = [f for k, name in enumerate(SCENARIO.links) for f in first.plan.get(name, [-9999 * k, -9999 * k - 999])]
    assert score(SCENARIO, plan) == (2 * outcomes["dropped"], 0)


@pytest.mark.parametrize(("method", "chosen"), DEPLOYMENTS)
def test_a_deployment_without_time_is_unfinished_and_claims_nothing(method, chosen):
    solution = solvers.solve(SCENARIO, method, seconds=1e-9, parameters=chosen)
    assert (solution.verdict, solution.score.objective) == ("none found", None)


@pytest.mark.parametrize("seed", range(15))
def test_link_methods_reach_the_optimum_of_brute_force(seed):
    network = random_links(seed)

    def rank(own):
        return own.objective, 0 if own.objective else own.metrics["span"]

    best = min((rank(own) for _, own in feasible_link_plans(network)), default=None)
    for method in ("auto", "lns", "sa", "ts"):
        own = solvers.solve(network, method, work=0.05).score
        assert (rank(own) if own.feasible else None) == best, method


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


@cache
def with_greatest_distances(seed):
    network = random_links(seed, count=5)
    more = [(2, 4, Rule.AT_MOST, 1, 9), (0, 3, Rule.AT_MOST, 2, HARD), (1, 4, Rule.AT_MOST, 0, 2)]
    pairs = Pairs.from_rows([*zip(*network.pairs, strict=True), *more])
    return replace(network, pairs=pairs, cumulative=Cumulative.from_rows([], []))


@pytest.mark.parametrize("method", [own.name for own in METHODS["links"] if own.name not in (*OBJECTIVES, "columns")])
def test_a_method_counts_a_greatest_distance_as_its_definition_does(method):
    for network in map(with_greatest_distances, range(4)):
        best = optimum(network, "interference")
        solution = solvers.solve(network, method, work=3 if method in EXACT else 0.02)
        broken, cost = score(network, to_frequencies(network, solution.plan))
        assert solution.score.objective == (None if broken else cost)
        assert solution.score.objective == best or method not in (*EXACT, "auto", "lns")
