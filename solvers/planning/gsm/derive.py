"""From a planner's sheet to a network of cells, with the damage between them."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array

from solvers.formats import gsm
from solvers.formats.csv_text import plan_sheet
from solvers.formats.frequencies import Band, channels_of
from solvers.formats.plan_table import SEEMS_TO_HOP
from solvers.formats.sheets.source import MAX_ROWS
from solvers.formats.tables.cells import ESTIMATED, require_room
from solvers.formats.tables.folder import TODAY, write_folder
from solvers.model.arrays import ints
from solvers.model.cells.network import NO_SEPARATION, CellNetwork, Relations, capacity
from solvers.model.errors import InputError, require
from solvers.model.scale import Scale
from solvers.planning.assumptions import Assumptions
from solvers.planning.cells.finding import Source, find_sheets
from solvers.planning.cells.given import Given, around, by_pair
from solvers.planning.coverage import Coverage, cover, joined
from solvers.planning.gsm.carriers import NO_BAND
from solvers.planning.gsm.sheet import CellSheet, channels_by_band, read_given
from solvers.planning.progress import Progress
from solvers.planning.propagation import USUAL_MHZ, Antennas

MOST_RELATIONS = 3_000_000
"""Relations with damage. `least_share` is raised to keep to this, so that their table can be read back."""
DIGITS = 6
"""Decimals of a damage, and of a place in km."""


@dataclass(frozen=True)
class Derived(Given[CellSheet]):
    network: CellNetwork
    assumed: Assumptions
    """As they were used: with the radio frequency and the kind of damage that the sheet decided."""
    coverage: Coverage
    mhz: dict[int, float]
    """By band, in the order of the network's domains."""
    layers: dict[int, tuple[np.ndarray, Antennas]]
    """Each band's cells, and their antennas. Those of other bands neither serve nor disturb its phones."""
    weights: np.ndarray
    """(cells,) of each one's carriers. A relation's damage is a share of the victim times this."""

    def write(self, folder: Path) -> list[str]:
        """The network's tables, and today's plan if the sheet has one. Returns their names."""
        return write_folder(folder, self.network, {TODAY: plan_sheet(self.cells.today)} if self.cells.today else {})


def derive(
    source: Source,
    band: Band | None,
    assumed: Assumptions,
    neighbours: Source | None = None,
    checked: bool = False,
    matrix: Source | None = None,
) -> Derived:
    offered = None if band is None else channels_of(band)
    given = read_given(find_sheets(source, neighbours, matrix), assumed, offered, checked)
    cells, channels = given.cells, channels_by_band(given.cells, offered)
    for row, today, own in zip(cells.rows, cells.settings, cells.bands.tolist(), strict=True):
        if today.ma:
            row.complain(None, SEEMS_TO_HOP)
        elif today.tchs and today.bcch is None:
            row.complain("bcch", "a cell with channels needs one BCCH, and this has 0")
        elif outside := [channel for channel in today.channels if channel not in channels[own]]:
            row.warn("outside", f"today's channel {outside[0]} is not in the band, so a plan must change it")
    most = {band: capacity(own, assumed.co_cell) for band, own in _domains(channels)[1].items()}
    room = [most[band] for band in cells.bands.tolist()]
    require_room(cells.rows, None, cells.demand.tolist(), room, f"in the band at --co-cell {assumed.co_cell}")
    return estimate(given, channels, assumed, Progress())


def _domains(channels: dict[int, list[int]]) -> tuple[Scale, dict[int, np.ndarray]]:
    scale = Scale(wraps=NO_BAND not in channels and gsm.wraps([own for some in channels.values() for own in some]))
    return scale, {band: np.sort(ints(scale.wholes(own))) for band, own in channels.items()}


def estimate(
    given: Given[CellSheet], channels: dict[int, list[int]], assumed: Assumptions, progress: Progress
) -> Derived:
    cells, (scale, domains) = given.cells, _domains(channels)
    require(len(domains) == 1 or not assumed.mhz, "--mhz is for one band; each of this sheet's has its own frequency")
    mhz = {band: assumed.mhz or float(band or USUAL_MHZ) for band in domains}
    assumed = replace(assumed, damage="area" if cells.traffic is None else assumed.damage)
    assumed = replace(assumed, mhz=next(iter(mhz.values()))) if len(mhz) == 1 else assumed
    layers = {band: cells.layer(band, own, assumed) for band, own in mhz.items()}
    coverage = joined(
        [
            (own, cover(antennas, assumed, progress, f"estimating coverage at {mhz[band]:g} MHz"))
            for band, (own, antennas) in layers.items()
        ]
    )
    if len(shares := coverage.co_channel.data) > MOST_RELATIONS:
        cut = float(np.partition(shares, -MOST_RELATIONS)[-MOST_RELATIONS])
        assumed = replace(assumed, least_share=max(assumed.least_share, math.ceil(cut * 10**4) / 10**4))
    # Damage counts for each pair of carriers, and a carrier has its part of the cell's traffic.
    weights = np.ones(len(cells.ids))
    if cells.traffic is not None and assumed.damage == "traffic":
        weights = cells.traffic / np.maximum(cells.demand, 1)
    network = CellNetwork(
        origin=ESTIMATED if given.measured is None else "",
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
        relations=_relations(given, coverage, weights, assumed),
        traffic=None if cells.traffic is None else cells.traffic.round(DIGITS)[:, None],
        azimuths=None if np.isnan(cells.bearings).all() else cells.bearings.round(1) % 360,
    )
    if not network.relations.handover.any():
        network = replace(network, handover=(0, 0, 0, 0))
    return Derived(cells, given.listed, given.measured, given.is_new, network, assumed, coverage, mhz, layers, weights)


def _shares(given: Given[CellSheet], coverage: Coverage, least: float) -> list[csr_array]:
    """On the same and on an adjacent channel. A new cell, which no measurement names, keeps its estimate."""
    cells, estimated = (
        given.cells,
        [own.multiply(own >= least) for own in (coverage.co_channel, coverage.adjacent_channel)],
    )
    if given.measured is None:
        return estimated
    shares = []
    for measured, own in zip(given.measured.shares, estimated, strict=True):
        in_band = {(a, b): share for (a, b), share in measured.items() if cells.bands[a] == cells.bands[b]}
        shares.append(by_pair(in_band, len(cells.ids)) + around(own, given.is_new & ~given.measured.named))
    return shares


def _relations(given: Given[CellSheet], coverage: Coverage, weights: np.ndarray, assumed: Assumptions) -> Relations:
    cells, listed, least = given.cells, given.listed, max(assumed.least_share, 1e-9)
    count, hands_over, (same, adjacent) = len(cells.ids), coverage.touching, _shares(given, coverage, least)
    if listed is not None:
        # Calls are handed over between bands too, but those cells cannot disturb each other.
        in_band = {(a, b): own for (a, b), own in listed.items() if cells.bands[a] == cells.bands[b]}
        busy = [pair for pair, own in in_band.items() if own is None or own >= assumed.least_handovers]
        hands_over = by_pair(dict.fromkeys(busy, 1), count) + around(hands_over, given.without_list)
        counts, totals = (by_pair({pair: n for pair, n in own.items() if n}, count) for own in (in_band, listed))
        by_handovers = csr_array(assumed.handover_damage * counts / np.maximum(totals.sum(axis=1), 1e-300)[:, None])
        if given.measured is None:
            adjacent = adjacent.maximum(by_handovers.multiply(by_handovers >= least))
    # Whatever an adjacent channel disturbs, the same channel does.
    shares = same.maximum(adjacent), adjacent
    victim, other = map(ints, csr_array(shares[0] + hands_over).sorted_indices().nonzero())
    if len(victim) >= MAX_ROWS:
        raise InputError(f"there are {len(victim):,} relations, and a table holds {MAX_ROWS:,}; raise --least-share")
    co_channel, adjacent_channel, flags = (
        csr_array(own)[victim, other] if len(victim) else np.zeros(0) for own in (*shares, hands_over)
    )
    damage = (np.column_stack([co_channel, adjacent_channel]) * weights[victim, None]).round(DIGITS)
    return Relations(victim, other, flags > 0, np.full(len(victim), NO_SEPARATION), damage[:, None, :])
