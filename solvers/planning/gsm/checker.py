"""The rules that GSM settings break, and the interference to expect of them, from nothing but the definitions."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from solvers.planning import results
from solvers.planning.gsm.carriers import LONGEST_MA, Setting
from solvers.planning.gsm.network import Network

BLANK, OUTSIDE, HSN = "blank values", "outside the band", "HSN"
KINDS = (
    BLANK,
    OUTSIDE,
    "sub-band",
    "forbidden channel",
    "co-cell",
    "co-site",
    "neighbours",
    "BSIC",
    "MA and MAIO",
    HSN,
)
BCCH, TCH, MA = "BCCH", "TCH", "MA"
AT_ONCE = 50_000


@dataclass(frozen=True)
class Breach(results.Breach):
    hopping: tuple[int, ...] = ()
    """The cells whose hopping carriers have a part in it."""


class Carrier(NamedTuple):
    cell: int
    role: str
    channels: tuple[int, ...]
    hsn: int | None = None
    maio: int | None = None


def carriers_of(cell: int, own: Setting) -> list[Carrier]:
    fixed = [Carrier(cell, BCCH, (own.bcch,))] if own.bcch is not None else []
    fixed += [Carrier(cell, TCH, (channel,)) for channel in own.tchs]
    return fixed + [Carrier(cell, MA, own.ma, own.hsn, maio) for maio in (own.maios or (None,)) if own.ma]


def meetings(a: Carrier, b: Carrier) -> list[tuple[int, int]]:
    """The pairs of channels that two carriers of one site have at the same time, each equally often."""
    if a.maio is None or b.maio is None or a.hsn != b.hsn or (size := len(a.channels)) != len(b.channels):
        return list(product(a.channels, b.channels))
    return [(a.channels[(step + a.maio) % size], b.channels[(step + b.maio) % size]) for step in range(size)]


def breaches(network: Network, settings: Sequence[Setting]) -> list[Breach]:
    found = [breach for cell, own in enumerate(settings) for breach in _of_a_cell(network, cell, own)]
    found += [*_separations(network, settings), *_bsics(network, settings), *_hsns(network, settings)]
    return sorted(dict.fromkeys(found), key=lambda breach: KINDS.index(breach.kind))


def _of_a_cell(network: Network, cell: int, own: Setting) -> Iterator[Breach]:
    name, others, bands = network.ids[cell], network.demand[cell] - 1, network.sub_bands[network.bands[cell]]
    lacking = {
        "BCCH": own.bcch is None,
        "BSIC": own.bsic is None and network.bsics.are_planned,
        "TCH": not own.ma and len(own.tchs) < others,
        "HSN": own.ma and own.hsn is None,
        "MAIO": own.ma and len(own.maios) < others,
    }
    if others >= 0 and (words := [word for word, lacks in lacking.items() if lacks]):
        hopping = (cell,) * bool(lacking["MAIO"])
        yield Breach(BLANK, (cell,), f"{name} lacks a value for {', '.join(words)}", hopping)
    for _, role, channels, *_ in carriers_of(cell, own._replace(maios=())):
        sub_band = bands.bcch if role == BCCH else bands.tch
        for channel in channels:
            has, hopping = f"{name} {_holding(role, channel)}", (cell,) * (role == MA)
            if channel not in bands.bcch and channel not in bands.tch:
                yield Breach(OUTSIDE, (cell,), f"{has}, which is not among the channels", hopping)
            elif channel not in sub_band:
                yield Breach("sub-band", (cell,), f"{has}, which is for {TCH if role == BCCH else BCCH}s", hopping)
            elif channel in network.forbidden[cell]:
                yield Breach("forbidden channel", (cell,), f"{has}, which it may not use", hopping)
    if len(own.ma) > LONGEST_MA:
        yield Breach("MA and MAIO", (cell,), f"{name} hops over more than {LONGEST_MA} channels", (cell,))
    if own.maios and max(own.maios) >= len(own.ma):
        yield Breach("MA and MAIO", (cell,), f"{name} has MAIO {max(own.maios)} in a list of {len(own.ma)}", (cell,))


def _holding(role: str, channel: int) -> str:
    return f"hops to {channel}" if role == MA else f"has {role} {channel}"


def _separations(network: Network, settings: Sequence[Setting]) -> Iterator[Breach]:
    """A hopping carrier keeps the separation of --handover only from a neighbour's BCCH."""
    assumed, carriers = network.derived.assumed, [carriers_of(cell, own) for cell, own in enumerate(settings)]
    for own in carriers:
        for a, b in combinations(own, 2):
            yield from _too_close(network, a, b, meetings(a, b), "co-cell", assumed.co_cell)
    co_sited, handovers = ({(a, b) for a, b in own.tolist()} for own in (network.co_sited, network.handovers))
    for one, other in sorted(co_sited | {(min(pair), max(pair)) for pair in handovers}):
        on_site, there, back = (one, other) in co_sited, (one, other) in handovers, (other, one) in handovers
        for a, b in product(carriers[one], carriers[other]):
            x, y = a.role != BCCH, b.role != BCCH
            needed = max(there * assumed.handover[2 * x + y], back * assumed.handover[2 * y + x])
            needed *= not (x and y and MA in (a.role, b.role))
            if on_site and (found := _too_close(network, a, b, meetings(a, b), "co-site", assumed.co_site)):
                yield from found
            elif needed:
                yield from _too_close(network, a, b, list(product(a.channels, b.channels)), "neighbours", needed)


def _too_close(
    network: Network, a: Carrier, b: Carrier, pairs: list[tuple[int, int]], kind: str, gap: int
) -> list[Breach]:
    place = network.place
    apart, x, y = min((abs(place(x) - place(y)), x, y) for x, y in pairs)
    if apart >= gap:
        return []
    one, other, first, second = network.ids[a.cell], network.ids[b.cell], _holding(a.role, x), _holding(b.role, y)
    if a.cell == b.cell:
        fact = f"{one} {first} and {second.removeprefix('has ')}" + " at once" * (b.role == MA)
    elif first == second:
        fact = f"{one} and {other} both " + (f"hop to {x} at once" if a.role == MA else f"have {a.role} {x}")
    else:
        fact = f"{one} {first} while {other} {second}"
    who = {"co-cell": "a cell's channels", "co-site": "cells of one site", "neighbours": "as neighbours they"}[kind]
    hopping = tuple(own.cell for own in (a, b) if own.role == MA)
    rule = f"{who} must be {gap} apart" if gap > 1 else f"{who} must differ"
    return [Breach(kind, tuple(dict.fromkeys((a.cell, b.cell))), f"{fact}; {rule}", hopping)]


def _bsics(network: Network, settings: Sequence[Setting]) -> Iterator[Breach]:
    marks, ids, witness = network.neighbourhoods, network.ids, dict[tuple[int, int], int]()
    for cell, around in enumerate(np.split(marks.indices, marks.indptr[1:-1])):
        named: dict[tuple[int, int], list[int]] = {}
        for other in sorted(around.tolist()):
            if (own := settings[other]).bcch is not None and own.bsic is not None:
                named.setdefault((own.bcch, own.bsic), []).append(other)
        for pair in (pair for alike in named.values() for pair in combinations(alike, 2)):
            if pair not in witness or cell in pair:
                witness[pair] = cell
    for (a, b), cell in sorted(witness.items()):
        bsic = network.bsics.text(settings[a].bsic or 0)
        both = f"{ids[a]} and {ids[b]} both have BCCH {settings[a].bcch} with BSIC {bsic}"
        yield Breach("BSIC", (a, b), f"{both}, and are neighbours" + f" of {ids[cell]}" * (cell not in (a, b)))


def _hsns(network: Network, settings: Sequence[Setting]) -> Iterator[Breach]:
    ids, sites = network.ids, network.derived.cells.sites
    for a, b in np.sort(network.handovers).tolist():
        one, other = settings[a], settings[b]
        if one.hsn is not None and one.hsn == other.hsn and sites[a] != sites[b] and set(one.ma) & set(other.ma):
            message = (
                f"{ids[a]} and {ids[b]} both have HSN {one.hsn}; neighbours that share channels need different ones"
            )
            yield Breach(HSN, (a, b), message)


def collisions(network: Network, settings: Sequence[Setting]) -> np.ndarray:
    """(relations, 2) how many pairs of their carriers are on the same and on adjacent channels in a frame, on average.

    Only the cells of one site are synchronised. Elsewhere, carriers hop independently (Yuan et al., 2002).
    """
    relations, place = network.derived.network.relations, network.place
    used = np.array(sorted({place(channel) for own in settings for channel in own.channels}), np.int64)
    column, on_air = {own: k for k, own in enumerate(used.tolist())}, np.zeros((len(settings), len(used)))
    carriers = [carriers_of(cell, own) for cell, own in enumerate(settings)]
    for cell, _, channels, *_ in (carrier for own in carriers for carrier in own):
        on_air[cell, [column[place(channel)] for channel in channels]] += 1 / len(channels)
    beside, found = on_air @ (np.abs(used[:, None] - used) == 1), np.zeros((len(relations.victim), 2))
    for some in (slice(at, at + AT_ONCE) for at in range(0, len(found), AT_ONCE)):
        for kind, theirs in enumerate((on_air, beside)):
            found[some, kind] = np.einsum("rc,rc->r", on_air[relations.victim[some]], theirs[relations.other[some]])
    sites, hops = network.derived.cells.site_numbers, np.array([bool(own.ma) for own in settings])
    for k in np.flatnonzero((sites[relations.victim] == sites[relations.other]) & hops[relations.victim]):
        found[k] = 0
        for a, b in product(carriers[relations.victim[k]], carriers[relations.other[k]]):
            apart = [abs(place(x) - place(y)) for x, y in meetings(a, b)]
            found[k] += apart.count(0) / len(apart), apart.count(1) / len(apart)
    return found
