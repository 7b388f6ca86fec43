"""A plan as a table with the columns `id` and `frequency`."""

from collections import Counter
from pathlib import Path

from solvers.core.instance import Instance
from solvers.core.plan import Plan
from solvers.formats.table import Table, table_text


def read_plan_csv(path: Path, instance: Instance, exact: bool = True) -> Plan:
    """Unless `exact`, it may have ids and carriers that the instance lacks, as an old plan does."""
    table = Table(path, ("id", "frequency"))
    demand = Counter(instance.carriers)
    plan: Plan = {}
    for row in table:
        name, frequency = row.id("id"), row.number("frequency")
        if name is None or frequency is None:
            continue
        if (whole := instance.scale.whole(frequency)) is None:
            row.complain("frequency", f"{frequency} lies between the instance's frequencies")
        elif exact and name not in demand:
            row.complain("id", f"the instance has no '{name}'")
        elif len(plan.setdefault(name, [])) == demand[name] and exact:
            row.complain("id", f"one frequency too many for '{name}', which needs {demand[name]}")
        else:
            plan[name].append(instance.scale.frequency(whole))
    table.finish()
    return plan


def plan_csv(plan: Plan) -> str:
    return table_text(("id", "frequency"), ((name, f) for name, values in plan.items() for f in values))
