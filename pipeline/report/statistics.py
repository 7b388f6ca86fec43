"""Paired comparisons. The instance is the unit, so seeds are averaged before anything is tested."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import Enum

import numpy as np
import pandas as pd
from scipy import stats

LEVEL = 0.05
RESAMPLES = 4000
FEWEST_INSTANCES = 6
"""With fewer, no two-sided signed-rank test can reach the level."""
CRITERIA = ["unsolved", "value", "span"]


class Effect(Enum):
    """How an effect is measured. Above zero, the first side is better."""

    TOTAL = "lower in total"
    RELATIVE = "lower on average"
    WINS = "net wins"


@dataclass(frozen=True)
class Comparison:
    scale: Effect
    instances: int
    wins: int
    ties: int
    losses: int
    unsolved: tuple[int, int]
    """The instances on which each side has a run without a feasible plan."""
    effect: float
    low: float
    high: float
    p: float
    direction: int
    """Which way the ranks lean."""


def mean_criteria(runs: pd.DataFrame, metric: str = "objective", by: Sequence[str] = ("instance",)) -> pd.DataFrame:
    """The criteria in order: the share of runs without a feasible plan, the mean of the others, and their mean span.

    Span counts only under the default objective, and only where no seed left any interference.
    """
    solved = runs.feasible.astype(bool)
    value = runs[metric].astype(float).where(solved) if metric in runs else np.nan
    spans = (
        runs["span"].where(solved & runs.objective_name.isna()) if metric == "objective" and "span" in runs else np.nan
    )
    table = runs[list(by)].assign(unsolved=~solved, value=value, span=spans).astype(dict.fromkeys(CRITERIA, float))
    means = table.groupby(list(by), sort=False).mean()
    return means.assign(span=means["span"].where(means["value"] == 0))


def ranks(means: pd.DataFrame, within: str) -> pd.Series:
    """Each row's rank among those of its `within` level; equal rows share the mean of their ranks."""
    rounded = means[CRITERIA].map(lambda x: float(f"{x:.10g}")).fillna(np.inf)
    return rounded.groupby(CRITERIA).ngroup().groupby(level=within).rank()


def compare(first: pd.DataFrame, second: pd.DataFrame, scale: Effect | None = None) -> Comparison:
    """Two results of `mean_criteria`, on the instances that they share.

    The test ranks a difference in feasibility above any in value, and that above any in span. An effect
    in percent uses the instances that both always solved. Where span decides, the effect is net wins,
    because interference and span cannot be averaged.
    """
    a, b = first.align(second, join="inner", axis=0)
    measured = (a.value.notna() | (a.unsolved > 0)) & (b.value.notna() | (b.unsolved > 0))
    a, b = a[measured], b[measured]
    scale = scale or (Effect.WINS if a.span.notna().any() or b.span.notna().any() else Effect.RELATIVE)
    signed = signed_differences(a, b, absolute=scale is Effect.TOTAL)
    signed_ranks = np.sign(signed) * stats.rankdata(np.abs(signed))

    both = ((a.unsolved == 0) & (b.unsolved == 0)).to_numpy()
    x, y = a.value.to_numpy()[both], b.value.to_numpy()[both]
    if scale is Effect.WINS:
        estimate = _estimate([np.sign(signed)], np.mean)
    elif scale is Effect.RELATIVE:
        estimate = _estimate([_relative(x, y)], np.mean)
    else:
        estimate = _estimate([x, y], lambda x, y, axis: _relative(x.sum(axis), y.sum(axis)))
    p = float(stats.wilcoxon(signed[signed != 0]).pvalue) if signed.any() else 1.0
    unsolved = (int(np.sum(a.unsolved > 0)), int(np.sum(b.unsolved > 0)))
    return Comparison(scale, len(a), *_outcomes(signed), unsolved, *estimate, p, int(np.sign(signed_ranks.sum())))


def signed_differences(a: pd.DataFrame, b: pd.DataFrame, absolute: bool = False) -> np.ndarray:
    """Positive where `a` is better. Only the order of their sizes means anything."""
    signed = np.zeros(len(a))
    for level, name in enumerate(reversed(CRITERIA)):
        x, y = a[name].to_numpy(), b[name].to_numpy()
        differs = ~np.isclose(x, y, rtol=1e-9, atol=0) & ~np.isnan(x - y)
        size = np.abs(y - x) / (1 + np.abs(y - x)) if absolute else np.abs(_relative(x, y))
        signed = np.where(differs, np.sign(y - x) * (2 * level + 1 + size.round(12)), signed)
    return signed


def compare_groups(first: np.ndarray, second: np.ndarray) -> Comparison:
    """Whether net wins are greater on one set of instances than on another, by the Mann-Whitney test."""
    estimate = _estimate([first, second], lambda x, y, axis: x.mean(axis) - y.mean(axis), paired=False)
    varied = len(first) and len(second) and np.ptp(np.append(first, second))
    p = float(stats.mannwhitneyu(first, second).pvalue) if varied else 1.0
    instances = len(first) + len(second) if len(first) and len(second) else 0
    direction = int(np.sign(np.nan_to_num(estimate[0])))
    return Comparison(Effect.WINS, instances, *_outcomes(first), (0, 0), *estimate, p, direction)


def compare_ratios(first: np.ndarray, second: np.ndarray) -> Comparison:
    """Whether a ratio of totals is lower on one side. Each has a numerator and a denominator for each instance.

    An instance may have no ratio of its own to rank, so p comes from swapping the sides of random instances.
    """

    def effect(a: np.ndarray, b: np.ndarray, c: np.ndarray, d: np.ndarray, axis: int) -> np.ndarray:
        return _relative(a.sum(axis) * d.sum(axis), c.sum(axis) * b.sum(axis))

    estimate = _estimate([*first.T, *second.T], effect)
    swapped = np.random.default_rng(0).random((RESAMPLES, len(first))) < 0.5
    sides = [
        np.where(swapped, theirs, ours)
        for a, b in ((first, second), (second, first))
        for ours, theirs in zip(a.T, b.T, strict=True)
    ]
    p = (1 + np.sum(np.abs(effect(*sides, axis=-1)) >= abs(estimate[0]) - 1e-12)) / (1 + RESAMPLES) if len(first) else 1  # type: ignore[misc]
    signs = np.sign(second[:, 0] * first[:, 1] - first[:, 0] * second[:, 1])
    direction = int(np.sign(np.nan_to_num(estimate[0])))
    return Comparison(Effect.TOTAL, len(first), *_outcomes(signs), (0, 0), *estimate, float(p), direction)


def _outcomes(signed: np.ndarray) -> tuple[int, int, int]:
    """The wins, ties and losses."""
    return int(np.sum(signed > 0)), int(np.sum(signed == 0)), int(np.sum(signed < 0))


def _relative(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """How much lower x is than y, as a share of the larger, so that swapping them only turns the sign."""
    larger = np.maximum(x, y)
    return (y - x) / np.where(larger > 0, larger, 1)


def _estimate(
    samples: list[np.ndarray], statistic: Callable[..., np.ndarray], paired: bool = True
) -> tuple[float, float, float]:
    fewest = min(map(len, samples))
    value = float(statistic(*samples, axis=-1)) if fewest else np.nan
    if fewest < 3:
        return value, np.nan, np.nan
    with warnings.catch_warnings(action="ignore"):
        interval = stats.bootstrap(
            samples, statistic, paired=paired, n_resamples=RESAMPLES, batch=500, method="percentile", rng=0
        )
    return value, float(interval.confidence_interval.low), float(interval.confidence_interval.high)


def holm(comparisons: Sequence[Comparison]) -> list[Comparison]:
    """The same comparisons with p corrected for being made together."""
    corrected, floor = list(comparisons), 0.0
    for rank, k in enumerate(np.argsort([c.p for c in comparisons], kind="stable")):
        floor = max(floor, min(1.0, (len(comparisons) - rank) * comparisons[k].p))
        corrected[k] = replace(comparisons[k], p=floor)
    return corrected


def verdict(comparison: Comparison, margin: float | None = None) -> str:
    """On 'the first is better', or with a margin on 'they differ little'."""
    c = comparison
    if margin is None:
        if c.p < LEVEL and c.direction > 0 and not c.low <= 0:
            return "supported"
        if c.p < LEVEL and c.direction < 0 and not c.high >= 0:
            return "contradicted"
    elif c.instances - max(c.unsolved) >= FEWEST_INSTANCES:
        if -margin < c.low and c.high < margin and c.unsolved[0] == c.unsolved[1]:
            return "supported"
        if c.low > margin or c.high < -margin:
            return "contradicted"
    return "inconclusive"


def doubt(comparison: Comparison, margin: float | None = None, together: int = 1) -> str:
    """Why a comparison is inconclusive, if it is. Its p was corrected for so many `together`."""
    c = comparison
    if verdict(c, margin) != "inconclusive":
        return ""
    if not c.instances:
        return "it was not run"
    if (usable := c.instances - max(c.unsolved) * (margin is not None)) < FEWEST_INSTANCES:
        return f"a verdict needs {FEWEST_INSTANCES} instances, and it has {usable}"
    if margin is not None and -margin < c.low and c.high < margin:
        return f"the two sides left {c.unsolved[0]} and {c.unsolved[1]} instances unsolved"
    if margin is not None:
        return f"the interval reaches past the margin of {margin:.0%}"
    p = f"p = {c.p:.2g}" + f", corrected for {together} comparisons" * (together > 1)
    if c.low <= 0 <= c.high:
        return f"the interval includes zero ({p})"
    if c.p >= LEVEL:
        return f"the test finds no difference ({p}), though the uncorrected interval excludes zero"
    return f"the test ({p}) leans one way, and the interval the other"


def describe(comparison: Comparison, measure: str, interval: bool = True) -> str:
    c = comparison
    if np.isnan(c.effect):
        return "no instance solved by both" if c.instances else "not run"
    return f"{c.effect:+.1%} {measure}" + ("" if np.isnan(c.low) or not interval else f" [{c.low:+.1%}, {c.high:+.1%}]")
