from copy import deepcopy
from dataclasses import replace

import numpy as np
import pytest

import solvers
from solvers.deployment.choices import RULES
from solvers.deployment.deploy import deploy
from solvers.deployment.parameters import DeployParameters
from solvers.model.arrays import ints
from solvers.model.deployment.checker import replay
from solvers.model.deployment.generator import synthetic_scenario
from solvers.model.deployment.scenario import with_domain
from solvers.model.errors import WrongResultError
from tests.support.instances import random_scenario

SCENARIO = synthetic_scenario("17")


def run(scenario, **parameters):
    return solvers.solve(scenario, "deploy", work=99, parameters={"backtrack_limit": 10**5, **parameters})


@pytest.mark.parametrize("online", RULES)
@pytest.mark.parametrize("domain", ["D1", "D2"])
def test_changing_the_future_changes_no_earlier_decision(online, domain):
    scenario, past = with_domain(SCENARIO, domain), 35
    positions = scenario.positions.copy()
    unseen = np.setdiff1d(scenario.ends, scenario.ends[:past])
    positions[unseen] = scenario.positions[scenario.ends[0, 0]]
    pair_gaps = scenario.pair_gaps.copy()
    pair_gaps[pair_gaps[:, :2].max(axis=1) >= 2 * past, 2] = 500
    ends = np.vstack([scenario.ends[:past], scenario.ends[past:][::-1]])
    other = replace(scenario, positions=positions, pair_gaps=pair_gaps, ends=ends)
    first, second = (run(s, online=online, repair="none").log for s in (scenario, other))
    assert first[:past] == second[:past]
    assert first != second


@pytest.mark.parametrize("kernel", ["cnt", "sol", "none"])
@pytest.mark.parametrize("repair", ["rep", "rep-lbb"])
def test_a_repaired_deployment_ends_with_a_consistent_plan(kernel, repair):
    solution = run(SCENARIO, kernel=kernel, repair=repair)
    assert solvers.check(SCENARIO, solution.plan).feasible
    assert solution.score.metrics["repairs"] >= solution.score.objective > 0


def test_without_repair_blocked_links_are_dropped_and_counted():
    solution = run(SCENARIO, kernel="none", repair="none", online="min-freq")
    assert solution.score.objective == 50 - len(solution.plan) > 0


def test_a_failed_repair_is_infeasible_but_no_error():
    solution = run(random_scenario(0, values=4), kernel="none", tabu_iterations=100)
    assert (solution.score.feasible, solution.log[-1]["outcome"]) == (False, "stuck")


@pytest.mark.parametrize(
    ("outcome", "forge", "message"),
    [
        ("placed", lambda event: event.update(outcome="dropped"), "a consistent pair exists"),
        ("placed", lambda event: event.update(frequencies=[40000, 40000]), "in conflict"),
        ("repaired", lambda event: event.pop("changed"), "in conflict"),
        ("repaired", lambda event: event.update(outcome="placed"), "only a repair"),
    ],
)
def test_the_checker_sees_through_a_forged_log(outcome, forge, message):
    found = deploy(SCENARIO, solvers.Search(), DeployParameters(backtrack_limit=1000))
    log = deepcopy(found.log)
    forge(next(event for event in log if event["outcome"] == outcome))
    with pytest.raises(WrongResultError, match=message):
        replay(SCENARIO, replace(found, log=log))


@pytest.mark.parametrize(
    ("ends", "message"),
    [
        ([(0, k) for k in range(1, 10)], "L8 would be a ninth link on site S0"),
        ([(0, 1), (2, 2)], "L1 goes from site S2 to itself"),
    ],
)
def test_an_impossible_link_is_named(ends, message):
    with pytest.raises(solvers.InputError, match=message):
        replace(SCENARIO, links=SCENARIO.links[: len(ends)], ends=np.array(ends))


def test_an_empty_domain_and_an_oversized_kernel_are_refused():
    with pytest.raises(solvers.InputError, match="domain is empty"):
        replace(SCENARIO, domain=ints())
    with pytest.raises(solvers.InputError, match="kernel of 51 links is larger than scn-17"):
        run(SCENARIO, kernel_links=51)
