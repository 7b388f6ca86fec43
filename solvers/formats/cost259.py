"""COST 259 scenarios and their plans in `.ass` files, in the format of A. Eisenblätter.

Both are sections in braces, which hold fields or named blocks of fields. What is not supported is refused by name.
"""

import math
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from solvers.formats import gsm
from solvers.formats.files import MAX_NUMBER, read_text
from solvers.formats.sheets.ids import Ids
from solvers.model.arrays import ints
from solvers.model.cells.network import MOST_CARRIERS, MOST_CHANNELS, NO_SEPARATION, CellNetwork, Relations, capacity
from solvers.model.errors import InputError, require
from solvers.model.instance import Instance
from solvers.model.plan import UNASSIGNED, Plan, polarisation_of
from solvers.model.scale import Scale

_IGNORED = re.compile(r"#[^\n]*|\|[^|]*\|")
_SECTION = re.compile(r"\s*+(\w++)\s*+\{")
_BLOCK = re.compile(r"\s*+([^{};]*+)\{([^{}]*+)\}")
_FIELDS = re.compile(r"([^{}]*+)\}")
_CLOSE = re.compile(r"\s*+\}")
_BLANK = re.compile(r"\s*+")
_REAL = re.compile(r"[+-]?([0-9]++\.?[0-9]*+|\.[0-9]++)([eE][+-]?[0-9]++)?")

Field = tuple[int, list[str]]
"""Where it begins in the text, and its words."""
SETTINGS = {
    "TYPE", "VERSION", "SCENARIO_ID", "ANNOTATION", "NETWORK_TYPE", "SPECTRUM", "GLOBALLY_BLOCKED_CHANNELS",
    "CO_SITE_SEPARATION", "DEFAULT_CO_CELL_SEPARATION", "HANDOVER_SEPARATION", "MINIMAL_SIGNIFICANT_INTERFERENCE",
    "MAXIMAL_TOLERABLE_INTERFERENCE", "DEMAND_MODEL", "SITE_LOCATIONS",
}  # fmt: skip
_CARRIER = re.compile(r"\(\s*+([0-9]{1,9}|-)\s*+,\s*+[+0-]\s*+\)")


def is_cost259(text: str) -> bool:
    return bool(re.match(r"\s*+(FORMAT|GENERAL_INFORMATION)\s*+\{", re.sub(r"#[^\n]*", "", text[:20_000])))


class Document:
    def __init__(self, path: Path, kind: str, block_sections: tuple[str, ...]) -> None:
        self.path = path
        self.text = _IGNORED.sub(lambda match: " " + "\n" * match[0].count("\n"), read_text(path))
        self.settings: dict[str, Field] = {}
        self.blocks: dict[str, list[re.Match[str]]] = {}
        at = 0
        while not _BLANK.fullmatch(self.text, at):
            if not (section := _SECTION.match(self.text, at)):
                raise self.error(at, "expected a section, such as 'CELLS {'")
            if section[1] in ("FORMAT", "GENERAL_INFORMATION"):
                at = self._read_settings(section.end())
                where, given = self.settings.get("TYPE", (0, [kind]))
                self.require(where, given == [kind], f"expected a file of TYPE {kind}, not {' '.join(given)}")
            elif section[1] in block_sections and section[1] not in self.blocks:
                at = self._read_blocks(section.end(), self.blocks.setdefault(section[1], []))
            else:
                raise self.error(at, f"the section {section[1]} is repeated, or not supported")
        for name in block_sections:
            self.require(len(self.text), name in self.blocks, f"the section {name} is missing; is the file cut off?")

    def _read_settings(self, at: int) -> int:
        if not (body := _FIELDS.match(self.text, at)):
            raise self.error(at, "this section is not closed")
        for where, (key, *values) in self.fields(body, 1):
            self.require(where, key not in self.settings, f"{key} is given twice")
            self.settings[key] = where, values
        return body.end()

    def _read_blocks(self, at: int, blocks: list[re.Match[str]]) -> int:
        while block := _BLOCK.match(self.text, at):
            blocks.append(block)
            at = block.end()
        if not (close := _CLOSE.match(self.text, at)):
            raise self.error(at, "expected 'id { ... }' or the end of the section; is the file cut off?")
        return close.end()

    def fields(self, block: re.Match[str], group: int = 2) -> Iterator[Field]:
        *complete, rest = block[group].replace("(", " ").replace(")", " ").replace(",", " ").split(";")
        at = block.start(group)
        for text in complete:
            if words := text.split():
                yield at, words
            at += len(text) + 1
        if rest.strip():
            raise self.error(at, f"a semicolon is missing after '{rest.strip()[:40]}'")

    def error(self, at: int, cause: str) -> InputError:
        """In the line of the first word from `at` on."""
        blank = _BLANK.match(self.text, at)
        return InputError.at(self.path, self.text.count("\n", 0, blank.end() if blank else at) + 1, cause)

    def require(self, at: int, condition: object, cause: str) -> None:
        if not condition:
            raise self.error(at, cause)

    def wholes(self, at: int, words: list[str], what: str, count: int | None = None) -> list[int]:
        if count not in (None, len(words)) or not all(re.fullmatch(r"[0-9]{1,9}", word) for word in words):
            amount = {None: "whole numbers", 1: "one whole number"}.get(count, f"{count} whole numbers")
            raise self.error(at, f"{what} must be {amount} from 0, not '{' '.join(words)[:40]}'")
        return list(map(int, words))

    def real(self, at: int, word: str, what: str, least: float = -math.inf) -> float:
        if not _REAL.fullmatch(word) or abs(value := float(word)) > MAX_NUMBER:
            raise self.error(at, f"{what} must be a number up to {MAX_NUMBER}, not '{word[:40]}'")
        if value < least:
            raise self.error(at, f"{what} is negative: {word}")
        return value


def read_cost259(path: Path) -> CellNetwork:
    document = Document(path, "SCENARIO", ("CELLS", "CELL_RELATIONS"))
    for key, (at, words) in document.settings.items():
        if key not in SETTINGS or (key == "DEMAND_MODEL" and words != ["ABSOLUTE"]):
            raise document.error(at, f"{' '.join([key, *words])[:80]} is not supported")
    low, high = _wholes(document, "SPECTRUM", 2)
    if not 0 <= high - low < MOST_CHANNELS:
        raise document.error(document.settings["SPECTRUM"][0], f"the spectrum must hold 1 to {MOST_CHANNELS} channels")
    spectrum = np.setdiff1d(np.arange(low, high + 1), ints(_wholes(document, "GLOBALLY_BLOCKED_CHANNELS", None, [])))
    scale = Scale(wraps=gsm.seem_to_wrap(spectrum.tolist()))
    cells = _read_cells(document, spectrum, scale, *_wholes(document, "DEFAULT_CO_CELL_SEPARATION", 1))
    handover = tuple(_wholes(document, "HANDOVER_SEPARATION", 4, [0, 0, 0, 0]))
    relations = _read_relations(document, {name: k for k, name in enumerate(cells["ids"])})
    # By this format's specification, S replaces the handover separations.
    is_replaced = (relations.separation != NO_SEPARATION) & (relations.separation < max(handover))
    return CellNetwork(
        scale=scale,
        name=" ".join(document.settings.get("SCENARIO_ID", (0, []))[1]) or path.stem,
        co_site=_wholes(document, "CO_SITE_SEPARATION", 1)[0],
        handover=handover,
        relations=relations._replace(handover=relations.handover & ~is_replaced),
        **cells,
    )


def _wholes(document: Document, key: str, count: int | None, default: list[int] | None = None) -> list[int]:
    if key in document.settings:
        return document.wholes(*document.settings[key], key, count)
    if default is None:
        raise document.error(0, f"GENERAL_INFORMATION lacks {key}")
    return default


def _level(document: Document, key: str, default: float) -> float:
    at, words = document.settings.get(key, (0, None))
    return default if words is None else document.real(at, " ".join(words), key, least=0)


def _read_cells(document: Document, spectrum: np.ndarray, scale: Scale, co_cell: int) -> dict[str, Any]:
    cells: dict[str, tuple[str, list[float], int, int]] = {}
    index: dict[tuple[int, ...], int] = {}
    domains: list[np.ndarray] = []
    capacities, total = [], 0
    for block in document.blocks["CELLS"]:
        name, fields = block[1].strip(), list(document.fields(block))
        if len(name.split()) != 1 or len(fields) < 3:
            raise document.error(block.start(), "expected 'id { site; sector; demand; }'")
        document.require(block.start(), name not in cells, f"cell {name} is defined twice")
        (demand,) = document.wholes(*fields[2], "the demand", 1)
        position, blocked = [np.nan, np.nan], set()
        for at, (key, *words) in fields[3:]:
            if key == "LOC" and len(words) == 2:
                position = [document.real(at, word, "a coordinate") for word in words]
            elif key == "LBC":
                blocked.update(document.wholes(at, words, "LBC"))
            else:
                raise document.error(at, f"'{key[:40]}' in a cell is not supported; only LOC (x, y) and LBC are")
        domain = index.setdefault(tuple(sorted(blocked)), len(index))
        if domain == len(domains):
            domains.append(np.sort(ints(scale.wholes(np.setdiff1d(spectrum, ints(blocked)).tolist()))))
            capacities.append(capacity(domains[-1], co_cell))
        if demand > capacities[domain]:
            cause = f"cell {name} needs {demand} carriers, but only {capacities[domain]} fit on its channels"
            raise document.error(fields[2][0], cause)
        if (total := total + demand) > MOST_CARRIERS:
            raise document.error(fields[2][0], f"the network has more than {MOST_CARRIERS} carriers")
        cells[name] = " ".join(fields[0][1]), position, demand, domain
    document.require(0, total, "no cell needs a carrier")
    sites, positions, demands, domain_of = zip(*cells.values(), strict=True)
    _require_one_spelling(document, sites)
    return {
        "ids": tuple(cells),
        "sites": sites,
        "positions": np.array(positions),
        "demand": ints(demands),
        "domains": tuple(domains),
        "domain_of": ints(domain_of),
        "co_cell": np.full(len(cells), co_cell),
    }


def _require_one_spelling(document: Document, sites: tuple[str, ...]) -> None:
    """The format tells sites apart by their exact names."""
    known = Ids()
    for block, site in zip(document.blocks["CELLS"], sites, strict=True):
        if site not in known and (alike := known.like(site)):
            cause = f"are '{site[:40]}' and '{alike[0][:40]}' one site or two? Spell them alike, or rename one"
            raise document.error(block.start(), cause)
        known.add(site)


def _read_relations(document: Document, cells: dict[str, int]) -> Relations:
    tolerable = _level(document, "MAXIMAL_TOLERABLE_INTERFERENCE", np.inf)
    rows: dict[tuple[int, int], tuple[int, int, float, float]] = {}
    for block in document.blocks["CELL_RELATIONS"]:
        start, names = block.start(), block[1].split()
        document.require(start, len(names) == 2 and names[0] != names[1], "a relation must name two different cells")
        for name in names:
            document.require(start, name in cells, f"the relation names cell {name[:40]}, which is not in CELLS")
        if (pair := (cells[names[0]], cells[names[1]])) in rows:
            raise document.error(start, f"the relation {names[0]} {names[1]} is given twice")
        handover, separation, damage = 0, NO_SEPARATION, [0.0, 0.0]
        for at, (key, *words) in document.fields(block):
            if key == "DA" and 1 <= len(words) <= 2:
                damage[: len(words)] = [document.real(at, word, "the damage", least=0) for word in words]
                if max(damage) > tolerable:
                    raise document.error(at, "damage above MAXIMAL_TOLERABLE_INTERFERENCE is not supported; use S")
            elif key == "H":
                (handover,) = document.wholes(at, words, "H", 1)
                if handover and "HANDOVER_SEPARATION" not in document.settings:
                    raise document.error(at, "H needs a HANDOVER_SEPARATION in GENERAL_INFORMATION")
            elif key == "S":
                (separation,) = document.wholes(at, words, "S", 1)
            else:
                supported = "only H, S and DA co [adjacent] are"
                raise document.error(at, f"'{key[:40]}' in a relation is not supported; {supported}")
        rows[pair] = handover, separation, damage[0], damage[1]
    pairs, values = np.array(list(rows), np.int64).reshape(-1, 2), np.array(list(rows.values())).reshape(-1, 4)
    damages = values[:, 2:] * (values[:, 2:] >= _level(document, "MINIMAL_SIGNIFICANT_INTERFERENCE", 0))
    return Relations(ints(pairs[:, 0]), ints(pairs[:, 1]), values[:, 0] > 0, ints(values[:, 1]), damages[:, None, :])


def read_assignment(path: Path, instance: Instance, exact: bool = True) -> Plan:
    document = Document(path, "ASSIGNMENT", ("CELLS",))
    demand = Counter(instance.carriers)
    known = set(getattr(instance, "ids", demand))
    plan: Plan = {}
    for block in document.blocks["CELLS"]:
        at, name, channels = block.start(), block[1].strip(), _CARRIER.findall(block[2])
        document.require(at, not _CARRIER.sub("", block[2]).strip(" \t\n;"), "expected 'id { (channel, +) ...; }'")
        document.require(at, name in known or not exact, f"the instance has no cell {name[:40]}")
        document.require(at, name not in plan, f"cell {name} is listed twice")
        if exact and len(channels) > demand[name]:
            raise document.error(at, f"cell {name} has {len(channels)} carriers, but needs {demand[name]}")
        if not exact and re.search(r",\s*+0\s*+\)", block[2]):
            cause = f"cell {name} has a fixed channel, with the flag 0, which --keep would be free to change"
            raise document.error(at, f"{cause}. If it may change, write + for the 0")
        if channels:
            plan[name] = [UNASSIGNED if channel == "-" else int(channel) for channel in channels]
    return plan


def assignment_text(instance: Instance, plan: Plan) -> str:
    if any(value != int(value) for values in plan.values() for value in values):
        raise InputError("an .ass file holds whole channel numbers only; write the plan as CSV")
    require(not polarisation_of(plan), "an .ass file holds no polarisation; write the plan as CSV")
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
