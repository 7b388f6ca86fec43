from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from pipeline.report.claims import judge
from pipeline.report.papers import dupont
from pipeline.report.statistics import compare, holm, mean_criteria, verdict


def runs(objectives, spans=None, seeds=1):
    objectives = np.repeat(np.array(objectives, float), seeds)
    table = {"instance": np.arange(len(objectives)) // seeds, "objective": objectives, "span": spans}
    return pd.DataFrame(table).assign(feasible=~np.isnan(objectives), objective_name=None)


def planted(change, factor, noise=0.05):
    rng = np.random.default_rng(0)
    size = rng.uniform(5, 40, 30)
    base = runs(size).assign(blockings=size * rng.normal(1, noise, 30), origin="look-alike", **dupont.BASE)
    return pd.concat(
        [base, base.assign(blockings=factor * size * abs(rng.normal(1, noise, 30)), **change)], ignore_index=True
    )


@pytest.mark.parametrize(("factor", "expected"), [(1.3, "supported"), (0.7, "contradicted"), (1.0, "inconclusive")])
def test_a_planted_effect_gets_the_right_verdict(factor, expected):
    judged = judge(dupont.CLAIMS[0], "dynamic", planted({"online": "min-freq"}, factor), "quick")
    assert (judged.verdict, judged.basis) == (expected, "look-alikes, budget quick")
    assert judged.comparisons[0].effect == pytest.approx((factor - 1) / max(factor, 1), abs=0.03)


@pytest.mark.parametrize(
    ("factor", "noise", "expected"), [(1, 0.05, "supported"), (2, 0.05, "contradicted"), (0.8, 0.8, "inconclusive")]
)
def test_little_needs_an_interval_inside_the_margin(factor, noise, expected):
    assert judge(dupont.CLAIMS[1], "dynamic", planted({"kernel": "sol"}, factor, noise), "quick").verdict == expected


def test_many_seeds_do_not_make_up_for_few_instances():
    comparison = compare(mean_criteria(runs([1, 1, 1], seeds=100)), mean_criteria(runs([2, 3, 4], seeds=100)))
    assert (comparison.instances, verdict(comparison)) == (3, "inconclusive")


def test_infeasible_runs_rank_last_and_are_counted():
    comparison = compare(mean_criteria(runs([np.nan] * 10 + [1])), mean_criteria(runs([99] * 11)))
    assert (comparison.wins, comparison.losses, comparison.unsolved) == (1, 10, (10, 0))
    assert verdict(comparison) == "contradicted"


def test_interference_comes_before_span():
    comparison = compare(mean_criteria(runs([0, 0, 1], [900, 10, 5])), mean_criteria(runs([1, 0, 1], [1, 20, 6])))
    assert (comparison.wins, comparison.ties, comparison.losses, comparison.scale.value) == (2, 1, 0, "net wins")


def test_holm_on_a_case_that_can_be_checked_on_paper():
    one = compare(mean_criteria(runs([1])), mean_criteria(runs([2])))
    assert [c.p for c in holm([replace(one, p=p) for p in (0.04, 0.01, 0.03)])] == pytest.approx([0.06, 0.03, 0.06])
