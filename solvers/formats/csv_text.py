"""Writing CSV: any table, and a plan with the columns `id` and `frequency`, and `polarisation` if it has any."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from solvers.formats.sheets.ids import ESCAPED
from solvers.formats.sheets.numbers import NUMBER
from solvers.model.plan import Plan, polarisation_of

COLUMNS = ("id", "frequency", "polarisation")


def table_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """CSV in which text that a spreadsheet would run as a formula gets a leading apostrophe."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    for row in (header, *rows):
        writer.writerow([_as_text(cell) if isinstance(cell, str) else cell for cell in row])
    return buffer.getvalue()


def _as_text(cell: str) -> str:
    return f"'{cell}" if ESCAPED.match(cell) and not NUMBER.fullmatch(cell) and cell != "-" else cell


def plan_sheet(plan: Mapping[str, Sequence[float]]) -> tuple[Sequence[str], list[Sequence[Any]]]:
    rows: list[Sequence[Any]] = [(name, frequency) for name, values in plan.items() for frequency in values]
    if letters := polarisation_of(plan):
        return COLUMNS, [(*row, letters.get(row[0], "")) for row in rows]
    return COLUMNS[:2], rows


def plan_csv(plan: Plan) -> str:
    return table_text(*plan_sheet(plan))
