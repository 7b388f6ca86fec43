from itertools import combinations

import numpy as np
import pytest

import solvers
from solvers.model.arrays import ints
from solvers.model.links.network import HARD, Rule
from solvers.search.evaluator import adopt, row_of
from solvers.search.network import hard_rules, least_cost, rank_of, strict
from solvers.search.weighting.search import ConstraintWeighting
from solvers.search.weighting.steps import FIRST_WEIGHT
from tests.support.costs import EVERY_SHAPE, SHAPES, case_of, lowered
from tests.support.instances import plain_links


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("shape", EVERY_SHAPE)
def test_it_succeeds_just_where_a_plan_exists(shape, seed):
    case = case_of(shape, seed)
    best = solvers.solve(
        case.instance, "exact", objective="interference-only", work=2, parameters={"warm_start": False}
    )
    for is_strict in (False, True):
        weighting = ConstraintWeighting((strict if is_strict else hard_rules)(case.network), seed)
        weighting.start_from(case.any_choice(np.random.default_rng(seed)))
        solved = weighting.mend(solvers.Search(work=0.005))
        rank, least = rank_of(case.network, weighting.choice), least_cost(case.network)
        assert solved == (best.score.objective == least if is_strict else best.score.feasible)
        assert solved == (not rank.broken and (rank.cost == least or not is_strict))


@pytest.mark.parametrize("graded", [False, True])
@pytest.mark.parametrize("shape", SHAPES)
def test_weights_that_have_faded_leave_no_trace(shape, graded):
    raised = 0
    for seed in range(10):
        network = case_of(shape, seed).network
        used, fresh = ConstraintWeighting(strict(network), 0, graded), ConstraintWeighting(strict(network), 0, graded)
        if shape in SHAPES[:3]:
            for weighting in (used, fresh):
                weighting.confine(np.arange(network.width) <= 4, np.full(len(used.choice), -1))
        used.start_from(np.full(len(used.choice), -1))
        used.mend(solvers.Search(work=0.002))
        raised += used.weights.extra.any()
        used.fade(0.0)
        adopt(fresh.evaluator, used.choice)
        assert (used.evaluator.rows == fresh.evaluator.rows).all() and (
            used.evaluator.windows == fresh.evaluator.windows
        ).all()
    assert raised


def test_a_search_that_shares_tables_takes_the_same_way():
    tabled = 0
    for network in (strict(case_of(shape, seed).network) for shape in SHAPES for seed in range(3)):
        alone, owner = ConstraintWeighting(network, 0), ConstraintWeighting(network, 1)
        sharing = ConstraintWeighting(network, 0, tables=owner.evaluator.tables)
        for weighting in (owner, alone, sharing):
            weighting.start_from(np.full(len(alone.choice), -1))
            weighting.mend(solvers.Search(work=0.002))
        assert sharing.evaluator.tables is owner.evaluator.tables
        assert (sharing.choice == alone.choice).all() and (sharing.evaluator.rows == alone.evaluator.rows).all()
        tabled += alone.evaluator.tables.any()
    assert tabled


def test_a_near_miss_counts_for_less():
    pairs = [(0, 1, Rule.AT_LEAST, 4, HARD), (1, 2, Rule.AT_LEAST, 2, HARD)]
    weighting = ConstraintWeighting(lowered(plain_links(3, range(9), pairs)).network, 0, graded=True)
    adopt(weighting.evaluator, ints([-1, 4, -1]))
    for variable, counts in ((0, [0, 3, 4, 5, 5, 5, 4, 3, 0]), (2, [0, 0, 0, 3, 4, 3, 0, 0, 0])):
        assert (
            weighting.evaluator.rows[row_of(weighting.evaluator, variable, 1) :][:9] / FIRST_WEIGHT
        ).tolist() == counts


@pytest.mark.parametrize("seed", range(15))
def test_the_true_cost_is_kept_whatever_the_weights_become(seed):
    case = case_of("constraints", seed)
    weighting, rng = ConstraintWeighting(case.network, seed), np.random.default_rng(seed)
    weighting.start_from(case.any_choice(rng))
    true, first = weighting.weights.true, weighting.evaluator.breaches.weight.copy()

    def cost(choice):
        return np.dot(rank_of(case.network, choice)[:2], [true.hard, 1])

    seen = [cost(weighting.choice)]
    for _ in range(40):
        weighting.advance(solvers.Search(work=1e-5), 10)
        seen.append(cost(weighting.choice))
        assert seen[0] + true.cost.sum() == seen[-1] and seen[0] + true.least.sum() == cost(weighting.best) <= min(seen)
    weighting.fade(0.0)
    assert (weighting.evaluator.breaches.weight == first).all()


def test_weights_lead_out_of_a_local_optimum():
    """All start on 0, and any one that leaves breaks 50 to gain 1. The best plan has all on 1."""
    pairs = [(a, b, Rule.EXACTLY, 0, 10) for a, b in combinations(range(6), 2)]
    case = lowered(plain_links(6, [0, 1], pairs, [(link, 1, 1) for link in range(6)]), edges=False)
    weighting = ConstraintWeighting(case.network, 0)
    weighting.start_from(ints([0] * 6))
    assert weighting.mend(solvers.Search(work=0.01)) and weighting.best.tolist() == [1] * 6
