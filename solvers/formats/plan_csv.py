"""A plan as a table with the columns `id` and `frequency`."""

from collections import Counter
from pathlib import Path

from solvers.formats.table import Table, table_text
from solvers.instance import Instance
from solvers.plan import Plan


def read_plan_csv(path: Path, instance: Instance) -> Plan:
    table = Table(path, ("id", "frequency"))
    demand = Counter(instance.carriers)
    plan: Plan = {}
    for row in table:
        name, frequency = row.id("id"), row.whole("frequency")
        if name is None or frequency is None:
            continue
        if name not in demand:
            row.complain("id", f"the instance has no '{name}'")
        elif len(plan.setdefault(name, [])) == demand[name]:
            row.complain("id", f"one frequency too many for '{name}', which needs {demand[name]}")
        else:
            plan[name].append(frequency)
    table.finish()
    return plan


def plan_csv(plan: Plan) -> str:
    return table_text(("id", "frequency"), ((name, f) for name, values in plan.items() for f in values))
