"""Cells: cells.csv and relations.csv; traffic.csv if there is traffic."""

from decimal import Decimal
from typing import Any

import numpy as np

from solvers.core.arrays import ints
from solvers.core.errors import InputError
from solvers.core.scale import Scale
from solvers.formats.table import Row
from solvers.formats.tables.common import Domains, Folder, Sheets, certain, domain_sheet, position, settings_sheet
from solvers.problems.cells.network import (
    MOST_CARRIERS,
    MOST_CHANNELS,
    NO_SEPARATION,
    SLOTS,
    CellNetwork,
    Relations,
    capacity,
)

TABLES = ("cells", "relations", "traffic", "domains", "settings")
HANDOVER = ("handover_bcch_bcch", "handover_bcch_tch", "handover_tch_bcch", "handover_tch_tch")
MOST_PERIODS = 200
MOST_DAMAGES = 50_000_000
FLAGS = {
    **dict.fromkeys(("", "0", "0.0", "0,0", "no", "false"), False),
    **dict.fromkeys(("1", "1.0", "1,0", "yes", "true"), True),
}


def read_cells(folder: Folder) -> CellNetwork:
    settings, domains = folder.settings(("channel_spacing", "co_cell", "co_site", "slots", *HANDOVER)), Domains(folder)
    ids: dict[str, int] = {}
    rows, cells = [], []
    for row in folder.named_rows(
        "cells", ids, ("demand", "frequencies"), ("site", "x", "y", "co_cell", "least_service")
    ):
        demand, least = (
            row.whole("demand", MOST_CARRIERS),
            row.whole("least_service") if row.text("least_service") else None,
        )
        if (least or 0) > (demand or 0) and demand is not None:
            row.complain("least_service", f"{least} is more than the demand of {demand}")
        site = row.id("site") if row.text("site") else f"site of {row.id('id')}"
        cells.append(
            (
                site,
                position(row),
                demand,
                domains.of(row),
                row.number("co_cell") if row.text("co_cell") else None,
                least,
            )
        )
        rows.append(row)
    scale = _scale(folder, domains.values(), settings.get("channel_spacing"))

    def gap(key: str, default: int) -> int:
        return scale.gap(certain(settings[key], settings[key].number("value"))) if key in settings else default

    sites, positions, demand_of, domain_of, own_gaps, least_of = zip(*cells, strict=True)
    co_cell, channels = [gap("co_cell", 1) if own is None else scale.gap(own) for own in own_gaps], domains.on(scale)
    fitting = {key: capacity(channels[key[0]], key[1]) for key in set(zip(domain_of, co_cell, strict=True))}
    for row, demand, *key in zip(rows, demand_of, domain_of, co_cell, strict=True):
        if demand > (most := fitting[key[0], key[1]]):
            row.complain("demand", f"{demand} carriers are needed, but only {most} fit on the cell's frequencies")
    if not 0 < sum(demand_of) <= MOST_CARRIERS:
        rows[-1].complain("demand", f"the demands must add up to between 1 and {MOST_CARRIERS:,}")
    rows[0].table.finish()
    periods, traffic = _read_traffic(folder, ids)
    slots = certain(settings["slots"], settings["slots"].whole("value", 100)) if "slots" in settings else SLOTS
    if not slots:
        raise InputError.at(folder.files["settings"], settings["slots"].line, "slots must be at least 1")
    return CellNetwork(
        **folder.labels(settings),
        scale=scale,
        ids=tuple(ids),
        sites=sites,
        positions=np.array(positions),
        demand=ints(demand_of),
        domains=channels,
        domain_of=ints(domain_of),
        co_cell=ints(co_cell),
        co_site=gap("co_site", 1),
        handover=tuple(gap(key, 0) for key in HANDOVER),
        relations=_read_relations(folder, ids, periods, scale, any(key in settings for key in HANDOVER)),
        traffic=traffic,
        slots=slots,
        least_service=ints(least or 0 for least in least_of) if any(least is not None for least in least_of) else None,
    )


def _scale(folder: Folder, values: list[Decimal], given: Row | None) -> Scale:
    """Channels are evenly spaced, because adjacent ones disturb each other."""
    spacing = certain(given, given.number("value")) if given else Decimal(1)
    low, high = min(values, default=Decimal()), max(values, default=Decimal())
    path, line = (given.table.path, given.line) if given else (folder.files["cells"], None)
    if not spacing or any((value - low) % spacing for value in set(values)):
        cause = f"the frequencies are not whole steps of {spacing} apart; give their channel_spacing in settings.csv"
        raise InputError.at(path, line, cause)
    if (high - low) / spacing >= MOST_CHANNELS:
        raise InputError.at(path, line, f"the frequencies span more than the limit of {MOST_CHANNELS:,} channels")
    decimals = folder.scale([*values, spacing]).decimals
    return Scale(decimals, int(spacing.scaleb(decimals)), int((low % spacing).scaleb(decimals)))


def _read_traffic(folder: Folder, ids: dict[str, int]) -> tuple[dict[str, int], np.ndarray | None]:
    periods: dict[str, int] = {}
    erlang: dict[tuple[Any, int], float] = {}
    line = 1
    for row in folder.rows("traffic", ("cell", "erlang"), ("period",)):
        period = periods.setdefault(row.id("period") or "" if "period" in row.table.columns else "1", len(periods))
        if (key := (row.member("cell", ids, "cell"), period)) in erlang and key[0] is not None:
            row.complain("cell", "this cell and period are there twice")
        if len(periods) > MOST_PERIODS:
            raise InputError.at(row.table.path, row.line, f"more than the limit of {MOST_PERIODS} periods")
        erlang[key], line = float(row.real("erlang") or 0), row.line
    if "traffic" not in folder.files:
        return periods, None
    for name, cell in ids.items():
        for label, period in (periods or {"1": 0}).items():
            if (cell, period) not in erlang:
                raise InputError.at(folder.files["traffic"], line, f"cell {name} has no traffic in period {label}")
    return periods, np.array([[erlang[cell, period] for period in periods.values()] for cell in ids.values()])


def _read_relations(
    folder: Folder, ids: dict[str, int], periods: dict[str, int], scale: Scale, hands_over: bool
) -> Relations:
    found: dict[tuple[Any, Any], tuple[tuple[bool, int], list[Any], int]] = {}
    count, optional = max(1, len(periods)), ("gap", "handover", "co_channel", "adjacent_channel", "period")
    for row in folder.rows("relations", ("cell", "other"), optional, needed=True):
        if len(row.table.columns) == 2:
            raise InputError.at(row.table.path, 1, f"the header needs at least one of: {', '.join(optional[:4])}")
        pair, flag = (
            (row.member("cell", ids, "cell"), row.member("other", ids, "cell")),
            FLAGS.get(row.text("handover").lower()),
        )
        if pair[0] == pair[1] and pair[0] is not None:
            row.complain("other", "a relation needs two different cells; co_cell separates a cell's own carriers")
        if flag is None or (flag and not hands_over):
            row.complain(
                "handover", f"this needs {HANDOVER[0]} and its like in settings.csv" if flag else "write yes or no"
            )
        rules = bool(flag), scale.gap(row.number("gap") or Decimal()) if row.text("gap") else NO_SEPARATION
        damage = tuple(float(row.real(column) or 0) if row.text(column) else 0.0 for column in optional[2:4])
        period = row.member("period", periods, "period of traffic.csv") if row.text("period") else -1
        if None in pair or period is None:
            continue
        first, by_period, _ = found.setdefault(pair, (rules, [None] * count, row.line))
        if len(found) * count > MOST_DAMAGES:
            raise InputError.at(
                row.table.path, row.line, f"relations times periods is past the limit of {MOST_DAMAGES:,}"
            )
        own = range(count) if period < 0 else [period]
        if any(by_period[k] for k in own):
            row.complain("other", "this relation is there twice")
        elif rules != first:
            row.complain("gap", "the rows of one relation must agree in gap and handover")
        for k in own:
            by_period[k] = damage
    for _, by_period, line in found.values():
        if None in by_period:
            cause = f"this relation has no row for period {list(periods)[by_period.index(None)]}"
            raise InputError.at(folder.files["relations"], line, cause)
    return Relations(
        ints(pair[0] for pair in found),
        ints(pair[1] for pair in found),
        np.array([rules[0] for rules, _, _ in found.values()], np.bool_),
        ints(rules[1] for rules, _, _ in found.values()),
        np.array([by_period for _, by_period, _ in found.values()], float).reshape(-1, count, 2),
    )


def cell_sheets(network: CellNetwork) -> Sheets:
    scale, ids, relations, least = network.scale, network.ids, network.relations, network.least_service
    places = [["" if np.isnan(x) else x for x in place] for place in network.positions.tolist()]
    cells: list[Any] = [
        (
            name,
            network.sites[k],
            *places[k],
            network.demand[k],
            f"D{network.domain_of[k] + 1}",
            scale.distance(network.co_cell[k]),
            "" if least is None else least[k],
        )
        for k, name in enumerate(ids)
    ]
    timed = network.traffic is not None
    rows: list[Any] = [
        (
            ids[a],
            ids[b],
            "" if gap == NO_SEPARATION else scale.distance(gap),
            "yes" * handover,
            *damage,
            *[period + 1] * timed,
        )
        for a, b, handover, gap, by_period in zip(*(column.tolist() for column in relations), strict=True)
        for period, damage in enumerate(by_period)
    ]
    gaps = dict(
        zip(
            ("channel_spacing", "co_site", *HANDOVER),
            map(scale.distance, (1, network.co_site, *network.handover)),
            strict=True,
        )
    )
    sheets = {
        "cells": (("id", "site", "x", "y", "demand", "frequencies", "co_cell", "least_service"), cells),
        "relations": (
            ("cell", "other", "gap", "handover", "co_channel", "adjacent_channel", *["period"] * timed),
            rows,
        ),
        **domain_sheet(network.domains, scale),
        **settings_sheet(network, **gaps, slots=network.slots),
    }
    if network.traffic is not None:
        by_cell = zip(ids, network.traffic.tolist(), strict=True)
        sheets["traffic"] = (
            ("cell", "period", "erlang"),
            [(name, k + 1, value) for name, own in by_cell for k, value in enumerate(own)],
        )
    return sheets
