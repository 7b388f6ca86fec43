"""The HSNs and the MAIOs of cells that have their hopping lists."""

from collections import Counter
from collections.abc import Sequence, Set
from itertools import combinations
from typing import Any

import numpy as np

from solvers.model.arrays import ints
from solvers.model.links.network import HARD, LinkNetwork, Pairs
from solvers.model.links.rules import Penalties
from solvers.planning.gsm.carriers import HSNS, Setting
from solvers.planning.gsm.lists import List
from solvers.planning.gsm.network import Network
from solvers.planning.results import NoPlanError
from solvers.planning.reuse import Member, far_apart
from solvers.planning.stages import briefly, domains_of, id_of, pairs_of


def with_hsns(network: Network, settings: Sequence[Setting], wanting: Set[int], seed: int) -> list[Setting]:
    """A site's cells share one, but for those that keep another. HSN 0, which is cyclic, is never given anew."""
    units: dict[tuple[int, int | None], list[int]] = {}
    for number, mast in enumerate([cell for cell in mast if settings[cell].ma] for mast in network.masts):
        given = [cell for cell in mast if settings[cell].hsn is not None]
        firm = [cell for cell in given if network.locked[cell] or cell not in wanting]
        usual = Counter(settings[cell].hsn for cell in firm or given).most_common(1)[0][0] if given else None
        for cell in mast:
            units.setdefault((number, settings[cell].hsn if cell in firm else usual), []).append(cell)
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


def with_maios(network: Network, settings: Sequence[Setting], wanting: Set[int], seed: int) -> list[Setting]:
    """So that a site's carriers keep their separations in every frame. Sites that are alike are solved once."""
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
            raise _crowded(network, settings, mast)
        rules = tuple((j, k, clashes[links[j][0], links[k][0]]) for j, k in combinations(range(len(links)), 2))
        if (key := (allowed, rules, *old.items())) not in solved:
            solved[key] = _offsets(allowed, rules, old, seed)
        if (maios := solved[key]) is None:
            raise _crowded(network, settings, mast)
        for cell in mast:
            own = [maio for (its, _), maio in zip(links, maios, strict=True) if its == cell]
            found[cell] = found[cell]._replace(maios=tuple(own if settings[cell].maios else sorted(own)))
    return found


def _crowded(network: Network, settings: Sequence[Setting], mast: Sequence[int]) -> NoPlanError:
    assumed, lines = network.derived.assumed, []
    for cell in mast:
        hops = f"hops with {network.demand[cell] - 1} of its TRXs over {network.text(settings[cell].ma)}"
        lines.append(f"{network.ids[cell]} {hops}" + ", and is locked" * network.locked[cell])
    apart = f"{assumed.co_cell} apart in a cell (--co-cell), and {assumed.co_site} on the site (--co-site)"
    return NoPlanError([*lines, f"their MAIOs must keep them {apart}"])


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
