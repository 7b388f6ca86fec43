"""Judging a paper's claim by the runs on one set of instances. The claims themselves are with each paper's tables."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from pipeline.report.selecting import where
from pipeline.report.statistics import (
    Comparison,
    Effect,
    compare,
    doubt,
    holm,
    mean_criteria,
    signed_differences,
    verdict,
)

MARGIN = 0.2
"""A claim that something matters little needs an interval within this share. The papers call up to 15% little."""
MOST_HELD_BACK = 0.1
"""A claim counts as untested if limits that the paper did not have decided more than this share of its runs."""
LATE_GAIN = 0.01
"""A run was still improving if the last fifth of its work gained more than this."""

Side = dict[str, Any]
"""A kind of run, by the values of its columns."""
Pairs = Sequence[tuple[Side, Side]]


@dataclass(frozen=True)
class Test:
    """One comparison that a claim implies."""

    name: str
    published: float
    run: Callable[[pd.DataFrame], Comparison]
    pairs: Pairs
    """The kinds of run that it sets against each other."""
    metric: str = "objective"


@dataclass(frozen=True)
class Claim:
    text: str
    measure: str
    """What an effect in percent is of, in words that can follow it."""
    tests: Sequence[Test]
    margin: float | None = None
    reading: str = ""
    """If this is the claim before it again, with a method read in another way: how."""
    own_table: pd.DataFrame | None = field(default=None, compare=False)
    """The paper's figures by instance, in the form of runs."""
    our_limits: Callable[["Claim", pd.DataFrame], dict[str, pd.Series]] = lambda claim, runs: {}
    """Each limit's name, and the runs that it decided."""
    unstarted: Callable[[pd.DataFrame], dict[str, pd.Series]] = lambda runs: {}
    """Each main phase, and the runs that never reached it."""

    @property
    def title(self) -> str:
        return f"{self.text}, {self.reading}" if self.reading else self.text


def versus(
    name: str, published: float, better: Side, worse: Side, metric: str = "objective", scale: Effect = Effect.RELATIVE
) -> Test:
    def run(runs: pd.DataFrame) -> Comparison:
        return compare(mean_criteria(where(runs, **better), metric), mean_criteria(where(runs, **worse), metric), scale)

    return Test(name, published, run, [(better, worse)], metric)


def repeated(name: str, run: Callable[[pd.DataFrame], Comparison], own_table: pd.DataFrame, pairs: Pairs) -> Test:
    """A test whose published effect is what it finds in the paper's own table."""
    return Test(name, run(own_table).effect, run, pairs)


def lead_by_instance(runs: pd.DataFrame, first: Side, second: Side, metric: str = "objective") -> pd.Series:
    """Positive where the first side is better."""
    a, b = (mean_criteria(where(runs, **side), metric) for side in (first, second))
    a, b = a.align(b, join="inner", axis=0)
    return pd.Series(signed_differences(a, b), a.index)


def lower_by(ours: float, theirs: float) -> float:
    return (theirs - ours) / max(ours, theirs)


def catching_up(claim: Claim, runs: pd.DataFrame) -> pd.Series:
    """The runs whose end may have decided a comparison: not ahead on their instance, and still improving.

    A run without a feasible plan counts as still improving.
    """
    trailing = pd.Series(False, runs.index)
    for metric, pair in ((test.metric, pair) for test in claim.tests for pair in test.pairs):
        lead = lead_by_instance(runs, *pair, metric)
        for side, sign in ((where(runs, **pair[0]), 1), (where(runs, **pair[1]), -1)):
            trailing[side.index[sign * side.instance.map(lead) <= 0]] = True
    return trailing & ((column(runs, "late_gain") > LATE_GAIN) | ~runs.feasible.astype(bool))


def column(runs: pd.DataFrame, name: str) -> pd.Series:
    """As numbers. Where runs are too old to have it, it is NaN, and so passes no comparison."""
    return runs[name].astype(float) if name in runs else pd.Series(np.nan, runs.index)


@dataclass(frozen=True)
class Judged:
    claim: Claim
    basis: str
    comparisons: list[Comparison]
    runs: int = 0
    held_back: dict[str, int] = field(default_factory=dict)
    """The runs that each of our limits decided."""
    unstarted: dict[str, int] = field(default_factory=dict)

    @property
    def untested(self) -> str:
        """Why the runs cannot speak for the claim, or nothing if they can."""
        if self.unstarted:
            return " and ".join(f"{n} of {self.runs} runs never reached {phase}" for phase, n in self.unstarted.items())
        if sum(self.held_back.values()) > MOST_HELD_BACK * self.runs:
            decided = " and ".join(f"{limit} decided {count}" for limit, count in self.held_back.items())
            return f"{decided} of {self.runs} runs"
        return ""

    @property
    def verdicts(self) -> list[str]:
        return ["untested" if self.untested else verdict(one, self.claim.margin) for one in self.comparisons]

    @property
    def reasons(self) -> list[str]:
        """Why each comparison is untested or inconclusive, if it is."""
        return [self.untested or doubt(one, self.claim.margin, len(self.comparisons)) for one in self.comparisons]

    @property
    def verdict(self) -> str:
        """A claim needs all of its comparisons, and falls with any one."""
        return next(word for word in ("untested", "contradicted", "inconclusive", "supported") if word in self.verdicts)

    @property
    def weakest(self) -> int:
        """The comparison with the least effect, among those that give the claim its verdict."""
        deciding = [k for k, word in enumerate(self.verdicts) if word == self.verdict]
        return min(deciding, key=lambda k: np.nan_to_num(self.comparisons[k].effect, nan=np.inf))


def judge(claim: Claim, runs: pd.DataFrame, budget: str) -> Judged:
    origins = ", ".join(origin + "s" * origin.endswith("look-alike") for origin in runs.origin.unique())
    used = pd.Series(False, runs.index)
    for side in (side for test in claim.tests for pair in test.pairs for side in pair):
        used[where(runs, **side).index] = True

    def counts(causes: dict[str, pd.Series]) -> dict[str, int]:
        return {name: count for name, decided in causes.items() if (count := int((decided & used).sum()))}

    comparisons = holm([test.run(runs) for test in claim.tests])
    held_back, unstarted = counts(claim.our_limits(claim, runs)), counts(claim.unstarted(runs))
    return Judged(claim, f"{origins}, budget {budget}", comparisons, int(used.sum()), held_back, unstarted)


def judge_own_table(claim: Claim) -> Judged | None:
    """The same tests on the paper's figures."""
    if claim.own_table is None:
        return None
    return Judged(claim, "the paper's own table", holm([test.run(claim.own_table) for test in claim.tests]))
