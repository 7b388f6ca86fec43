"""The whole way from a planner's sheet to a network of cells."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.sparse import coo_array, csr_array

from solvers.formats import gsm
from solvers.formats.csv_text import plan_sheet
from solvers.formats.frequencies import Band, channels_of
from solvers.formats.sheets.book import Book
from solvers.formats.sheets.source import MAX_ROWS, Sheet
from solvers.formats.tables.cells import ESTIMATED, require_room
from solvers.formats.tables.folder import TODAY, write_folder
from solvers.formats.tables.neighbours import Neighbours, add_list, add_rows
from solvers.formats.tables.sites import WIDEST_SITE_KM
from solvers.model.arrays import ints
from solvers.model.cells.network import NO_SEPARATION, CellNetwork, Relations, capacity
from solvers.model.errors import InputError, require
from solvers.model.scale import Scale
from solvers.planning.assumptions import Assumptions
from solvers.planning.coverage import Coverage, cover, joined
from solvers.planning.gsm.carriers import NO_BAND
from solvers.planning.gsm.finding import find_sheets
from solvers.planning.gsm.sheet import IF_RIGHT, CellSheet, read_cell_sheet
from solvers.planning.propagation import Antennas, path_loss

USUAL_MHZ = 900
MOST_RELATIONS = 3_000_000
"""Relations with damage. `least_share` is raised to keep to this, so that their table can be read back."""
LEAST_WITNESSES, MIRRORED_BY = 12, 0.3
"""Swapped coordinates are suspected only if so many cells have neighbours, and swapping raises by so much the mean
cosine between an antenna's azimuth and the way to its neighbours."""
DIGITS = 6
"""Decimals of a damage, and of a place in km."""


@dataclass(frozen=True)
class Derived:
    network: CellNetwork
    cells: CellSheet
    assumed: Assumptions
    """As they were used: with the radio frequency and the kind of damage that the sheet decided."""
    coverage: Coverage
    listed: Neighbours | None
    mhz: dict[int, float]
    """By band, in the order of the network's domains."""

    def write(self, folder: Path) -> list[str]:
        """The network's tables, and today's plan if the sheet has one. Returns their names."""
        return write_folder(folder, self.network, {TODAY: plan_sheet(self.cells.today)} if self.cells.today else {})


def derive(
    source: Path | Book,
    band: Band | None,
    assumed: Assumptions,
    neighbours: Path | Book | None = None,
    checked: bool = False,
) -> Derived:
    sheet, lists = find_sheets(source, neighbours)
    given = None if band is None else channels_of(band)
    cells = read_cell_sheet(sheet, assumed, given, checked)
    listed, channels = _listed(cells, lists, checked), _channels(cells, given)
    scale = Scale(wraps=NO_BAND not in channels and gsm.wraps([own for some in channels.values() for own in some]))
    domains = {band: np.sort(ints(scale.wholes(own))) for band, own in channels.items()}
    most = {band: capacity(own, assumed.co_cell) for band, own in domains.items()}
    room = [most[band] for band in cells.bands.tolist()]
    require_room(cells.rows, None, cells.demand.tolist(), room, f"in the band at --co-cell {assumed.co_cell}")
    require(len(domains) == 1 or not assumed.mhz, "--mhz is for one band; each of this sheet's has its own frequency")
    mhz = {band: assumed.mhz or float(band or USUAL_MHZ) for band in domains}
    assumed = replace(assumed, damage="area" if cells.traffic is None else assumed.damage)
    assumed = replace(assumed, mhz=next(iter(mhz.values()))) if len(mhz) == 1 else assumed
    coverage = joined([_coverage(cells, band, own, assumed) for band, own in mhz.items()])
    if len(shares := coverage.co_channel.data) > MOST_RELATIONS:
        cut = float(np.partition(shares, -MOST_RELATIONS)[-MOST_RELATIONS])
        assumed = replace(assumed, least_share=max(assumed.least_share, math.ceil(cut * 10**4) / 10**4))
    network = CellNetwork(
        origin=ESTIMATED,
        scale=scale,
        spreads=True,
        ids=tuple(cells.ids),
        sites=tuple(cells.sites),
        positions=cells.places.round(DIGITS) + 0.0,
        demand=cells.demand,
        domains=tuple(domains.values()),
        domain_of=ints(np.searchsorted(list(domains), cells.bands)),
        co_cell=np.full(len(cells.ids), assumed.co_cell),
        co_site=assumed.co_site,
        handover=assumed.handover,
        relations=_relations(cells, coverage, listed, assumed),
        traffic=None if cells.traffic is None else cells.traffic.round(DIGITS)[:, None],
        azimuths=None if np.isnan(cells.bearings).all() else cells.bearings.round(1) % 360,
    )
    if not network.relations.handover.any():
        network = replace(network, handover=(0, 0, 0, 0))
    return Derived(network, cells, assumed, coverage, listed, mhz)


def _coverage(cells: CellSheet, band: int, mhz: float, assumed: Assumptions) -> tuple[np.ndarray, Coverage]:
    """The cells of one band, and how they cover the map. Those of other bands neither serve nor disturb its phones."""
    own = np.flatnonzero(cells.bands == band)
    loss, slopes = path_loss(mhz, cells.heights[own], assumed)
    places, at_one_km = cells.places[own], cells.eirp[own] - loss
    antennas = Antennas(places, cells.bearings[own], cells.beam_widths[own], at_one_km, slopes, assumed.front_to_back)
    return own, cover(antennas, places[np.unique(np.array(cells.sites)[own], return_index=True)[1]], assumed)


def _listed(cells: CellSheet, lists: list[Sheet], checked: bool) -> Neighbours | None:
    """The neighbours in the sheet of cells itself, and in the lists. None if there are none."""
    found: Neighbours = {}
    add_rows(found, cells.rows[0].table, list(enumerate(cells.rows)), cells.ids)
    for sheet in lists:
        add_list(found, sheet, cells.ids)
    if not checked:
        _require_unmirrored(cells, found)
    return found or None


def _require_unmirrored(cells: CellSheet, listed: Neighbours) -> None:
    """Neighbours mostly lie ahead of an antenna. Swapping the coordinates mirrors the map, but not the azimuths."""
    own, other = np.array(list(listed), np.int64).reshape(-1, 2).T
    east, north = (cells.places[other] - cells.places[own]).T
    telling = (np.hypot(east, north) > WIDEST_SITE_KM / 5) & ~np.isnan(cells.bearings[own])
    if len(set(own[telling].tolist())) >= LEAST_WITNESSES:
        ways = np.arctan2(east, north), np.arctan2(north, east)
        given, swapped = (np.cos(way - np.radians(cells.bearings[own]))[telling].mean() for way in ways)
        if swapped > max(given, 0) + MIRRORED_BY:
            cause = "the antennas would point at their neighbours if the two coordinates were swapped; are they?"
            raise cells.rows[0].table.error(f"{cause} {IF_RIGHT}")


def _channels(cells: CellSheet, given: np.ndarray | None) -> dict[int, list[int]]:
    """By band. Without any that are given, those that are in use today."""
    table, used = cells.rows[0].table, {channel for own in cells.today.values() for channel in own}
    if given is None and not used:
        raise InputError.at(table.place, None, "this names no channels; give the band, as in --frequencies 1..124")
    offered = used if given is None else set(given.tolist())
    channels = {band: sorted(offered & gsm.BANDS.get(band, offered)) for band in sorted(set(cells.bands.tolist()))}
    for band in (band for band, own in channels.items() if not own):
        cause = f"this cell is in the band {band}, which has none of the channels; add some to --frequencies"
        raise cells.rows[int(np.argmax(cells.bands == band))].error(cause)
    for row, name in zip(cells.rows, cells.ids, strict=True):
        if outside := [channel for channel in cells.today.get(name, ()) if channel not in offered]:
            row.warn("outside", f"today's channel {outside[0]} is not in the band, so a plan must change it")
    return channels


def _by_pair(values: dict[tuple[int, int], float], count: int) -> csr_array:
    pairs = np.array(list(values), np.int64).reshape(-1, 2)
    return coo_array((np.array(list(values.values()), float), tuple(pairs.T)), shape=(count, count)).tocsr()


def _relations(cells: CellSheet, coverage: Coverage, listed: Neighbours | None, assumed: Assumptions) -> Relations:
    count, hands_over, adjacent = len(cells.ids), coverage.touching, coverage.adjacent_channel
    if listed is not None:
        # Calls are handed over between bands too, but those cells cannot disturb each other.
        in_band = {(a, b): own for (a, b), own in listed.items() if cells.bands[a] == cells.bands[b]}
        busy = [pair for pair, own in in_band.items() if own is None or own >= assumed.least_handovers]
        hands_over = _by_pair(dict.fromkeys(busy, 1), count)
        counts, totals = (_by_pair({pair: n for pair, n in own.items() if n}, count) for own in (in_band, listed))
        by_handovers = csr_array(assumed.handover_damage * counts / np.maximum(totals.sum(axis=1), 1e-300)[:, None])
        adjacent = adjacent.maximum(by_handovers)
    # Whatever an adjacent channel disturbs, the same channel does.
    least = max(assumed.least_share, 1e-9)
    shares = [own.multiply(own >= least) for own in (coverage.co_channel.maximum(adjacent), adjacent)]
    victim, other = map(ints, csr_array(shares[0] + hands_over).sorted_indices().nonzero())
    if len(victim) >= MAX_ROWS:
        raise InputError(f"there are {len(victim):,} relations, and a table holds {MAX_ROWS:,}; raise --least-share")
    co_channel, adjacent_channel, flags = (
        csr_array(own)[victim, other] if len(victim) else np.zeros(0) for own in (*shares, hands_over)
    )
    # Damage counts for each pair of carriers, and a carrier has its part of the cell's traffic.
    weights = np.ones(count)
    if cells.traffic is not None and assumed.damage == "traffic":
        weights = cells.traffic / np.maximum(cells.demand, 1)
    damage = (np.column_stack([co_channel, adjacent_channel]) * weights[victim, None]).round(DIGITS)
    return Relations(victim, other, flags > 0, np.full(len(victim), NO_SEPARATION), damage[:, None, :])
