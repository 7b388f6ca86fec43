"""`plan` and `audit` for a sheet of LTE or NR cells."""

import warnings
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from solvers.formats.files import as_path
from solvers.formats.sheets.book import sheets_in
from solvers.formats.sheets.form import Form, fits
from solvers.formats.sheets.frames import FrameSheet, is_frame
from solvers.model.errors import InputWarning, WrongResultError, require
from solvers.model.objectives import Aim
from solvers.model.plan import UNASSIGNED
from solvers.model.search import Search
from solvers.planning.assumptions import OUTSKIRTS, Assumptions, Coding, flags_in
from solvers.planning.cells.finding import IDENTIFIERS, Sheets
from solvers.planning.cells.given import given_with
from solvers.planning.cells.sectors import rows_in
from solvers.planning.lte.network import network_of
from solvers.planning.lte.planner import Request, plan_codes
from solvers.planning.lte.report import ROLES, audit_of, scene_of_codes
from solvers.planning.lte.sheet import PLANNED, Codes, code_form, codes_in, read_code_sheet
from solvers.planning.pictures.scene import Drawing
from solvers.planning.progress import Progress
from solvers.planning.results import Audit, Planned
from solvers.planning.revision import Revision

KEPT = Form("cells", ("id",), PLANNED, one_of=PLANNED)
TITLES = ("PCI", "Root Sequence Index")
"""Of columns that are added."""


class LteSheet:
    """It is read at once, so that what is wrong with it is refused before any time is spent."""

    def __init__(self, sheets: Sheets, name: str, flags: Mapping[str, Any]) -> None:
        assumed, checked = flags_in(Assumptions, flags), flags.get("coordinates_checked", False)
        self._assumed = replace(assumed, outskirts=assumed.outskirts or OUTSKIRTS)
        specs = flags.get("pcis"), flags.get("roots")
        self._cells = cells = read_code_sheet(sheets.cells, *specs, self._assumed, flags_in(Coding, flags), checked)
        self._given = given_with(cells, cells.today.pcis == UNASSIGNED, sheets, checked, has_traffic=False)
        self.name, self.revision = name, Revision(cells.rows, ("id", *IDENTIFIERS), PLANNED)
        self.size = len(cells.ids) // 2
        """Its search needs half as long as that for as many cells of GSM."""

    def audit(self, progress: Progress) -> tuple[Audit, Drawing]:
        network, today = network_of(self._given, self._assumed, progress), self._cells.today
        audit = audit_of(network, today)
        return audit, lambda: scene_of_codes(network, self.name, [today], [audit], [])

    def plan(
        self,
        keep: object,
        cap: int | None,
        method: Any,
        parameters: Mapping[str, Any],
        search: Search,
        progress: Progress,
    ) -> tuple[Planned, Drawing]:
        """`keep` is True for the sheet's own values, or another plan."""
        require(search.pursued.aim is Aim.INTERFERENCE, "codes are planned for the objective interference only")
        request, today = Request(self._old(keep), cap, method, parameters), self._cells.today
        network = network_of(self._given, self._assumed, progress)
        codes, offers = plan_codes(network, request, search, progress)
        plans = [today] * bool(np.max(today) != UNASSIGNED) + [codes]
        audits = [audit_of(network, own, is_replaced=own is not codes) for own in plans]
        self._write(codes)
        differs, was_blank = np.not_equal(today, codes), np.equal(today, UNASSIGNED)
        counts = +Counter(dict(zip(ROLES, (differs & ~was_blank).sum(axis=1).tolist(), strict=True)))
        sites = {row.line: site for row, site in zip(self._cells.rows, self._cells.sites, strict=True)}
        before, filled = audits[0] if len(audits) > 1 else None, int((differs & was_blank).sum())
        result = Planned("best found", (), before, audits[-1], counts, filled, offers)
        result = replace(result, changes=self.revision.changes(sites), frame=self.revision.to_frame)
        return result, lambda: scene_of_codes(network, self.name, plans, audits, result.remarks)

    def _old(self, keep: object) -> Codes | None:
        """Another plan takes the place of today's values, in the columns that it has."""
        today, ids = self._cells.today, self._cells.ids
        if isinstance(keep, bool):
            return today if keep else None
        kinds = "the plan to keep must be a path or a DataFrame"
        sheets = [FrameSheet("plan", keep)] if is_frame(keep) else sheets_in(as_path(keep, kinds))
        rows = rows_in(next((own for own in sheets if fits(own, KEPT)), sheets[0]), KEPT)
        places, given = dict[int, int](), codes_in(rows)
        for k, row in enumerate(rows):
            if (name := ids.find(row.id("id") or "")) and places.setdefault(ids.numbers[name], k) != k:
                row.complain("id", "this cell is there twice")
        rows[0].table.finish()
        require(places, "the plan to keep is for another network")
        old = Codes(*map(np.copy, today))
        for name, own, values in zip(PLANNED, old, given, strict=True):
            if name in rows[0].table.columns:
                own[:] = UNASSIGNED
                own[list(places)] = values[list(places.values())]
        return old

    def _write(self, codes: Codes) -> None:
        """The new sheet must read as what was planned."""
        for column, title, role, old, new in zip(PLANNED, TITLES, ROLES, self._cells.today, codes, strict=True):
            for cell in np.flatnonzero(old != new).tolist():
                self.revision.add_column(column, title)
                self.revision.set(self._cells.rows[cell], column, [int(new[cell])], role)
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            sheet = self.revision.as_sheet()
            if not np.array_equal(codes_in(rows_in(sheet, code_form(sheet))), codes):
                raise WrongResultError(f"{sheet.place}: the plan cannot be written into this sheet")
