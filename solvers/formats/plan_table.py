"""Reading a plan from a table: a row for each carrier, or a row for each cell with its BCCH and TCHs."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Any

from solvers.formats.sheets import headers
from solvers.formats.sheets.book import sheets_in
from solvers.formats.sheets.form import Form, find_header, fits
from solvers.formats.sheets.ids import Ids, is_same_number
from solvers.formats.sheets.lists import Lists
from solvers.formats.sheets.numbers import NUMBER
from solvers.formats.sheets.source import Sheet
from solvers.formats.sheets.table import InputTable, Row
from solvers.formats.sheets.vocabulary import NO, POLARISATIONS, YES
from solvers.model.cells.network import MOST_CARRIERS
from solvers.model.errors import InputError
from solvers.model.instance import Instance
from solvers.model.plan import MARKS, Plan, polarisation_of, polarised
from solvers.model.scale import ARFCNS

HOPPING = ("ma", "hsn", "maio")
PLAN = Form("plan", ("id",), ("frequency", "bcch", "type"), ("tch", "carrier"), one_of=("frequency", "bcch", "carrier"))
_BY_CARRIER = Form("plan", ("id", "frequency"), ("bcch", "type", "active", *HOPPING))
_BY_CELL = Form("by cell", ("id",), ("bcch", *HOPPING), ("tch", "carrier"), one_of=("bcch", "carrier"))
SEEMS_TO_HOP = (
    "this cell seems to hop over a list of channels, which only `freqlab plan` and `audit` can read. "
    "If it does not hop, give it as many TRXs as channels, and no MA"
)
ACTIVE = (*YES, "", "active", "activated", "on", "enabled")
_OF_INSTANCES = (
    *("cells", "relations", "links", "constraints", "domains", "settings", "traffic", "sites", "gaps"),
    *("levels", "penalties", "intermodulation"),
)
"""Sheets beside a plan that are read with the instance."""


class Channels:
    """Reads the channels in a row with one column for each, or with lists of them. The BCCH comes first."""

    def __init__(self, table: InputTable, expected: Callable[[Decimal], bool]) -> None:
        """`expected` tells the channels that make sense."""
        names = ["bcch"] * ("bcch" in table.columns) + table.series("carrier") + table.series("tch")
        self.lists = [Lists(table, name, expected) for name in names]
        if names and names[0].startswith("tch"):
            raise table.error(f"which column has the BCCH? Title it BCCH; or if '{table.title(names[0])}' has it, TRX1")
        self._is_list_of_all = names == ["bcch"] and "bcch" not in table.title("bcch").lower()

    def of(self, row: Row, demand: int | None) -> list[Decimal]:
        """Of a cell that does not hop."""
        bcch, others = self.by_role(row, demand)
        if others and not bcch and self.lists[0].column == "bcch" and not row.table.problems:
            row.complain("bcch", "a cell with channels needs one BCCH, and this has 0")
        require_fixed(row, len(channels := bcch + others) > 1 and len(channels) != demand)
        return channels

    def by_role(self, row: Row, demand: int | None) -> tuple[list[Decimal], list[Decimal]]:
        """The BCCH, if it is not blank, and the others.

        Some planners fill unused columns with 0. Those that the `demand` has no room for are left out.
        """
        found = [own.values(row) if row.has(own.column) else [] for own in self.lists] or [[]]
        zeros = [values for values in found[:0:-1] if values == [0]]
        if "bcch" in row.table.columns and not self._is_list_of_all and not row.table.problems:
            if len(found[0]) > 1:
                row.complain("bcch", f"a cell with channels needs one BCCH, and this has {len(found[0])}")
            elif repeated := [values for values in found[1:] if found[0] and found[0][0] in values]:
                row.warn("repeated", f"the BCCH {found[0][0]} is among the other channels too, and is counted once")
                repeated[0].remove(found[0][0])
        is_blank = not found[0] and not any(map(any, found))
        for values in zeros:
            if is_blank or (demand is not None and sum(map(len, found)) + (not found[0]) > demand):
                row.warn("zero", "a 0 is read as no carrier, because the cell has no more")
                values.clear()
        return found[0][:1], [value for values in (found[0][1:], *found[1:]) for value in values]


def require_fixed(row: Row, may_be_list: bool) -> None:
    """Under synthesized hopping, the channels in a row are a list that the cell's carriers share."""
    if row.has("ma") or (may_be_list and (row.has("hsn") or row.has("maio"))):
        row.complain(None, SEEMS_TO_HOP)


def plan_sheet_in(path: Path) -> Sheet:
    sheets = sheets_in(path)
    fitting = [sheet for sheet in sheets if len(sheets) > 1 and fits(sheet, PLAN)]
    chosen = [sheet for sheet in fitting if headers.key_of(sheet.name) in ("plan", "current")] or fitting or sheets[:1]
    if len(chosen) > 1:
        cause = f"the sheets {chosen[0].name} and {chosen[1].name} both hold a plan; name one, and only one, 'plan'"
        raise InputError.at(path, None, cause)
    for sheet in sheets:
        if sheet is not chosen[0] and sheet.name.lower() not in _OF_INSTANCES:
            sheet.leave_unread(f"the plan is read from the sheet {chosen[0].name}")
    return chosen[0]


def _table(sheet: Sheet, is_polarised: bool) -> InputTable:
    """A column `frequency` makes it a table of carriers. One only like it, such as `Channels`, yields to TCHs."""
    header = find_header(sheet, PLAN if fits(sheet, PLAN) else _BY_CARRIER)
    table, columns = InputTable(sheet, header), header.columns
    by_cell = "frequency" not in columns
    if not by_cell and headers.exact_name(table.title("frequency")) != "frequency":
        by_cell = bool(table.series("tch") or ("bcch" in columns and table.series("carrier")))
    form = _BY_CELL if by_cell else _BY_CARRIER
    return InputTable.of(sheet, replace(form, optional=(*form.optional, "polarisation")) if is_polarised else form)


def read_plan_table(sheet: Sheet, instance: Instance, exact: bool = True) -> Plan:
    """Unless `exact`, it may have ids, carriers and frequencies that the instance lacks, as an old plan does."""
    table, scale, demand = _table(sheet, instance.is_polarised), instance.scale, Counter(instance.carriers)
    known, expected = Ids(getattr(instance, "ids", demand)), _expected_in(instance)
    rows = [(row, name) for row in table if (name := row.id("id")) is not None]
    written = Counter(name for _, name in rows)
    by_cell = None if "frequency" in table.columns else Channels(table, expected)
    lists = None if by_cell else Lists(table, "frequency", expected)
    plan: Plan = {}
    polarisation: dict[str, str] = {}
    roles: dict[str, list[tuple[Row, bool | None]]] = {}
    total, flags = 0, "bcch" in table.columns and {text.lower() for text in table.cells_of("bcch")} <= {*YES, *NO}
    for row, given in rows:
        name = given if given in known else _known_as(row, given, known, written, exact)
        if row.has("polarisation") and (letter := letter_in(row)):
            polarisation[name] = letter
        if row.text("active").lower() not in ACTIVE:
            row.complain("active", "this carrier is not active: is it part of the plan? Delete its row, or this column")
        if by_cell:
            values = by_cell.of(row, demand[name] if name in known or exact else None)
            if name in plan:
                row.complain("id", f"'{name}' is there twice")
        elif lists and written[given] == 1 and demand[name] > 1 and row.has("frequency"):
            values = lists.values(row)
            require_fixed(row, len(values) > demand[name])
        else:
            require_fixed(row, False)
            single = row.number("frequency") if exact or row.has("frequency") else None
            values = [] if single is None else [single]
        if (total := total + len(values)) > 10 * MOST_CARRIERS:
            raise row.error(f"more than the limit of {10 * MOST_CARRIERS:,} frequencies")
        for value in values:
            if (own := scale.whole(value)) is None and exact:
                row.complain("frequency" if lists else None, f"{value} lies between the instance's frequencies")
            elif exact and name not in known:
                row.complain("id", f"the instance has no '{name}'")
                break
            elif len(plan.setdefault(name, [])) == demand[name] and exact:
                row.complain("id", f"one frequency too many for '{name}', which needs {demand[name]}")
                break
            else:
                plan[name].append(float(value) if own is None else scale.frequency(own))
                roles.setdefault(name, []).append((row, None if by_cell else _is_bcch(row, value, flags)))
    if not by_cell:
        _put_bcch_first(table, plan, roles if instance.family == "cells" else {})
    table.finish()
    return polarised(plan, polarisation)


def _expected_in(instance: Instance) -> Callable[[Decimal], bool]:
    """Values on the instance's scale that are not far from its frequencies. Any ARFCN may be in an old plan."""
    scale = instance.scale
    highest = max((scale.frequency(own.max()) for own in instance.frequency_sets() if len(own)), default=0)
    low, high = (0, ARFCNS) if highest < ARFCNS else (highest / 10, highest * 10)
    return lambda value: low <= value < high and scale.whole(value) is not None


def letter_in(row: Row) -> str | None:
    """`H` or `V`, from the column `polarisation`."""
    if (letter := POLARISATIONS.get(row.text("polarisation").lower().lstrip("'").replace("\u2212", "-"))) is None:
        row.complain("polarisation", f"write H or V, not '{row.text('polarisation')[:40]}'")
    return letter


def respelt(plan: Mapping[Any, Any], instance: Instance) -> Plan:
    """A user's mapping, with the instance's ids where `7` stands for its `7.0` or the reverse.

    A link's polarisation may follow its frequency, as in `(7442.5, "H")`.
    """
    known, written = Ids(instance.carriers), set(map(str, plan))
    found = {name: known.find(name) for name in written}
    same = {name: own for name, own in found.items() if own and own not in written and is_same_number(own, name)}
    spelt, letters = {}, {same.get(name, name): letter for name, letter in polarisation_of(plan).items()}
    for given, values in plan.items():
        name = same.get(str(given), given)
        if isinstance(values, list | tuple) and len(values) == 2 and str(values[-1]) in MARKS:
            values, letters[str(name)] = values[:1], values[-1]
        spelt[name] = values
    return polarised(spelt, letters)


def _known_as(row: Row, name: str, known: Ids, written: Counter[str], exact: bool) -> str:
    """In an old plan that has both `a` and `A`, the one that the instance lacks has been removed."""
    if not exact and (found := known.find(name)) in written and not is_same_number(found or "", name):
        return name
    return row.spelt(name, known, "id") or name


def _is_bcch(row: Row, frequency: Decimal, flags: bool) -> bool | None:
    """None if the row does not say. The column `bcch` holds `flags`, or else the channel."""
    kind, mark = headers.key_of(row.text("type")), row.text("bcch").lower()
    if kind.startswith(("bcch", "control", "tch", "traffic")):
        return kind.startswith(("bcch", "control"))
    if "bcch" not in row.table.columns:
        return None
    if mark in ("bcch", "tch"):
        return mark == "bcch"
    if flags:
        return mark in YES
    return row.number("bcch") == frequency if NUMBER.fullmatch(mark) else None


def _put_bcch_first(table: InputTable, plan: Plan, roles: dict[str, list[tuple[Row, bool | None]]]) -> None:
    columns: list[str] = [name for name in ("type", "bcch") if name in table.columns]
    for name, own in roles.items() if columns else ():
        marked = [k for k, (_, role) in enumerate(own) if role]
        if len(marked) > 1 and own[marked[0]][0] is not own[marked[-1]][0]:
            own[marked[-1]][0].complain(columns[0], f"cell {name} has another BCCH in {own[marked[0]][0].where}")
        elif marked:
            plan[name].insert(0, plan[name].pop(marked[0]))
        elif own[0][0] is not own[-1][0] and any(row.has(column) for row, _ in own for column in columns):
            cause = f"no row of cell {name} is marked as its BCCH: is it the first, or another? Write BCCH in one"
            own[0][0].complain(columns[0], cause)
