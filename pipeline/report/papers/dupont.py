"""Tables 1 to 6 of Dupont et al. (2009), and one for the classical rules of its Section 4.3.1."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
import pandas as pd

from pipeline.report.papers.published import DUPONT_1, DUPONT_2, DUPONT_MEANS, DUPONT_SOLVED, GROUPS, as_runs
from pipeline.report.selecting import budget_of, mean, where
from pipeline.report.table import ReportTable, cells, keyed_table, paper_table, published
from solvers.model.deployment import generator
from solvers.model.deployment.generator import SIZES

AUTHOR, TOPIC = "Dupont et al. (2009)", "links that arrive one by one, with repairs"
TERMS = (
    "A link has two paths. Min-Freq gives it the lowest frequencies that fit, and Avail those that leave its two sites"
    " the most. If none fit, which is a blocking, a repair retunes other paths: Rep by tabu search, and Rep-LBB and "
    "Rep-BB by branch and bound, with and without a limit. The band D1 has six narrow intervals, and D2 one wide one."
)
BASE = {"online": "avail", "kernel": "cnt", "repair": "rep-lbb"}
AXIS = {"min-freq": "online", "sol": "kernel", "rep": "repair", "rep-bb": "repair"}
DOMAINS = ("D1", "D2")


def prepared(runs: pd.DataFrame) -> pd.DataFrame:
    """`sparse` marks the half of each group with the fewest constraints a site."""
    sizes = runs.reindex(columns=["constraints", "sites"]).astype(float)
    density = (sizes.constraints / sizes.sites).groupby([runs.group, runs.graph]).mean()
    sparse = density[density < density.groupby(level="group").transform("median")]
    return runs.assign(sparse=runs.graph.isin(sparse.index.get_level_values("graph")))


_TABLE_1 = as_runs(
    {"instance": f"scn-{name}", "group": generator.GROUPS[name], "domain": domain, **BASE, **SIZES[name]._asdict()}
    | ({"feasible": False} if row[2 * k] == "x" else {"blockings": row[2 * k], "repairs": row[2 * k + 1]})
    for name, row in DUPONT_1.items()
    for k, domain in enumerate(DOMAINS)
)
_TABLES_3_TO_6 = as_runs(
    (
        {"instance": group, "group": group, "domain": domain, **BASE, AXIS.get(change, "change"): change}
        | {metric: figures[metric][k] * DUPONT_SOLVED[k] for metric in ("blockings", "repairs")}
        for change, figures in DUPONT_MEANS.items()
        for k, (domain, group) in enumerate(product(DOMAINS, GROUPS))
    ),
    pooled=True,
)
PUBLISHED = [prepared(_TABLE_1), _TABLES_3_TO_6]


def exhibits(runs: pd.DataFrame) -> Iterator[ReportTable]:
    yield _by_scenario(where(runs, **BASE))
    yield _per_blocking(where(runs, **BASE))
    yield _variants(3, "Avail against Min-Freq", runs, "min-freq")
    yield _variants(4, "Cnt against Sol kernels", runs, "sol")
    yield _variants(5, "Rep-LBB against Rep", runs, "rep")
    yield _variants(6, "Rep-LBB against Rep-BB", runs, "rep-bb")
    yield _rules(where(runs, kernel=BASE["kernel"], repair=BASE["repair"]))


def _finished(*sides: pd.DataFrame) -> list[pd.DataFrame]:
    """Each side's runs on the cases that every side finished."""
    common = set.intersection(*(set(side.case) - set(side.case[~side.feasible]) for side in sides))
    return [side[side.case.isin(common)] for side in sides]


def _means(runs: pd.DataFrame, metrics: Sequence[str]) -> dict[str, float]:
    return {metric: mean(runs, metric) for metric in metrics} | {"seconds": mean(runs, "cpu_seconds")}


def _by_scenario(runs: pd.DataFrame) -> ReportTable:
    rows, metrics, sizes = [], ("blockings", "repairs"), ("paths", "sites", "constraints")
    for instance, own in runs.groupby("instance", sort=False):
        number = str(instance).removeprefix("scn-")
        row = cells({"scenario": instance} | {size: round(mean(own, size), 0) for size in sizes})
        row |= published(["constraints"], [SIZES[number].constraints] if number in SIZES else [])
        for k, domain in enumerate(DOMAINS):
            here = where(own, domain=domain)
            row |= cells(_means(_finished(here)[0], metrics) | {"unfinished": int((~here.feasible).sum())}, domain)
            row |= published(metrics, DUPONT_1.get(number, ())[2 * k : 2 * k + 2], domain)
        rows.append(row)
    remark = "Means over the draws that every seed finished. An x marks a deployment that the paper did not finish."
    return paper_table("Dupont", 1, "Avail with Cnt and Rep-LBB", rows, budget_of(runs), remark)


def _groups(runs: pd.DataFrame) -> Iterator[tuple[str, str, int | None]]:
    """Each domain and group, with its place in the published tables."""
    for (d, domain), group in product(enumerate(DOMAINS), runs.group.unique()):
        yield domain, group, 4 * d + GROUPS.index(group) if group in GROUPS else None


def _per_blocking(runs: pd.DataFrame) -> ReportTable:
    rows = {group: cells({"scenarios": group}) for group in runs.group.unique()}
    for domain, group, place in _groups(runs):
        (done,) = _finished(where(runs, domain=domain, group=group))
        rows[group] |= cells({"ours": mean(done, "repairs") / (mean(done, "blockings") or np.nan)}, domain)
        rows[group] |= published(["paper"], [] if place is None else [DUPONT_2[place]], domain)
    return paper_table(
        "Dupont", 2, "repairs a blocking", list(rows.values()), budget_of(runs), "Finished scenarios only."
    )


def _variants(number: int, title: str, runs: pd.DataFrame, change: str) -> ReportTable:
    rows, metrics, axis = [], list(DUPONT_MEANS[change]), AXIS[change]
    for domain, group, place in _groups(runs):
        sides = [where(runs, domain=domain, group=group, **variant) for variant in (BASE, BASE | {axis: change})]
        if any(side.empty for side in sides):
            continue
        row = cells({"domain": domain, "scenarios": group})
        for name, side, done in zip((BASE[axis], change), sides, _finished(*sides), strict=True):
            figures = DUPONT_MEANS[change if name == change else "base"]
            limited = {"runs at the limit": int(side.limit_hit.eq(True).sum())} if "backtracks" in metrics else {}
            row |= cells(
                limited | _means(done, metrics) | {"unfinished": side.case[~side.feasible].nunique()}, name, metrics
            )
            row |= published(metrics, [] if place is None else [figures[metric][place] for metric in metrics], name)
        rows.append(row)
    return paper_table("Dupont", number, title, rows, budget_of(runs), "Means over the scenarios that both finished.")


def _rules(runs: pd.DataFrame) -> ReportTable:
    rules = list(runs.online.unique()) if len(runs) else []
    sides = _finished(*(where(runs, online=rule) for rule in rules)) if len(rules) > 2 else []
    rows = [cells({"rule": rule}) for rule in rules[: len(sides)]]
    for (row, done), (domain, group, _) in product(zip(rows, sides, strict=True), _groups(runs)):
        row |= cells({group: mean(where(done, domain=domain, group=group), "blockings")}, domain, down=[group])
    remark = "Means over the scenarios that all finished. The paper gives no figures."
    return keyed_table(
        "dupont-classical", "Dupont et al., Section 4.3.1: blockings by online rule", rows, budget_of(runs), remark
    )
