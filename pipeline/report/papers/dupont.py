"""The claims and Tables 1 to 6 of Dupont et al. (2009)."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
import pandas as pd

from pipeline.report.claims import MARGIN, Claim, column, lower_by, repeated, versus
from pipeline.report.papers.published import DUPONT_1, DUPONT_2, DUPONT_MEANS, DUPONT_SOLVED, GROUPS
from pipeline.report.selecting import mean, twin, where
from pipeline.report.statistics import Comparison, Effect, compare_ratios, mean_criteria
from pipeline.report.table import ReportTable, cells, paper_table, published
from solvers.model.deployment.generator import SIZES

PAPER = "Dupont et al. (2009): deployments with repair"
PAPERS_BACKTRACKS = 20_000_000
BASE = {"online": "avail", "kernel": "cnt", "repair": "rep-lbb"}
AXIS = {"min-freq": "online", "sol": "kernel", "rep": "repair", "rep-bb": "repair"}
DOMAINS = ("D1", "D2")


def _totals(variant: str, metric: str) -> np.ndarray:
    return np.multiply(DUPONT_MEANS[variant][metric], DUPONT_SOLVED).reshape(2, 4).sum(axis=1)


def _claim(text: str, change: str, metric: str, margin: float | None = None) -> Claim:
    effect = lower_by(_totals("base", metric).sum(), _totals(change, metric).sum())
    axis = AXIS[change]
    test = versus(f"{BASE[axis]} against {change}", effect, BASE, BASE | {axis: change}, metric, Effect.TOTAL)
    return Claim(text, f"fewer {metric} in total", [test], margin, our_limits=_our_limits)


def _our_limits(_: Claim, runs: pd.DataFrame) -> dict[str, pd.Series]:
    """Rep-LBB's limit is the method itself once it is as high as the paper's. The paper gives none for CN-Tabu."""
    if "repair" not in runs:
        return {}
    hit = column(runs, "limit_hit") > 0
    lowered = hit & (runs.repair == "rep-lbb") & (column(runs, "backtrack_limit") < PAPERS_BACKTRACKS)
    capped = hit & (runs.repair == "rep-bb") & runs.feasible
    return {
        "our lower limit on backtracks": lowered & runs.feasible,
        "our cap on Rep-BB": capped,
        "our limit on CN-Tabu": hit & ~runs.feasible.astype(bool),
    }


def _finished(*sides: pd.DataFrame) -> list[pd.DataFrame]:
    """Each side's runs on the scenarios that every side finished."""
    common = set.intersection(*(set(side.instance) - set(side.instance[~side.feasible]) for side in sides))
    return [side[side.instance.isin(common)] for side in sides]


def _d2_against_d1(runs: pd.DataFrame) -> Comparison:
    """All repairs over all blockings, as in Table 2, on the scenarios that were finished on both domains."""
    sides = _finished(*(where(runs, **BASE, domain=domain) for domain in ("D2", "D1")))
    totals = [[mean_criteria(side, name).value.sort_index() for name in ("repairs", "blockings")] for side in sides]
    return compare_ratios(*(np.column_stack(side) for side in totals))


_TABLE_1 = pd.DataFrame(
    {"instance": name, "domain": domain, "feasible": (done := row[2 * k] != "x"), **BASE}
    | ({"blockings": row[2 * k], "repairs": row[2 * k + 1]} if done else {})
    for name, row in DUPONT_1.items()
    for k, domain in enumerate(DOMAINS)
)
CLAIMS = [
    _claim("Avail beats Min-Freq", "min-freq", "blockings"),
    _claim("The kernel matters little", "sol", "blockings", MARGIN),
    _claim("Rep-LBB changes fewer paths than Rep", "rep", "repairs"),
    _claim("The limit on branch and bound costs little", "rep-bb", "repairs", MARGIN),
    Claim(
        "D1 is harder to repair than D2",
        "fewer repairs a blocking",
        [repeated("D2 against D1", _d2_against_d1, _TABLE_1, [(BASE | {"domain": "D2"}, BASE | {"domain": "D1"})])],
        own_table=_TABLE_1,
        our_limits=_our_limits,
    ),
]


def tables(runs: pd.DataFrame) -> Iterator[ReportTable]:
    yield _by_scenario(where(runs, **BASE))
    yield _per_blocking(where(runs, **BASE))
    yield _variants(3, "Avail against Min-Freq", runs, "min-freq")
    yield _variants(4, "Cnt against Sol kernels", runs, "sol")
    yield _variants(5, "Rep-LBB against Rep", runs, "rep")
    yield _variants(6, "Rep-LBB against Rep-BB", runs, "rep-bb")


def _means(runs: pd.DataFrame, metrics: Sequence[str]) -> dict[str, float]:
    return {metric: mean(runs, metric) for metric in metrics} | {"seconds": mean(runs, "cpu_seconds")}


def _by_scenario(runs: pd.DataFrame) -> ReportTable:
    rows, metrics = [], ("blockings", "repairs")
    for instance, own in runs.groupby("instance", sort=False):
        number = twin(instance).removeprefix("scn-")
        row = cells({"scenario": instance} | {size: mean(own, size) for size in ("paths", "sites", "constraints")})
        row |= published(["constraints"], [SIZES[number].constraints] if number in SIZES else [])
        for k, domain in enumerate(DOMAINS):
            ours = _means(here := where(own, domain=domain), metrics)
            row |= cells(ours if here.feasible.all() else dict.fromkeys(ours, "x"), domain)
            row |= published(metrics, DUPONT_1.get(number, ())[2 * k : 2 * k + 2], domain)
        rows.append(row)
    remark = "An x marks a deployment that was not finished."
    return paper_table("Dupont", 1, "Avail with Cnt and Rep-LBB", rows, remark)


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
    return paper_table("Dupont", 2, "repairs a blocking", list(rows.values()), "Finished scenarios only.")


def _variants(number: int, title: str, runs: pd.DataFrame, change: str) -> ReportTable:
    rows, metrics, axis = [], list(DUPONT_MEANS[change]), AXIS[change]
    for domain, group, place in _groups(runs):
        sides = [where(runs, domain=domain, group=group, **variant) for variant in (BASE, BASE | {axis: change})]
        if any(side.empty for side in sides):
            continue
        row = cells({"domain": domain, "scenarios": group})
        for name, side, done in zip((BASE[axis], change), sides, _finished(*sides), strict=True):
            figures = DUPONT_MEANS[change if name == change else "base"]
            row |= cells(_means(done, metrics) | {"unfinished": side.instance[~side.feasible].nunique()}, name)
            row |= published(metrics, [] if place is None else [figures[metric][place] for metric in metrics], name)
        rows.append(row)
    return paper_table("Dupont", number, title, rows, "Means over the scenarios that both finished.")
