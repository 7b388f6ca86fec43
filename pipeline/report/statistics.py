"""Tests on independent instances. Each has one effect, and its p and its interval are both about that effect.

An effect above zero says that the first side is lower. A share is always one of the second side.
"""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from functools import lru_cache

import numpy as np
from scipy import stats

LEVEL = 0.05
FEWEST_INSTANCES = 6
"""With fewer, no test that swaps sides can reach the level."""
SWAPS = 9999
MOST_SWAPPED = 1000
"""Instances. Beyond that, Student's distribution is as good as swapping, and takes no memory."""


class Effect(Enum):
    TOTAL = "in total"
    RATIO = "in the geometric mean"
    WINS = "net wins"
    GROUPS = "between groups"


@dataclass(frozen=True)
class Comparison:
    scale: Effect
    instances: int
    wins: int
    ties: int
    losses: int
    effect: float
    low: float
    high: float
    p: float
    corrected: float
    """Its p, allowing for the comparisons that were made with it."""
    unsolved: tuple[int, int] = (0, 0)
    """The cases in which each side has a run without a feasible plan."""
    is_lopsided: bool = False
    """Such cases were left out, and one side has more of them than chance explains."""


def sign_test(signs: np.ndarray) -> Comparison:
    """Net wins, as a share of all instances. The interval is Bonett and Price's (2012) for paired proportions."""
    (wins, _, losses), count = _outcomes(signs), len(signs)
    won, lost = (wins + 1) / (count + 2), (losses + 1) / (count + 2)
    reach = stats.norm.isf(LEVEL / 2) * np.sqrt((won + lost - (won - lost) ** 2) / (count + 2))
    low, high = np.clip([won - lost - reach, won - lost + reach], -1, 1) if count > 1 else (np.nan, np.nan)
    return _found(Effect.WINS, signs, (wins - losses) / count if count else np.nan, low, high, sign_p(wins, losses))


def sign_p(wins: int, losses: int) -> float:
    return min(1.0, 2 * float(stats.binom.cdf(min(wins, losses), wins + losses, 0.5)))


def totals_test(first: np.ndarray, second: np.ndarray) -> Comparison:
    """Each side has a row for each instance: a count, or a count and what it is to be divided by, in total."""

    def level(means: np.ndarray) -> np.ndarray:
        logs = np.log(means.clip(0))
        return logs[..., 0] - logs[..., 1:].sum(axis=-1)

    own, theirs = first[:, 1:].prod(axis=1), second[:, 1:].prod(axis=1)
    return _paired(Effect.TOTAL, first, second, level, second[:, 0] * own - first[:, 0] * theirs)


def ratios_test(leads: np.ndarray) -> Comparison:
    """`leads` are the logarithms of the second side over the first."""
    return _paired(Effect.RATIO, np.zeros((len(leads), 1)), leads[:, None], lambda means: means[..., 0], leads)


def groups_test(first: np.ndarray, second: np.ndarray) -> Comparison:
    """Whether scores are higher on one set of instances than on another, by Welch's test."""
    effect, low, high, p = np.nan, np.nan, np.nan, 1.0
    if len(first) and len(second):
        effect = float(first.mean() - second.mean())
    if min(len(first), len(second)) >= FEWEST_INSTANCES // 2 and (np.ptp(first) or np.ptp(second)):
        with warnings.catch_warnings(action="ignore"):  # that one group has no spread
            result = stats.ttest_ind(first, second, equal_var=False)
        (low, high), p = result.confidence_interval(1 - LEVEL), result.pvalue
    both = np.append(first, second) if len(first) and len(second) else first[:0]
    return _found(Effect.GROUPS, both, effect, low, high, p)


def _paired(
    scale: Effect, first: np.ndarray, second: np.ndarray, level: Callable[[np.ndarray], np.ndarray], leads: np.ndarray
) -> Comparison:
    """`level` is a logarithm that follows from a side's means.

    p comes from swapping the sides of instances, and the interval from the jackknife with Student's distribution.
    """
    if not (count := len(first)):
        return _found(scale, leads, np.nan, np.nan, np.nan, 1)

    def lead(a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return np.where(level(a) == level(b), 0, level(b) - level(a))

    a, b = first.sum(axis=0), second.sum(axis=0)
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):  # a side may total zero
        found, without = lead(a / count, b / count), lead((a - first) / (count - 1), (b - second) / (count - 1))
        error = np.sqrt(count - 1) * without.std()
        reach = stats.t.isf(LEVEL / 2, count - 1) * error
        if count > MOST_SWAPPED and error > 0:
            p = 2 * stats.t.sf(abs(found) / error, count - 1)
        elif count > MOST_SWAPPED or np.isnan(found):
            p = 1 if np.isnan(found) else sign_p(*_outcomes(leads)[::2])
        else:
            moved = _swaps(count) @ (second - first)
            p = np.mean(~(np.abs(lead((a + moved) / count, (b - moved) / count)) < abs(found) * (1 - 1e-9)))
        effect, low, high = -np.expm1(-np.array([found, found - reach, found + reach]))
    return _found(scale, leads, effect, low, high, p)


@lru_cache(maxsize=4)
def _swaps(count: int) -> np.ndarray:
    """A row says which instances change sides, and the first row none. All rows are there if they are few."""
    if 2**count <= SWAPS:
        return (np.arange(2**count)[:, None] >> np.arange(count) & 1).astype(float)
    return np.vstack([np.zeros(count), np.random.default_rng(0).integers(2, size=(SWAPS, count))])


def _found(scale: Effect, leads: np.ndarray, effect: float, low: float, high: float, p: float) -> Comparison:
    effect, low, high, p = map(float, (effect, low, high, p))
    return Comparison(scale, len(leads), *_outcomes(leads), effect, low, high, p, p)


def _outcomes(leads: np.ndarray) -> tuple[int, int, int]:
    """The wins, ties and losses."""
    return int(np.sum(leads > 0)), int(np.sum(leads == 0)), int(np.sum(leads < 0))


def holm(comparisons: Sequence[Comparison]) -> list[Comparison]:
    """The same comparisons, corrected for being made together."""
    corrected, floor = list(comparisons), 0.0
    for rank, k in enumerate(np.argsort([c.p for c in comparisons], kind="stable")):
        floor = max(floor, min(1.0, (len(comparisons) - rank) * comparisons[k].p))
        corrected[k] = replace(comparisons[k], corrected=floor)
    return corrected


def verdict(comparison: Comparison, margin: float | None = None) -> str:
    """On 'the first is lower', or with a margin on 'they differ little'."""
    c = comparison
    if c.is_lopsided or c.instances < FEWEST_INSTANCES:
        return "inconclusive"
    if margin is not None:
        is_within, is_beyond = -margin < c.low and c.high < margin, c.low > margin or c.high < -margin
        return "supported" if is_within else "contradicted" if is_beyond else "inconclusive"
    if c.corrected >= LEVEL or c.low <= 0 <= c.high:
        return "inconclusive"
    return "supported" if c.effect > 0 else "contradicted"
