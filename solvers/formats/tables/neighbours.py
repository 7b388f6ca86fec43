"""Lists of neighbours: a row for each pair, a row for each cell, or a matrix; with or without handover counts."""

import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from solvers.formats.sheets.form import Form
from solvers.formats.sheets.ids import Ids, id_in, likeness
from solvers.formats.sheets.matrix import MatrixTable, table_or_matrix
from solvers.formats.sheets.numbers import ungrouped
from solvers.formats.sheets.source import Numeric, Sheet
from solvers.formats.sheets.table import InputTable, Row
from solvers.model.errors import InputError

NEIGHBOURS = Form(
    "neighbours",
    ("cell",),
    ("other", "neighbours", "handovers"),
    ("neighbour",),
    one_of=("other", "neighbours", "neighbour"),
)

Neighbours = dict[tuple[int, int], float | None]
"""The handovers from one cell to another, or None where they were not counted."""


def add_list(found: Neighbours, sheet: Sheet, ids: Ids, counted: bool = True) -> InputTable:
    """Cells that are not among `ids` belong to other networks, and are left out."""
    table = _table(sheet, ids)
    rows = [(_cell(row, row.id("cell"), ids), row) for row in table]
    if not rows:
        table.warn("empty", "this list of neighbours is empty")
    add_rows(found, table, rows, ids, counted)
    return table


def _table(sheet: Sheet, ids: Ids) -> InputTable:
    if not isinstance(table := table_or_matrix(sheet, NEIGHBOURS, ids, "cell"), MatrixTable):
        return table
    marks = all(value.lower() in ("1", "x") for *_, value in table.entries())
    return table.holding(("cell", "other"), "mark" if marks else "handovers", "")


def add_rows(
    found: Neighbours, table: InputTable, rows: Sequence[tuple[int | None, Row]], ids: Ids, counted: bool = True
) -> None:
    """Each row comes with the number of the cell whose neighbours it names."""
    named, usable = [], 0
    for own, row in rows:
        count = _count(row) if counted else None
        names = list(_names(row, ids))
        named += [row] * bool(names)
        for other in (_cell(row, name, ids) for name in names):
            if own is None or other is None:
                continue
            usable += 1
            if own == other:
                if not isinstance(table, MatrixTable):
                    row.warn("self", "a cell is no neighbour of itself, so this is not read")
                continue
            if (before := found.get((own, other))) is not None and count is not None:
                row.complain(None, "these neighbours are there twice: do their handovers add up? Keep one row")
            found[own, other] = before if count is None else count
    if named and not usable and not table.problems:
        cause = f"no row here names two known cells, such as '{ids.names[0][:40]}'"
        raise InputError.at(table.place, named[0].line, cause)
    table.finish()


def add_identities(found: Neighbours, rows: Sequence[Row]) -> None:
    """From a sheet with a row for each cell, which names its neighbours by CI, and perhaps by LAC."""
    table = rows[0].table
    cis, lacs = table.series("neighbour_ci"), table.series("neighbour_lac")
    if lacs and (len(lacs) != len(cis) or "area_code" not in table.columns):
        raise table.error("each neighbour's LAC needs its CI beside it, and the cells a column LAC")
    column, known = "cell_identity" if "cell_identity" in table.columns else "id", dict[tuple[str, ...], list[int]]()
    for number, row in enumerate(rows if cis else ()):
        known.setdefault(_identity(row, column, "area_code" * bool(lacs)), []).append(number)
    for number, row in enumerate(rows):
        for ci, lac in ((ci, lac) for ci, lac in zip_longest(cis, lacs, fillvalue="") if row.has(ci)):
            if len(meant := known.get(_identity(row, ci, lac), [])) > 1:
                row.complain(ci, f"is this the cell in {rows[meant[0]].where}, or that in {rows[meant[1]].where}?")
            elif not meant:
                row.warn("unknown", f"there is no cell with the CI {row.text(ci)[:40]}, so this neighbour is left out")
            elif meant != [number]:
                found.setdefault((number, meant[0]), None)
    table.finish()


def _identity(row: Row, *columns: str) -> tuple[str, ...]:
    return tuple(likeness(row.text(column)) for column in columns)


def _count(row: Row) -> float | None:
    """A count is whole, so that `1,200` and `1.200` are both twelve hundred."""
    if not row.has("handovers"):
        return None
    text = row.text("handovers")
    grouped = None if isinstance(text, Numeric) else ungrouped(text)
    return row.amount("handovers") if grouped is None else float(row.real("handovers", text=Numeric(grouped)) or 0)


def _names(row: Row, ids: Ids) -> Iterator[str]:
    """A column may list several."""
    for column in filter(row.has, ("other", "neighbours", *row.table.series("neighbour"))):
        if (text := row.id(column)) is None:
            continue
        for part in [text] if ids.find(text) else filter(None, map(str.strip, re.split("[,;|\n]", text))):
            words = part.split()
            yield from map(id_in, words if not ids.find(part) and any(map(ids.find, words)) else [part])


def _cell(row: Row, name: str | None, ids: Ids) -> int | None:
    found = None if name is None else row.spelt(name, ids, "cell")
    if name is not None and found is None and (meant := ids.mistyped(name)):
        both = f"is '{name[:40]}' a slip for '{meant[:40]}', or a cell of another network?"
        row.complain(None, f"{both} Correct it, or take it out")
    elif name is not None and found is None:
        row.warn("unknown", f"there is no cell '{name[:40]}', so this neighbour is left out")
    return None if found is None else ids.numbers[found]
