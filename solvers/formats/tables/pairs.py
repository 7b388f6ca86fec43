"""The tables that relate two ids. There may be several, each a list of pairs or a matrix."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from solvers.formats.sheets import headers
from solvers.formats.sheets.form import Form, NoHeaderError
from solvers.formats.sheets.ids import Ids
from solvers.formats.sheets.matrix import MatrixTable, table_or_matrix
from solvers.formats.sheets.numbers import CHANNELS, HERTZ, NUMBER, without_unit
from solvers.formats.sheets.table import InputTable
from solvers.formats.tables.common import NO_RULES, Folder
from solvers.formats.tables.spectrum import Spectrum
from solvers.model.errors import InputError

QUANTITIES = {
    "neighbours": "handover",
    "gaps": "gap",
    "gap": "gap",
    "co_channel": "co_channel",
    "adjacent_channel": "adjacent_channel",
}
"""What a matrix holds, by the name of its table."""


def pair_tables(
    folder: Folder, form: Form, ids: Ids, what: str, spectrum: Spectrum, needed: bool
) -> Iterator[tuple[str, InputTable]]:
    """Each with what its name says that it holds. Its problems are raised when the next is asked for."""
    for name, sheet in folder.pairs:
        own = replace(form, name=f"{name} table") if name in form.optional else form
        try:
            table = table_or_matrix(sheet, own, ids, what)
        except NoHeaderError as error:
            advice = f". {NO_RULES}" * (name != form.name)
            raise InputError(f"{error}. Nor is it a matrix of the {len(ids):,} {what}s{advice}") from None
        if isinstance(table, MatrixTable) and not _label(table, name, form, spectrum):
            raise InputError.at(table.place, None, f"{what}s can have a matrix of gaps, and no other. {NO_RULES}")
        yield name, table
        table.finish()
    if needed and not folder.pairs:
        raise folder.missing(form)


def _quantities(form: Form) -> Sequence[str]:
    return [name for name in dict.fromkeys(("gap", *QUANTITIES.values())) if name in (*form.required, *form.optional)]


def _label(matrix: MatrixTable, name: str, form: Form, spectrum: Spectrum) -> bool:
    """Its corner says what it holds, or else its name, a title above it, or its values."""
    quantities, place, line = _quantities(form), matrix.place, matrix.header.line
    named = headers.recognise([matrix.corner], form.name, quantities)
    titles = headers.readings(matrix.corner) + headers.readings(matrix.sheet.name)
    units = [title.unit for title in titles if title.unit]
    titled = headers.recognise(matrix.headings, form.name, quantities)
    quantity = next(iter(named), QUANTITIES.get(name)) or next(iter(titled), None)
    quantity = quantity or _by_values(matrix, units, quantities, spectrum)
    units = [unit for unit in units if unit != CHANNELS or quantity == "gap"]  # the word is a part of co_channel
    if units and not headers.may_have(quantity, units[0]):
        raise InputError.at(place, line, f"a matrix of {quantity} cannot be in {units[0]}")
    matrix.holding(form.required[:2], quantity, units[0] if units else "")
    return quantity in quantities


def _by_values(matrix: MatrixTable, units: Sequence[str], quantities: Sequence[str], spectrum: Spectrum) -> str:
    """Shares are damage. Other numbers are gaps if they can be: no wider than the band, and the same both ways."""
    entries = {(own, other): without_unit(value) for _, own, other, value in matrix.entries()}
    named = {*units, *(unit for _, unit in entries.values())}
    if named & {*HERTZ, CHANNELS}:
        return "gap"
    if "%" in named:
        return "co_channel"
    values = {pair: float(bare.replace(",", ".")) for pair, (bare, _) in entries.items() if NUMBER.fullmatch(bare)}
    fractions = [value for value in values.values() if value % 1]
    if fractions and min(fractions) < 1 and spectrum.step >= 1 and "co_channel" in quantities:
        return "co_channel"
    low, high = map(float, spectrum.ends)
    too_wide = [value > high - low + float(spectrum.step) for (a, b), value in values.items() if a != b]
    doubts = {
        f"most are wider than the band, which spans {high - low:g}": 2 * sum(too_wide) > len(too_wide),
        "they differ by direction": any(values.get((b, a), value) != value for (a, b), value in values.items()),
        "some have fractions": bool(fractions) and "co_channel" in quantities,
    }
    for doubt in (doubt for doubt, holds in doubts.items() if holds):
        words = " or ".join(own for own in quantities if own != "handover")
        cause = f"this matrix would be read as gaps, but {doubt}. Are its values damage?"
        raise matrix.error(f"{cause} Name it, or write in its corner, what it holds: {words}")
    return "gap"
