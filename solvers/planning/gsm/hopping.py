"""Synthesized hopping: which cells hop, over which lists, and with which HSNs and MAIOs."""

import math
from collections.abc import Sequence, Set
from itertools import combinations
from typing import Any

import numpy as np

from solvers.model.arrays import ints
from solvers.model.errors import require
from solvers.model.links.network import HARD, LinkNetwork, Pairs
from solvers.model.links.rules import Penalties
from solvers.planning.assumptions import Assumptions
from solvers.planning.gsm.carriers import HSNS, LONGEST_MA, Setting
from solvers.planning.gsm.network import Network
from solvers.planning.reuse import Member, far_apart
from solvers.planning.stages import briefly, coloured, domains_of, id_of, pairs_of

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


def hopping_cells(network: Network, hopping: bool | None) -> set[int]:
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


def pattern_of(network: Network, band: int) -> str:
    """That of --lists, or else today's."""
    masts = [
        [network.today[cell].ma for cell in mast if network.today[cell].ma]
        for mast in network.masts
        if network.bands[mast[0]] == band
    ]
    several = [own for own in masts if len(own) > 1]
    if network.practice.lists or not several:
        return network.practice.lists or "free"
    if 2 * sum(len(set(own)) == 1 for own in several) > len(several):
        return "one"
    return "sector" if len(set().union(*masts)) <= SECTORS < sum(map(len, masts)) else "free"


def free_lengths(
    network: Network, mast: Sequence[int], wanting: Sequence[int], kept: Sequence[Setting]
) -> dict[int, int]:
    """By the fractional load, as far as the site has room. `wanting` are its cells that need a list."""
    assumed, load = network.derived.assumed, network.practice.fractional_load
    carriers, bands = {cell: network.demand[cell] - 1 for cell in wanting}, network.sub_bands[network.bands[mast[0]]]
    lengths = {cell: max(own, min(LONGEST_MA, math.ceil(own / load - 1e-9))) for cell, own in carriers.items()}
    co_site = max(1, assumed.co_site * (len(mast) > 1))
    taken = sum(len(kept[cell].ma) or network.demand[cell] - 1 for cell in mast if cell not in carriers)
    room = min(len(network.allowed(cell, False)) for cell in wanting) - taken * co_site
    room -= len(mast) * (2 * assumed.co_cell - 1) * bool(bands.bcch & bands.tch)

    def width() -> int:
        alone = (own * entry_gap(own, carriers[cell], assumed.co_cell) for cell, own in lengths.items())
        return max(co_site * sum(lengths.values()), *alone)

    for share, spare in ((FULLEST, 1), (1, 0)):
        while width() > share * room and (long := [cell for cell in wanting if lengths[cell] > carriers[cell] + spare]):
            lengths[max(long, key=lambda cell: lengths[cell] / carriers[cell])] -= 1
    return lengths


def shared_lists(
    network: Network, band: int, pattern: str, wanting: Set[int], kept: Sequence[Setting], seed: int
) -> dict[int, List]:
    """Lists for the cells of a band that are `wanting` one. Those that are kept serve again if they are so few."""
    cells, count = (
        [cell for cell, own in enumerate(network.bands) if own == band],
        SECTORS if pattern == "sector" else 1,
    )
    lists = sorted({kept[cell].ma for cell in cells} - {()})
    if len(lists) != count:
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


def _in_turn(network: Network, band: int, count: int) -> list[List]:
    """They keep away from all channels that a BCCH may have."""
    bands, place, reach = network.sub_bands[band], network.place, reach_of(network.derived.assumed)
    guarded = {place(own) + step for own in bands.bcch for step in range(1 - reach, reach)}
    channels = sorted(own for own in bands.tch if place(own) not in guarded)[: count * LONGEST_MA]
    cause = f"shared hopping lists need channels that are {reach} from all those for BCCHs, {network.text(bands.bcch)}"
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
        barred[cell] |= {
            own for own in network.allowed(cell, False) for other in channels if abs(place(own) - place(other)) < gap
        }

    for mast in network.masts:
        for locked in (cell for cell in mast if network.locked[cell]):
            for cell in mast:
                bar(cell, kept[locked]._replace(ma=()).channels, assumed.co_cell if cell == locked else assumed.co_site)
    for pairs, gap in ((network.handovers, assumed.handover[1]), (network.handovers[:, ::-1], assumed.handover[2])):
        for locked, cell in pairs[np.array(network.locked)[pairs[:, 0]]].tolist():
            bar(cell, Setting(kept[locked].bcch).channels, gap)
    return barred


def with_hsns(network: Network, settings: Sequence[Setting], seed: int) -> list[Setting]:
    """The cells of a site share one, unless they have several already. HSN 0, which is cyclic, is never given anew."""
    units: dict[tuple[int, int | None], list[int]] = {}
    for number, mast in enumerate([cell for cell in mast if settings[cell].ma] for mast in network.masts):
        usual = next((settings[cell].hsn for cell in mast if settings[cell].hsn is not None), None)
        for cell in mast:
            units.setdefault((number, usual if settings[cell].hsn is None else settings[cell].hsn), []).append(cell)
    members, unit_of, sites = (
        [],
        {cell: k for k, cells in enumerate(units.values()) for cell in cells},
        network.derived.cells.sites,
    )
    for (_, old), cells in units.items():
        is_locked = any(network.locked[cell] and settings[cell].hsn is not None for cell in cells)
        allowed = ([] if old is None else [old]) + [*range(1, HSNS)] * (not is_locked)
        members.append(
            Member(network.derived.cells.places[cells[0]], network.bands[cells[0]], allowed, old, len(cells))
        )
    differing = {
        (unit_of[a], unit_of[b])
        for a, b in network.handovers.tolist()
        if sites[a] != sites[b] and not set(settings[a].ma).isdisjoint(settings[b].ma)
    }
    hsns = far_apart(members, pairs_of(differing), seed)
    return [own._replace(hsn=hsns[unit_of[cell]]) if own.ma else own for cell, own in enumerate(settings)]


def with_maios(
    network: Network, settings: Sequence[Setting], wanting: Set[int], seed: int
) -> tuple[list[Setting], list[int]]:
    """For the cells that are `wanting` them, so that a site's carriers keep their separations in every frame.

    Also returns the cells of a site for which there are none. Sites that are alike are solved once.
    """
    found, solved = list(settings), dict[tuple[object, ...], list[int] | None]()
    for mast in ([cell for cell in mast if settings[cell].ma] for mast in network.masts):
        if wanting.isdisjoint(mast):
            continue
        links = [(cell, rank) for cell in mast for rank in range(network.demand[cell] - 1)]
        old = {
            k: settings[cell].maios[rank] for k, (cell, rank) in enumerate(links) if rank < len(settings[cell].maios)
        }
        allowed = tuple(
            (old[k],)
            if k in old and (cell not in wanting or network.locked[cell])
            else tuple(range(len(settings[cell].ma)))
            for k, (cell, _) in enumerate(links)
        )
        clashes = {(a, b): _clashing(network, settings, a, b) for a in mast for b in mast if a <= b}
        if None in clashes.values():
            return found, mast
        rules = tuple((j, k, clashes[links[j][0], links[k][0]]) for j, k in combinations(range(len(links)), 2))
        if (key := (allowed, rules, *old.items())) not in solved:
            solved[key] = _offsets(allowed, rules, old, seed)
        if (maios := solved[key]) is None:
            return found, mast
        for cell in mast:
            own = [maio for (its, _), maio in zip(links, maios, strict=True) if its == cell]
            found[cell] = found[cell]._replace(maios=tuple(own if settings[cell].maios else sorted(own)))
    return found, []


def _clashing(network: Network, settings: Sequence[Setting], a: int, b: int) -> tuple[int, List] | None:
    """The length of their lists, and the differences of two MAIOs with which the cells come too close in some frame.

    None if they do whatever their MAIOs, because they are not in step.
    """
    assumed, (one, other) = network.derived.assumed, (ints(map(network.place, settings[cell].ma)) for cell in (a, b))
    mine, theirs = np.nonzero(np.abs(one[:, None] - other) < (max(1, assumed.co_cell) if a == b else assumed.co_site))
    if len(mine) and (len(one) != len(other) or settings[a].hsn != settings[b].hsn):
        return None
    return len(one), tuple(np.unique((theirs - mine) % len(one)).tolist())


def _offsets(
    allowed: Sequence[List], rules: Sequence[tuple[int, int, Any]], old: dict[int, int], seed: int
) -> list[int] | None:
    rows = [
        (HARD, j, mine, k, (mine + step) % length)
        for j, k, (length, steps) in rules
        for mine in allowed[j]
        for step in steps
        if (mine + step) % length in allowed[k]
    ]
    ids = tuple(map(id_of, range(len(allowed))))
    links = LinkNetwork(ids=ids, **domains_of(allowed), pairs=Pairs.from_rows(), penalties=Penalties.from_rows(rows))
    maios, feasible = briefly(links, seed, old)
    return maios if feasible else None
