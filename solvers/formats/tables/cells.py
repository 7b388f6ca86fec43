"""Cells: cells.csv and relations.csv; traffic.csv if there is traffic."""

from collections.abc import Sequence
from decimal import Decimal
from functools import cache
from typing import Any

import numpy as np

from solvers.formats import gsm
from solvers.formats.sheets.form import Form
from solvers.formats.sheets.ids import Ids
from solvers.formats.sheets.numbers import HERTZ, METRES, plain
from solvers.formats.sheets.places import azimuth_of, positions_of
from solvers.formats.sheets.table import Row
from solvers.formats.tables.common import Folder, Sheets, by_columns, certain, choice_in, settings_sheet
from solvers.formats.tables.relations import DAMAGES, HANDOVER, RelationReader
from solvers.formats.tables.sites import sites_of
from solvers.formats.tables.spectrum import GIVE_SPACING, NUMBERING, SETTINGS, Spectrum, domain_sheet, numbering_of
from solvers.model.arrays import ints
from solvers.model.cells.network import MOST_CARRIERS, MOST_CHANNELS, NO_SEPARATION, SLOTS, CellNetwork, capacity
from solvers.model.errors import InputError
from solvers.model.scale import Scale

TABLES = ("cells", "relations", "traffic", "domains", "settings")
CELLS = Form(
    "cells",
    ("id", "demand", "frequencies"),
    ("site", "x", "y", "co_cell", "least_service", "latitude", "longitude", "azimuth", "band"),
)
TRAFFIC = Form("traffic", ("cell", "erlang"), ("period",))
MOST_PERIODS = 200
ESTIMATED = "estimated without terrain"
"""The origin of a derived network."""
SPARE, SPARE_USES = "spare_channels", ("spread", "free")


def read_cells(folder: Folder) -> CellNetwork:
    settings = folder.settings((*SETTINGS, NUMBERING, SPARE, "co_cell", "co_site", "slots", *HANDOVER))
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
    domain_of = _within_bands(rows, domain_of, spectrum)
    spectrum.close()
    positions, azimuths = positions_of(rows, needed=False)[0], _azimuths(rows)
    sites = _sites(rows, ids, positions)
    scale = _scale(folder, spectrum)
    rows[0].table.finish()
    periods, traffic = _read_traffic(folder, ids)
    gathered = RelationReader(ids, periods, spectrum, scale)

    def gap(key: str) -> int | None:
        return certain(settings[key], gathered.gap(settings[key], "value")) if key in settings else None

    usual, co_site = (1 if own is None else own for own in (gap("co_cell"), gap("co_site")))
    given = [gathered.gap(row, "co_cell") if row.has("co_cell") else None for row in rows]
    rows[0].table.finish()
    gathered.read(folder)
    co_cell = [max(usual if own is None else own, gathered.diagonal.get(k, 0)) for k, own in enumerate(given)]
    channels = spectrum.on(scale)
    room = cache(lambda domain, separation: capacity(channels[domain], separation))
    require_room(rows, "demand", demand_of, list(map(room, domain_of, co_cell)), "on the cell's frequencies")
    slots = certain(settings["slots"], settings["slots"].whole("value", 100)) if "slots" in settings else SLOTS
    if not slots:
        raise settings["slots"].error("slots must be at least 1")
    handover = gathered.handover([gap(key) for key in HANDOVER])
    labels, spare = folder.labels(settings), choice_in(settings, SPARE, SPARE_USES)
    network = CellNetwork(
        **labels,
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
        relations=gathered.relations(sites, co_site),
        traffic=traffic,
        slots=slots,
        least_service=ints(least or 0 for least in least_of) if any(least is not None for least in least_of) else None,
        azimuths=azimuths,
        spreads=spare == SPARE_USES[0] if spare else labels.get("origin") == ESTIMATED,
    )
    if spectrum.spacing is None and not spectrum.are_arfcns:
        _require_spacing(rows[0], spectrum, network)
    if "co_site" in settings and co_site and "site" not in rows[0].table.columns:
        _refuse_idle(settings["co_site"], "the cells have no column site")
    if any(handover) and not gathered.tells_handovers:
        _refuse_idle(next(settings[key] for key in HANDOVER if key in settings), "no table says who hands over to whom")
    return network


def _within_bands(rows: Sequence[Row], domain_of: list[int], spectrum: Spectrum) -> list[int]:
    """A cell keeps those of its channels that lie in its GSM band. Other bands must not share a set."""
    are_arfcns = cache(lambda number: spectrum.unit not in HERTZ and all(map(gsm.band_of, spectrum.sets[number])))
    narrowed, first = list(domain_of), dict[int, Row]()
    for k, row in ((k, row) for k, row in enumerate(rows) if row.has("band")):
        if len(bands := gsm.bands_named(row.text("band"))) == 1 and are_arfcns(domain_of[k]):
            narrowed[k] = spectrum.narrowed(domain_of[k], gsm.BANDS[bands.pop()])
        elif (other := first.setdefault(domain_of[k], row)).text("band").lower() != row.text("band").lower():
            cause = f"{other.where} has another band and the same frequencies; list those of each band"
            row.complain("band", cause)
    return narrowed


def _azimuths(rows: Sequence[Row]) -> np.ndarray | None:
    found = [azimuth_of(row) for row in rows]
    for row in (row for row, own in zip(rows, found, strict=True) if own is None):
        row.warn("azimuth", f"the azimuth '{row.text('azimuth')[:40]}' is no direction in degrees, and is not read")
    azimuths = np.array(found, float)
    return None if np.isnan(azimuths).all() else azimuths


def _sites(rows: Sequence[Row], ids: Ids, positions: np.ndarray) -> tuple[str, ...]:
    """A cell without a position takes that of its site."""
    places = [None if np.isnan(x) else (x, y) for x, y in positions.tolist()]
    in_km = METRES.get(rows[0].table.columns["x"].unit, 1000) / 1000 if "x" in rows[0].table.columns else 1
    named = sites_of(rows, [place and (place[0] * in_km, place[1] * in_km) for place in places])
    for k, row in enumerate(rows):
        if named[k] and not row.text("site") and places[k] is None:
            positions[k] = positions[k - 1]
    return tuple(site or f"site of {name}" for site, name in zip(named, ids, strict=True))


def require_room(rows: Sequence[Row], column: str | None, demands: list[int], room: list[int], where: str) -> None:
    """`room` has the carriers that fit for each cell, and `where` says on what."""
    for row, demand, most in zip(rows, demands, room, strict=True):
        if demand > most:
            row.complain(column, f"{demand} carriers are needed, but only {most} fit {where}")
    if not 0 < sum(demands) <= MOST_CARRIERS:
        rows[-1].complain(column, f"the demands must add up to between 1 and {MOST_CARRIERS:,}")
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
    scale = spectrum.scale([spacing])
    origin = min(map(scale.place, values), default=low) % spacing
    return scale._replace(step=int(spacing.scaleb(scale.decimals)), origin=int(origin.scaleb(scale.decimals)))


def _require_spacing(first: Row, spectrum: Spectrum, network: CellNetwork) -> None:
    """Where a rule could never act if channels were 1 apart, they are probably wider."""
    relations, raster = network.relations, plain(spectrum.raster)
    gaps = np.concatenate([relations.separation, network.co_cell, [network.co_site, *network.handover]])
    closest = f"no two frequencies are closer than {raster}"
    if spectrum.raster > 1 and relations.damage[..., 1].any():
        cause = f"{closest}: is adjacent_channel damage done {raster} apart, or never?"
    elif len(idle := gaps[(gaps > 1) & (gaps < float(spectrum.raster))]):
        both = f"is a gap of {idle[0]} so many channels of {raster}, or does it only ask that they differ?"
        cause = f"{closest}: {both} Title gaps in channels '(channels)'."
    elif pair := _never_adjacent(network):
        cause = "no frequencies of {} and {} are 1 apart: are their channels wider, or never adjacent?".format(*pair)
    else:
        return
    raise first.error(f"{cause} {GIVE_SPACING}")


def _refuse_idle(setting: Row, because: str) -> None:
    cause = f"{setting.text('setting')} can have no effect, because {because}. Add that, or delete the setting"
    raise setting.error(cause)


def _never_adjacent(network: CellNetwork) -> tuple[str, str] | None:
    """Two cells with adjacent damage that have the same coarse raster, in a network that has finer ones too."""
    coarse = np.array([len(own) > 2 and np.gcd.reduce(np.diff(own)) > 1 for own in network.domains])[network.domain_of]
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
            raise row.error(f"more than the limit of {MOST_PERIODS} periods")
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
    scale, ids, least = network.scale, network.ids, network.least_service
    cells = by_columns(
        id=ids,
        site=network.sites,
        x=_where_known(network.positions[:, 0]),
        y=_where_known(network.positions[:, 1]),
        demand=network.demand,
        frequencies=[f"D{number + 1}" for number in network.domain_of],
        co_cell=map(scale.distance, network.co_cell),
        least_service=[""] * len(ids) if least is None else least,
        azimuth=None if network.azimuths is None else _where_known(network.azimuths),
    )
    timed = network.traffic is not None
    relations: list[Any] = []
    for a, b, handover, gap, by_period in zip(*(column.tolist() for column in network.relations), strict=True):
        rule = ids[a], ids[b], "" if gap == NO_SEPARATION else scale.distance(gap), "yes" * handover
        relations += [(*rule, *damage, *[period] * timed) for period, damage in enumerate(by_period, 1)]
    gaps = {"channel_spacing": 1, "co_site": network.co_site, **dict(zip(HANDOVER, network.handover, strict=True))}
    distances = {key: scale.distance(gap) for key, gap in gaps.items()}
    spare = {SPARE: SPARE_USES[not network.spreads]} if network.spreads or network.origin == ESTIMATED else {}
    sheets: Sheets = {
        "cells": cells,
        "relations": (("cell", "other", "gap", "handover", *DAMAGES, *["period"] * timed), relations),
        **domain_sheet(network.domains, scale),
        **settings_sheet(network, **distances, slots=network.slots, **numbering_of(network.domains, scale), **spare),
    }
    if network.traffic is not None:
        rows = [(ids[k], period + 1, float(own)) for (k, period), own in np.ndenumerate(network.traffic)]
        sheets["traffic"] = ("cell", "period", "erlang"), rows
    return sheets


def _where_known(values: np.ndarray) -> list[Any]:
    return ["" if np.isnan(value) else value for value in values.tolist()]
