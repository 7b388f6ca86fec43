"""The challenge's plans: a header line `RP`, and then `AL path frequency polarisation`."""

from pathlib import Path

from solvers.core.errors import InputError, require
from solvers.core.instance import Instance
from solvers.core.plan import Plan, polarisation_of, polarised, to_frequencies
from solvers.formats.files import whole_number
from solvers.formats.roadef.network import begins_with, records_of
from solvers.formats.sheets.ids import Ids
from solvers.problems.families import family_of

LETTERS = {"-1": "H", "1": "V", "+1": "V"}
UNKNOWN_TIME = 99999


def is_roadef_plan(text: str) -> bool:
    """A table may have ids such as `AL 7`, but it names its column of polarisations."""
    return begins_with("RP|AL", text) and "pol" not in text[:2000].lower()


def read_roadef_plan(path: Path, instance: Instance, exact: bool = True) -> Plan:
    """The header holds its author's own score, which the checker does not need."""
    plan: Plan = {}
    known, polarisation = Ids(instance.carriers), {}
    for number, (line, kind, words) in enumerate(records_of(path)):
        if kind != "AL" and not number:
            continue
        if kind != "AL" or len(words) != 3:
            short = "; is the file cut off?" * (len(words) < 3)
            raise InputError.at(path, line, f"expected 'AL path frequency polarisation'{short}")
        name = known.find(words[0]) or words[0]
        if exact and name not in known:
            raise InputError.at(path, line, f"the instance has no path {name[:40]}")
        if name in plan:
            raise InputError.at(path, line, f"path {name[:40]} is there twice")
        if words[2] not in LETTERS:
            raise InputError.at(path, line, f"a polarisation must be -1 or 1, not '{words[2][:40]}'")
        plan[name], polarisation[name] = [whole_number(words[1], "a frequency", path, line)], LETTERS[words[2]]
    return polarised(plan, polarisation)


def roadef_plan_text(instance: Instance, plan: Plan) -> str:
    """The header has the three criteria. It claims no proof, and gives no times."""
    fits = all(name.isdecimal() and values[0] == int(values[0]) for name, values in plan.items())
    require(fits, "the challenge's plans hold whole numbers as ids and frequencies only; write the plan as CSV")
    metrics = family_of(instance).check(instance, to_frequencies(instance, plan)).metrics
    criteria = (metrics.get(name, 0) for name in ("level", "level_violations", "lower_violations"))
    header = "RP" + "".join(f" {value} 0 {UNKNOWN_TIME} {UNKNOWN_TIME}" for value in criteria) + f" {UNKNOWN_TIME}\n"
    signs = {name: 1 if letter == "V" else -1 for name, letter in polarisation_of(plan).items()}
    return header + "".join(f"AL {name:>5} {int(values[0]):>5} {signs[name]:>2}\n" for name, values in plan.items())
