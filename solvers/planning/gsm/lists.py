"""Synthesized hopping: which cells hop, and over which lists."""

import math
from collections import Counter
from collections.abc import Collection, Sequence, Set
from itertools import combinations
from typing import NamedTuple

import numpy as np

from solvers.model.errors import require
from solvers.planning.assumptions import Assumptions
from solvers.planning.gsm.carriers import LONGEST_MA, Setting
from solvers.planning.gsm.checker import breaches
from solvers.planning.gsm.network import Network
from solvers.planning.results import NoPlanError
from solvers.planning.stages import briefly, coloured, pairs_of

SECTORS = 3
"""The lists of the pattern `sector`. They take the hopping channels in turn."""
FULLEST = 0.8
"""The free lists of a site are cut to this share of its room, as long as each has more channels than carriers."""

List = tuple[int, ...]


def reach_of(assumed: Assumptions) -> int:
    """Channels that are so far apart have nothing to do with each other."""
    return max(2, assumed.co_cell, assumed.co_site, *assumed.handover)


def entry_gap(length: int, carriers: int, co_cell: int) -> int:
    """Between the channels of a list, so that evenly spread MAIOs keep `co_cell`."""
    return max(1, math.ceil(co_cell / (length // carriers))) if carriers > 1 else 1


class ChosenLists(NamedTuple):
    kept: list[Setting]
    """The old settings, with the lists that stay and the new shared ones."""
    lengths: dict[int, int]
    """Of the free lists that are yet to be planned, by cell."""
    anew: set[int]
    """The cells whose hopping is planned anew."""


def choose_lists(network: Network, old: Sequence[Setting], hopping: bool | None, seed: int) -> ChosenLists:
    """A list stays unless it has a part in a broken rule, or leaves another cell of its site no room."""
    hops, assumed = _hopping_cells(network, hopping), network.derived.assumed
    kept = [own if cell in hops else own._replace(ma=(), hsn=None, maios=()) for cell, own in enumerate(old)]
    anew = {cell for cell in hops if not kept[cell].ma}
    if len(anew) < len(hops):
        anew |= {cell for own in breaches(network, kept) for cell in own.hopping}
    patterns = {band: _pattern_of(network, band, hops - anew) for band in network.sub_bands}
    lengths: dict[int, int] = {}
    for mast in (mast for mast in network.masts if anew.intersection(mast)):
        is_free, own = patterns[network.bands[mast[0]]] == "free", anew.intersection(mast)
        needed = sum(network.demand[cell] for cell in own) * max(assumed.co_cell, assumed.co_site)
        if not is_free or _room(network, mast, own, kept) < needed:
            anew |= hops.intersection(mast)
        wanting = [cell for cell in mast if cell in anew and not (network.locked[cell] and kept[cell].ma)]
        for cell in wanting:
            kept[cell] = kept[cell]._replace(tchs=(), ma=())
        lengths |= _free_lengths(network, mast, wanting, kept) if is_free and wanting else {}
    for band, pattern in patterns.items():
        unlisted = {cell for cell in anew if network.bands[cell] == band and not kept[cell].ma} - lengths.keys()
        for cell, ma in _shared_lists(network, band, pattern, unlisted, kept, seed).items() if unlisted else ():
            if not ma:
                raise NoPlanError([f"the shared hopping list has no channel that {network.ids[cell]} may use"])
            kept[cell] = kept[cell]._replace(ma=ma)
    return ChosenLists(kept, lengths, anew)


def _room(network: Network, mast: Sequence[int], wanting: Collection[int], kept: Sequence[Setting]) -> int:
    """The channels that the rest of a site leaves for the lists of the cells that are `wanting` one."""
    assumed, place, bands = network.derived.assumed, network.place, network.sub_bands[network.bands[mast[0]]]
    others = [cell for cell in mast if cell not in wanting]
    near = network.near((channel for cell in others for channel in kept[cell].ma), assumed.co_site)
    room = min(sum(place(own) not in near for own in network.allowed(cell, False)) for cell in wanting)
    room -= assumed.co_site * sum(network.demand[cell] - 1 for cell in others if not kept[cell].ma)
    return room - len(mast) * (2 * assumed.co_cell - 1) * bool(bands.bcch & bands.tch)


def _hopping_cells(network: Network, hopping: bool | None) -> set[int]:
    """Unless the flag says otherwise, a cell goes on as today. One without TCHs so far hops if its whole band does."""
    today, bands = network.today, network.bands
    hop = {band for own, band in zip(today, bands, strict=True) if own.ma}
    hop -= {band for own, band, locked in zip(today, bands, network.locked, strict=True) if own.tchs and not locked}
    found = set()
    for cell, own in enumerate(today):
        as_today = bool(own.ma) or (not own.tchs and bands[cell] in hop)
        stays = hopping is None or (network.locked[cell] and (own.ma or own.tchs))
        if network.demand[cell] > 1 and (as_today if stays else hopping):
            found.add(cell)
    return found


def _pattern_of(network: Network, band: int, staying: Set[int]) -> str:
    """That of --lists, or else today's, if some lists are `staying` or the band has room for shared ones."""
    masts = [
        [network.today[cell].ma for cell in mast if network.today[cell].ma]
        for mast in network.masts
        if network.bands[mast[0]] == band
    ]
    several = [own for own in masts if len(own) > 1]
    can_share = _beside_the_bcchs(network, band) or any(network.bands[cell] == band for cell in staying)
    if network.practice.lists or not several or not can_share:
        return network.practice.lists or "free"
    if 2 * sum(len(set(own)) == 1 for own in several) > len(several):
        return "one"
    uses = Counter(own for mast in masts for own in mast)
    commonest = sum(count for _, count in uses.most_common(SECTORS))
    return "sector" if commonest >= 2 * SECTORS and 2 * commonest > uses.total() else "free"


def _free_lengths(
    network: Network, mast: Sequence[int], wanting: Sequence[int], kept: Sequence[Setting]
) -> dict[int, int]:
    """By the fractional load, as far as the site has room. `wanting` are its cells that need a list."""
    assumed, load = network.derived.assumed, network.practice.fractional_load
    carriers, room = {cell: network.demand[cell] - 1 for cell in wanting}, _room(network, mast, wanting, kept)
    lengths = {cell: max(own, min(LONGEST_MA, math.ceil(own / load - 1e-9))) for cell, own in carriers.items()}
    co_site = max(1, assumed.co_site * (len(mast) > 1))

    def width() -> int:
        alone = (own * entry_gap(own, carriers[cell], assumed.co_cell) for cell, own in lengths.items())
        return max(co_site * sum(lengths.values()), *alone)

    for share, spare in ((FULLEST, 1), (1, 0)):
        while width() > share * room and (long := [cell for cell in wanting if lengths[cell] > carriers[cell] + spare]):
            lengths[max(long, key=lambda cell: lengths[cell] / carriers[cell])] -= 1
    return lengths


def _shared_lists(
    network: Network, band: int, pattern: str, wanting: Set[int], kept: Sequence[Setting], seed: int
) -> dict[int, List]:
    """Lists for the cells of a band that are `wanting` one. The commonest of those that are kept serve again."""
    cells, count = (
        [cell for cell, own in enumerate(network.bands) if own == band],
        SECTORS if pattern == "sector" else 1,
    )
    lists = sorted(own for own, _ in Counter(kept[cell].ma for cell in cells if kept[cell].ma).most_common(count))
    if len(lists) < count or len(set().union(*lists)) < sum(map(len, lists)):
        lists = _in_turn(network, band, count)
    hopping = [cell for cell in cells if cell in wanting or kept[cell].ma in lists]
    chosen = dict(zip(hopping, _choose(network, hopping, lists, kept, seed), strict=True))
    barred, found = _barred(network, kept), dict[int, List]()
    for mast in ([cell for cell in mast if cell in wanting] for mast in network.masts):
        if all(len(own) == len(lists[0]) for own in lists):  # they stay equally long, and so in step
            gone = {at for cell in mast for at, channel in enumerate(lists[chosen[cell]]) if channel in barred[cell]}
            found |= {cell: tuple(own for at, own in enumerate(lists[chosen[cell]]) if at not in gone) for cell in mast}
        else:
            found |= {cell: tuple(own for own in lists[chosen[cell]] if own not in barred[cell]) for cell in mast}
    return found


def _beside_the_bcchs(network: Network, band: int) -> list[int]:
    """The channels for TCHs that keep away from all that a BCCH may have."""
    bands = network.sub_bands[band]
    guarded = network.near(bands.bcch, reach_of(network.derived.assumed))
    return sorted(own for own in bands.tch if network.place(own) not in guarded)


def _in_turn(network: Network, band: int, count: int) -> list[List]:
    channels, bcchs = _beside_the_bcchs(network, band)[: count * LONGEST_MA], network.text(network.sub_bands[band].bcch)
    cause = (
        f"shared hopping lists need channels that are {reach_of(network.derived.assumed)} from those for BCCHs, {bcchs}"
    )
    require(len(channels) >= count, f"{cause}. Give --bcch and --tch, or --lists free")
    return [tuple(channels[k : len(channels) // count * count : count]) for k in range(count)]


def _choose(network: Network, cells: list[int], lists: list[List], kept: Sequence[Setting], seed: int) -> list[int]:
    """The number of each one's list, for the least expected interference."""
    if len(lists) == 1:
        return [0] * len(cells)
    relations, number = network.derived.network.relations, np.full(len(kept), -1)
    number[cells], carriers = np.arange(len(cells)), network.derived.cells.demand - 1
    pairs = np.column_stack([number[relations.victim], number[relations.other]])
    costs = relations.damage[:, 0] @ (1, -1) * carriers[relations.victim] * carriers[relations.other]
    masts = ([k for k in number[mast].tolist() if k >= 0] for mast in network.masts)
    differing = [pair for mast in masts if len(mast) <= len(lists) for pair in combinations(mast, 2)]
    differing = [(a, b) for a, b in differing if not (kept[cells[a]].ma and kept[cells[b]].ma)]
    allowed = [[lists.index(kept[cell].ma)] if kept[cell].ma else range(len(lists)) for cell in cells]
    among = (pairs >= 0).all(axis=1)
    return briefly(coloured(allowed, pairs_of(differing), pairs[among], costs[among]), seed)[0]


def _barred(network: Network, kept: Sequence[Setting]) -> list[set[int]]:
    """For each cell's list: what is forbidden there, or too near to a locked cell's fixed channels."""
    assumed, place, barred = network.derived.assumed, network.place, [set(own) for own in network.forbidden]

    def bar(cell: int, channels: Sequence[int], gap: int) -> None:
        near = network.near(channels, gap)
        barred[cell] |= {own for own in network.allowed(cell, False) if place(own) in near}

    for mast in network.masts:
        for locked in (cell for cell in mast if network.locked[cell]):
            for cell in mast:
                bar(cell, kept[locked]._replace(ma=()).channels, assumed.co_cell if cell == locked else assumed.co_site)
    for pairs, gap in ((network.handovers, assumed.handover[1]), (network.handovers[:, ::-1], assumed.handover[2])):
        for locked, cell in pairs[np.array(network.locked)[pairs[:, 0]]].tolist():
            bar(cell, Setting(kept[locked].bcch).channels, gap)
    return barred
