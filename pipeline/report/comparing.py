"""From runs to a test. Seeds are averaged first, and the cases of one graph count as one instance."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from pipeline.report.selecting import are_deployments
from pipeline.report.statistics import LEVEL, Comparison, groups_test, holm, ratios_test, sign_p, sign_test, totals_test

CRITERIA = ("unsolved", "objective", "span")
OF_ANY_PLAN = ("unsolved", "broken", "damage")
"""Any other measure counts only where the plan is feasible."""


def means(runs: pd.DataFrame, measure: Sequence[str] = CRITERIA, by: Sequence[str] = ("graph", "case")) -> pd.DataFrame:
    """Over seeds. `unsolved` is the share of runs without a feasible plan, and is always there.

    After `objective`, span counts only under the default objective, and only where no seed left any interference.
    """
    solved = runs.feasible.astype(bool)
    table = runs.reindex(columns=list(measure)).assign(unsolved=~solved).astype(float)
    table.loc[~solved, [name for name in measure if name not in OF_ANY_PLAN]] = np.nan
    if is_second := {"objective", "span"} <= set(measure):
        table["span"] = table["span"].where(runs.objective_name.isna())
    found = table.groupby([runs[name] for name in by], sort=False).mean()
    return found.assign(span=found["span"].where(found["objective"] == 0)) if is_second else found


def ranks(found: pd.DataFrame, within: str) -> pd.Series:
    """Each row's rank among those of its `within` level; equal rows share the mean of their ranks."""
    rounded = found[list(CRITERIA)].map(lambda x: float(f"{x:.10g}")).fillna(np.inf)
    return rounded.groupby(list(CRITERIA)).ngroup().groupby(level=within).rank()


def signs(a: pd.DataFrame, b: pd.DataFrame, measure: Sequence[str] = CRITERIA) -> pd.Series:
    """For each graph, 1 if `a` wins more of its cases than `b`. The first column that differs decides a case."""
    lead = np.zeros(len(a))
    for name in reversed(measure):
        lead = np.where(_differences(a[name], b[name]).fillna(0) != 0, np.sign(b[name] - a[name]), lead)
    return _by_graph(pd.Series(lead, a.index)).map(np.sign)


def compare(first: pd.DataFrame, second: pd.DataFrame, test: str, measure: Sequence[str]) -> Comparison:
    """Two results of `means`, on the cases that they share. A test of sizes leaves out those that have none."""
    a, b = first.align(second, join="inner", axis=0)
    unsolved = a.unsolved > 0, b.unsolved > 0
    counts = int(unsolved[0].sum()), int(unsolved[1].sum())
    if test == "sign":
        return replace(sign_test(signs(a, b, measure).to_numpy()), unsolved=counts)
    columns, is_masked = list(measure), not set(measure) <= set(OF_ANY_PLAN)
    kept = a[columns].notna().all(axis=1) & b[columns].notna().all(axis=1) & ~(is_masked & (unsolved[0] | unsolved[1]))
    a, b = a.loc[kept, columns], b.loc[kept, columns]
    if test == "totals":
        found = totals_test(*(side.groupby(level="graph", sort=False).sum().to_numpy() for side in (a, b)))
    else:
        x, y = a[columns[0]], b[columns[0]]
        with np.errstate(all="ignore"):
            leads = (y / x).map(np.log).where(_differences(x, y) != 0, 0)
        found = ratios_test(_by_graph(leads[np.isfinite(leads)]).to_numpy())
    alone = int((unsolved[0] & ~unsolved[1]).sum()), int((unsolved[1] & ~unsolved[0]).sum())
    return replace(found, unsolved=counts, is_lopsided=is_masked and sign_p(*alone) < LEVEL)


def paired_tests(runs: pd.DataFrame, pairs: Sequence[tuple[str, str]], metric: str = "objective") -> list[Comparison]:
    """Of pairs of variants, with Holm's correction for all of them."""
    measure = CRITERIA if metric == "objective" else ("unsolved", metric)
    names, counts = {name for pair in pairs for name in pair}, are_deployments(runs)
    found = {name: means(own, measure) for name, own in runs.groupby("variant") if name in names}
    return holm([_by_sizes_or_wins(found[a], found[b], measure, metric, counts) for a, b in pairs])


def _by_sizes_or_wins(
    first: pd.DataFrame, second: pd.DataFrame, measure: Sequence[str], metric: str, counts: bool
) -> Comparison:
    """By sizes if every case has them, and otherwise by who wins, so that no case is dropped."""
    a, b = first.align(second, join="inner", axis=0)
    both = pd.concat([a, b])
    if both.unsolved.any() or ("span" in both and both["span"].notna().any()):
        return compare(a, b, "sign", measure)
    has_ratio = ((a[metric] > 0) & (b[metric] > 0)) | (a[metric] == b[metric])
    test = "totals" if counts else "ratios" if has_ratio.all() else "sign"
    return compare(a, b, test, [metric])


def compare_groups(scores: pd.Series, inside: pd.Index) -> Comparison:
    """`scores` are by graph. The claim has those `inside` higher."""
    marked = scores.index.isin(inside)
    return groups_test(scores[marked].to_numpy(float), scores[~marked].to_numpy(float))


def savings(runs: pd.DataFrame, name: str) -> pd.Series:
    """By graph: how far below the mean of its group it is, as a share of that mean. Each domain has its own."""
    kinds = [column for column in ("group", "domain") if column in runs]
    found = means(runs, [name], ["graph", "case", *kinds]).query("unsolved == 0")[name]
    return _by_graph((1 - found / found.groupby(level=kinds).transform("mean")).dropna())


def _differences(x: pd.Series, y: pd.Series) -> pd.Series:
    """Zero where only the order of a sum's terms could explain them."""
    return (y - x).mask(np.isclose(x, y, rtol=1e-9, atol=0), 0)


def _by_graph(values: pd.Series) -> pd.Series:
    return values.groupby(level="graph", sort=False).mean()
