"""The verdicts as the page shows them, paper by paper, and as tables."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from pipeline.report.judging import Judged
from pipeline.report.papers import PAPERS
from pipeline.report.selecting import set_title
from pipeline.report.statistics import Comparison, Effect
from pipeline.report.table import ReportTable, columns
from pipeline.report.wording import described, effect_text, reason, sentence


@dataclass(frozen=True)
class Verdicts:
    """Of one study on one set of instances."""

    study: str
    on: str
    judged: list[Judged]
    leads: bool
    """Whether this is the study's first set."""

    @property
    def author(self) -> str:
        return PAPERS[self.study].AUTHOR if self.study in PAPERS else self.study

    @property
    def topic(self) -> str:
        return PAPERS[self.study].TOPIC if self.study in PAPERS else ""

    @property
    def terms(self) -> str:
        return PAPERS[self.study].TERMS if self.study in PAPERS else ""

    @property
    def claims(self) -> list[Judged]:
        return [one for one in self.judged if not one.claim.instead_of]

    @property
    def sentence(self) -> str:
        return sentence(self.claims)

    def dissent(self, judged: Judged) -> str:
        """What other readings of the claim find, if that differs."""
        others = {one.verdict for one in self.judged if one.claim.instead_of == judged.key} - {judged.verdict}
        return f"{' or '.join(sorted(others))} in another reading" if others else ""

    def remark(self, judged: Judged) -> str:
        """What the verdict alone would hide."""
        counts = Counter(judged.verdicts)
        mixed = "comparisons: " + ", ".join(f"{count} {word}" for word, count in counts.most_common())
        return "; ".join(filter(None, [mixed * (len(counts) > 1), self.dissent(judged)]))

    def leading(self, judged: Judged) -> Judged:
        """The claim itself, where this is another reading of it."""
        return next(one for one in self.judged if one.key == (judged.claim.instead_of or judged.key))

    def title_of(self, judged: Judged) -> str:
        return f"{self.author}: {self.leading(judged).claim.text}" + ", in another reading" * (not judged.claim.text)

    def table_of(self, judged: Judged, keys: Collection[str]) -> str:
        """Our form of the table that the claim rests on, if there is one."""
        lead, author = self.leading(judged), self.author.split()[0].lower()
        names = [lead.key, *re.findall(r"Table (\d+)", lead.claim.source)]
        return next((key for name in names if (key := f"{author}-{name}{judged.suffix}") in keys), "")

    def plot_of(self, judged: Judged) -> str:
        return f"claim-{judged.key}{judged.suffix}"


def by_paper(judged: Sequence[Judged]) -> list[Verdicts]:
    found: list[Verdicts] = []
    for (study, on), own in groupby(judged, lambda one: (one.claim.study, one.on)):
        found.append(Verdicts(study, on, list(own), all(earlier.study != study for earlier in found)))
    return found


def verdicts_table(papers: Sequence[Verdicts], at: str) -> ReportTable:
    """`at` ends the title."""
    rows = [
        [paper.author, one.claim.text, one.verdict, paper.remark(one), set_title(paper.on)]
        for paper in papers
        for one in paper.claims
    ]
    head = columns("paper", "claim", "verdict", "remark", "on")
    return ReportTable("verdicts", f"Which claims carry over{at}", head, rows)


def claims_table(papers: Sequence[Verdicts], at: str) -> ReportTable:
    rows = []
    for paper in papers:
        for one in paper.judged:
            for finding, word in zip(one.findings, one.verdicts, strict=True):
                theirs = effect_text(finding.published, finding.measure) if finding.published else "not given"
                figures = theirs, described(finding.ours, finding.measure), finding.ours.instances
                about = one.claim.reading, set_title(paper.on)
                rows.append([paper.author, finding.says, *figures, word, reason(one, finding), *about])
    head = columns("paper", "claim", "published", "ours (95% interval)", "instances", "verdict", "why", "reading", "on")
    return ReportTable("claims", f"Every comparison in words{at}", head, rows)


def evidence_table(papers: Sequence[Verdicts], at: str) -> ReportTable:
    rows = []
    for one in (one for paper in papers for one in paper.judged):
        for finding in one.findings:
            c, theirs = finding.ours, finding.published
            published = theirs and theirs.effect, theirs.p if theirs and finding.can_test_published else None
            ours = c.effect, c.low, c.high, *count_cells(c), c.p, c.corrected
            rows.append([one.key + one.suffix, finding.says, one.claim.test, *published, *ours, *finding.cpu_seconds])
    head = [
        *columns("key", "comparison", "test"),
        *columns("effect", "p", group="paper", published=True),
        *columns("effect", "low", "high", *COUNTS, "p", "corrected p", group="ours"),
        *columns("first", "second", group="CPU seconds"),
    ]
    remark = (
        "An effect is a share, and positive where the first side is lower. Holm's correction is within each claim, and "
        "the 95% intervals are not corrected. Unsolved are the cases in which a side has a run without a feasible plan."
    )
    return ReportTable("claims-evidence", f"Every comparison in numbers{at}", head, rows, remark)


COUNTS = ("instances", "wins/ties/losses", "unsolved")


def count_cells(c: Comparison) -> list[Any]:
    outcomes = "" if c.scale is Effect.GROUPS else f"{c.wins}/{c.ties}/{c.losses}"
    return [c.instances, outcomes, f"{c.unsolved[0]} and {c.unsolved[1]}"]
