"""Planning PCIs in stages: first each cell's remainder modulo 3, and then each site's group.

All rules together are one network, which says which old values must go and whether any plan exists. Its plans are only
a fallback, since they heed neither groups nor distance.
"""

from collections.abc import Mapping
from functools import cache, cached_property
from itertools import combinations, zip_longest
from typing import Any

import numpy as np

from solvers.auto.keep import Keeper
from solvers.model.arrays import columns, ints
from solvers.model.links.derived import select
from solvers.model.links.network import HARD, LinkNetwork, Rule
from solvers.model.plan import UNASSIGNED
from solvers.model.search import Search
from solvers.planning.lte.checker import clash_share, moduli_of
from solvers.planning.lte.network import SECTORS, Network
from solvers.planning.lte.solving import anyhow, linked, neatly, old_plan, stage
from solvers.planning.results import NoPlanError
from solvers.planning.reuse import REPEAT, repeats
from solvers.solving import solve_within

GROUP_STEP = 63
"""Groups are planned this far apart. PCIs then keep their remainders by 3, 4 and 30, and those within 2 are a group."""
CLASHES_A_CELL, LEAST_CLASH, SPLIT = 10 * REPEAT, REPEAT // 10, 10_000 * REPEAT
"""Beside a repeat: all weights of an average cell, the least of them that counts, and two sectors in two groups."""
FEWEST_WEIGHED, WEIGHED_A_CELL = 200_000, 25
"""Pairs that count in the search for remainders. Far more would slow it, and a third of the light ones clash anyway."""
FALLBACK_SHARE = 0.5


def _stretched(pci: Any) -> Any:
    return pci // SECTORS * GROUP_STEP + pci % SECTORS


class Identities:
    def __init__(self, network: Network, old: np.ndarray) -> None:
        """`old` has the locked PCIs, and those that are to be kept."""
        self.network, self.old, cells = network, old, network.cells
        self.is_locked = cells.locked & (old != UNASSIGNED)
        self.allowed = [
            frozenset([pci]) if is_locked else own
            for pci, is_locked, own in zip(old.tolist(), self.is_locked, cells.pcis, strict=True)
        ]
        self.stays, self.least = self.is_locked, 0
        """Which cells need not change, and a bound on the changes."""
        self._feasible: np.ndarray | None = None
        self._keeper: Keeper | None = None
        heaviest = np.sort(
            np.argsort(-network.weights, kind="stable")[: max(FEWEST_WEIGHED, WEIGHED_A_CELL * len(old))]
        )
        self._weighed, self._weights = network.weighed[heaviest], network.weights[heaviest]
        self._require_room()

    def _require_room(self) -> None:
        """A cell and its neighbours all differ, which no search proves as quickly as counting does."""
        neighbours, layers = self.network.neighbours, self.network.cells.layers
        for cell in np.flatnonzero(np.diff(neighbours.indptr) >= min(map(len, self.network.cells.pcis))).tolist():
            around = np.append(cell, neighbours.indices[neighbours.indptr[cell] : neighbours.indptr[cell + 1]])
            crowd = sorted(around[layers[around] == layers[cell]].tolist())
            if len(crowd) > (room := len(frozenset().union(*{self.allowed[own] for own in crowd}))):
                name = self.network.cells.ids.names[cell]
                why = f"{name} and its {len(crowd) - 1} neighbours must all differ, and may have {room} PCIs"
                raise NoPlanError([*self._explain(crowd), why], is_proved=True)

    def _explain(self, cells: list[int]) -> list[str]:
        return self.network.explain("PCIs without a collision, confusion or a site's clash modulo 3", cells, "--pcis")

    @cached_property
    def _whole(self) -> LinkNetwork:
        network = self.network
        soft, hard = columns(self._weights, *self._weighed.T, 3), columns(HARD, *network.sectors.T, 3)
        return linked(self.allowed, [columns(*network.differing.T, Rule.AT_LEAST, 1, HARD)], [soft, hard])

    def fewest_changes(self, search: Search) -> int:
        """Settles which old values go. Where it costs nothing, a stray does, so that it can rejoin its site."""
        if ((self.old != UNASSIGNED) & ~self.is_locked).any():
            first = stage(search, 0.5 if (strays := self._strays()).any() else 1)
            found, self.least = anyhow(self._whole, old_plan(self.old), first, self._explain)
            if (strays & (found == self.old)).any():
                others = old_plan(np.where(strays, UNASSIGNED, self.old))
                found = min(anyhow(self._whole, others, stage(search, 1), self._explain)[0], found, key=self._rank)
            self._feasible, self.stays = found, found == self.old
        return int(np.count_nonzero(~self.stays & (self.old != UNASSIGNED)))

    def _strays(self) -> np.ndarray:
        """The cells that are outside the group of their site's others, and have the PCI of one that they must not."""
        is_stray, pairs = np.zeros(len(self.old), np.bool_), self.network.differing
        for mast in (own for own in self.network.rings if len(own) == SECTORS):
            groups = (self.old[mast] // SECTORS).tolist()
            is_stray[mast] = [len(set(groups)) == 2 and groups.count(own) == 1 for own in groups]
        equal = pairs[(np.diff(self.old[pairs]) == 0)[:, 0] & ~is_stray[pairs].all(axis=1)]
        return is_stray & np.isin(np.arange(len(self.old)), equal) & (self.old != UNASSIGNED)

    def _rank(self, pcis: np.ndarray) -> tuple[int, float]:
        return int(np.count_nonzero(pcis != self.old)), clash_share(self.network, pcis, SECTORS).value

    def remainders(self, spare: int, search: Search, method: Any, parameters: Mapping[str, Any]) -> np.ndarray | None:
        """So many of those that could stay may get another. None if none are found."""
        network, rests = self.network, cache(lambda own: frozenset(pci % SECTORS for pci in own))
        soft = columns(*self._weighed.T, Rule.AT_LEAST, 1, self._weights)
        instance = linked(map(rests, self.allowed), [soft, columns(*network.sectors.T, Rule.AT_LEAST, 1, HARD)])
        if (self.stays & ~self.is_locked).any():
            keeper = Keeper(instance, old_plan(np.where(self.stays, self.old % SECTORS, UNASSIGNED)), spare)
            if (found := keeper.search(instance, search)).cost is None:
                return None
            self._keeper = keeper
            return ints(np.asarray(found.frequencies))
        solution = solve_within(search, instance, method, parameters)
        return ints(int(own[0]) for own in solution.plan.values()) if solution.score.feasible else None

    def within(self, spare: int, search: Search) -> tuple[np.ndarray, int]:
        """Once remainders have been kept: those with more spare changes, and how many of these they use."""
        assert self._keeper
        rests = ints(np.asarray(self._keeper.within(spare, search).frequencies))
        return rests, int(np.count_nonzero(self.stays & (rests != self.old % SECTORS)))

    def with_groups(self, rests: np.ndarray | None, search: Search) -> np.ndarray:
        """The PCIs, carrier by carrier."""
        layers = self.network.cells.layers
        pcis = np.full(len(layers), UNASSIGNED)
        for layer in np.argsort(np.bincount(layers), kind="stable").tolist():
            cells = np.flatnonzero(layers == layer)
            part = stage(search, len(cells) / np.count_nonzero(pcis == UNASSIGNED))
            pcis[cells] = self._on_carrier(cells, rests, part)
        return pcis

    def _on_carrier(self, cells: np.ndarray, rests: np.ndarray | None, search: Search) -> np.ndarray:
        """Where PCIs are scarce, sites give up their groups first, and then cells their remainders."""
        found = None
        if rests is not None and (found := neatly(self._grouping(cells, rests, True), search)) is None:
            found = neatly(self._grouping(cells, rests, False), search)
        if found is None:
            known = ints(map(min, self.allowed)) if self._feasible is None else self._feasible
            if self._feasible is None:
                known[cells] = anyhow(select(self._whole, cells), {}, stage(search, FALLBACK_SHARE), self._explain)[0]
            found = neatly(self._grouping(cells, known % SECTORS, False), stage(search, 1), _stretched(known[cells]))
        assert found is not None
        return found // GROUP_STEP * SECTORS + found % GROUP_STEP

    def _grouping(self, cells: np.ndarray, rests: np.ndarray, is_tied: bool) -> LinkNetwork:
        """If `is_tied`, the sectors of a site that are all free must share a group."""
        network, is_fixed = self.network, self.stays & (self.old % SECTORS == rests)
        is_free = np.isin(np.arange(len(rests)), cells) & ~is_fixed
        values = cache(lambda own, rest: frozenset(_stretched(pci) for pci in own if pci % SECTORS == rest))
        allowed = [
            values(frozenset([pci]) if fixed else own, rest)
            for pci, fixed, own, rest in zip(self.old.tolist(), is_fixed, self.allowed, rests.tolist(), strict=True)
        ]
        trios = self._trios(cells, rests)
        has_free, moves_whole = (is_free[trios] & (trios >= 0)).any(axis=1), (is_free[trios] | (trios < 0)).all(axis=1)
        moves_whole &= is_tied
        one, other = network.differing[is_free[network.differing].any(axis=1)].T
        rows = [columns(one, other, Rule.AT_LEAST, 1, HARD)[rests[one] == rests[other]]]
        for a, b in combinations(range(SECTORS), 2):
            both = (trios[:, [a, b]] >= 0).all(axis=1) & has_free
            rule, gap = np.where(moves_whole, Rule.EXACTLY, Rule.AT_MOST), b - a
            rows.append(columns(trios[:, a], trios[:, b], rule, gap, np.where(moves_whole, HARD, SPLIT))[both])
        groups = len(frozenset().union(*{network.cells.pcis[cell] for cell in cells.tolist()})) // SECTORS
        pairs, costs = repeats(network.cells.places[trios.max(axis=1)], groups, has_free)
        shared = (trios[pairs] >= 0).all(axis=1)  # where both move whole, one remainder stands for all
        shared &= (shared.cumsum(axis=1) == 1) | ~moves_whole[pairs].all(axis=1)[:, None]
        pair, rest = np.nonzero(shared)
        rows.append(columns(*trios[pairs[pair].T, rest], Rule.AT_LEAST, 1, costs[pair]))
        return select(linked(allowed, rows, self._clashes(is_free, rests)), cells)

    def _trios(self, cells: np.ndarray, rests: np.ndarray) -> np.ndarray:
        """(trios, 3) the cells of a site that should share a group, by their remainders; or -1."""
        layers, trios = self.network.cells.layers, list[tuple[int, ...]]()
        for ring in (own for own in self.network.rings if layers[own[0]] == layers[cells[0]]):
            by_rest = [[cell for cell in ring if rests[cell] == rest] for rest in range(SECTORS)]
            trios += zip_longest(*by_rest, fillvalue=-1)
        return ints(np.array(trios))

    def _clashes(self, is_free: np.ndarray, rests: np.ndarray) -> list[np.ndarray]:
        """The rules modulo 4 and 30 that the remainders modulo 3 leave open."""
        network, (one, other) = self.network, self.network.weighed.T
        weights = ints(network.weights * (CLASHES_A_CELL * len(rests) / 2 / max(1, network.weights.sum())))
        counts = (is_free[one] | is_free[other]) & (weights >= LEAST_CLASH)
        return [
            columns(weights, one, other, modulus)[counts & marked & ((rests[one] == rests[other]) | (modulus == 4))]
            for modulus, marked in moduli_of(network).items()
            if modulus != SECTORS
        ]
