from itertools import islice

import numpy as np
import pytest

import solvers
from solvers.auto.costs.narrowing import narrowing
from solvers.model.arrays import ints
from solvers.model.links.network import HARD, Rule
from solvers.search.evaluator import adopt, row_of
from solvers.search.network import least_cost, rank_of
from solvers.search.weighting import ConstraintWeighting
from solvers.search.weighting_steps import FIRST_WEIGHT, forget
from tests.support.costs import SHAPES, case_of, lowered
from tests.support.instances import plain_links


@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize("shape", SHAPES)
def test_it_succeeds_just_where_a_plan_exists(shape, strict):
    for seed in range(6):
        case = case_of(shape, seed)
        weighting = ConstraintWeighting(case.network, strict, seed)
        weighting.start_from(case.any_choice(np.random.default_rng(seed)))
        solved = weighting.mend(solvers.Search(work=0.02))
        best = solvers.solve(
            case.instance, "exact", objective="interference-only", work=2, parameters={"warm_start": False}
        )
        rank, least = rank_of(case.network, weighting.choice), least_cost(case.network)
        assert solved == (best.score.objective == least if strict else best.score.feasible)
        assert solved == (not rank.broken and (rank.cost == least or not strict))


@pytest.mark.parametrize("graded", [False, True])
@pytest.mark.parametrize("shape", SHAPES)
def test_weights_that_have_faded_leave_no_trace(shape, graded):
    raised = 0
    for seed in range(10):
        network = case_of(shape, seed).network
        used, fresh = ConstraintWeighting(network, True, 0, graded), ConstraintWeighting(network, True, 0, graded)
        if shape in SHAPES[:3]:
            for weighting in (used, fresh):
                weighting.confine(0, 4, np.full(len(used.choice), -1))
        used.start_afresh()
        used.mend(solvers.Search(work=0.002))
        raised += used.guide.extra.any()
        forget(used.evaluator, used._unit, used.guide, 0.0)
        adopt(fresh.evaluator, used.choice)
        assert (used.evaluator.rows == fresh.evaluator.rows).all() and (used.evaluator.windows == fresh.evaluator.windows).all()
    assert raised


def test_a_near_miss_counts_for_less():
    pairs = [(0, 1, Rule.AT_LEAST, 4, HARD), (1, 2, Rule.AT_LEAST, 2, HARD)]
    weighting = ConstraintWeighting(lowered(plain_links(3, range(9), pairs)).network, True, 0, graded=True)
    adopt(weighting.evaluator, ints([-1, 4, -1]))
    for variable, counts in ((0, [0, 3, 4, 5, 5, 5, 4, 3, 0]), (2, [0, 0, 0, 3, 4, 3, 0, 0, 0])):
        assert (weighting.evaluator.rows[row_of(weighting.evaluator, variable, 1) :][:9] / FIRST_WEIGHT).tolist() == counts


@pytest.mark.parametrize(("objective", "narrowest"), [("span", [20, 22, 24]), ("largest", [0, 5, 9])])
def test_narrowing_gets_past_holes(objective, narrowest):
    pairs = [(0, 1, Rule.AT_LEAST, 2, HARD), (1, 2, Rule.AT_LEAST, 2, HARD), (0, 2, Rule.AT_LEAST, 2, HARD)]
    network = lowered(plain_links(3, [0, 5, 9, 10, 14, 17, 20, 22, 24], pairs)).network
    plans, search = [ints([0, 9, 24])], solvers.Search(work=9, objective=objective)
    attempts = narrowing(network, lambda: plans[-1], lambda plan: plans.append(plan.copy()), search)
    list(islice(attempts, 60))
    assert sorted(plans[-1]) == narrowest


def test_narrowing_ends_where_no_narrower_window_has_room():
    network = lowered(plain_links(3, range(9), [(0, 1, Rule.AT_LEAST, 1, HARD)], [(0, 2, HARD), (1, 6, HARD)])).network
    plans, search = [ints([2, 6, 0])], solvers.Search(work=9, objective="span")
    attempts = narrowing(network, lambda: plans[-1], lambda plan: plans.append(plan.copy()), search)
    assert len(list(islice(attempts, 50))) < 50 and np.ptp(plans[-1]) == 4
