"""Writing a plan as a table with the columns `id` and `frequency`, and `polarisation` if it has any."""

from collections.abc import Mapping, Sequence
from typing import Any

from solvers.formats.table import table_text
from solvers.model.plan import Plan, polarisation_of

COLUMNS = ("id", "frequency", "polarisation")


def plan_sheet(plan: Mapping[str, Sequence[float]]) -> tuple[Sequence[str], list[Sequence[Any]]]:
    rows: list[Sequence[Any]] = [(name, frequency) for name, values in plan.items() for frequency in values]
    if letters := polarisation_of(plan):
        return COLUMNS, [(*row, letters.get(row[0], "")) for row in rows]
    return COLUMNS[:2], rows


def plan_csv(plan: Plan) -> str:
    return table_text(*plan_sheet(plan))
