"""Tables 1 to 4 and Figure 7 of Mabed et al. (2011)."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from operator import itemgetter
from typing import Any

import numpy as np
import pandas as pd

from pipeline.report.drawing import Line, Panel, Plot
from pipeline.report.papers.published import (
    MABED_1,
    MABED_2,
    MABED_3,
    MABED_4,
    MABED_4_TOTAL,
    MABED_4_WORST_CELL,
    as_runs,
)
from pipeline.report.selecting import budget_of, mean, where
from pipeline.report.table import Mean, ReportTable, cells, columns, paper_table, published
from solvers.model.cells.generator import GROUPS

AUTHOR, TOPIC = "Mabed et al. (2011)", "GSM planning under changing traffic"
TERMS = (
    "GTS is the paper's genetic search, whose mutation is a short tabu search. The cost adds the day's interference, "
    "the worst period's and the worst cell's. The dynamic model plans for all periods, and 2BH for each cell's second "
    "busiest hour. The networks B and D have 63 and 639 cells."
)
METHODS = ("gts", "gts-ncl", "gls", "ts")
OF_METHODS, OF_MODELS = ([part, f"{part}_public"] for part in ("traffic", "traffic_models"))
SIZES = {"part": "traffic_parameters", "mutation_length": 30}
LENGTHS = {"part": "traffic_parameters", "tabu_size": 200}
MODELS = ("2bh", "dynamic")


def prepared(runs: pd.DataFrame) -> pd.DataFrame:
    """`damage` is F1 + F2 + F3 of any plan, feasible or not, which is what the paper's tables average."""
    return runs.assign(damage=runs.reindex(columns=["f1", "f2", "f3"]).sum(axis=1, min_count=3).fillna(runs.objective))


def _swept(axis: str, figures: Mapping[int, Sequence[int]], fixed: dict[str, Any]) -> pd.DataFrame:
    return as_runs(
        fixed | {"instance": f"B_63_{k}", "part": "traffic_extremes", axis: value, "objective": row[2 * k - 2]}
        for value, row in figures.items()
        for k in (1, 2)
    )


PUBLISHED = [
    _swept("tabu_size", MABED_1, SIZES),
    _swept("mutation_length", MABED_2, LENGTHS),
    as_runs(
        {"instance": name, "group": GROUPS[name], "part": "traffic", "method": method, "broken": broken, "damage": cost}
        for name, row in MABED_3.items()
        for method, (broken, cost) in zip(METHODS, row, strict=True)
    ),
    as_runs(
        {"instance": "D", "part": "traffic_models", "model": model}
        | {"lost_erlang_estimate": MABED_4_TOTAL[k], "lost_in_worst_period": max(hour[k] for hour in MABED_4)}
        for k, model in enumerate(MODELS, 2)  # at the middle threshold
    ),
]


def _figure_7(runs: pd.DataFrame) -> list[Plot]:
    runs = where(runs, **LENGTHS, instance="B_63_1")
    if "fitness_by_generation" not in runs or (runs := runs.dropna(subset="fitness_by_generation")).empty:
        return []
    from solvers.papers.mabed.gts import PROFILED  # loads Numba

    panels = [
        Panel(f"{runs.case.iloc[0]}{part}", "generations", "fitness of the best plan", log_x=True, log_y=True)
        for part in ("", ", from generation 100 on")
    ]
    for length, own in runs.groupby("mutation_length"):
        count = own.fitness_by_generation.map(len).min()
        curve = np.mean([profile[:count] for profile in own.fitness_by_generation], axis=0)
        for panel, first in zip(panels, (0, PROFILED.index(100)), strict=True):
            panel.lines += [Line(f"{length:g} moves", np.array(PROFILED[first:count]), curve[first:])] * int(
                count > first
            )
    panels = [panel for panel in panels if panel.lines]
    caption = "Means over seeds. Fitness is equation 7, so it includes the penalty for broken separations."
    title = "Mabed et al., Figure 7: GTS by the length of its mutation"
    return [Plot("mabed-figure-7", title, caption, panels)] if panels else []


def exhibits(runs: pd.DataFrame) -> Iterator[ReportTable | Plot]:
    yield from _figure_7(runs)
    yield _sweep(1, "tabu_size", where(runs, **SIZES), MABED_1)
    yield _sweep(2, "mutation_length", where(runs, **LENGTHS), MABED_2)
    yield _methods(prepared(where(runs, part=OF_METHODS)))
    if len(both := busiest_under_both_models(runs)):
        yield _lost(both)


def _sweep(number: int, axis: str, runs: pd.DataFrame, figures: Mapping[int, Sequence[int]]) -> ReportTable:
    rows, names = [], ["B_63_1", "B_63_2"]
    for value in sorted(runs[axis].unique()) if len(where(runs, instance=names)) else ():
        row = cells({axis: value})
        for k, name in enumerate(names):
            costs = where(runs, instance=name, **{axis: value}).objective
            middle, spread = costs.mean(), costs.std()
            share = 100 * spread / middle if middle else None
            row |= cells(
                {"mean": middle, "SD": spread, "SD %": share, "infeasible": costs.isna().sum()}, name, down=["mean"]
            )
            row |= published(["mean", "SD"], figures.get(value, ())[2 * k : 2 * k + 2], name)
        rows.append(row)
    return paper_table("Mabed", number, f"F1 + F2 + F3 of GTS by {axis}", rows, budget_of(runs))


def _methods(runs: pd.DataFrame) -> ReportTable:
    rows = []
    for case, own in runs.groupby("case", sort=False):
        row, figures = cells({"instance": case}), MABED_3.get(own.instance.iloc[0])
        for k, method in enumerate(METHODS):
            here = where(own, method=method)
            spread = {} if method == "ts" else {"min": here.damage.min(), "SD": here.damage.std()}
            row |= cells({"VC": mean(here, "broken"), "mean": here.damage.mean(), **spread}, method, ["VC", "mean"])
            row |= published(["VC", "mean"], figures[k] if figures else (), method)
        rows.append(row)
    remark = "VC is the mean number of broken separations. As in the paper, the costs are those of all runs."
    return paper_table("Mabed", 3, "F1 + F2 + F3 of the four methods", rows, budget_of(runs), remark)


def busiest_under_both_models(runs: pd.DataFrame) -> pd.DataFrame:
    """The feasible runs on all draws of the instance with the most periods, where solved under both models."""
    solved = where(runs, model=list(MODELS), method="gts", feasible=True)
    if "traffic_models" in "+".join(runs.part.unique()):
        solved = where(solved, part=OF_MODELS)
    solved = solved.groupby("case").filter(lambda own: own.model.nunique() == 2) if len(solved) else solved
    if "lost_by_period" not in solved or (solved := solved.dropna(subset="lost_by_period")).empty:
        return runs.iloc[:0]
    return where(solved, instance=solved.instance[solved.lost_by_period.map(len).idxmax()])


def _lost(runs: pd.DataFrame) -> ReportTable:
    if "lost_in_worst_cell" not in runs:
        runs = runs.assign(lost_in_worst_cell=runs.lost_by_cell.map(max))
    sides, name = [where(runs, model=model) for model in MODELS], runs.instance.iloc[0]
    traffic = np.mean(list(runs.traffic_by_period), axis=0)
    is_d = name == "D" and len(traffic) == len(MABED_4)

    def of_sides(figure: Callable[[Any], float], column: str = "lost_by_period") -> list[Mean]:
        return [Mean((own := side[column].map(figure)).groupby(side.seed).mean(), own.mean()) for side in sides]

    periods = [f"{7 + h}:00" if is_d else str(h + 1) for h in range(len(traffic))]
    rows = [[period, traffic[h], *of_sides(itemgetter(h))] for h, period in enumerate(periods)]
    rows += [
        ["total", traffic.sum(), *of_sides(sum)],
        ["worst period", None, *of_sides(max)],
        ["worst cell", None, *of_sides(float, "lost_in_worst_cell")],
    ]
    head = columns("period", "traffic") + columns(*MODELS, group="our estimate", rivals="lost")
    if is_d:
        figures = [*MABED_4, MABED_4_TOTAL, np.max(MABED_4, axis=0), MABED_4_WORST_CELL]
        rows = [[*row, *theirs] for row, theirs in zip(rows, figures, strict=True)]
        head += [column for rate in (2, 4, 7) for column in columns(*MODELS, group=f"{rate}% FER", published=True)]
    remark = (
        "Means over draws and seeds. Ours is an estimate: traffic x (1 - exp(-damage / traffic)), by cell and period. "
        "The paper's is simulated."
    )
    return ReportTable("mabed-4", f"Mabed et al., Table 4: lost Erlang on {name}", head, rows, remark, budget_of(runs))
