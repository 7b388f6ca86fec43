"""Judging a paper's claim by our runs. The claims themselves are with each paper's tables."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pipeline.report.selecting import where
from pipeline.report.statistics import Comparison, Effect, compare, describe, holm, mean_criteria, verdict
from pipeline.report.table import Table, columns

MARGIN = 0.2
"""'Little' means an interval within this share either way. The papers' own little effects are up to 15%."""


@dataclass(frozen=True)
class Test:
    """One comparison that a claim implies."""

    name: str
    published: float
    run: Callable[[pd.DataFrame], Comparison]


@dataclass(frozen=True)
class Claim:
    text: str
    measure: str
    tests: Sequence[Test]
    margin: float | None = None


def versus(
    name: str, published: float, better: dict[str, Any], worse: dict[str, Any], metric: str, scale: Effect
) -> Test:
    def run(runs: pd.DataFrame) -> Comparison:
        return compare(mean_criteria(where(runs, **better), metric), mean_criteria(where(runs, **worse), metric), scale)

    return Test(name, published, run)


def lower_by(ours: float, theirs: float) -> float:
    return (theirs - ours) / max(ours, theirs)


@dataclass(frozen=True)
class Judged:
    claim: Claim
    study: str
    basis: str
    comparisons: list[Comparison]

    @property
    def verdicts(self) -> list[str]:
        return [verdict(comparison, self.claim.margin) for comparison in self.comparisons]

    @property
    def verdict(self) -> str:
        """A claim needs all of its comparisons, and falls with any one."""
        verdicts = set(self.verdicts)
        return next(word for word in ("contradicted", "inconclusive", "supported") if word in verdicts)


def judge(claim: Claim, study: str, runs: pd.DataFrame, budget: str) -> Judged:
    origins = ", ".join(origin if origin != "look-alike" else "look-alikes" for origin in runs.origin.unique())
    return Judged(claim, study, f"{origins}, budget {budget}", holm([test.run(runs) for test in claim.tests]))


def claims_table(judged: Sequence[Judged]) -> Table:
    rows = []
    for item in judged:
        deciding = [k for k, word in enumerate(item.verdicts) if word == item.verdict]
        k = min(deciding, key=lambda k: np.nan_to_num(item.comparisons[k].effect, nan=np.inf))
        test, comparison = item.claim.tests[k], item.comparisons[k]
        margin = f", margin ±{item.claim.margin:.0%}" if item.claim.margin else ""
        measure = f"{test.name}: {item.claim.measure} {comparison.scale.value}{margin}".replace(":  ", ": ")
        ours = describe(comparison) if comparison.instances else "not run"
        rows.append([item.claim.text, item.verdict, f"{test.published:+.1%}", ours, measure, item.basis])
    head = [
        *columns("claim", "verdict"),
        *columns("effect", published=True),
        *columns("ours [95% interval]", "measure", "reached on"),
    ]
    remark = "A claim that needs several comparisons shows its weakest. A positive effect is in the claim's favour."
    return Table("claims", "The papers' claims", head, rows, remark)


def evidence_table(judged: Sequence[Judged]) -> Table:
    rows = [
        [item.claim.text, test.name, f"{test.published:+.1%}", *comparison_cells(comparison), word]
        for item in judged
        for test, comparison, word in zip(item.claim.tests, item.comparisons, item.verdicts, strict=True)
    ]
    head = [
        *columns("claim", "comparison"),
        *columns("effect", published=True),
        *COMPARISON_COLUMNS,
        *columns("verdict"),
    ]
    return Table(
        "claims-evidence", "Every comparison behind the claims", head, rows, "Holm's correction is within each claim."
    )


COMPARISON_COLUMNS = columns("ours [95% interval]", "instances", "wins/ties/losses", "unsolved", "p")


def comparison_cells(c: Comparison) -> list[Any]:
    return [describe(c), c.instances, f"{c.wins}/{c.ties}/{c.losses}", f"{c.unsolved[0]} and {c.unsolved[1]}", c.p]
