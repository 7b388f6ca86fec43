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

from solvers.formats.files import read_text, whole_number
from solvers.formats.sheets.ids import Ids
from solvers.model.arrays import ints
from solvers.model.cells.network import MOST_CARRIERS
from solvers.model.errors import InputError, require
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


def _records_of(path: Path) -> Iterator[tuple[int, str, list[str]]]:
    """Each line's number, kind and values. A spreadsheet may have put commas or semicolons between them."""
    for line, text in enumerate(read_text(path).translate(_SEPARATORS).split("\n"), 1):
        if (words := text.split()) and not words[0].startswith("#"):
            yield line, words[0].upper(), words[1:]


def read_roadef(path: Path) -> LinkNetwork:
    records: dict[str, list[tuple[int, list[str]]]] = {kind: [] for kind in SHAPES}
    line = 1
    for line, kind, words in _records_of(path):
        if kind not in SHAPES:
            raise InputError.at(path, line, f"a line must begin with one of {', '.join(SHAPES)}, not '{kind[:40]}'")
        if kind == "CI" and len(words) == 4 and words[2].upper() == "P":
            words.append("0")
        if len(words) != SHAPES[kind][0]:
            short = "; is the file cut off?" * (len(words) < SHAPES[kind][0])
            raise InputError.at(path, line, f"expected '{SHAPES[kind][1]}'{short}")
        records[kind].append((line, words))
    if not records["TR"]:
        raise InputError.at(path, line, "the file ends without any path (TR); is it cut off?")
    reader = _Reader(path, records["DM"], records["TR"])
    pairs, crossings = reader.imperative(records["CI"])
    levels = reader.levels(records["CE"], records["CD"])
    if not len(levels):
        raise InputError.at(path, line, "the file ends without any gaps (CE and CD); is it cut off?")
    return LinkNetwork(
        name=path.stem,
        ids=tuple(map(str, reader.links)),
        domains=reader.domains,
        domain_of=ints(reader.domain_of),
        polarisation=ints(reader.polarisation),
        pairs=pairs,
        crossings=crossings,
        levels=levels,
    )


Records = list[tuple[int, list[str]]]


class _Reader:
    def __init__(self, path: Path, frequencies: Records, paths: Records) -> None:
        self.path = path
        values = defaultdict(list)
        for line, words in frequencies:
            values[self._number(words[0], "a domain", line)].append(self._number(words[1], "a frequency", line))
        self.domains, numbers = tuple(map(np.unique, values.values())), {key: k for k, key in enumerate(values)}
        self.links: dict[int, int] = {}
        self.domain_of, self.polarisation = list[int](), list[int]()
        for line, words in paths:
            name, domain = self._number(words[0], "a path", line), self._number(words[1], "a domain", line)
            if name in self.links:
                raise InputError.at(path, line, f"path {name} is there twice")
            if domain not in numbers:
                raise InputError.at(path, line, f"no line DM gives domain {domain} a frequency")
            if len(self.links) == MOST_CARRIERS:
                raise InputError.at(path, line, f"more than the limit of {MOST_CARRIERS:,} paths")
            self.links[name] = len(self.links)
            self.domain_of.append(numbers[domain])
            self.polarisation.append(whole_number(words[2], "a polarisation", path, line, -1, 1))

    def _number(self, word: str, what: str, line: int) -> int:
        return whole_number(word, what, self.path, line)

    def _ends(self, words: list[str], line: int) -> tuple[int, int]:
        a, b = (self._number(word, "a path", line) for word in words[:2])
        for name in {a, b} - self.links.keys():
            raise InputError.at(self.path, line, f"no line TR defines path {name}")
        if a == b:
            raise InputError.at(self.path, line, "a path cannot be constrained against itself")
        return self.links[a], self.links[b]

    def imperative(self, records: Records) -> tuple[Pairs, Crossings]:
        pairs, crossings = [], []
        for line, words in records:
            ends, subject, relation = self._ends(words, line), words[2].upper(), words[3].upper()
            if subject not in ("F", "P") or relation not in ("E", "I"):
                raise InputError.at(self.path, line, f"expected '{SHAPES['CI'][1]}'")
            distance = self._number(words[4], "a distance", line)
            if subject == "F":
                pairs.append((*ends, Rule.EXACTLY if relation == "E" else Rule.NOT, distance, HARD))
            else:
                crossings.append((HARD, *ends, *crossing_of(crossed=relation == "I")))
        return Pairs.from_rows(pairs), Crossings.from_rows(crossings)

    def _gaps(self, words: list[str], line: int) -> list[int]:
        gaps = [self._number(word, "a gap", line) for word in words[2:]]
        for level, (before, gap) in enumerate(pairwise(gaps), 1):
            if gap > before:
                raise InputError.at(self.path, line, f"the gap rises from {before} to {gap} at level {level}")
        return gaps

    def levels(self, equal: Records, crossed: Records) -> Levels:
        """A line CE and a line CD of the same two paths are one row, since a plan can violate only one of them."""
        rows, none = list[list[int]](), [0] * LEVELS
        waiting = defaultdict[tuple[int, ...], list[tuple[int, list[int]]]](list)
        for line, words in equal:
            ends = self._ends(words, line)
            rows.append([*ends, *self._gaps(words, line), *none])
            waiting[min(ends), max(ends)].append((line, rows[-1]))
        alone = []
        for line, words in crossed:
            ends, gaps = self._ends(words, line), self._gaps(words, line)
            if partners := waiting[min(ends), max(ends)]:
                partners.pop(0)[1][-LEVELS:] = gaps
            else:
                alone.append((line, "CD", "CE"))
        alone += [(line, "CE", "CD") for partners in waiting.values() for line, _ in partners]
        if alone:
            line, kind, missing = min(alone)
            cause = f"this line {kind} has no line {missing} for the same paths"
            raise InputError.at(self.path, line, f"{cause}; is the file cut off? If they need no gap, write zeros")
        return Levels.from_rows(rows)


def is_roadef_plan(text: str) -> bool:
    """A table may have ids such as `AL 7`, but it names its column of polarisations."""
    return _begins_with("RP|AL", text) and "pol" not in text[:2000].lower()


def read_roadef_plan(path: Path, instance: Instance, exact: bool = True) -> Plan:
    """The header holds its author's own score, which the checker does not need."""
    plan: Plan = {}
    known, polarisation = Ids(instance.carriers), {}
    for number, (line, kind, words) in enumerate(_records_of(path)):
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
