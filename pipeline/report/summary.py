"""What a sweep prints. Its figures are those of the report's own tables, so the two cannot differ."""

import csv
from collections.abc import Collection, Sequence
from itertools import groupby
from typing import Any

import pandas as pd
from rich import box
from rich.table import Table

from pipeline.console import out
from pipeline.records.results import Manifest
from pipeline.records.store import Store
from pipeline.report.selecting import budget_of, minimised
from pipeline.report.table import ReportTable, shown

MOST_VARIANTS, MOST_COLUMNS, MOST_CASES = 16, 8, 40
STUDIED = {
    "dynamic": {"deploy"},
    "availability": {"deploy", "deploy-max"},
    "cumulative": {"lns", "sa", "ts", "sa-plus", "lns-short", "sa-short", "ts-short", "prove"},
    "traffic": {"gts", "gts-ncl", "gls", "ts"},
}
"""The methods that the verdicts speak of, by the papers' studies."""
LEFT_OUT = ("gap %", "cases", "runs", "p against the first")


def _table(title: str, names: Sequence[str], numeric: Sequence[bool]) -> Table:
    table = Table(title=title, title_justify="left", box=box.SIMPLE_HEAD, min_width=len(title))
    for name, is_numeric in zip(names, numeric, strict=True):
        table.add_column(name, justify="right" if is_numeric else "left", overflow="fold")
    return table


def _print(table: ReportTable, most: int) -> None:
    kept = [k for k, column in enumerate(table.columns) if column.name not in LEFT_OUT]
    names = [table.columns[k].full_name for k in kept]
    printed = _table(f"{table.title}. {table.budget}", names, [table.numeric[k] for k in kept])
    for row in table.cells[:most]:
        printed.add_row(*(str(row[k]) for k in kept))
    if len(table.rows) > most:
        printed.add_row(f"and {len(table.rows) - most} more in the report")
    out.print(printed)


def budget_lines(budget: dict[str, Any], rows: list[dict[str, Any]]) -> list[str]:
    """A budget's note compares it with the papers', so it is only for their studies."""
    if any(row["study"] in STUDIED for row in rows):
        return [f"budget {budget['name']}: {budget['note']}"]
    is_timed = any("cpu_budget" in row for row in rows)
    return [budget_of(pd.DataFrame(rows)) + " Runs that CPU time limits do not repeat exactly." * is_timed]


def print_plan(grid: str, planned: list[dict[str, Any]], finished: Collection[str]) -> None:
    names = ["study", "instances", "variants", "runs", "stored", "to run"]
    table = _table(f"grid {grid}", names, [name != "study" for name in names])
    for study, rows in pd.DataFrame(planned).groupby("study", sort=False):
        stored = rows.run_id.isin(finished).sum()
        counts = (rows.instance.nunique(), rows.variant.nunique(), len(rows), stored, len(rows) - stored)
        table.add_row(str(study), *(f"{count:,}" for count in counts))
    out.print(table)


def print_results(runs: pd.DataFrame, entries: dict[str, Any], judged: bool) -> None:
    """If the report has verdicts, they stand for the papers' studies, unless those have a method of the user's."""
    if judged:
        runs = runs.groupby("study").filter(lambda own: not set(own.method) <= STUDIED.get(own.name, set()))
    if runs.empty:
        return
    from pipeline.report import general  # SciPy's statistics take long to load
    from pipeline.report.sections import sections

    for part in (part for section in sections(minimised(runs), entries) for part in section.parts):
        is_synthetic = bool(part.runs.origin.str.contains("synthetic|generated").any())
        key, count = part.key + " (synthetic)" * is_synthetic, part.runs.variant.nunique()
        if count == 1 or (count <= MOST_COLUMNS and part.runs.case.nunique() <= MOST_CASES):
            _print(general.by_case(key, part.runs), MOST_CASES)
        if count > 1:
            _print(general.ranking(key, part.runs), MOST_VARIANTS)


def print_side_by_side(manifest: Manifest, packed: pd.DataFrame, repeated: pd.DataFrame) -> None:
    """The mean ranks of a launch and of its repetition."""
    from pipeline.report.ranking import standings
    from pipeline.report.sections import sections

    then, now = (
        {
            part.key: standings(part.runs)
            for own in sections(minimised(runs), manifest.config["studies"])
            for part in own.parts
        }
        for runs in (packed, repeated)
    )
    for key in (key for key in then if len(then[key]) > 1):
        table = _table(f"{key}: mean rank", ["variant", "packed", "repeated"], [False, True, True])
        for variant, rank in then[key]["mean rank"].head(MOST_VARIANTS).items():
            table.add_row(str(variant), shown(rank), shown(now[key]["mean rank"][variant]))
        out.print(table)


def print_verdicts(manifest: Manifest, store: Store) -> None:
    file, budget = manifest.folder(store) / "tables" / "verdicts.csv", manifest.config["budget"]["name"]
    if not file.exists():
        return
    _, *rows = csv.reader(file.read_text(encoding="utf-8-sig").splitlines())
    at = f", at budget {budget}" * any(row["study"] in STUDIED for row in manifest.rows)
    out.print(f"\nWhich claims carry over{at}. The report has the effects and the reasons.")
    for (paper, on), own in groupby(rows, lambda row: (row[0], row[-1])):
        out.print(f"\n{paper}, on {on}")
        for _, claim, verdict, remark, _ in own:
            out.print(f"  {verdict:<14}{claim}" + f"\n{'':16}({remark})" * bool(remark))
