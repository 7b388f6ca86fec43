"""Each claim's verdicts on all sets of instances, side by side: as a sentence, and as tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from pipeline.report.claims import Claim, Judged, judge, judge_own_table
from pipeline.report.papers import dupont, linhares, mabed, palpant
from pipeline.report.selecting import SETS, by_set
from pipeline.report.statistics import Comparison, describe
from pipeline.report.table import ReportTable, columns

PAPERS = {"dynamic": dupont, "availability": linhares, "cumulative": palpant, "traffic": mabed}
OWN_TABLE = "paper's table"
PLACES = {**SETS, OWN_TABLE: "the paper's own table"}
PROVISIONAL = (
    "These verdicts are provisional, and should not be cited. Parts of them are known to be wrong: the generator of "
    "deployments breaks ties with a bias, and the measure of availability, the unequal budgets and the choice of "
    "statistical test need revising."
)
_CAVEAT = "The verdicts are provisional."
"""Stands under each table, because a table is also saved as a file without the page's warning."""


@dataclass(frozen=True)
class Verdicts:
    claim: Claim
    study: str
    on: dict[str, Judged]
    """By set of instances, the leading one first, and last by the paper's own table."""

    @property
    def lead(self) -> Judged:
        return next(iter(self.on.values()))

    @property
    def sentence(self) -> str:
        """What follows the claim's title."""
        (first, lead), *others = self.on.items()
        test, reason = self.claim.tests[lead.weakest], lead.reasons[lead.weakest]
        effect = describe(lead.comparisons[lead.weakest], self.claim.measure)
        found = f"{test.name} gives {effect}, where the paper has {test.published:+.1%}"
        parts = [f"{lead.verdict} on {PLACES[first]}" + (f", because {reason}" if reason else ""), found]
        if agreeing := [PLACES[name] for name, other in others if other.verdict == lead.verdict]:
            parts.append(f"it is {lead.verdict} on {' and on '.join(agreeing)} too")
        if differing := [f"{one.verdict} on {PLACES[name]}" for name, one in others if one.verdict != lead.verdict]:
            parts.append(f"but it is {' and '.join(differing)}")
        return "; ".join(parts) + "."


def judge_papers(runs: pd.DataFrame, budget: str) -> list[Verdicts]:
    found = []
    for study, paper in PAPERS.items():
        sets = by_set(runs[runs.study == study])
        for claim in paper.CLAIMS:
            on = {name: judge(claim, own, budget) for name, own in sets.items()}
            on = {name: one for name, one in on.items() if _was_run(one)}
            if on and (own_table := judge_own_table(claim)):
                on[OWN_TABLE] = own_table
            found += [Verdicts(claim, study, on)] if on else []
    return found


def _was_run(judged: Judged) -> bool:
    """A claim under another reading may share comparisons with the plain one, so it counts only if all were run."""
    return (all if judged.claim.reading else any)(comparison.instances for comparison in judged.comparisons)


def places_of(found: Sequence[Verdicts]) -> list[str]:
    """The sets of instances on which any claim was judged."""
    return [place for place in PLACES if any(place in one.on for one in found)]


def verdicts_table(found: Sequence[Verdicts]) -> ReportTable:
    places = places_of(found)
    rows = []
    for one in found:
        k = one.lead.weakest
        shown = describe(one.lead.comparisons[k], one.claim.measure, interval=False)
        words = (one.on[place].verdict if place in one.on else "" for place in places)
        rows.append([one.claim.title, *words, f"{one.claim.tests[k].name}: {shown}"])
    head = columns("claim", *places, "weakest effect on the first set")
    remark = "A cell is empty where the claim cannot be judged."
    remark += "" if "public" in places else " Public networks need data=DIR."
    return ReportTable("verdicts", "The verdicts by set of instances", head, rows, f"{remark} {_CAVEAT}")


def claims_table(found: Sequence[Verdicts]) -> ReportTable:
    rows = []
    for one in found:
        for place, judged in one.on.items():
            claim, k = one.claim, judged.weakest
            test, margin = claim.tests[k], f", margin ±{claim.margin:.0%}" if claim.margin else ""
            effect = describe(judged.comparisons[k], claim.measure)
            figures = f"{test.published:+.1%}", effect, f"{test.name}: {claim.measure}{margin}"
            if place != OWN_TABLE:
                rows.append([claim.title, judged.verdict, *figures, judged.basis, place, judged.reasons[k]])
    head = [
        *columns("claim", "verdict"),
        *columns("effect", published=True),
        *columns("ours [95% interval]", "measure", "reached on", "set", "why"),
    ]
    remark = "A claim that needs several comparisons shows its weakest. A positive effect is in the claim's favour."
    return ReportTable("claims", "The papers' claims", head, rows, f"{remark} {_CAVEAT}")


def evidence_table(found: Sequence[Verdicts]) -> ReportTable:
    rows = []
    for one in found:
        for k, test in enumerate(one.claim.tests):
            for place, judged in one.on.items():
                cells = comparison_cells(judged.comparisons[k], one.claim.measure)
                decided = "" if place == OWN_TABLE else f"{sum(judged.held_back.values())} of {judged.runs}"
                outcome = judged.verdicts[k], place, judged.reasons[k], decided
                rows.append([one.claim.title, test.name, f"{test.published:+.1%}", *cells, *outcome])
    head = [
        *columns("claim", "comparison"),
        *columns("effect", published=True),
        *COMPARISON_COLUMNS,
        *columns("verdict", "set", "why", "the claim's runs that our limits decided"),
    ]
    remark = "Holm's correction of p is within each claim and set. The intervals are not corrected."
    return ReportTable("claims-evidence", "Every comparison behind the claims", head, rows, f"{remark} {_CAVEAT}")


COMPARISON_COLUMNS = columns("ours [95% interval]", "instances", "wins/ties/losses", "unsolved", "p")


def comparison_cells(c: Comparison, measure: str) -> list[Any]:
    counts = f"{c.wins}/{c.ties}/{c.losses}", f"{c.unsolved[0]} and {c.unsolved[1]}"
    return [describe(c, measure), c.instances, *counts, c.p]
