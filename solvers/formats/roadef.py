"""The ROADEF 2001 challenge: its `.in` files, with polarisation and levels, and its plans.

Each line is a record, and begins with its kind. A plan has a header `RP`, and then `AL path frequency polarisation`.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from solvers.formats.files import read_text
from solvers.formats.lines import InputLine
from solvers.formats.sheets.ids import Ids
from solvers.model.arrays import ints
from solvers.model.cells.network import MOST_CARRIERS
from solvers.model.errors import require
from solvers.model.family import family_of
from solvers.model.instance import Instance
from solvers.model.links.levels import worth_of
from solvers.model.links.network import HARD, LinkNetwork, Pairs, Rule
from solvers.model.links.rules import Crossings, Levels, crossing_of
from solvers.model.plan import Plan, polarisation_of, polarised, to_frequencies

LEVELS = 11
SHAPES = {
    "DM": (2, "DM domain frequency"),
    "TR": (3, "TR path domain polarisation"),
    "CI": (5, "CI path path F|P E|I distance"),
    "CE": (2 + LEVELS, f"CE path path, and {LEVELS} gaps"),
    "CD": (2 + LEVELS, f"CD path path, and {LEVELS} gaps"),
}
"""For each kind of record, the number of its values and its form."""
_SEPARATORS = str.maketrans(',;"', "   ")
_LEAD = r'(?im)^[ \t"]*{}[ \t,;"]+[0-9]'
LETTERS = {"-1": "H", "1": "V", "+1": "V"}
UNKNOWN_TIME = 99999
CRITERIA = {"level": 2, "level_violations": 9, "lower_violations": 9}
"""What a plan's header scores, with the width of each number there."""


def _begins_with(kinds: str, text: str) -> bool:
    """Whether one of the first lines is a record of such a kind."""
    return bool(re.search(_LEAD.format(f"(?:{kinds})"), text[:2000]))


def is_roadef(text: str) -> bool:
    return _begins_with("DM", text) or (_begins_with("TR|CI|CE|CD", text) and bool(re.search(_LEAD.format("DM"), text)))


def _records_of(path: Path) -> Iterator[tuple[str, InputLine]]:
    """Each line's kind, and the values after it. A spreadsheet may have put commas or semicolons between them."""
    for number, text in enumerate(read_text(path).translate(_SEPARATORS).split("\n"), 1):
        if (words := text.split()) and not words[0].startswith("#"):
            yield words[0].upper(), InputLine(path, number, words[1:])


def read_roadef(path: Path) -> LinkNetwork:
    records: dict[str, list[InputLine]] = {kind: [] for kind in SHAPES}
    line = InputLine(path, 1, [])
    for kind, line in _records_of(path):
        if kind not in SHAPES:
            raise line.error(f"a line must begin with one of {', '.join(SHAPES)}, not '{kind[:40]}'")
        words, (count, form) = line.words, SHAPES[kind]
        if kind == "CI" and len(words) == 4 and words[2].upper() == "P":
            words.append("0")
        line.require(len(words) == count, f"expected '{form}'" + "; is the file cut off?" * (len(words) < count))
        records[kind].append(line)
    line.require(records["TR"], "the file ends without any path (TR); is it cut off?")
    domains = defaultdict(list)
    for own in records["DM"]:
        domains[own.whole(own.words[0], "a domain")].append(own.whole(own.words[1], "a frequency"))
    links, domain_of, polarisation = _paths(records["TR"], {name: k for k, name in enumerate(domains)})
    pairs, crossings = _imperative(records["CI"], links)
    levels = _levels(records["CE"], records["CD"], links)
    line.require(len(levels), "the file ends without any gaps (CE and CD); is it cut off?")
    return LinkNetwork(
        name=path.stem,
        ids=tuple(map(str, links)),
        domains=tuple(map(np.unique, domains.values())),
        domain_of=domain_of,
        polarisation=polarisation,
        pairs=pairs,
        crossings=crossings,
        levels=levels,
    )


def _paths(lines: list[InputLine], domains: dict[int, int]) -> tuple[dict[int, int], np.ndarray, np.ndarray]:
    """The number of each path by its name, and their domains and polarisations."""
    links, domain_of, polarisation = dict[int, int](), [], []
    for line in lines:
        name, domain = line.whole(line.words[0], "a path"), line.whole(line.words[1], "a domain")
        line.require(name not in links, f"path {name} is there twice")
        line.require(domain in domains, f"no line DM gives domain {domain} a frequency")
        line.require(len(links) < MOST_CARRIERS, f"more than the limit of {MOST_CARRIERS:,} paths")
        links[name] = len(links)
        domain_of.append(domains[domain])
        polarisation.append(line.whole(line.words[2], "a polarisation", -1, 1))
    return links, ints(domain_of), ints(polarisation)


def _ends(line: InputLine, links: dict[int, int]) -> tuple[int, int]:
    a, b = (line.whole(word, "a path") for word in line.words[:2])
    for name in {a, b} - links.keys():
        raise line.error(f"no line TR defines path {name}")
    line.require(a != b, "a path cannot be constrained against itself")
    return links[a], links[b]


def _imperative(lines: list[InputLine], links: dict[int, int]) -> tuple[Pairs, Crossings]:
    pairs, crossings = [], []
    for line in lines:
        ends, subject, relation = _ends(line, links), line.words[2].upper(), line.words[3].upper()
        line.require(subject in ("F", "P") and relation in ("E", "I"), f"expected '{SHAPES['CI'][1]}'")
        distance = line.whole(line.words[4], "a distance")
        if subject == "F":
            pairs.append((*ends, Rule.EXACTLY if relation == "E" else Rule.NOT, distance, HARD))
        else:
            crossings.append((HARD, *ends, *crossing_of(crossed=relation == "I")))
    return Pairs.from_rows(pairs), Crossings.from_rows(crossings)


def _gaps(line: InputLine) -> list[int]:
    gaps = [line.whole(word, "a gap") for word in line.words[2:]]
    for level, (before, gap) in enumerate(pairwise(gaps), 1):
        if gap > before:
            raise line.error(f"the gap rises from {before} to {gap} at level {level}")
    return gaps


def _levels(equal: list[InputLine], crossed: list[InputLine], links: dict[int, int]) -> Levels:
    """A line CE and a line CD of the same two paths are one row, since a plan can violate only one of them."""
    rows, alone = [], []
    waiting = defaultdict[frozenset[int], list[tuple[InputLine, list[int]]]](list)
    for line in equal:
        ends = _ends(line, links)
        rows.append([*ends, *_gaps(line)])
        waiting[frozenset(ends)].append((line, rows[-1]))
    for line in crossed:
        ends, gaps = _ends(line, links), _gaps(line)
        if partners := waiting[frozenset(ends)]:
            partners.pop(0)[1].extend(gaps)
        else:
            alone.append((line, "CD", "CE"))
    alone += [(line, "CE", "CD") for partners in waiting.values() for line, _ in partners]
    if alone:
        line, kind, missing = min(alone)
        cause = f"this line {kind} has no line {missing} for the same paths"
        raise line.error(f"{cause}; is the file cut off? If they need no gap, write zeros")
    return Levels.from_rows(rows)


def is_roadef_plan(text: str) -> bool:
    """A table may have ids such as `AL 7`, but it names its column of polarisations."""
    return _begins_with("RP|AL", text) and "pol" not in text[:2000].lower()


def read_roadef_plan(path: Path, instance: Instance, exact: bool = True) -> Plan:
    """The header holds its author's own score, which the checker does not need."""
    plan: Plan = {}
    known, polarisation = Ids(instance.carriers), {}
    for number, (kind, line) in enumerate(_records_of(path)):
        if kind != "AL" and not number:
            continue
        if kind != "AL" or len(line.words) != 3:
            short = "; is the file cut off?" * (len(line.words) < 3)
            raise line.error(f"expected 'AL path frequency polarisation'{short}")
        given, frequency, sign = line.words
        name = known.find(given) or given
        line.require(name in known or not exact, f"the instance has no path {name[:40]}")
        line.require(name not in plan, f"path {name[:40]} is there twice")
        line.require(sign in LETTERS, f"a polarisation must be -1 or 1, not '{sign[:40]}'")
        plan[name], polarisation[name] = [line.whole(frequency, "a frequency")], LETTERS[sign]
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
