"""Judging the claims by the runs on each set of instances, and by the papers' own tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib import import_module

import pandas as pd

from pipeline.report.claims import BY_GROUP, Claim, Contrast
from pipeline.report.comparing import compare, compare_groups, means, savings, signs
from pipeline.report.papers import PAPERS
from pipeline.report.selecting import by_set, set_suffixes, where
from pipeline.report.statistics import FEWEST_INSTANCES, Comparison, holm, verdict
from solvers.methods import METHODS
from solvers.model.family import family_module

CHANGE_THE_CASE = {axis for name in METHODS for axis in import_module(family_module(name)).FAMILY.axes}
"""Sides that differ in such an axis share no case, so they are paired by instance."""


@dataclass(frozen=True)
class Finding:
    """One comparison of a claim."""

    says: str
    measure: Sequence[str]
    ours: Comparison
    published: Comparison | None
    """The same on the paper's figures."""
    can_test_published: bool
    """Whether those are given instance by instance, and for enough of them."""
    cpu_seconds: tuple[float, float]
    """Of a run on each side, on average."""
    by_group: dict[str, tuple[Comparison, Comparison | None]] = field(default_factory=dict)


@dataclass(frozen=True)
class Judged:
    key: str
    claim: Claim
    on: str
    """The set of instances."""
    suffix: str
    findings: list[Finding]
    runs: pd.DataFrame = field(compare=False)
    """All that it compares."""

    @property
    def verdicts(self) -> list[str]:
        return [verdict(finding.ours, self.claim.margin) for finding in self.findings]

    @property
    def verdict(self) -> str:
        """A claim needs all of its comparisons, and falls with any one."""
        return next(word for word in ("contradicted", "inconclusive", "supported") if word in self.verdicts)


def judge_all(claims: Mapping[str, Claim], runs: pd.DataFrame) -> list[Judged]:
    """Those that were run, by study and then by set. Another reading counts only if all of it was run."""
    found = []
    for study in dict.fromkeys(claim.study for claim in claims.values()):
        sets = by_set(runs[runs.study == study])
        for name, suffix in set_suffixes(sets).items():
            own, ours = PAPERS[study].prepared(sets[name]) if study in PAPERS else sets[name], set[str]()
            for key, claim in claims.items():
                if claim.study == study and claim.instead_of in (None, *ours):
                    judged = judge(key, claim, own, name, suffix)
                    were_run = [one.ours.instances or any(one.ours.unsolved) for one in judged.findings]
                    if all(were_run) if claim.instead_of else any(were_run):
                        found.append(judged)
                        ours.add(key)
    return found


def judge(key: str, claim: Claim, runs: pd.DataFrame, on: str, suffix: str) -> Judged:
    runs, tables = where(runs, **claim.runs), PAPERS[claim.study].PUBLISHED if claim.study in PAPERS else ()
    tables = [where(table, **claim.runs) for table in tables]
    findings = [_finding(claim, contrast, runs, tables) for contrast in claim.comparisons]
    ours = holm([finding.ours for finding in findings])
    findings = [replace(finding, ours=own) for finding, own in zip(findings, ours, strict=True)]
    used = {index for contrast in claim.comparisons for side in _sides(contrast, runs) for index in side.index}
    return Judged(key, claim, on, suffix, findings, runs[runs.index.isin(used)])


def _finding(claim: Claim, contrast: Contrast, runs: pd.DataFrame, tables: Sequence[pd.DataFrame]) -> Finding:
    table = next((table for table in tables if all(map(len, _sides(contrast, table)))), None)

    def tested(**wanted: str) -> tuple[Comparison, Comparison | None]:
        theirs = None if table is None else _test(claim, contrast, where(table, **wanted))
        return _test(claim, contrast, where(runs, **wanted)), theirs if theirs and theirs.instances else None

    ours, published = tested()
    is_testable = table is not None and table.graph.nunique() >= FEWEST_INSTANCES and not table.pooled.any()
    sides, by = _sides(contrast, runs), "group" if runs.group.nunique() > 1 else "instance"
    parts = runs[by].unique() if 1 < runs[by].nunique() <= 4 and claim.test not in BY_GROUP else ()
    seconds = sides[0].cpu_seconds.mean(), sides[-1].cpu_seconds.mean()
    by_group = {part: tested(**{by: part}) for part in parts}
    return Finding(contrast.says, contrast.measure or claim.measure, ours, published, is_testable, seconds, by_group)


def _sides(contrast: Contrast, runs: pd.DataFrame) -> list[pd.DataFrame]:
    return [where(runs, **side) for side in (contrast.first, contrast.second) if side]


def _test(claim: Claim, contrast: Contrast, runs: pd.DataFrame) -> Comparison:
    measure, sides = contrast.measure or claim.measure, _sides(contrast, runs)
    inside = pd.Index(where(runs, **{claim.split: True}).graph if claim.split else [])
    if claim.test == "share-by-group":
        return compare_groups(savings(sides[0], measure[0]), inside)
    by = ("graph", "instance" if CHANGE_THE_CASE & contrast.first.keys() else "case")
    a, b = (means(side, measure, by) for side in sides)
    if claim.test == "wins-by-group":
        a, b = a.align(b, join="inner", axis=0)
        return compare_groups(signs(a, b, measure), inside)
    return compare(a, b, claim.test, measure)
