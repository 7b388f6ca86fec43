"""The claims and Tables 1 to 4 of Mabed et al. (2011)."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from statistics import fmean
from typing import Any

import numpy as np
import pandas as pd

from pipeline.report.claims import Claim, Test, catching_up, column, lower_by, versus
from pipeline.report.papers.published import MABED_1, MABED_2, MABED_3, MABED_4, MABED_4_TOTAL, MABED_4_WORST_CELL
from pipeline.report.selecting import mean, twin, where
from pipeline.report.table import ReportTable, cells, columns, paper_table, published

PAPER = "Mabed et al. (2011): GSM under changing traffic"
PAPERS_GENERATIONS = 100_000
METHODS = ("gts", "gts-ncl", "gls", "ts")
OF_METHODS, OF_PARAMETERS, OF_MODELS = (
    [part, f"{part}_public"] for part in ("traffic", "traffic_parameters", "traffic_models")
)
SIZES = {"part": OF_PARAMETERS, "mutation_length": 30}
LENGTHS = {"part": OF_PARAMETERS, "tabu_size": 200}
MODELS = ("2bh", "dynamic")
_TABLE_3 = pd.DataFrame(
    {"instance": name, "method": method, "objective": cost, "part": "traffic", "feasible": True}
    for name, row in MABED_3.items()
    for method, (_, cost) in zip(METHODS, row, strict=True)
)
"""The paper also counts broken separations. We judge by cost alone, since its means mix runs with and without any."""


def _against(rival: int) -> Test:
    effect = fmean(lower_by(row[0][1], row[rival][1]) for row in MABED_3.values())
    first, second = ({"part": OF_METHODS, "method": METHODS[k]} for k in (0, rival))
    return versus(f"gts against {METHODS[rival]}", effect, first, second)


def _our_limits(claim: Claim, runs: pd.DataFrame) -> dict[str, pd.Series]:
    """TS makes no generations. It had the paper's time if GTS, with the same work on the same case, made them all."""
    made = column(runs, "generations_run")
    of_gts = made.where(runs.index.isin(where(runs, part=OF_METHODS, method="gts").index))
    made = made.fillna(of_gts.groupby(runs.case).transform("min"))
    return {"our shorter search": ~(made >= PAPERS_GENERATIONS) & catching_up(claim, runs)}


def _unstarted(runs: pd.DataFrame) -> dict[str, pd.Series]:
    unmoved = (column(runs, "generations_run") == 0) | (column(runs, "iterations") == 0)
    return {"a first generation or move": unmoved & ~(runs.objective == 0)}


def _middle(axis: str, fixed: dict[str, Any], figures: Mapping[int, Sequence[int]], middle: list[int]) -> list[Test]:
    """The middle values of the axis against each of its ends."""
    tests = []
    for end in (min(figures), max(figures)):
        effects = [lower_by(fmean(figures[value][k] for value in middle), figures[end][k]) for k in (0, 2)]
        name, sides = f"{middle[0]} to {middle[-1]} against {end}", (fixed | {axis: middle}, fixed | {axis: end})
        tests.append(versus(name, fmean(effects), *sides))
    return tests


def _dynamic_against_2bh() -> Test:
    dynamic, busy_hours = ({"part": OF_MODELS, "model": model} for model in ("dynamic", "2bh"))
    effect = lower_by(MABED_4_TOTAL[3], MABED_4_TOTAL[2])
    return versus("dynamic against 2bh", effect, dynamic, busy_hours, "lost_erlang_estimate")


_claim = partial(Claim, our_limits=_our_limits, unstarted=_unstarted)
_COST = "lower cost on average"
CLAIMS = [
    _claim("GTS beats GTS_NCL, GLS and TS", _COST, [_against(rival) for rival in (1, 2, 3)], own_table=_TABLE_3),
    _claim("A middle tabu list size is best", _COST, _middle("tabu_size", SIZES, MABED_1, [100, 200, 500])),
    _claim("A middle mutation length is best", _COST, _middle("mutation_length", LENGTHS, MABED_2, [30, 100])),
    _claim("The dynamic model beats 2BH", "less lost traffic on average", [_dynamic_against_2bh()]),
]


def tables(runs: pd.DataFrame) -> Iterator[ReportTable]:
    yield _sweep(1, "tabu_size", where(runs, **SIZES), MABED_1)
    yield _sweep(2, "mutation_length", where(runs, **LENGTHS), MABED_2)
    yield _methods(where(runs, part=OF_METHODS))
    if len(both := busiest_under_both_models(runs)):
        yield _lost(both)


def _sweep(number: int, axis: str, runs: pd.DataFrame, figures: Mapping[int, Sequence[int]]) -> ReportTable:
    rows, names = [], ["B_63_1", "B_63_2"]
    runs = runs.assign(instance=runs.instance.map(twin))
    for value in sorted(runs[axis].unique()) if len(where(runs, instance=names)) else ():
        row = cells({axis: value})
        for k, name in enumerate(names):
            costs = where(runs, instance=name, **{axis: value}).objective
            middle, spread = costs.mean(), costs.std()
            share = 100 * spread / middle if middle else None
            row |= cells({"mean": middle, "SD": spread, "SD %": share, "infeasible": costs.isna().sum()}, name)
            row |= published(["mean", "SD"], figures.get(value, ())[2 * k : 2 * k + 2], name)
        rows.append(row)
    return paper_table("Mabed", number, f"F1 + F2 + F3 of GTS by {axis}", rows)


def _methods(runs: pd.DataFrame) -> ReportTable:
    rows = []
    for instance, own in runs.groupby("instance", sort=False):
        row, figures = cells({"instance": instance}), MABED_3.get(twin(instance))
        for k, method in enumerate(METHODS):
            here = where(own, method=method)
            spread = {} if method == "ts" else {"min": here.objective.min(), "SD": here.objective.std()}
            row |= cells({"VC": mean(here, "broken"), "mean": here.objective.mean(), **spread}, method)
            row |= published(["VC", "mean"], figures[k] if figures else (), method)
        rows.append(row)
    remark = "VC is the mean number of broken separations. Our costs are those of the feasible runs."
    return paper_table("Mabed", 3, "F1 + F2 + F3 of the four methods", rows, remark)


def busiest_under_both_models(runs: pd.DataFrame) -> pd.DataFrame:
    """The feasible runs on the case with the most periods, among those solved under both models."""
    solved = where(runs, model=list(MODELS), method="gts", feasible=True)
    if "traffic_models" in "+".join(runs.part.unique()):
        solved = where(solved, part=OF_MODELS)
    solved = solved.groupby("case").filter(lambda own: own.model.nunique() == 2) if len(solved) else solved
    if solved.empty or "lost_by_period" not in solved:
        return runs.iloc[:0]
    return where(solved, case=solved.case[solved.lost_by_period.map(len).idxmax()])


def _lost(runs: pd.DataFrame) -> ReportTable:
    lost, by_cell = (
        np.array([np.mean(list(where(runs, model=m)[name]), axis=0) for m in MODELS])
        for name in ("lost_by_period", "lost_by_cell")
    )
    traffic, is_d = runs.traffic_by_period.iloc[0], twin(runs.instance.iloc[0]) == "D" and lost.shape[1] == len(MABED_4)
    rows = [[f"{7 + h}:00" if is_d else str(h + 1), traffic[h], *lost[:, h]] for h in range(len(traffic))]
    rows += [
        ["total", traffic.sum(), *lost.sum(axis=1)],
        ["worst period", None, *lost.max(axis=1)],
        ["worst cell", None, *by_cell.max(axis=1)],
    ]
    head = columns("period", "traffic") + columns(*MODELS, group="our estimate")
    if is_d:
        figures = [*MABED_4, MABED_4_TOTAL, np.max(MABED_4, axis=0), MABED_4_WORST_CELL]
        rows = [[*row, *theirs] for row, theirs in zip(rows, figures, strict=True)]
        head += [column for rate in (2, 4, 7) for column in columns(*MODELS, group=f"{rate}% FER", published=True)]
    remark = (
        "Ours is an estimate: traffic x (1 - exp(-damage / traffic)), by cell and period. The paper's is simulated."
    )
    return ReportTable("mabed-4", f"Mabed et al., Table 4: lost Erlang on {runs.case.iloc[0]}", head, rows, remark)
