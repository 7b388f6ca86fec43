"""Cells: cells.csv and relations.csv; traffic.csv if there is traffic."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from solvers.core.arrays import ints
from solvers.core.errors import InputError, warn_at
from solvers.core.scale import Scale
from solvers.formats.sheets.form import Form
from solvers.formats.sheets.ids import Ids
from solvers.formats.sheets.numbers import plain
from solvers.formats.sheets.places import azimuth_of, positions_of
from solvers.formats.sheets.table import Row
from solvers.formats.tables.common import Folder, Sheets, certain, settings_sheet
from solvers.formats.tables.relations import HANDOVER, Gatherer
from solvers.formats.tables.sites import sites_of
from solvers.formats.tables.spectrum import SETTINGS, Spectrum, domain_sheet
from solvers.problems.cells.network import MOST_CARRIERS, MOST_CHANNELS, NO_SEPARATION, SLOTS, CellNetwork, capacity

TABLES = ("cells", "relations", "traffic", "domains", "settings")
CELLS = Form(
    "cells",
    ("id", "demand", "frequencies"),
    ("site", "x", "y", "co_cell", "least_service", "latitude", "longitude", "azimuth"),
)
TRAFFIC = Form("traffic", ("cell", "erlang"), ("period",))
MOST_PERIODS = 200


def read_cells(folder: Folder) -> CellNetwork:
    settings = folder.settings((*SETTINGS, "co_cell", "co_site", "slots", *HANDOVER))
    spectrum, ids = Spectrum(folder, settings), Ids()
    rows, domain_of, demand_of, least_of = [], [], [], []
    for row in folder.named_rows(spectrum.fitted(CELLS), ids):
        demand = row.whole("demand", MOST_CARRIERS)
        least = row.whole("least_service") if row.has("least_service") else None
        if (least or 0) > (demand or 0) and demand is not None:
            row.complain("least_service", f"{least} is more than the demand of {demand}")
        rows.append(row)
        domain_of.append(spectrum.of(row))
        demand_of.append(demand or 0)
        least_of.append(least)
    spectrum.close()
    positions, azimuths = positions_of(rows, needed=False)[0], _azimuths(rows)
    sites = _sites(rows, ids, positions)
    scale = _scale(folder, spectrum)
    rows[0].table.finish()
    periods, traffic = _read_traffic(folder, ids)
    gathered = Gatherer(ids, periods, spectrum, scale)

    def gap(key: str) -> int | None:
        return certain(settings[key], gathered.gap(settings[key], "value")) if key in settings else None

    usual, co_site = (1 if own is None else own for own in (gap("co_cell"), gap("co_site")))
    given = [gathered.gap(row, "co_cell") if row.has("co_cell") else None for row in rows]
    rows[0].table.finish()
    gathered.read(folder)
    co_cell = [
        _co_cell(row, own, gathered.diagonal.get(k), usual, "co_cell" in settings)
        for k, (row, own) in enumerate(zip(rows, given, strict=True))
    ]
    channels = spectrum.on(scale)
    _require_room(rows, demand_of, [(domain, own) for domain, own in zip(domain_of, co_cell, strict=True)], channels)
    slots = certain(settings["slots"], settings["slots"].whole("value", 100)) if "slots" in settings else SLOTS
    if not slots:
        raise InputError.at(folder.place("settings"), settings["slots"].line, "slots must be at least 1")
    handover = gathered.handover([gap(key) for key in HANDOVER])
    network = CellNetwork(
        **folder.labels(settings),
        scale=scale,
        ids=tuple(ids),
        sites=sites,
        positions=positions,
        demand=ints(demand_of),
        domains=channels,
        domain_of=ints(domain_of),
        co_cell=ints(co_cell),
        co_site=co_site,
        handover=handover,
        relations=gathered.relations(sites, co_site, handover),
        traffic=traffic,
        slots=slots,
        least_service=ints(least or 0 for least in least_of) if any(least is not None for least in least_of) else None,
        azimuths=azimuths,
    )
    _warn_of_idle_rules(folder, spectrum, network, has_sites="site" in rows[0].table.columns)
    return network


def _azimuths(rows: Sequence[Row]) -> np.ndarray | None:
    found = [azimuth_of(row) for row in rows]
    for row in (row for row, own in zip(rows, found, strict=True) if own is None):
        row.warn("azimuth", f"the azimuth '{row.text('azimuth')[:40]}' is no direction in degrees, and is not read")
    azimuths = np.array(found, float)
    return None if np.isnan(azimuths).all() else azimuths


def _sites(rows: Sequence[Row], ids: Ids, positions: np.ndarray) -> tuple[str, ...]:
    """A cell without a position takes that of its site."""
    places = [None if np.isnan(x) else (x, y) for x, y in positions.tolist()]
    named = sites_of(rows, places)
    for k, row in enumerate(rows):
        if named[k] and not row.text("site") and places[k] is None:
            positions[k] = positions[k - 1]
    return tuple(site or f"site of {name}" for site, name in zip(named, ids, strict=True))


def _co_cell(row: Row, own: int | None, diagonal: int | None, usual: int, is_set: bool) -> int:
    given = usual if own is None else own
    if diagonal is not None and diagonal != given and (own is not None or is_set):
        row.warn("diagonal", "the diagonal of a matrix gives this cell another co_cell; the larger holds")
    return max(given, diagonal or 0)


def _require_room(
    rows: Sequence[Row], demands: list[int], keys: list[tuple[int, int]], channels: Sequence[np.ndarray]
) -> None:
    """`keys` are each cell's domain and its co-cell separation."""
    fitting = {key: capacity(channels[key[0]], key[1]) for key in set(keys)}
    for row, demand, key in zip(rows, demands, keys, strict=True):
        if demand > fitting[key]:
            row.complain(
                "demand", f"{demand} carriers are needed, but only {fitting[key]} fit on the cell's frequencies"
            )
    if not 0 < sum(demands) <= MOST_CARRIERS:
        rows[-1].complain("demand", f"the demands must add up to between 1 and {MOST_CARRIERS:,}")
    rows[0].table.finish()


def _scale(folder: Folder, spectrum: Spectrum) -> Scale:
    """Channels are evenly spaced, because adjacent ones disturb each other."""
    values, given = spectrum.values(), spectrum.settings.get("channel_spacing")
    spacing = Decimal(1) if spectrum.spacing is None else spectrum.spacing
    low, high = min(values, default=Decimal()), max(values, default=Decimal())
    place, line = (given.table.place, given.line) if given else (folder.place("cells"), None)
    if spacing and (high - low) / spacing >= MOST_CHANNELS:
        cause = f"the frequencies span more than the limit of {MOST_CHANNELS:,} channels"
        raise InputError.at(place, line, cause + "; is their channel_spacing missing from settings.csv?" * (not given))
    if not spacing or any((value - low) % spacing for value in set(values)):
        cause = f"the frequencies are not whole steps of {spacing} apart; give their channel_spacing in settings.csv"
        raise InputError.at(place, line, cause)
    decimals = folder.scale([*values, spacing]).decimals
    return Scale(decimals, int(spacing.scaleb(decimals)), int((low % spacing).scaleb(decimals)))


def _warn_of_idle_rules(folder: Folder, spectrum: Spectrum, network: CellNetwork, has_sites: bool) -> None:
    """Of those that were written down, and that no plan can ever meet with."""
    relations, settings, width = network.relations, spectrum.settings, spectrum.spacing or Decimal(1)
    gaps = np.concatenate([relations.separation, network.co_cell, [network.co_site, *network.handover]])
    advice = f"If a channel is {plain(spectrum.step)} wide, give that as the setting channel_spacing"
    apart = f"no two frequencies are closer than {plain(spectrum.step)}, and channel_spacing is {plain(width)}"
    if spectrum.step > width and relations.damage[..., 1].any():
        warn_at(folder.place("cells"), None, f"adjacent_channel damage never applies: {apart}. {advice}")
    elif (pair := _never_adjacent(network)) is not None:
        cause = "adjacent_channel damage never applies between {} and {}: none of their frequencies are {} apart"
        warn_at(folder.place("cells"), None, cause.format(*pair, plain(width)) + ", which is the channel_spacing")
    elif spectrum.spacing is None and ((gaps > 1) & (gaps < float(spectrum.step))).any():
        warn_at(
            folder.place("cells"),
            None,
            f"some gaps ask only that frequencies differ: {apart}. {advice}, and title the gaps '(channels)'",
        )
    if "co_site" in settings and network.co_site and not has_sites:
        warn_at(
            folder.place("settings"), settings["co_site"].line, "co_site has no effect: the cells have no column site"
        )
    if (
        any(network.handover)
        and not relations.handover.any()
        and (key := next((key for key in HANDOVER if key in settings), None))
    ):
        warn_at(
            folder.place("settings"), settings[key].line, f"{key} has no effect: no relation is marked as a handover"
        )


def _never_adjacent(network: CellNetwork) -> tuple[str, str] | None:
    """Two cells with adjacent damage that have the same coarse raster, in a network that has finer ones too."""
    coarse = np.array([len(own) > 1 and np.diff(own).min() > 1 for own in network.domains])[network.domain_of]
    relations, tried = network.relations, set()
    for k in np.flatnonzero(coarse[relations.victim] & coarse[relations.other] & relations.damage[..., 1].any(axis=1)):
        cells = int(relations.victim[k]), int(relations.other[k])
        if (domains := tuple(network.domain_of[list(cells)])) not in tried:
            tried.add(domains)
            one, other = map(network.domain, cells)
            if np.isin(one, other).sum() > 1 and not np.isin(np.append(one - 1, one + 1), other).any():
                return network.ids[cells[0]], network.ids[cells[1]]
    return None


def _read_traffic(folder: Folder, ids: Ids) -> tuple[Ids, np.ndarray | None]:
    periods, line = Ids(), 1
    erlang: dict[tuple[Any, int], float] = {}
    for row in folder.rows(TRAFFIC):
        name = row.id("period") or "" if "period" in row.table.columns else "1"
        period = periods.group(name)
        if (key := (row.member("cell", ids, "cell"), period)) in erlang and key[0] is not None:
            row.complain("cell", "this cell and period are there twice")
        if len(periods) > MOST_PERIODS:
            raise InputError.at(row.table.place, row.line, f"more than the limit of {MOST_PERIODS} periods")
        if not row.has("erlang"):
            row.complain("erlang", "the number is missing")
        erlang[key], line = row.amount("erlang"), row.line
    if "traffic" not in folder.tables:
        return periods, None
    for cell, name in enumerate(ids):
        for period, label in enumerate(periods or ["1"]):
            if (cell, period) not in erlang:
                raise InputError.at(folder.place("traffic"), line, f"cell {name} has no traffic in period {label}")
    return periods, np.array([[erlang[cell, period] for period in range(len(periods))] for cell in range(len(ids))])


def cell_sheets(network: CellNetwork) -> Sheets:
    scale, ids, relations, least = network.scale, network.ids, network.relations, network.least_service
    places = [["" if np.isnan(x) else x for x in place] for place in network.positions.tolist()]
    pointing = None if network.azimuths is None else network.azimuths.tolist()
    cells: list[Any] = [
        (
            name,
            network.sites[k],
            *places[k],
            network.demand[k],
            f"D{network.domain_of[k] + 1}",
            scale.distance(network.co_cell[k]),
            "" if least is None else least[k],
            *([] if pointing is None else ["" if np.isnan(pointing[k]) else pointing[k]]),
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
        "cells": (
            (
                "id",
                "site",
                "x",
                "y",
                "demand",
                "frequencies",
                "co_cell",
                "least_service",
                *["azimuth"] * bool(pointing),
            ),
            cells,
        ),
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
