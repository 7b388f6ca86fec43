import math
from dataclasses import replace

import numpy as np
import pytest

import solvers
from solvers.model.arrays import ints
from solvers.model.cells.checker import check_cells, lost_traffic
from tests.support.by_definition import score_cells
from tests.support.instances import plain_cells, random_cells


def test_lost_traffic_starts_as_the_damage_and_never_exceeds_the_traffic():
    assert lost_traffic(np.array([10.0, 10, 0]), np.array([1e-4, 1e4, 0])) == pytest.approx([1e-4, 10, 0], rel=1e-4)


def test_lost_traffic_is_the_same_to_the_last_bit_with_or_without_avx_512():
    suffered = np.linspace(0, 1, 1000)
    assert lost_traffic(np.ones(1000), suffered).tolist() == [-math.expm1(-one) for one in suffered]


def test_f3_is_the_damage_that_a_cell_suffers():
    network = random_cells(0, cells=3, periods=2)
    damage = np.array([[[1.0, 0], [2, 0]], [[4, 0], [1, 0]]])
    relations = network.relations._make([np.array([0, 0]), np.array([1, 2]), np.zeros(2, bool), np.full(2, -1), damage])
    metrics = check_cells(replace(network, demand=np.ones(3, int), relations=relations), np.full(3, 5)).metrics
    assert (metrics["f1"], metrics["f2"], metrics["f3"]) == (8, 5, 8)


def broken_rules(network, plan):
    return [v.message.partition("; the ")[2] for v in solvers.check(network, plan).violations if v.cost is None]


@pytest.mark.parametrize(("channel", "expected"), [(4, 0), (5, 1), (7, 1), (9, 1), (10, 0), (11, 0), (12, 1), (17, 0)])
def test_every_carrier_keeps_the_co_site_separation(channel, expected):
    network = plain_cells([2, 1, 1], sites=("X", "X", "Y"), co_site=3)
    assert broken_rules(network, {"a": [7, 14], "b": [channel], "c": [7]}) == ["co-site separation is 3"] * expected


def test_three_cells_on_a_site_are_three_pairs():
    network = plain_cells([1, 1, 1], sites=("X", "X", "X"), co_site=1)
    assert len(broken_rules(network, {"a": [1], "b": [1], "c": [1]})) == 3


@pytest.mark.parametrize(("mine", "theirs", "needed"), [(0, 0, 4), (0, 1, 3), (1, 0, 2), (1, 1, 1)])
@pytest.mark.parametrize("victim", [0, 1])
def test_handover_separations_go_by_the_roles_and_the_direction(mine, theirs, needed, victim):
    network = plain_cells([2, 2], [(victim, 1 - victim, True, -1)], handover=(4, 3, 2, 1))
    for apart, expected in ((needed - 1, [f"handover separation is {needed}"]), (needed, [])):
        own, other = [1, 1], [20, 20]
        own[mine], other[theirs] = 10, 10 + apart
        assert broken_rules(network, {"ab"[victim]: own, "ba"[victim]: other}) == expected


def test_a_gap_replaces_the_co_site_separation_as_in_cost_259_and_adds_to_a_handover():
    network = plain_cells([1, 1], [(0, 1, True, 2)], sites=("X", "X"), co_site=5, handover=(3, 1, 1, 1))
    assert broken_rules(network, {"a": [1], "b": [4]}) == []
    assert broken_rules(network, {"a": [1], "b": [3]}) == ["handover separation is 3"]
    network = replace(network, handover=(1, 1, 1, 1))
    assert broken_rules(network, {"a": [1], "b": [2]}) == ["explicit separation is 2"]


@pytest.mark.parametrize("seed", range(20))
def test_any_plan_scores_as_the_manual_defines(seed):
    network, rng = random_cells(seed, cells=5, periods=seed % 3, most_demand=3), np.random.default_rng(seed)
    for plan in rng.integers(3, 12, (20, len(network.carriers))):
        got = check_cells(network, plan)
        total = got.interference + got.metrics.get("f2", 0) + got.metrics.get("f3", 0)
        assert (got.metrics["broken"], total) == pytest.approx(score_cells(network, plan))


@pytest.mark.parametrize(
    ("plan", "served"),
    [
        ({"a": [1, 2]}, 2),
        ({"a": [1, 2, 3], "b": [5]}, 4),
        ({"a": [1], "b": [5, 6]}, None),
        ({"a": [1, 2], "b": [-1, 5]}, None),
    ],
)
def test_a_cell_gets_its_least_service_and_no_tch_without_a_bcch(plan, served):
    network = plain_cells([3, 2], least_service=ints([2, 0]))
    assert solvers.check(network, plan, objective="service").objective == served
