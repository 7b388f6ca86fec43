"""The tests on paper, and how often they err on simulated data."""

from dataclasses import replace

import numpy as np
import pytest

from pipeline.report.statistics import (
    Comparison,
    Effect,
    groups_test,
    holm,
    ratios_test,
    sign_test,
    totals_test,
    verdict,
)


def column(*values):
    return np.array(values, float).reshape(len(values), -1)


def test_eighteen_wins_to_five():
    found = sign_test(np.repeat([1, 0, -1], [18, 7, 5]))
    assert (found.effect, found.p) == pytest.approx((13 / 30, 0.0106), abs=1e-4)


def test_the_interval_of_net_wins_is_near_that_of_the_binomial():
    """280 wins in 400: the mean is 0.4, and 1.96 deviations are 1.96 x 2 x sqrt(0.7 x 0.3 / 400) = 0.09."""
    found = sign_test(np.repeat([1, -1], [280, 120]))
    assert (found.low, found.high) == pytest.approx((0.31, 0.49), abs=0.003)


@pytest.mark.parametrize(("factor", "effect"), [(2, 0.5), (0.5, -1)])
def test_a_share_is_one_of_the_second_side_and_pairs_stay_together(factor, effect):
    """Of the 64 ways to swap six instances, only none and all leave so large a difference."""
    sizes = column(1, 10, 100, 1000, 5, 50)
    for found in (totals_test(sizes, factor * sizes), ratios_test(np.log([factor] * 6))):
        assert (found.effect, found.low, found.high, found.p) == pytest.approx((effect, effect, effect, 2 / 64))


def test_a_ratio_is_one_of_totals_and_not_a_mean_of_ratios():
    """One by one the first side is worse on five, but in total it has 20 / 15 against 45 / 15."""
    found = totals_test(column(*[[2, 1]] * 5, [10, 10]), column(*[[1, 1]] * 5, [40, 10]))
    assert (found.effect, found.wins, found.losses) == (pytest.approx(25 / 45), 1, 5)
    assert found.p > 0.5 and found.low < 0


def test_totals_of_zero():
    none, some = column(*[0] * 8), column(*[3] * 8)
    assert (totals_test(none, none).effect, totals_test(none, none).p) == (0, 1)
    assert (totals_test(none, some).effect, verdict(totals_test(none, some))) == (1, "supported")
    assert verdict(totals_test(some, none)) == "contradicted"


def test_two_groups_on_paper():
    """The means are 3 apart, with an error of sqrt(2 / 3) and four degrees of freedom."""
    found = groups_test(np.array([3.0, 4, 5]), np.array([0.0, 1, 2]))
    assert (found.effect, found.high, found.p) == pytest.approx((3, 3 + 2.776 * (2 / 3) ** 0.5, 0.0213), abs=1e-3)


def counts(rng, count, factor):
    """Blockings: of very different sizes from one instance to the next, and often equal."""
    sizes = rng.lognormal(1.5, 0.8, (count, 1))
    return rng.poisson(factor * sizes).astype(float), rng.poisson(sizes).astype(float)


def repairs_a_blocking(rng, count, factor):
    """One side is blocked far more often, and a few repairs are huge."""
    sizes = rng.lognormal(1.5, 0.8, count)
    blockings = 1 + rng.poisson(1.6 * sizes), 1 + rng.poisson(sizes)
    sides = zip(blockings, (factor, 1), strict=True)
    return [np.column_stack([rng.gamma(0.5 * own, 6 * scale), own]) for own, scale in sides]


def costs(rng, count, factor):
    """A third of the instances are five times as noisy."""
    return -np.log(factor) + rng.normal(0, np.resize([0.01, 0.01, 0.05], count))


def wins(rng, count, factor):
    net = 1 - factor
    return rng.choice([1, 0, -1], count, p=[0.4 + net / 2, 0.2, 0.4 - net / 2])


SIMULATED = {
    "sign, 18": lambda rng, factor: sign_test(wins(rng, 18, factor)),
    "sign, 90": lambda rng, factor: sign_test(wins(rng, 90, factor)),
    "totals, 108": lambda rng, factor: totals_test(*counts(rng, 108, factor)),
    "totals, 2000": lambda rng, factor: totals_test(*counts(rng, 2000, factor)),
    "totals divided, 108": lambda rng, factor: totals_test(*repairs_a_blocking(rng, 108, factor)),
    "ratios, 18": lambda rng, factor: ratios_test(costs(rng, 18, factor)),
    "groups of wins, 24 and 66": lambda rng, factor: groups_test(wins(rng, 24, factor), wins(rng, 66, 1)),
}
TRIALS = 1000
"""The share of errors then has a deviation of 0.7 points."""


@pytest.mark.parametrize("name", SIMULATED)
def test_without_an_effect_a_test_errs_about_once_in_twenty(name):
    """The sign test is exact, so it errs less often where few counts are possible."""
    rng = np.random.default_rng(0)
    errors = np.mean([SIMULATED[name](rng, 1).p < 0.05 for _ in range(TRIALS)])
    assert (0.01 if name.startswith("sign") else 0.03) <= errors <= 0.07


@pytest.mark.parametrize("name", SIMULATED)
def test_an_interval_misses_the_true_effect_about_once_in_twenty(name, monkeypatch):
    monkeypatch.setattr("pipeline.report.statistics.MOST_SWAPPED", 0)  # p is not needed
    rng = np.random.default_rng(0)
    found = [SIMULATED[name](rng, 0.8) for _ in range(TRIALS)]
    assert 0.025 <= np.mean([not one.low <= 0.2 <= one.high for one in found]) <= 0.075


def comparison(p=0.01, low=0.1, high=0.3):
    return Comparison(Effect.RATIO, 30, 20, 0, 10, (low + high) / 2, low, high, p, p)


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
    assert [c.corrected for c in holm([comparison(p) for p in given])] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("given", "margin", "expected"),
    [
        (comparison(), None, "supported"),
        (comparison(p=0.05), None, "inconclusive"),
        (comparison(low=-0.01), None, "inconclusive"),
        (comparison(low=-0.3, high=-0.1), None, "contradicted"),
        (replace(comparison(), instances=5), None, "inconclusive"),
        (replace(comparison(), is_lopsided=True), None, "inconclusive"),
        (comparison(), 0.31, "supported"),
        (comparison(), 0.2, "inconclusive"),
        (comparison(low=-0.3, high=-0.1), 0.09, "contradicted"),
    ],
)
def test_a_verdict_needs_the_test_and_the_interval(given, margin, expected):
    assert verdict(given, margin) == expected
