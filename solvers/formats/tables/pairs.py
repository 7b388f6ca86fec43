"""The tables that relate two ids. There may be several, each a list of pairs or a matrix."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from solvers.core.errors import InputError
from solvers.formats.sheets import headers
from solvers.formats.sheets.form import Form, NoHeaderError
from solvers.formats.sheets.ids import Ids
from solvers.formats.sheets.matrix import Matrix, table_or_matrix
from solvers.formats.sheets.numbers import NUMBER
from solvers.formats.sheets.table import Table
from solvers.formats.sheets.units import CHANNELS, without_unit
from solvers.formats.tables.common import Folder

QUANTITIES = {
    "neighbours": "handover",
    "gaps": "gap",
    "gap": "gap",
    "co_channel": "co_channel",
    "adjacent_channel": "adjacent_channel",
}
"""What a matrix holds, by the name of its table."""


def pair_tables(folder: Folder, form: Form, ids: Ids, what: str, needed: bool) -> Iterator[tuple[str, Table]]:
    """Each with what its name says that it holds. Its problems are raised when the next is asked for."""
    found = False
    for name, entry in folder.pairs:
        own = replace(form, name=f"{name} table") if name in form.optional else form
        try:
            table = table_or_matrix(entry.sheet, own, ids, what)
        except NoHeaderError as error:
            if name == form.name:
                raise InputError(f"{error}. Nor is it a matrix of the {len(ids):,} {what}s") from None
            table = None
        if table is None or (isinstance(table, Matrix) and not _label(table, name, form)):
            columns = ", ".join(form.required)
            entry.leave_unread(f"it is no table with the columns {columns}, and no matrix that {what}s can have")
            continue
        found = True
        yield name, table
        table.finish()
    if needed and not found:
        raise folder.missing(form)


def _quantities(form: Form) -> Sequence[str]:
    return [name for name in dict.fromkeys(("gap", *QUANTITIES.values())) if name in (*form.required, *form.optional)]


def _label(matrix: Matrix, name: str, form: Form) -> bool:
    """Its corner says what it holds, or else its name, a title above it, or its values."""
    quantities, place, line = _quantities(form), matrix.place, matrix.header.line
    named = headers.recognise([matrix.corner], form.name, quantities)
    titles = headers.readings(matrix.corner) + headers.readings(matrix.sheet.name)
    units = [title.unit for title in titles if title.unit]
    titled = headers.recognise(matrix.headings, form.name, quantities)
    quantity = next(iter(named), QUANTITIES.get(name)) or next(iter(titled), None)
    if quantity is None and len(quantities) > 1:
        values = {without_unit(value) for *_, value in matrix.entries()}
        numbers = (float(bare.replace(",", ".")) for bare, _ in values if NUMBER.fullmatch(bare))
        shares = "%" in (*units, *(unit for _, unit in values)) or not all(map(float.is_integer, numbers))
        quantity = "co_channel" if shares and not any(unit.endswith("Hz") for unit in units) else "gap"
        if quantity == "co_channel":
            cause = (
                "this matrix has fractions or shares, so it is read as co-channel damage and not as gaps. "
                "To say which it is, write co_channel or gap in its corner"
            )
            matrix.remarks.add("quantity", line, cause)
    quantity = quantity or "gap"
    units = [unit for unit in units if unit != CHANNELS or quantity == "gap"]  # the word is a part of co_channel
    if units and not headers.may_have(quantity, units[0]):
        raise InputError.at(place, line, f"a matrix of {quantity} cannot be in {units[0]}")
    matrix.holding(form.required[:2], quantity, units[0] if units else "")
    return quantity in quantities
