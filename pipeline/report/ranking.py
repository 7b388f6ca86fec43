"""Which variant is best over the cases of a study, and whether chance could explain that."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy import stats

from pipeline.report.comparing import means, paired_tests, ranks
from pipeline.report.selecting import budget_of
from pipeline.report.statistics import FEWEST_INSTANCES, LEVEL, Comparison
from pipeline.report.table import ReportTable, columns

MOST_TESTED = 60


def standings(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each variant, the lowest mean rank first."""
    found = means(runs, by=("case", "variant"))
    rank = ranks(found, "case")
    best = (rank == rank.groupby(level="case").transform("min")) & (found.unsolved < 1)
    grouped = runs.groupby("variant")
    table = pd.DataFrame(
        {
            "mean rank": rank.groupby(level="variant").mean(),
            "best or equal best": best.groupby(level="variant").sum(),
            "cases": grouped.case.nunique(),
            "runs": grouped.size(),
            "without a feasible plan": grouped.size() - grouped.feasible.sum(),
            "mean CPU seconds": grouped.cpu_seconds.mean(),
        }
    )
    if "warm_up_seconds" in runs and runs.warm_up_seconds.notna().any():
        table["and for warming up"] = grouped.warm_up_seconds.mean()
    return table.loc[runs.variant.unique()].sort_values("mean rank", kind="stable")


def against_the_first(runs: pd.DataFrame, order: list[str]) -> pd.DataFrame:
    """For each variant after the first: its p with Holm's correction, and what that shows."""
    results = paired_tests(runs, [(order[0], other) for other in order[1:MOST_TESTED]])

    def reading(c: Comparison) -> str:
        if c.corrected < LEVEL:
            return "worse" if c.effect > 0 else "better"
        return (
            "equal" if c.ties == c.instances else "too few instances" if c.instances < FEWEST_INSTANCES else "not shown"
        )

    rows = [(c.corrected, reading(c)) for c in results]
    table = pd.DataFrame(rows, order[1:MOST_TESTED], ["p against the first", "difference from the first"])
    return table.reindex(order).fillna({"difference from the first": ""})


def ranks_by_instance(runs: pd.DataFrame) -> pd.DataFrame:
    """A column for each variant, and a row for each instance that all of them have."""
    return ranks(means(runs, by=("graph", "case", "variant")), "case").unstack().dropna().groupby(level="graph").mean()


def friedman(runs: pd.DataFrame) -> str:
    """The test that any variant differs from the others."""
    rank = ranks_by_instance(runs)
    if min(rank.shape) < 3 or not rank.nunique(axis=1).gt(1).any():
        return ""
    p = stats.friedmanchisquare(*rank.to_numpy().T).pvalue
    return f"Friedman's test that all variants are alike gives p = {p:.2g}, over {len(rank)} instances."


def overview(studies: Mapping[str, pd.DataFrame]) -> ReportTable | None:
    """The mean ranks side by side. None unless the grid compares one large set of methods in several studies."""
    of_studies = {name: standings(runs)["mean rank"] for name, runs in studies.items()}
    table = pd.DataFrame(of_studies)
    if len(of_studies) < 3 or not 5 <= len(table.dropna()) <= len(table) <= MOST_TESTED:
        return None
    behind_the_first = (table - table.min()).mean(axis=1)
    table = table.iloc[np.argsort(behind_the_first.to_numpy(), kind="stable")].round(2).T
    rows = [
        [name, studies[str(name)].case.nunique(), ", ".join(own.index[own == own.min()]), *table.loc[name]]
        for name, own in of_studies.items()
    ]
    remark = (
        "The mean rank over each study's cases; 1 is best. Each study's own ranking says which gaps are significant."
    )
    head = columns("study", "cases", "first") + columns(*table.columns, rivals="rank")
    return ReportTable("overview", "Mean ranks in all studies", head, rows, remark, budget_of(pd.concat(studies)))
