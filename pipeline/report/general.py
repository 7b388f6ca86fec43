"""The tables that any study gets: what needs attention, a ranking, results by instance, and paired tests."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from pipeline.report import comparing
from pipeline.report.ranking import MOST_TESTED, against_the_first, friedman, standings
from pipeline.report.selecting import are_deployments, budget_of
from pipeline.report.table import DOWN, Mean, ReportColumn, ReportTable, columns, shown
from pipeline.report.verdicts import COUNTS, count_cells
from pipeline.report.wording import described
from solvers.model.objectives import OBJECTIVES

MOST_ROWS = 300
MOST_VARIANTS = 16
ALL_PAIRS_UP_TO = 4
THREE_CRITERIA = (
    "The best of the seeds. In the other tables, the digits of the objective are these three numbers in turn."
)


def attention(runs: pd.DataFrame) -> ReportTable:
    ok, by_cpu = runs.status == "ok", runs.reindex(columns=["cpu_budget"]).cpu_budget.notna()
    problems = {
        "failed": ~ok,
        "no feasible plan found": ok & ~runs.feasible.astype(bool) & (runs.verdict != "infeasible"),
        "proved infeasible": runs.verdict == "infeasible",
        "a work limit was hit": runs.limit_hit.eq(True) if "limit_hit" in runs else ok & False,
        "limited by the clock, so not repeatable": runs.repeatable.eq(False) & ~by_cpu,
    }
    rows = []
    for problem, affected in problems.items():
        for (study, variant), own in runs[affected].groupby(["study", "variant"], sort=False):
            cases = list(own.case.unique())
            detail = ", ".join(cases[:4]) + (f" and {len(cases) - 4} more" if len(cases) > 4 else "")
            if problem == "failed":
                detail += f". {own.error.iloc[0].strip().splitlines()[-1][:300]}"
            rows.append([problem, study, variant, len(own), detail])
    head = columns("what", "study", "variant", "runs", "where")
    return ReportTable(
        "attention", "Runs that need attention", head, rows[:MOST_ROWS], _cut(len(rows)), budget_of(runs)
    )


def _cut(count: int) -> str:
    return f"The first {MOST_ROWS} of {count:,} rows; runs.parquet has all runs." if count > MOST_ROWS else ""


def tables(key: str, runs: pd.DataFrame) -> Iterator[ReportTable]:
    yield ranking(key, runs)
    if runs.variant.nunique() <= MOST_VARIANTS:
        yield by_case(key, runs)
    if "level" in runs and runs.level.notna().any():
        yield _levels(key, runs)
    if "shuffles" in runs and runs.shuffles.notna().any():
        yield _triples(key, runs)
    parts = {key: runs}
    if "domain" in runs and runs.domain.nunique() > 1:
        # A rule can gain much on one domain and nothing on another, which the pooled effect hides.
        parts |= {f"{key}-{domain}": own for domain, own in runs.groupby("domain", sort=False)}
    for name, own in parts.items():
        variants = list(own.variant.unique())[:MOST_TESTED]
        if len(variants) > 1 and own.graph.nunique() > 1:
            yield _tests(name, own, variants, "objective")
            if "repairs" in own and own.repairs.sum() > 0:
                yield _tests(name, own, variants, "repairs")


def ranking(key: str, runs: pd.DataFrame) -> ReportTable:
    table, remark = standings(runs), "Ranked on each case by feasibility, then the objective, then span."
    if len(table) > 1 and runs.graph.nunique() > 1:
        table = table.join(against_the_first(runs, list(table.index)))
        remark += f" Each is paired with the first by instance, with Holm's correction. {friedman(runs)}"
    rows = [list(row) for row in table.head(MOST_ROWS).itertuples()]
    head = columns("variant") + columns("mean rank", rivals=DOWN) + columns(*table.columns[1:])
    return ReportTable(
        f"{key}-ranking", f"{key}: ranking", head, rows, f"{remark.strip()} {_cut(len(table))}", budget_of(runs)
    )


def _best_of_seeds(runs: pd.DataFrame, metric: str) -> Iterator[tuple[Any, Any, pd.DataFrame, Any]]:
    """Each case and variant, with its feasible runs that have this metric, and the best of those."""
    for (case, variant), own in runs[runs.feasible & runs[metric].notna()].groupby(["case", "variant"], sort=False):
        yield case, variant, own, own.loc[own.objective.idxmin()]


def _levels(key: str, runs: pd.DataFrame) -> ReportTable:
    rows = []
    for case, variant, own, best in _best_of_seeds(runs, "level"):
        criteria = [int(best[name]) for name in ("level", "level_violations", "lower_violations")]
        rows.append([case, variant, *criteria, "yes" if own.level_proved.any() else "no"])
    head = columns("case", "variant", "level", "violations one level down", "violations below", "level proved least")
    return ReportTable(
        f"{key}-levels",
        f"{key}: levels by case",
        head,
        rows[:MOST_ROWS],
        f"{THREE_CRITERIA} {_cut(len(rows))}",
        budget_of(runs),
    )


def _triples(key: str, runs: pd.DataFrame) -> ReportTable:
    rows, names = [], ("clashes", "shuffles", "changes")
    for case, variant, _, best in _best_of_seeds(runs, "shuffles"):
        beside = {-1: "better", 0: "equal", 1: "worse"}.get(np.sign(best.objective - (best.best_known or np.nan)), "")
        rows.append([case, variant, *(int(best[name]) for name in names), beside])
    head = columns("case", "variant", *names, "beside the best published")
    remark = f"{THREE_CRITERIA} What counts as a shuffle is our reading of the problem. {_cut(len(rows))}"
    return ReportTable(f"{key}-criteria", f"{key}: criteria by case", head, rows[:MOST_ROWS], remark, budget_of(runs))


def by_case(key: str, runs: pd.DataFrame) -> ReportTable:
    means, variants = comparing.means(runs, by=("case", "variant")), list(runs.variant.unique())
    seeds = runs.reindex(columns=["case", "variant", "objective", "span"]).groupby(["case", "variant"])
    known = runs.groupby("case", sort=False).best_known.max()
    public, spans, bounded = known.notna().any(), means.span.notna().any(), "bound" in runs and runs.bound.gt(0).any()
    bounds = runs.groupby("case").bound.max() if bounded else None
    head = columns("case", *["best known"] * int(public), *["lower bound"] * int(bounded))
    parts = ["mean", *["span"] * int(spans), *["gap %"] * int(public or bounded)]
    for variant in variants:
        named = [ReportColumn(part, variant, rivals=part * (part != "gap %")) for part in parts]
        head += named if len(parts) > 1 else columns(variant, rivals="mean")
    proofs = runs[runs.verdict == "infeasible"] if "verdict" in runs else runs.head(0)
    rows, proved = [], set(zip(proofs.case, proofs.variant, strict=True))
    has_failed = runs.reindex(columns=["status"]).status.eq("failed").groupby([runs.case, runs.variant]).all()
    failed = set(has_failed.index[has_failed])
    for case, best in known.head(MOST_ROWS).items():
        bound = np.nan if bounds is None else bounds[case]
        row: list[Any] = [case, *[best] * int(public), *[bound] * int(bounded)]
        reference = bound if np.isnan(best) else best
        for variant in variants:
            unsolved, value, span = (
                means.loc[(case, variant)] if (case, variant) in means.index else (0, np.nan, np.nan)
            )
            if not unsolved and not np.isnan(value):
                own = seeds.get_group((case, variant))
                value, span = Mean(own.objective, value), span if np.isnan(span) else Mean(own["span"], span)
            no_plan = "infeasible" if (case, variant) in proved else "none found"
            no_plan = "failed" if (case, variant) in failed else no_plan
            cell = no_plan if unsolved == 1 else f"{shown(value)} ({unsolved:.0%} unsolved)" if unsolved else value
            gap = round(100 * (value / reference - 1), 2) if reference > 0 else None
            row += [cell, *[span] * int(spans), *[gap] * int(public or bounded)]
        rows.append(row)
    remark = "Means over seeds." + " The gap is to the best known value, or else to the bound." * int(public or bounded)
    if (runs.objective < runs.best_known).any():
        remark += " A lower value is no record: those of the fixed spectrum date from 2010, and others may be old too."
    shortfalls = {name: f"{own.shortfall} demand" for name, own in OBJECTIVES.items() if own.shortfall}
    name = (
        runs.objective_name.fillna("blockings" if are_deployments(runs) else "interference").replace(shortfalls).iloc[0]
    )
    return ReportTable(
        f"{key}-results", f"{key}: mean {name} by case", head, rows, f"{remark} {_cut(len(known))}", budget_of(runs)
    )


def _tests(key: str, runs: pd.DataFrame, variants: list[str], metric: str) -> ReportTable:
    against_first = [(variants[0], other) for other in variants[1:]]
    pairs = list(combinations(variants, 2)) if len(variants) <= ALL_PAIRS_UP_TO else against_first
    results = zip(pairs, comparing.paired_tests(runs, pairs, metric), strict=True)
    measure = ["blockings" if metric == "objective" and are_deployments(runs) else metric]
    rows = [[*pair, c.scale.value, described(c, measure), *count_cells(c), c.corrected] for pair, c in results]
    remark = (
        "Paired by instance; the effect is the first's against the second. Net wins get the sign test, and sizes a "
        "permutation test. p has Holm's correction within this table."
    )
    title = f"{key}: paired tests of {'the objective' if metric == 'objective' else metric}"
    head = columns("first", "second", "effect", "ours (95% interval)", *COUNTS, "p")
    return ReportTable(f"{key}-tests-{metric}", title, head, rows, remark, budget_of(runs))
