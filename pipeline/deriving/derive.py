"""The whole way from a planner's sheet to a network of cells."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.sparse import coo_array, csr_array

from pipeline.deriving.assumptions import Assumptions
from pipeline.deriving.coverage import Coverage, cover
from pipeline.deriving.finding import find_sheets
from pipeline.deriving.propagation import Antennas, path_loss
from pipeline.deriving.sheet import WIDEST_SITE_KM, Cells, read_cells
from solvers.core.arrays import ints
from solvers.core.errors import InputError, require
from solvers.formats.frequencies import channels_of
from solvers.formats.sheets.source import MAX_ROWS, Sheet
from solvers.formats.tables.neighbours import Neighbours, add_list, add_rows
from solvers.problems.cells.network import MOST_CARRIERS, NO_SEPARATION, CellNetwork, Relations, capacity

ORIGIN = "estimated without terrain"
CHANNELS_1800 = (512, 885)
BETWEEN_BANDS = 80
"""At least so many numbers lie between the channels of GSM 1800 and those of any other band."""
LEAST_WITNESSES, MIRRORED_BY = 12, 0.3
"""So many cells must have neighbours, and their mean cosine must gain so much, before a swap is suspected."""
DIGITS = 6
"""Decimals of a damage, and of a place in km."""


@dataclass(frozen=True)
class Derived:
    network: CellNetwork
    cells: Cells
    assumed: Assumptions
    """With those that were left open filled in."""
    coverage: Coverage
    listed: Neighbours | None


def derive(path: Path, band: str | None, assumed: Assumptions, neighbours: Path | None = None) -> Derived:
    sheet, lists = find_sheets(path, neighbours)
    given = None if band is None else channels_of(band)
    cells = read_cells(sheet, assumed, given)
    listed, channels = _listed(cells, lists), _channels(cells, given, assumed)
    mhz = assumed.mhz or (1800.0 if _of_1800(channels).all() else 900.0)
    assumed = replace(assumed, mhz=mhz, damage="area" if cells.traffic is None else assumed.damage)
    loss, slopes = path_loss(mhz, cells.heights, assumed)
    antennas = Antennas(
        cells.places, cells.bearings, cells.beam_widths, cells.eirp - loss, slopes, assumed.front_to_back
    )
    coverage = cover(antennas, cells.places[np.unique(cells.sites, return_index=True)[1]], assumed)
    for k in np.flatnonzero(coverage.areas == 0):
        cells.rows[k].warn(
            "unserved",
            f"cell {cells.ids.names[k]} is the best server of no test point, so it suffers no damage; "
            "check its place, azimuth and power",
        )
    cells.rows[0].table.finish()
    count = len(cells.ids)
    network = CellNetwork(
        origin=ORIGIN,
        ids=tuple(cells.ids),
        sites=tuple(cells.sites),
        positions=cells.places.round(DIGITS) + 0.0,
        demand=cells.demand,
        domains=(channels,),
        domain_of=np.zeros(count, np.int64),
        co_cell=np.full(count, assumed.co_cell),
        co_site=assumed.co_site,
        handover=assumed.handover,
        relations=_relations(cells, coverage, listed, assumed),
        traffic=None if cells.traffic is None else cells.traffic.round(DIGITS)[:, None],
        azimuths=None if np.isnan(cells.bearings).all() else cells.bearings.round(1) % 360,
    )
    if not network.relations.handover.any():
        network = replace(network, handover=(0, 0, 0, 0))
    return Derived(network, cells, assumed, coverage, listed)


def _of_1800(channels: np.ndarray) -> np.ndarray:
    return (channels >= CHANNELS_1800[0]) & (channels <= CHANNELS_1800[1])


def _listed(cells: Cells, lists: list[Sheet]) -> Neighbours | None:
    """The neighbours in the sheet of cells itself, and in the lists. None if there are none."""
    found: Neighbours = {}
    add_rows(found, cells.rows[0].table, list(enumerate(cells.rows)), cells.ids)
    for sheet in lists:
        add_list(found, sheet, cells.ids)
    _warn_if_mirrored(cells, found)
    return found or None


def _warn_if_mirrored(cells: Cells, listed: Neighbours) -> None:
    """Neighbours mostly lie ahead of an antenna. Swapping the coordinates mirrors the map, but not the azimuths."""
    own, other = np.array(list(listed), np.int64).reshape(-1, 2).T
    east, north = (cells.places[other] - cells.places[own]).T
    telling = (np.hypot(east, north) > WIDEST_SITE_KM / 5) & ~np.isnan(cells.bearings[own])
    if len(set(own[telling].tolist())) >= LEAST_WITNESSES:
        ways = np.arctan2(east, north), np.arctan2(north, east)
        given, swapped = (np.cos(way - np.radians(cells.bearings[own]))[telling].mean() for way in ways)
        if swapped > max(given, 0) + MIRRORED_BY:
            cause = "the antennas would point at their neighbours if the two coordinates were swapped; are they?"
            cells.rows[0].table.remarks.add("mirrored", cells.rows[0].table.header.line, cause)


def _channels(cells: Cells, band: np.ndarray | None, assumed: Assumptions) -> np.ndarray:
    """Without a band, those that are in use today."""
    table, used = cells.rows[0].table, sorted({channel for own in cells.today.values() for channel in own})
    if band is None and not used:
        raise InputError.at(table.place, None, "this names no channels; give the band, as in --frequencies 1..124")
    try:
        channels = channels_of(used) if band is None else band
    except InputError as error:
        raise InputError.at(table.place, None, f"today's {error}") from None
    if _of_1800(channels).any() and not _of_1800(channels).all() and np.diff(channels).max() > BETWEEN_BANDS:
        cause = "these channels are of two bands, but all cells are taken for one layer, in which each may get any"
        table.remarks.add("bands", table.header.line, f"{cause}. Derive each band from a sheet of its own")
    allowed, most = set(channels.tolist()), capacity(channels, assumed.co_cell)
    for row, name, demand in zip(cells.rows, cells.ids, cells.demand, strict=True):
        if demand > most:
            row.complain(
                None, f"{demand} carriers are needed, but only {most} fit in the band at --co-cell {assumed.co_cell}"
            )
        if outside := [channel for channel in cells.today.get(name, ()) if channel not in allowed]:
            row.warn("outside", f"today's channel {outside[0]} is not in the band, so a plan must change it")
    if not 0 < cells.demand.sum() <= MOST_CARRIERS:
        cells.rows[-1].complain(None, f"the demands must add up to between 1 and {MOST_CARRIERS:,}")
    table.finish()
    return channels


def _by_pair(values: dict[tuple[int, int], float], count: int) -> csr_array:
    pairs = np.array(list(values), np.int64).reshape(-1, 2)
    return coo_array((np.array(list(values.values()), float), tuple(pairs.T)), shape=(count, count)).tocsr()


def _relations(cells: Cells, coverage: Coverage, listed: Neighbours | None, assumed: Assumptions) -> Relations:
    count, hands_over, adjacent = len(cells.ids), coverage.touching, coverage.adjacent_channel
    if listed is not None:
        hands_over = _by_pair(
            {pair: 1 for pair, own in listed.items() if own is None or own >= assumed.least_handovers}, count
        )
        counts = _by_pair({pair: own for pair, own in listed.items() if own}, count)
        by_handovers = csr_array(assumed.handover_damage * counts / np.maximum(counts.sum(axis=1), 1e-300)[:, None])
        adjacent = adjacent.maximum(by_handovers)
    # Whatever an adjacent channel disturbs, the same channel does.
    shares = [
        own.multiply(own >= max(assumed.least_share, 1e-9)) for own in (coverage.co_channel.maximum(adjacent), adjacent)
    ]
    victim, other = map(ints, csr_array(shares[0] + hands_over).sorted_indices().nonzero())
    require(
        len(victim) < MAX_ROWS,
        f"there are {len(victim):,} relations, and a table holds {MAX_ROWS:,}; raise --least-share",
    )
    co_channel, adjacent_channel, flags = (
        csr_array(own)[victim, other] if len(victim) else np.zeros(0) for own in (*shares, hands_over)
    )
    # Damage counts for each pair of carriers, and a carrier has its part of the cell's traffic.
    weights = (
        cells.traffic / np.maximum(cells.demand, 1)
        if cells.traffic is not None and assumed.damage == "traffic"
        else np.ones(count)
    )
    damage = (np.column_stack([co_channel, adjacent_channel]) * weights[victim, None]).round(DIGITS)
    return Relations(victim, other, flags > 0, np.full(len(victim), NO_SEPARATION), damage[:, None, :])
