from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from pipeline.report import general
from pipeline.report.claims import Claim, Judged, judge, versus
from pipeline.report.papers import dupont
from pipeline.report.statistics import (
    Comparison,
    Effect,
    compare,
    compare_groups,
    compare_ratios,
    doubt,
    holm,
    mean_criteria,
    verdict,
)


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
    judged = judge(dupont.CLAIMS[0], planted({"online": "min-freq"}, factor), "quick")
    assert (judged.verdict, judged.basis) == (expected, "look-alikes, budget quick")
    assert judged.comparisons[0].effect == pytest.approx((factor - 1) / max(factor, 1), abs=0.03)


@pytest.mark.parametrize(
    ("factor", "noise", "expected"), [(1, 0.05, "supported"), (2, 0.05, "contradicted"), (0.8, 0.8, "inconclusive")]
)
def test_little_needs_an_interval_inside_the_margin(factor, noise, expected):
    assert judge(dupont.CLAIMS[1], planted({"kernel": "sol"}, factor, noise), "quick").verdict == expected


def test_many_seeds_do_not_make_up_for_few_instances():
    comparison = compare(mean_criteria(runs([1, 1, 1], seeds=100)), mean_criteria(runs([2, 3, 4], seeds=100)))
    assert (comparison.instances, verdict(comparison)) == (3, "inconclusive")


@pytest.mark.parametrize(("scale", "direction"), [(Effect.TOTAL, 1), (Effect.RELATIVE, -1)])
def test_an_effect_in_total_is_ranked_by_differences_and_one_on_average_by_shares(scale, direction):
    """The first side gains 10 to 12 in a thousand, three times, and loses 1 to 3 in a few, three times."""
    first, second = runs([1000, 1000, 1000, 2, 3, 4]), runs([1010, 1011, 1012, 1, 1, 1])
    assert compare(mean_criteria(first), mean_criteria(second), scale).direction == direction


def test_infeasible_runs_rank_last_and_are_counted():
    comparison = compare(mean_criteria(runs([np.nan] * 10 + [1])), mean_criteria(runs([99] * 11)))
    assert (comparison.wins, comparison.losses, comparison.unsolved) == (1, 10, (10, 0))
    assert verdict(comparison) == "contradicted"


def test_interference_comes_before_span():
    comparison = compare(mean_criteria(runs([0, 0, 1], [900, 10, 5])), mean_criteria(runs([1, 0, 1], [1, 20, 6])))
    assert (comparison.wins, comparison.ties, comparison.losses, comparison.scale.value) == (2, 1, 0, "net wins")


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ([0.04, 0.01, 0.03], [0.06, 0.03, 0.06]),  # 0.04 x 1 may not fall below 0.03 x 2
        ([0.04, 0.001, 0.01, 0.3], [0.08, 0.004, 0.03, 0.3]),  # Bonferroni would multiply all by 4
        ([0.7, 0.6], [1, 1]),
        ([0.02], [0.02]),
    ],
)
def test_holm_on_paper(given, expected):
    one = compare(mean_criteria(runs([1])), mean_criteria(runs([2])))
    assert [c.p for c in holm([replace(one, p=p) for p in given])] == pytest.approx(expected)


def two_rivals():
    """`a` beats both on all of six instances, so each p is 2 / 2**6: below 0.05 alone, and above it together."""
    sides = [runs(np.arange(1, 7) + extra).assign(variant=name) for name, extra in (("a", 0), ("b", 1), ("c", 2))]
    return pd.concat(sides, ignore_index=True).assign(
        origin="own", case=lambda own: own.instance, cpu_seconds=1.0, best_known=np.nan, span=np.nan
    )


def test_a_claim_of_several_comparisons_is_corrected():
    tests = [versus(name, 0, {"variant": "a"}, {"variant": name}, "objective", Effect.RELATIVE) for name in "bc"]
    alone, together = (judge(Claim("", "", some), two_rivals(), "quick") for some in (tests[:1], tests))
    assert (alone.verdict, [c.p for c in alone.comparisons]) == ("supported", [2 / 64])
    assert (together.verdict, [c.p for c in together.comparisons]) == ("inconclusive", [4 / 64] * 2)


def test_a_table_of_paired_tests_is_corrected():
    table = next(table for table in general.tables("s", two_rivals()) if table.key == "s-tests-objective")
    assert [row[-1] for row in table.rows] == [6 / 64] * 3


def test_the_interval_of_net_wins_is_that_of_the_binomial():
    """280 wins in 400: the mean is 0.4, and 1.96 deviations are 1.96 x 2 x sqrt(0.7 x 0.3 / 400) = 0.09."""
    comparison = compare(mean_criteria(runs([1] * 280 + [3] * 120)), mean_criteria(runs([2] * 400)), Effect.WINS)
    assert (comparison.effect, comparison.low, comparison.high) == pytest.approx((0.4, 0.31, 0.49), abs=0.0075)


def test_the_bootstrap_draws_whole_pairs():
    """The second side is always twice the first, so every resample of pairs gives just one half."""
    sizes = np.array([1, 10, 100, 1000, 5, 50])
    comparison = compare(mean_criteria(runs(sizes)), mean_criteria(runs(2 * sizes)), Effect.TOTAL)
    assert (comparison.effect, comparison.low, comparison.high) == (0.5, 0.5, 0.5)


def test_the_interval_is_of_percentiles():
    """One loss in ten. A resample has none 35% of the time, more than 2 in 7%, and more than 3 in 1.3%."""
    comparison = compare(mean_criteria(runs([1] * 9 + [3])), mean_criteria(runs([2] * 10)), Effect.WINS)
    assert (comparison.effect, comparison.low, comparison.high) == pytest.approx((0.8, 0.4, 1))


def comparison(p=0.01, direction=1, low=0.1, high=0.3):
    return Comparison(Effect.RELATIVE, 30, 20, 0, 10, (0, 0), (low + high) / 2, low, high, p, direction)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (comparison(), "supported"),
        (comparison(p=0.05), "inconclusive"),
        (comparison(low=-0.01), "inconclusive"),
        (comparison(direction=-1), "inconclusive"),
        (comparison(direction=-1, low=-0.3, high=-0.1), "contradicted"),
        (comparison(direction=-1, low=-0.3, high=0.01), "inconclusive"),
    ],
)
def test_a_verdict_needs_the_test_and_the_interval_to_agree(given, expected):
    assert verdict(given) == expected


def test_a_claim_needs_all_its_comparisons_and_falls_with_any():
    good, unclear, bad = comparison(), comparison(p=0.5), comparison(direction=-1, low=-0.3, high=-0.1)
    verdicts = [
        Judged(Claim("", "", []), "", some).verdict for some in ([good, good], [good, unclear], [good, unclear, bad])
    ]
    assert verdicts == ["supported", "inconclusive", "contradicted"]


def test_two_groups_on_paper():
    """Net wins of 7/8 against -1/4. Only two of the 70 ways to split eight values are so far apart."""
    result = compare_groups(np.array([1, 0.9, 0.85, 0.75]), np.array([0, -0.1, -0.4, -0.5]))
    assert (result.effect, result.p, result.direction) == pytest.approx((1.125, 2 / 70, 1))


def test_a_ratio_is_one_of_totals_and_not_a_mean_of_ratios():
    """Six scenarios. Run by run the first side is worse on five, but in total it has 20 / 15 against 45 / 15."""
    first, second = np.array([[2, 1]] * 5 + [[10, 10]], float), np.array([[1, 1]] * 5 + [[40, 10]], float)
    result = compare_ratios(first, second)
    assert (result.effect, result.wins, result.losses) == (pytest.approx(25 / 45), 1, 5)
    assert result.p > 0.5 and result.low < 0


def test_the_p_of_a_ratio_is_that_of_swapping_sides():
    """Of the 64 ways to swap six equal scenarios, only none and all leave so large a difference."""
    result = compare_ratios(np.tile([1.0, 1], (6, 1)), np.tile([3.0, 1], (6, 1)))
    assert (result.p, result.direction) == (pytest.approx(2 / 64, abs=0.008), 1)


@pytest.mark.parametrize(
    ("given", "margin", "reason"),
    [
        (comparison(), None, ""),
        (comparison(p=0.08), None, "(p = 0.08, corrected for 3 comparisons), though the uncorrected interval excludes"),
        (comparison(low=-0.01), None, "the interval includes zero"),
        (comparison(direction=-1), None, "leans one way, and the interval the other"),
        (replace(comparison(p=0.25), instances=4), None, "needs 6 instances, and it has 4"),
        (comparison(), 0.2, "reaches past the margin of 20%"),
        (replace(comparison(), unsolved=(1, 0)), 0.4, "left 1 and 0 instances unsolved"),
    ],
)
def test_an_inconclusive_comparison_explains_itself(given, margin, reason):
    said = doubt(given, margin, together=3)
    assert reason in said and bool(said) == bool(reason)
