"""The block of root sequences that each cell of a sheet takes (3GPP TS 36.211, Section 5.7.2)."""

from collections.abc import Sequence

import numpy as np

from solvers.formats.sheets import headers
from solvers.formats.sheets.numbers import METRES
from solvers.formats.sheets.table import Row
from solvers.formats.sheets.vocabulary import YES
from solvers.model.arrays import ints

ROOTS = {"long": 838, "short": 138}
PREAMBLES, LONG_SEQUENCE = 64, 839
SHIFTS = (0, 13, 15, 18, 22, 26, 32, 38, 46, 59, 76, 93, 119, 167, 279, 419)
"""Ncs for each zero-correlation setting, in the unrestricted set of long sequences."""
SHIFT_A_KM, SPARE_SHIFT, WIDEST_KM = 7.0, 7.5, 120
"""A radius without a unit is in km up to the last, and beyond that in metres."""
MANY = 8
"""So many cells of NR, all on low roots, are no chance."""


def format_of(rows: Sequence[Row], today: np.ndarray, is_nr: np.ndarray, offered: np.ndarray | None) -> str:
    """Where the flag does not say. A range that ends at the last short root is one of short roots."""
    if today.max() >= ROOTS["short"] or (offered is not None and offered[-1] != ROOTS["short"] - 1 and not is_nr.any()):
        return "long"
    if offered is not None and offered[-1] >= ROOTS["short"] - 1:
        return "short" if offered[-1] < ROOTS["short"] else "long"
    if np.count_nonzero(is_nr & (today >= 0)) >= MANY:
        both = f"no root is above {ROOTS['short'] - 1}: are they short sequences, or long ones?"
        raise rows[0].table.error(f"{both} Give --root-format")
    return "long"


def block_lengths(rows: Sequence[Row], usual: int, root_format: str) -> np.ndarray:
    """From a count, or else from the zero-correlation setting."""
    lengths, shifts = [], _shifts(rows)
    for row, shift in zip(rows, shifts, strict=True):
        is_fast = row.text("high_speed").lower().startswith((*YES, "high", "ultra", "extra", "restricted"))
        if row.has("root_count"):
            if (length := row.whole("root_count", PREAMBLES)) == 0:
                row.complain("root_count", "a cell takes at least one root")
        elif is_fast or (shift is not None and root_format != "long"):
            kind = "a high-speed cell" if is_fast else "a cell with short sequences"
            row.complain(None, f"how many roots does {kind} take? Give that in a column 'Root count'")
            length = None
        else:
            length = usual if shift is None else _length(shift)
        if shift is None and not row.has("root_count") and row.has("cell_radius") and _needed(row) > usual:
            both = f"do {usual} roots reach as far as this cell's radius?"
            row.complain("cell_radius", f"{both} Give its zeroCorrelationZoneConfig, or a column 'Root count'")
        lengths.append(length or usual)
    return ints(lengths)


def _length(shift: int) -> int:
    return -(-PREAMBLES // (LONG_SEQUENCE // shift if shift else 1))


def _needed(row: Row) -> int:
    """About how many roots a cell's radius calls for: the cyclic shift must outlast the way there and back."""
    radius = float(row.real("cell_radius") or 0)
    km = radius * METRES.get(row.unit("cell_radius"), 1 if radius > WIDEST_KM else 1000) / 1000
    return _length(next((own for own in SHIFTS if own >= SHIFT_A_KM * km + SPARE_SHIFT), 0))


def _shifts(rows: Sequence[Row]) -> list[int | None]:
    """A column titled Ncs may hold the shifts themselves, or their settings."""
    table, column = rows[0].table, "zero_correlation"
    values = [row.whole(column, SHIFTS[-1]) if row.has(column) else None for row in rows]
    given = set(values) - {None}
    are_shifts = bool(given) and given <= set(SHIFTS) and headers.key_of(table.title(column)) == "ncs"
    if are_shifts and given != {0} and given <= set(range(len(SHIFTS))):
        both = f"does '{table.title(column)}' hold cyclic shifts, or their settings?"
        raise table.error(f"{both} Write the settings, from 0 to 15, under the title zeroCorrelationZoneConfig")
    for row, value in zip(rows, values, strict=True):
        if not are_shifts and (value or 0) >= len(SHIFTS):
            row.complain(column, f"{value} is no zero-correlation setting, from 0 to 15")
    return [own if are_shifts or own is None else SHIFTS[own % len(SHIFTS)] for own in values]
