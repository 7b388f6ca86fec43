"""A GSM network as `plan` and `audit` see it: the estimate, today's settings, and what each cell may have."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, eye_array

from solvers.formats import gsm
from solvers.formats.frequencies import Band, channels_of
from solvers.formats.sheets.lists import Lists
from solvers.formats.tables.spectrum import frequencies_text
from solvers.model.arrays import ints
from solvers.model.cells.network import MOST_CARRIERS, co_site_pairs
from solvers.model.errors import require
from solvers.model.scale import Scale
from solvers.planning.assumptions import OUTSKIRTS, Assumptions, Practice
from solvers.planning.cells.finding import OF_A_PLAN, Sheets
from solvers.planning.cells.given import by_pair
from solvers.planning.coverage import overlying
from solvers.planning.gsm.bsic import Bsics
from solvers.planning.gsm.carriers import NO_BAND, Setting, is_channel, wholes_in
from solvers.planning.gsm.derive import Derived, estimate
from solvers.planning.gsm.sheet import CellSheet, channels_by_band, read_given
from solvers.planning.progress import Progress

LEAST_REUSE, MOST_CLASHING = 2, 0.05
"""Today's BCCHs show a sub-band if each serves so many cells, and no more than this share of neighbours clash."""


class Specs(NamedTuple):
    """The channels that the flags give."""

    frequencies: Band | None = None
    bcch: Band | None = None
    tch: Band | None = None


class SubBands(NamedTuple):
    bcch: frozenset[int]
    tch: frozenset[int]
    are_todays: bool = False


@dataclass(frozen=True)
class Network:
    derived: Derived
    practice: Practice
    sub_bands: Mapping[int, SubBands]  # by band
    bsics: Bsics
    today: list[Setting]
    locked: list[bool]
    forbidden: list[frozenset[int]]

    @cached_property
    def ids(self) -> list[str]:
        return self.derived.cells.ids.names

    @cached_property
    def demand(self) -> list[int]:
        return self.derived.cells.demand.tolist()

    @cached_property
    def bands(self) -> list[int]:
        return self.derived.cells.bands.tolist()

    @cached_property
    def scale(self) -> Scale:
        return Scale(wraps=NO_BAND not in self.sub_bands)

    @cached_property
    def place(self) -> Callable[[int], int]:
        """From a channel to a number that rises with its frequency."""
        return cache(self.scale.place)

    def near(self, channels: Iterable[int], gap: int) -> set[int]:
        """The places that are less than `gap` from one of these channels."""
        return {self.place(own) + step for own in channels for step in range(1 - gap, gap)}

    def text(self, channels: Iterable[int]) -> str:
        return frequencies_text(ints(sorted(map(self.place, channels))), self.scale) or "none"

    def allowed(self, cell: int, is_bcch: bool) -> frozenset[int]:
        own = self.sub_bands[self.bands[cell]]
        channels = own.bcch if is_bcch else own.tch
        return channels - self.forbidden[cell] if self.forbidden[cell] else channels

    @property
    def masts(self) -> list[list[int]]:
        return self.derived.cells.masts

    @cached_property
    def co_sited(self) -> np.ndarray:
        """(pairs, 2) in one band."""
        pairs, bands = co_site_pairs(replace(self.derived.network, co_site=1)), self.derived.cells.bands
        return pairs[bands[pairs[:, 0]] == bands[pairs[:, 1]]]

    @cached_property
    def handovers(self) -> np.ndarray:
        """(pairs, 2) the neighbours that keep the separations of --handover, each in its direction."""
        relations = self.derived.network.relations
        return np.column_stack([relations.victim, relations.other])[relations.handover]

    @cached_property
    def neighbourhoods(self) -> csr_array:
        """Each row marks a cell and its neighbours, of any band and in either direction."""
        derived, count = self.derived, len(self.ids)
        pairs, guessed = [*(derived.listed or ()), *map(tuple, self.handovers.tolist())], derived.without_list
        for band, (others, antennas) in derived.layers.items() if guessed.any() else ():
            cells = np.flatnonzero(derived.cells.bands != band)
            beneath = overlying(derived.coverage, cells, antennas, derived.assumed.least_level)
            pairs += [(cell, others[other]) for cell, other in beneath if guessed[cell] or guessed[others[other]]]
        marks = by_pair(dict.fromkeys(pairs, 1), count)
        return csr_array((marks + marks.T + eye_array(count)) > 0)


def read_network(
    sheets: Sheets, specs: Specs, assumed: Assumptions, practice: Practice, checked: bool
) -> tuple[CellSheet, Callable[[Progress], Network]]:
    """Reading refuses what is wrong at once. The function that it returns makes the estimate, which takes a while."""
    frequencies, bcch, tch = (None if own is None else channels_of(own) for own in specs)
    offered = np.union1d(bcch, tch) if frequencies is None and bcch is not None and tch is not None else frequencies
    assumed = replace(assumed, outskirts=assumed.outskirts or OUTSKIRTS)
    given = read_given(sheets, assumed, offered, checked, OF_A_PLAN)
    cells, bsics = given.cells, Bsics(given.cells, practice)
    require(0 < cells.demand.sum() <= MOST_CARRIERS, f"the TRXs must add up to between 1 and {MOST_CARRIERS:,}")
    lists = Lists(cells.table, "forbidden", is_channel) if "forbidden" in cells.table.columns else None
    forbidden = [frozenset(value for row in rows for value in wholes_in(row, lists)) for rows in cells.rows_of]
    locked = [any([row.flag("locked") for row in rows]) for rows in cells.rows_of]  # noqa: C419 (each may be wrong)
    for row in (cells.rows[k] for k in np.flatnonzero(cells.demand == 0) if cells.rows[k].text("bcch").strip("0-")):
        row.complain("demand", "this cell has a BCCH and no TRX: is it on air? Count the BCCH's TRX too, or clear it")
    cells.table.finish()
    today = [own._replace(bsic=bsic) for own, bsic in zip(cells.settings, bsics.today, strict=True)]
    named = {
        band: _named(band, frozenset(own), bcch, tch, frequencies is not None)
        for band, own in channels_by_band(cells, offered).items()
    }

    def estimated(progress: Progress) -> Network:
        derived = estimate(given, {band: sorted(own.bcch | own.tch) for band, own in named.items()}, assumed, progress)
        network = Network(derived, practice, named, bsics, today, locked, forbidden)
        if bcch is None and tch is None:
            return replace(network, sub_bands={band: _as_today(network, band) for band in named})
        return network

    return cells, estimated


def _named(
    band: int, offered: frozenset[int], bcch: np.ndarray | None, tch: np.ndarray | None, limits: bool
) -> SubBands:
    """A kind of carrier that has no channels of its own in this band gets those that the other leaves."""
    found = []
    for flag, given in (("--bcch", bcch), ("--tch", tch)):
        own = frozenset(() if given is None else given.tolist())
        own &= gsm.BANDS.get(band, own)
        require(not (limits and own) or own & offered, f"none of the channels of {flag} is among --frequencies")
        found.append(own & offered if limits else own)
    return SubBands(found[0] or offered - found[1] or offered, found[1] or offered - found[0] or offered)


def _as_today(network: Network, band: int) -> SubBands:
    """Today's BCCHs keep a sub-band that they plainly have, if all of it is still there."""
    whole, today = network.sub_bands[band], network.today
    cells = [own for own, its in zip(today, network.bands, strict=True) if its == band and own.bcch is not None]
    bcchs, tchs = frozenset(own.channels[0] for own in cells), {value for own in cells for value in own.channels[1:]}
    places = np.array([np.nan if own.bcch is None else network.place(own.bcch) for own in today])
    apart = np.abs(np.diff(places[network.handovers[network.derived.cells.bands[network.handovers[:, 0]] == band]]))
    is_sound = np.count_nonzero(apart < network.derived.assumed.handover[0]) <= MOST_CLASHING * len(apart)
    if tchs and not tchs & bcchs and bcchs < whole.bcch and len(cells) >= LEAST_REUSE * len(bcchs) and is_sound:
        low, high = (pick(map(network.place, bcchs)) for pick in (min, max))
        bcchs = frozenset(own for own in whole.bcch - tchs if low <= network.place(own) <= high)
        return SubBands(bcchs, whole.tch - bcchs, are_todays=True)
    return whole
