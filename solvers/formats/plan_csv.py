"""Writing a plan as a table with the columns `id` and `frequency`."""

from collections.abc import Mapping, Sequence
from typing import Any

from solvers.core.plan import Plan
from solvers.formats.table import table_text


def plan_sheet(plan: Mapping[str, Sequence[float]]) -> tuple[Sequence[str], list[Sequence[Any]]]:
    return ("id", "frequency"), [(name, frequency) for name, values in plan.items() for frequency in values]


def plan_csv(plan: Plan) -> str:
    return table_text(*plan_sheet(plan))
