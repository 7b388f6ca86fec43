"""The relations between cells, gathered from every table that holds some."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal

import numpy as np

from solvers.formats.sheets import headers
from solvers.formats.sheets.form import Form, find_header, fits
from solvers.formats.sheets.ids import Ids
from solvers.formats.sheets.matrix import MatrixTable
from solvers.formats.sheets.numbers import plain
from solvers.formats.sheets.source import Sheet
from solvers.formats.sheets.table import InputTable, Row
from solvers.formats.tables.common import Folder
from solvers.formats.tables.neighbours import NEIGHBOURS, Neighbours, add_list
from solvers.formats.tables.pairs import pair_tables
from solvers.formats.tables.spectrum import Spectrum
from solvers.model.arrays import ints
from solvers.model.cells.network import NO_SEPARATION, Relations
from solvers.model.scale import Scale

DAMAGES = ("co_channel", "adjacent_channel")
RELATIONS = Form("relations", ("cell", "other"), ("gap", "handover", *DAMAGES, "period"))
HANDOVER = ("handover_bcch_bcch", "handover_bcch_tch", "handover_tch_bcch", "handover_tch_tch")
USUAL_HANDOVER = (2, 1, 1, 1)
MOST_DAMAGES = 50_000_000

Damage = tuple[float, float]


@dataclass(slots=True)
class _Relation:
    row: Row
    """The one that gives its gap, or else the first."""
    handover: bool
    gap: int
    by_period: list[Damage | None]


def _only_lists(sheet: Sheet) -> bool:
    """Whether it says who is whose neighbour, and gives no rule or damage of its own."""
    if not fits(sheet, NEIGHBOURS):
        return False
    header = find_header(sheet, NEIGHBOURS)
    listing = {column.at for name, column in header.columns.items() if name != "handovers"}
    return all(column.at in listing for column in RELATIONS.columns_in(header.titles).values())


@dataclass
class RelationReader:
    ids: Ids
    periods: Ids
    spectrum: Spectrum
    scale: Scale
    found: dict[tuple[int, int], _Relation] = field(default_factory=dict)
    diagonal: dict[int, int] = field(default_factory=dict)
    """The gaps between a cell's own carriers that a matrix gives."""
    lists_neighbours: InputTable | None = None
    """A table that says only which cells are neighbours."""
    tells_handovers: bool = False
    """Whether any table has a place for them."""

    def read(self, folder: Folder) -> None:
        lists = [sheet for name, sheet in folder.pairs if name == "neighbours" and _only_lists(sheet)]
        self.tells_handovers = bool(lists)
        for sheet in lists:
            self._read_list(sheet)
        others = replace(folder, pairs=[(name, sheet) for name, sheet in folder.pairs if sheet not in lists])
        for name, table in pair_tables(others, RELATIONS, self.ids, "cell", self.spectrum, needed=not lists):
            rules = not table.columns.keys() & {"gap", "handover"} and name == "neighbours"
            if len(table.columns) == 2 and next(iter(table), None):
                needed, found = ", ".join(RELATIONS.optional[:4]), ", ".join(table.header.titles[:40])
                raise table.error(f"the header needs at least one of: {needed}. Found: {found}")
            if rules or (name == "neighbours" and isinstance(table, MatrixTable) and "handover" in table.columns):
                self.lists_neighbours = table
            if table.columns.keys() & DAMAGES and headers.key_of(table.title("cell")).startswith(("source", "from")):
                cause = (
                    f"does the cell under '{table.title('cell')}' suffer the damage, or cause it? "
                    "Title the two columns victim and interferer"
                )
                if len(self.periods):  # the damage of the worst cell depends on which of the two suffers it
                    raise table.error(cause)
                table.warn("direction", f"{cause}. The total is the same either way")
            self.tells_handovers |= rules or "handover" in table.columns
            self._merge(self._read_table(table, all_neighbours=rules))

    def _read_list(self, sheet: Sheet) -> None:
        listed: Neighbours = {}
        table = self.lists_neighbours = add_list(listed, sheet, self.ids, counted=False)
        if "handovers" in table.columns:
            cause = f"the counts under '{table.title('handovers')}' are not read; every pair here gets the separations"
            table.warn("counts", cause)
            table.finish()
        head, count = Row(table, table.header.line, []), max(1, len(self.periods))
        self._merge({pair: _Relation(head, True, NO_SEPARATION, [(0.0, 0.0)] * count) for pair in listed})

    def gap(self, row: Row, column: str) -> int:
        value = self.spectrum.distance(row, column) or Decimal()
        gap, width = self.scale.gap(value), self.spectrum.spacing
        if width and value % width and not value % 1 and gap != value and not row.unit(column):
            both = f"is a gap of {plain(value)} so many channels, or in the unit of the frequencies?"
            row.complain(column, f"{both} Title it '(channels)', or make it a multiple of {plain(width)}")
        return gap

    def _read_table(self, table: InputTable, all_neighbours: bool) -> dict[tuple[int, int], _Relation]:
        found: dict[tuple[int, int], _Relation] = {}
        count, is_matrix = max(1, len(self.periods)), isinstance(table, MatrixTable)
        hands_over = any(key in self.spectrum.settings for key in HANDOVER) or table is self.lists_neighbours
        values = [name for name in table.columns if name in ("gap", "handover", *DAMAGES)]
        loops: list[Row] = []
        on_diagonal: set[int] = set()
        for row in table:
            a, b = row.member("cell", self.ids, "cell"), row.member("other", self.ids, "cell")
            flag = all_neighbours or (row.flag("handover") if not is_matrix else "handover" in table.columns)
            gap = self.gap(row, "gap") if row.has("gap") else NO_SEPARATION
            damage = row.amount(DAMAGES[0]), row.amount(DAMAGES[1])
            period = row.member("period", self.periods, "period of traffic.csv") if row.text("period") else -1
            if flag and not hands_over:
                row.complain("handover", f"this needs {HANDOVER[0]} and its like in settings.csv")
            if a is None or b is None or period is None:
                continue
            if a == b:
                loops += [row] * (not is_matrix and (gap > 0 or flag or any(damage)))
                on_diagonal.add(a)
                self.diagonal[a] = max(gap, self.diagonal.get(a, 0))
                if any(damage):
                    row.warn("diagonal", "the diagonal of this matrix is not read: a cell does not disturb itself")
                continue
            if not flag and not any(map(row.has, values)):
                row.warn("empty", "this relation has no gap, handover or damage, so it has no effect")
            own = found.setdefault((a, b), _Relation(row, flag, gap, [None] * count))
            if (len(found) + len(self.found)) * count > MOST_DAMAGES:
                raise row.error(f"relations times periods is past the limit of {MOST_DAMAGES:,}")
            periods = range(count) if period < 0 else [period]
            if any(own.by_period[k] for k in periods) and values:
                row.complain("other", f"this relation is there twice, also in {own.row.where}")
            elif (flag, gap) != (own.handover, own.gap):
                row.complain("gap", "the rows of one relation must agree in gap and handover")
            for k in periods:
                own.by_period[k] = damage
        # A matrix that is written an entry to a row has all of its diagonal.
        for row in loops if len(on_diagonal) < max(2, len(self.ids)) else ():
            row.complain("other", "a relation needs two different cells; co_cell separates a cell's own carriers")
        for own in found.values():
            if None in own.by_period and not table.problems:
                cause = f"this relation has no row for period {self.periods.names[own.by_period.index(None)]}"
                raise own.row.error(cause)
        return found

    def _merge(self, more: dict[tuple[int, int], _Relation]) -> None:
        """Rules add up. Each damage may be given once."""
        for pair, new in more.items():
            if (old := self.found.setdefault(pair, new)) is new or new.row.table.problems:
                continue
            for k, (before, added) in enumerate(zip(old.by_period, new.by_period, strict=True)):
                assert before and added
                if any(x and y and x != y for x, y in zip(before, added, strict=True)):
                    cause = f"this relation has another damage in {old.row.table.place}, {old.row.where}"
                    new.row.complain(None, cause)
                    break
                old.by_period[k] = max(before[0], added[0]), max(before[1], added[1])
            old.handover |= new.handover
            if new.gap > old.gap:
                old.gap, old.row = new.gap, new.row

    def handover(self, given: Sequence[int | None]) -> tuple[int, ...]:
        if self.lists_neighbours is None or any(gap is not None for gap in given):
            return tuple(gap or 0 for gap in given)
        cause = (
            "these neighbours get the usual separations: 2 channels between their BCCHs, and 1 otherwise. "
            f"To choose, give {HANDOVER[0]} and its like as settings"
        )
        self.lists_neighbours.warn("usual", cause)
        self.lists_neighbours.finish()
        return USUAL_HANDOVER

    def relations(self, sites: Sequence[str], co_site: int) -> Relations:
        """In a network a gap stands in place of the co-site separation, so it is raised to that where it is less."""
        for (a, b), own in self.found.items():
            back = self.found.get((b, a))
            if sites[a] == sites[b] and 0 <= own.gap < co_site and not (back and back.gap >= co_site):
                own.gap = co_site
        for table in dict.fromkeys(own.row.table for own in self.found.values()):
            table.finish()
        return Relations(
            ints(pair[0] for pair in self.found),
            ints(pair[1] for pair in self.found),
            np.array([own.handover for own in self.found.values()], np.bool_),
            ints(own.gap for own in self.found.values()),
            np.array([own.by_period for own in self.found.values()], float).reshape(-1, max(1, len(self.periods)), 2),
        )
