"""The short tables that a sweep prints."""

import csv
from collections.abc import Collection
from itertools import groupby
from typing import Any

import pandas as pd
from rich import box
from rich.table import Table

from pipeline.console import out
from pipeline.records.results import Manifest
from pipeline.records.store import Store
from pipeline.report.selecting import are_deployments
from solvers.model.objectives import objective_named

MOST_VARIANTS, MOST_COLUMNS = 12, 8
STUDIED = {
    "dynamic": {"deploy"},
    "availability": {"deploy", "deploy-max"},
    "cumulative": {"lns", "sa", "ts", "sa-plus", "lns-short", "sa-short", "ts-short", "prove"},
    "traffic": {"gts", "gts-ncl", "gls", "ts"},
}
"""The methods that the verdicts speak of, by study."""


def _table(title: str, names: list[str], numbers: list[str]) -> Table:
    table = Table(title=title, title_justify="left", box=box.SIMPLE_HEAD, min_width=len(title))
    for name in names:
        table.add_column(name)
    for name in numbers:
        table.add_column(name, justify="right")
    return table


def _number(value: float) -> str:
    return "-" if pd.isna(value) else f"{value:.0f}" if abs(value) >= 1e5 else f"{value:.6g}"


def print_plan(grid: str, planned: list[dict[str, Any]], finished: Collection[str]) -> None:
    table = _table(f"grid {grid}", ["study"], ["instances", "variants", "runs", "stored", "to run"])
    for study, rows in pd.DataFrame(planned).groupby("study", sort=False):
        stored = rows.run_id.isin(finished).sum()
        counts = (rows.instance.nunique(), rows.variant.nunique(), len(rows), stored, len(rows) - stored)
        table.add_row(str(study), *(f"{count:,}" for count in counts))
    out.print(table)


def print_results(runs: pd.DataFrame, judged: bool) -> None:
    """If the report has verdicts, they stand for the papers' studies, unless those have a method of the user's."""
    for study, rows in runs.groupby("study", sort=False):
        if judged and set(rows.method) <= STUDIED.get(str(study), set()):
            continue
        if rows.method.nunique() == rows.variant.nunique() > MOST_COLUMNS and rows.objective_name.nunique() <= 1:
            out.print(_by_rank(str(study), rows))
            continue
        if rows.best_known.notna().any():
            out.print(_by_instance(str(study), rows))
            continue
        for part, own in rows.groupby(rows.part.str.partition("+")[0], sort=False):
            out.print(_by_variant(str(part), own))


def print_verdicts(manifest: Manifest, store: Store) -> None:
    """From the report's own table, if it has one, so that the two cannot differ."""
    file, budget = manifest.folder(store) / "tables" / "verdicts.csv", manifest.config["budget"]["name"]
    if not file.exists():
        return
    _, *rows = csv.reader(file.read_text(encoding="utf-8-sig").splitlines())
    out.print(f"\nWhich claims carry over, at budget {budget}. The report has the effects and the reasons.")
    for (paper, on), own in groupby(rows, lambda row: (row[0], row[-1])):
        out.print(f"\n{paper}, on {on}")
        for _, claim, verdict, remark, _ in own:
            out.print(f"  {verdict:<14}{claim}" + f"\n{'':16}({remark})" * bool(remark))


def _by_rank(study: str, rows: pd.DataFrame) -> Table:
    from pipeline.report.ranking import standings  # SciPy's statistics take long to load

    sign = objective_named(rows.objective_name.fillna("interference").iloc[0]).sign
    shown = ["mean rank", "best or equal best", "without a feasible plan"]
    table = _table(f"{study}: {_measure(rows)} on {rows.case.nunique()} cases", ["method"], shown)
    for variant, rank, *counts in standings(rows.assign(objective=sign * rows.objective))[shown].itertuples():
        table.add_row(variant, f"{rank:.2f}", *map(str, counts))
    return table


def _by_instance(study: str, rows: pd.DataFrame) -> Table:
    variants = list(rows.variant.unique())
    table = _table(f"{study}: best of the seeds", ["instance", "objective"], ["best known", "bound", *variants])
    for (instance, objective), own in rows.fillna({"objective_name": "interference"}).groupby(
        ["instance", "objective_name"], sort=False
    ):
        cells, sign = [], objective_named(str(objective)).sign
        for variant in variants:
            runs = own[own.variant == variant]
            verdict = "-" if runs.empty else "failed" if (runs.status == "failed").all() else "none found"
            verdict = "infeasible" if (runs.verdict == "infeasible").any() else verdict
            cells.append(_number(sign * (sign * runs.objective).min()) if runs.feasible.any() else verdict)
        bound = sign * (sign * own.bound).max()
        table.add_row(str(instance), str(objective), _number(own.best_known.max()), _number(bound), *cells)
    return table


def _by_variant(study: str, rows: pd.DataFrame) -> Table:
    generated = " (synthetic)" if rows.origin.str.contains("synthetic|generated").any() else ""
    table = _table(
        f"{study}{generated}",
        ["variant"],
        ["instances", "runs", "feasible", "failed", f"mean {_measure(rows)} if feasible"],
    )
    for variant, own in list(rows.groupby("variant", sort=False))[:MOST_VARIANTS]:
        counts = (own.instance.nunique(), len(own), own.feasible.sum(), (own.status == "failed").sum())
        table.add_row(str(variant), *map(str, counts), _number(own.objective.mean()))
    if rows.variant.nunique() > MOST_VARIANTS:
        table.add_row(f"and {rows.variant.nunique() - MOST_VARIANTS} more in the report")
    return table


def _measure(rows: pd.DataFrame) -> str:
    """What the column `objective` holds."""
    return " or ".join(rows.objective_name.fillna("blockings" if are_deployments(rows) else "interference").unique())
