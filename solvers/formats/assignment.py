"""COST 259 plans, in `.ass` files."""

import re
from collections import Counter
from pathlib import Path

from solvers.formats.braces import Document
from solvers.model.errors import InputError
from solvers.model.instance import Instance
from solvers.model.plan import UNASSIGNED, Plan, polarisation_of

_CARRIER = re.compile(r"\(\s*+([0-9]{1,9}|-)\s*+,\s*+[+0-]\s*+\)")


def read_assignment(path: Path, instance: Instance, exact: bool = True) -> Plan:
    document = Document(path, "ASSIGNMENT", ("CELLS",))
    demand = Counter(instance.carriers)
    known = set(getattr(instance, "ids", demand))
    plan: Plan = {}
    for block in document.blocks["CELLS"]:
        name, channels = block[1].strip(), _CARRIER.findall(block[2])
        if _CARRIER.sub("", block[2]).strip(" \t\n;"):
            raise document.error(block.start(), "expected 'id { (channel, +) ...; }'")
        if exact and name not in known:
            raise document.error(block.start(), f"the instance has no cell {name[:40]}")
        if name in plan:
            raise document.error(block.start(), f"cell {name} is listed twice")
        if exact and len(channels) > demand[name]:
            raise document.error(block.start(), f"cell {name} has {len(channels)} carriers, but needs {demand[name]}")
        if not exact and re.search(r",\s*+0\s*+\)", block[2]):
            cause = f"cell {name} has a fixed channel, with the flag 0, which --keep would be free to change"
            raise document.error(block.start(), f"{cause}. If it may change, write + for the 0")
        if channels:
            plan[name] = [UNASSIGNED if channel == "-" else int(channel) for channel in channels]
    return plan


def assignment_text(instance: Instance, plan: Plan) -> str:
    if any(value != int(value) for values in plan.values() for value in values):
        raise InputError("an .ass file holds whole channel numbers only; write the plan as CSV")
    if polarisation_of(plan):
        raise InputError("an .ass file holds no polarisation; write the plan as CSV")
    for name in plan:
        if re.search(r"[\s{};#|]", name):
            raise InputError(f"the id '{name}' cannot be written in an .ass file; write the plan as CSV")
    cells = "".join(f"  {name} {{ {' '.join(f'({c}, +)' for c in channels)}; }}\n" for name, channels in plan.items())
    scenario = re.sub(r"[^\w.-]", "_", instance.name) or "unnamed"
    return (
        "FORMAT {\n  TYPE ASSIGNMENT;\n  VERSION 1.0;\n}\n"
        f"GENERAL_INFORMATION {{\n  SCENARIO_ID {scenario};\n  NAME |freqlab|;\n}}\n"
        f"CELLS {{\n{cells}}}\n"
    )
