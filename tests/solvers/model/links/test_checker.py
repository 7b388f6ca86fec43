import numpy as np
import pytest

import solvers
from solvers.model.arrays import ints
from solvers.model.links.checker import check_links
from solvers.model.links.derived import binary_model
from solvers.model.links.network import HARD, Cumulative, LinkNetwork, Pairs, Preassigned, Rule
from tests.support.by_definition import score_links
from tests.support.instances import random_links


def network(pairs=(), preassigned=(), sums=()):
    return LinkNetwork(
        ids=("a", "b", "c"),
        domains=(ints(range(10)),),
        domain_of=ints([0, 0, 0]),
        pairs=Pairs.from_rows(pairs),
        preassigned=Preassigned.from_rows(preassigned),
        cumulative=Cumulative.from_rows(sums, [(8, 4, 2, 1)]),
    )


@pytest.mark.parametrize(
    ("rule", "costs"), [(Rule.AT_LEAST, [7, 0, 0]), (Rule.EXACTLY, [7, 0, 7]), (Rule.NOT, [0, 7, 0])]
)
def test_rules_at_distances_two_three_and_four(rule, costs):
    instance = network([(0, 1, rule, 3, 7)])
    assert [solvers.check(instance, {"a": 5, "b": 5 - d, "c": 0}).objective for d in (2, 3, 4)] == costs


def test_an_infeasible_plan_has_no_objective():
    score = solvers.check(network([(0, 1, Rule.AT_LEAST, 3, HARD)]), {"a": 0, "b": 1, "c": 0})
    assert (score.feasible, score.objective) == (False, None)
    assert score.violations[0].ids == ("a", "b")


@pytest.mark.parametrize("plan", [{"a": 0, "b": 1}, {"a": 0, "b": 1, "c": 10}])
def test_a_missing_or_foreign_frequency_is_infeasible(plan):
    assert not solvers.check(network(), plan).feasible


def test_preassigned_links_are_frozen_or_priced():
    instance = network(preassigned=[(0, 4, HARD), (1, 4, 25)])
    assert solvers.check(instance, {"a": 4, "b": 5, "c": 0}).objective == 25
    assert not solvers.check(instance, {"a": 5, "b": 4, "c": 0}).feasible


def test_disturbances_add_up_and_may_reach_the_threshold():
    instance = network(sums=[(0, 10, 3, [(1, 2, 0), (2, 1, 0)])])
    assert solvers.check(instance, {"a": 5, "b": 6, "c": 3}).objective == 0  # 2 * 4 + 2
    assert solvers.check(instance, {"a": 5, "b": 6, "c": 4}).objective == 3  # 2 * 4 + 4


def test_the_binary_model_gives_each_disturber_an_equal_share():
    pairs = binary_model(network(sums=[(0, 10, 3, [(1, 2, 0), (2, 1, 0)])])).pairs
    assert (pairs.distance.tolist(), pairs.weight.tolist()) == ([2, 1], [3, 3])


@pytest.mark.parametrize("seed", range(20))
def test_any_plan_scores_as_the_manual_defines(seed):
    instance = random_links(seed)
    for plan in np.random.default_rng(seed).integers(0, 8, (30, 5)):
        got = check_links(instance, plan)
        assert (got.metrics["broken"], got.interference) == score_links(instance, plan)


@pytest.mark.parametrize(
    ("plan", "served"),
    [
        ({"a": 4}, 1),
        ({"a": 4, "b": 0, "c": 2}, 3),
        ({"a": 4, "b": 0}, None),
        ({"b": 0, "c": 2}, None),
        ({"a": 5}, None),
    ],
)
def test_a_link_in_place_stays_served_and_duplex_partners_go_together(plan, served):
    instance = network([(1, 2, Rule.EXACTLY, 2, HARD)], preassigned=[(0, 4, 25)])
    assert solvers.check(instance, plan, objective="service").objective == served
