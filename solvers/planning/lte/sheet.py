"""A planner's sheet of LTE or NR cells: what each has today, and what it may have."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np

from solvers.formats.frequencies import Band, channels_in, channels_of
from solvers.formats.sheets.form import Form
from solvers.formats.sheets.lists import Lists
from solvers.formats.sheets.source import Sheet
from solvers.formats.sheets.table import Row
from solvers.model.arrays import ints
from solvers.model.errors import InputError, require
from solvers.model.plan import UNASSIGNED
from solvers.planning.assumptions import Assumptions, Coding
from solvers.planning.cells.finding import IDENTIFIERS, OF_AN_ANTENNA, form_of
from solvers.planning.cells.sectors import Sectors, read_sectors, rows_in
from solvers.planning.lte.blocks import ROOTS, block_lengths, format_of
from solvers.planning.lte.carriers import LTE, NR, NUMBERED, PCIS, Carrier, read_carriers

PLANNED = ("pci", "root")
_COLUMNS = (
    *(*IDENTIFIERS, "azimuth", *OF_AN_ANTENNA, "reference_power", "neighbours", *NUMBERED, "band", "technology"),
    *(*PLANNED, "root_count", "zero_correlation", "high_speed", "cell_radius", "locked", "forbidden_pcis"),
)


class Codes(NamedTuple):
    """By cell. What is blank is UNASSIGNED."""

    pcis: np.ndarray
    roots: np.ndarray
    """The first of each block."""


@dataclass(frozen=True)
class CodeSheet(Sectors):
    carriers: list[Carrier]  # by layer
    today: Codes
    locked: np.ndarray
    pcis: list[frozenset[int]]  # those that each cell may have
    roots: frozenset[int]  # those that a block may cover; none if no roots are planned
    root_format: str
    lengths: np.ndarray  # of each cell's block

    @property
    def is_nr(self) -> np.ndarray:
        return np.array([own.technology == NR for own in self.carriers])[self.layers]

    @property
    def cycle(self) -> int:
        """After so many roots, a block wraps round."""
        return ROOTS[self.root_format]


def code_form(sheet: Sheet) -> Form:
    return replace(form_of(sheet), optional=_COLUMNS, series=("neighbour", "neighbour_ci", "neighbour_lac"))


def codes_in(rows: Sequence[Row]) -> Codes:
    def column(name: str, count: int) -> np.ndarray:
        values = (row.whole(name, count - 1) if row.has(name) else None for row in rows)
        return ints(UNASSIGNED if own is None else own for own in values)

    codes = Codes(column("pci", PCIS[NR]), column("root", ROOTS["long"]))
    rows[0].table.finish()
    return codes


def _offered(flag: str, spec: Band | None, count: int) -> np.ndarray | None:
    """One number alone counts the codes, from 0."""
    if spec is None:
        return None
    try:
        is_count = isinstance(spec, str | int) and str(spec).strip().isdecimal()
        codes = channels_in(f"0..{int(spec) - 1}") if is_count else channels_of(spec)  # type: ignore[arg-type]
    except InputError as error:
        raise InputError(str(error).replace("frequencies", flag, 1).replace("channels", "codes")) from None
    require(codes[-1] < count, f"{flag} must lie from 0 to {count - 1}, and reaches {codes[-1]}")
    return codes


def read_code_sheet(
    sheet: Sheet, pcis: Band | None, roots: Band | None, assumed: Assumptions, coding: Coding, checked: bool
) -> CodeSheet:
    offered_pcis = _offered("--pcis", pcis, PCIS[NR])
    offered_roots = _offered("--roots", roots, ROOTS[coding.root_format or "long"])
    rows = rows_in(sheet, code_form(sheet))
    table, today = rows[0].table, codes_in(rows)
    of_cell = read_carriers(rows, today.pcis, offered_pcis, coding.technology)
    table.finish()
    carriers = sorted(set(of_cell), key=lambda own: (own.technology, len(own.name), own.name))
    cells = read_sectors(rows, lambda: ints(map(carriers.index, of_cell)), assumed, checked)
    is_nr, has_roots = np.array([own.technology == NR for own in of_cell]), "root" in table.columns or roots is not None
    root_format = coding.root_format or format_of(rows, today.roots, is_nr, offered_roots)
    for k in np.flatnonzero(~is_nr & (today.pcis >= PCIS[LTE])):
        how = "" if coding.technology else " If this is NR, give --technology NR"
        rows[k].complain("pci", f"{today.pcis[k]} is past LTE's last PCI, {PCIS[LTE] - 1}.{how}")
    for k in np.flatnonzero(today.roots >= ROOTS[root_format]):
        rows[k].complain("root", f"{today.roots[k]} is past the last short root, {ROOTS[root_format] - 1}")
    every_root = range(ROOTS[root_format] * has_roots) if offered_roots is None else offered_roots.tolist()
    sheet_of_codes = CodeSheet(
        **vars(cells),
        carriers=carriers,
        today=today,
        locked=np.array([row.flag("locked") for row in rows]),
        pcis=_allowed(rows, of_cell, offered_pcis),
        roots=frozenset(every_root),
        root_format=root_format,
        lengths=block_lengths(rows, coding.roots_a_cell, root_format) if has_roots else np.ones(len(rows), np.int64),
    )
    _require_one_carrier_each(sheet_of_codes)
    table.finish()
    return sheet_of_codes


def _allowed(rows: Sequence[Row], carriers: Sequence[Carrier], offered: np.ndarray | None) -> list[frozenset[int]]:
    table, every = rows[0].table, frozenset(range(PCIS[NR]) if offered is None else offered.tolist())
    lists = (
        Lists(table, "forbidden_pcis", lambda own: own in range(PCIS[NR]))
        if "forbidden_pcis" in table.columns
        else None
    )
    without = cache(lambda technology, forbidden: every.intersection(range(PCIS[technology])) - forbidden)
    allowed = []
    for row, carrier in zip(rows, carriers, strict=True):
        forbidden = lists.values(row) if lists and row.has(lists.column) else []
        if any(own % 1 for own in forbidden):
            row.complain("forbidden_pcis", "PCIs are whole numbers")
        allowed.append(without(carrier.technology, frozenset(map(int, forbidden))))
        if not allowed[-1]:
            row.complain(None, f"--pcis leaves this cell of {carrier.technology} no PCI that it may have")
    return allowed


def _require_one_carrier_each(cells: CodeSheet) -> None:
    """Without a number for each carrier, sectors that point the same way may be on two."""
    for mast in (own for own in cells.masts if not cells.carriers[cells.layers[own[0]]].name[:1].isdigit()):
        first: dict[float, int] = {}
        for cell in mast:
            if (other := first.setdefault(float(cells.bearings[cell]), cell)) != cell:
                both = f"this cell and that in {cells.rows[other].where} point the same way from one site"
                cells.rows[cell].complain(None, f"{both}: are they on one carrier? Give that in a column EARFCN")
