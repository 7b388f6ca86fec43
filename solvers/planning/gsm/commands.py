"""`plan` and `audit` for a sheet of GSM cells."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from solvers.formats.detect import read_plan
from solvers.model.errors import require, warn_at
from solvers.model.plan import UNASSIGNED
from solvers.model.search import Search
from solvers.planning.assumptions import Assumptions, Practice, flags_in
from solvers.planning.cells.finding import Sheets
from solvers.planning.gsm.carriers import Setting
from solvers.planning.gsm.network import Network, Specs, read_network
from solvers.planning.gsm.planner import Planner, Request, changes_between
from solvers.planning.gsm.report import Report
from solvers.planning.gsm.writing import Writer, revision_of
from solvers.planning.pictures.scene import Drawing, Scene, scene_of_sheet
from solvers.planning.progress import Progress
from solvers.planning.results import Audit, Offer, Planned, worthwhile


class GsmSheet:
    """It is read at once, so that what is wrong with it is refused before any time is spent."""

    def __init__(self, sheets: Sheets, name: str, flags: Mapping[str, Any]) -> None:
        assumed, practice = flags_in(Assumptions, flags), flags_in(Practice, flags)
        require(flags.get("hopping") is not False or not practice.lists, "--lists is for a network that hops")
        self._hopping = True if practice.lists else flags.get("hopping")
        specs, checked = Specs(*map(flags.get, Specs._fields)), flags.get("coordinates_checked", False)
        self._cells, self._estimate = read_network(sheets, specs, assumed, practice, checked)
        self.name, self.size, self.revision = name, len(self._cells.ids), revision_of(self._cells.rows_of)

    def audit(self, progress: Progress) -> tuple[Audit, Drawing]:
        network = self._estimate(progress)
        report = Report(network, [network.today], progress)
        audit = report.audit(0)
        return audit, lambda: self._scene(network, report, [audit], [])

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
        network = self._estimate(progress)
        if network.bsics.is_ambiguous:
            both = "the BSICs may be 8 NCC + BCC or the two digits, so new ones are chosen that keep the NCC either way"
            warn_at(
                self._cells.table.place, None, f"{both}. --bsic-notation decimal or octal leaves more to choose from"
            )
        planner = Planner(
            network, Request(_old(network, keep), cap, self._hopping, method, parameters), search, progress
        )
        settings, more = planner.plan()
        plans = [network.today] * any(own.channels for own in network.today) + [settings]
        report = Report(network, plans + more, progress)
        audits = [report.audit(k, is_replaced=own is not settings) for k, own in enumerate(plans)]
        tried = (
            Offer(planner.weighed(own), changes_between(network.today, own)[0].total(), report.measures(k)[0])
            for k, own in enumerate(more, len(plans))
        )
        offers = worthwhile(tried, audits[-1].measures[0])
        Writer(network, self.revision).write(settings)
        sites = {
            row.line: site for rows, site in zip(self._cells.rows_of, self._cells.sites, strict=True) for row in rows
        }
        before = audits[0] if len(audits) > 1 else None
        result = Planned("best found", (), before, audits[-1], *changes_between(network.today, settings), offers)
        result = replace(result, changes=self.revision.changes(sites), frame=self.revision.to_frame)
        return result, lambda: self._scene(network, report, audits, result.remarks)

    def _scene(self, network: Network, report: Report, audits: list[Audit], remarks: list[str]) -> Scene:
        shown, layers = [report.shown(k, own) for k, own in enumerate(audits)], [f"{own} MHz" for own in network.bands]
        unit = "Erl" if network.derived.assumed.damage == "traffic" else ""
        return scene_of_sheet(replace(network.derived.network, name=self.name), shown, audits, remarks, layers, unit)


def _old(network: Network, keep: object) -> list[Setting] | None:
    """Another plan takes the place of today's fixed channels."""
    if isinstance(keep, bool):
        return network.today if keep else None
    plan, old = read_plan(keep, network.derived.network, exact=False), []
    require(not plan.keys().isdisjoint(network.ids), "the plan to keep is for another network")
    for name, demand, today in zip(network.ids, network.demand, network.today, strict=True):
        channels = [int(own) for own in np.atleast_1d(plan.get(name, ())) if own != UNASSIGNED][:demand]
        old.append(today._replace(bcch=next(iter(channels), None), tchs=() if today.ma else tuple(channels[1:])))
    return old
