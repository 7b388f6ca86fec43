"""The challenge's plans: a header line `RP`, and then `AL path frequency polarisation`."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from solvers.formats.files import whole_number
from solvers.formats.roadef.network import begins_with, records_of
from solvers.formats.sheets.ids import Ids
from solvers.model.errors import InputError, require
from solvers.model.family import family_of
from solvers.model.instance import Instance
from solvers.model.links.levels import worth_of
from solvers.model.links.network import LinkNetwork
from solvers.model.plan import Plan, polarisation_of, polarised, to_frequencies

LETTERS = {"-1": "H", "1": "V", "+1": "V"}
UNKNOWN_TIME = 99999
CRITERIA = {"level": 2, "level_violations": 9, "lower_violations": 9}
"""With the width of each in the header."""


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


class SearchSummary(NamedTuple):
    """What a search knows of its plan, in the user's units."""

    bound: float | None
    seconds: float
    improvements: Sequence[tuple[float, float]]
    """The seconds and the objective of each."""


def _header(instance: Instance, plan: Plan, effort: SearchSummary | None) -> str:
    """For each criterion: its value, 1 if that is proved, and the seconds to reach and to prove it. Then all seconds.

    The moment of a proof is not recorded, so it is given as the end of the search.
    """
    assert isinstance(instance, LinkNetwork)
    score = family_of(instance).check(instance, to_frequencies(instance, plan))
    bound, seconds, improvements = effort or SearchSummary(None, UNKNOWN_TIME, ())
    text, total = "RP", min(round(seconds), UNKNOWN_TIME)
    for (name, width), worth in zip(CRITERIA.items(), worth_of(instance), strict=True):
        unit = instance.scale.weight(worth)
        leading = instance.scale.weight(score.objective or 0) // unit  # this criterion and those before it
        proved = score.feasible and (bound or 0) // unit >= leading
        reached = min([total, *(round(at) for at, value in improvements if value // unit <= leading)])
        text += f" {score.metrics.get(name, 0):{width}} {proved:d} {reached:5} {total if proved else UNKNOWN_TIME:5}"
    return f"{text} {total:5}\n"


def roadef_plan_text(instance: Instance, plan: Plan, effort: SearchSummary | None = None) -> str:
    fits = all(name.isdecimal() and values[0] == int(values[0]) for name, values in plan.items())
    require(fits, "the challenge's plans hold whole numbers as ids and frequencies only; write the plan as CSV")
    header = _header(instance, plan, effort)
    signs = {name: 1 if letter == "V" else -1 for name, letter in polarisation_of(plan).items()}
    return header + "".join(f"AL {name:>5} {int(values[0]):>5} {signs[name]:>2}\n" for name, values in plan.items())
