"""The BCCHs, fixed TCHs and free hopping lists of a GSM network, as one instance of cells.

Each kind of carrier in a cell becomes a cell of that instance, a *part*, with channels and a weight of its own.
Where the kinds differ in neither, the cell stays whole, which the searches are much faster on.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solvers.model.arrays import group_by, ints, products, starts
from solvers.model.cells.network import NO_SEPARATION, CellNetwork, Relations, capacity
from solvers.planning.gsm.carriers import Setting
from solvers.planning.gsm.checker import BCCH, MA, TCH
from solvers.planning.gsm.lists import entry_gap, reach_of
from solvers.planning.gsm.network import Network
from solvers.planning.results import listed
from solvers.planning.stages import cells_of, id_of, numbers_in, pairs_of
from solvers.search.from_cells import harmful_pairs

WHOLE = "whole"
"""The role of a part with all the carriers of its cell, the BCCH first."""
MOST_RELATIONS = 1_200_000
"""Between parts. Each takes the search about 1 kB, so beyond this the least harmful ones are left out."""
AT_ONCE = 100_000
"""Pairs of cells, which keeps the arrays for their parts small."""


class Part(NamedTuple):
    cell: int
    role: str
    demand: int
    allowed: frozenset[int]
    gap: int
    presence: float = 1.0
    """The share of the frames in which one of its channels is on air."""
    old: tuple[int, ...] = ()
    is_pinned: bool = False
    """It has just its old channels, and is there for what they do to others."""


class ChannelStage:
    def __init__(
        self,
        network: Network,
        kept: Sequence[Setting],
        lengths: Mapping[int, int],
        differing: Iterable[tuple[int, ...]],
    ) -> None:
        """`kept` has the old values, and the lists that are not to change. The cells with `lengths` get free lists.

        The `differing` pairs of cells get different BCCHs.
        """
        self.network, self._kept, self._differing = network, kept, pairs_of(differing)
        self._reach = reach_of(network.derived.assumed)
        hop = {network.bands[cell] for cell, own in enumerate(kept) if own.ma or cell in lengths}
        is_split = np.isin(network.bands, list(hop)) | (len(set(network.derived.assumed.handover[1:])) > 1)
        is_split[self._differing] = True
        parts = [
            part
            for cell in range(len(kept))
            for part in self._parts_of(cell, lengths.get(cell), is_split[cell])
            if part.demand > 0
        ]
        self.parts = self._without_the_distant(parts)
        self.crowded = [line for k, part in enumerate(self.parts) for line in self._crowding(k, part)]
        """What does not fit even by itself. Then there is no instance."""
        self.instance: CellNetwork | None = None
        if not self.parts or self.crowded:
            return
        # Wide holes, such as that between two bands, close up, which keeps the searches' rows short.
        channels = sorted(set().union(*{part.allowed for part in self.parts}), key=network.place)
        steps = (min(network.place(b) - network.place(a), self._reach) for a, b in pairwise(channels))
        self._number = dict(zip(channels, starts(steps).tolist(), strict=True))
        numbered = {own: frozenset(map(self._number.__getitem__, own)) for own in {part.allowed for part in self.parts}}
        allowed = [numbered[part.allowed] for part in self.parts]
        self.instance = cells_of(
            allowed,
            self._relations(allowed),
            positions=network.derived.cells.places[[part.cell for part in self.parts]],
            demand=ints(part.demand for part in self.parts),
            co_cell=ints(part.gap for part in self.parts),
            handover=network.derived.assumed.handover,
            spreads=True,
        )
        gone = self._number[channels[-1]] + 1
        olds = ((id_of(k), part) for k, part in enumerate(self.parts) if part.old)
        self.old = {name: [self._number.get(channel, gone) for channel in part.old] for name, part in olds}
        led = (k for k, part in enumerate(self.parts) if part.role in (BCCH, WHOLE))
        self.prices = dict.fromkeys(map(id_of, led), network.practice.bcch_weight)

    def _parts_of(self, cell: int, length: int | None, is_split: bool) -> Iterator[Part]:
        network, own, others = self.network, self._kept[cell], self.network.demand[cell] - 1
        co_cell, is_locked = network.derived.assumed.co_cell, network.locked[cell]

        def pinned(role: str, channels: Sequence[int], presence: float = 1.0) -> Part:
            return Part(cell, role, len(set(channels)), frozenset(channels), 1, presence, tuple(set(channels)), True)

        bcch = () if own.bcch is None else (own.bcch,)
        is_split |= is_locked or (own.bcch is None and bool(own.tchs))
        if not is_split and (allowed := network.allowed(cell, True)) == network.allowed(cell, False):
            yield Part(cell, WHOLE, 1 + others, allowed, co_cell, old=bcch + own.tchs)
            return
        if others >= 0:
            yield (
                pinned(BCCH, bcch)
                if is_locked and bcch
                else Part(cell, BCCH, 1, network.allowed(cell, True), 1, old=bcch)
            )
        if own.ma:
            yield pinned(MA, own.ma, others / len(own.ma))
        elif length:
            yield Part(
                cell, MA, length, network.allowed(cell, False), entry_gap(length, others, co_cell), others / length
            )
        elif is_locked:
            yield pinned(TCH, own.tchs)
            yield Part(cell, TCH, others - len(own.tchs), network.allowed(cell, False), co_cell)
        else:
            yield Part(cell, TCH, others, network.allowed(cell, False), co_cell, old=own.tchs)

    def _without_the_distant(self, parts: list[Part]) -> list[Part]:
        """Of what is pinned, only the channels matter that a part which moves can come near."""
        place, moving = self.network.place, {part.allowed for part in parts if not part.is_pinned}
        near = self.network.near(set().union(*moving), self._reach)
        for k, part in ((k, part) for k, part in enumerate(parts) if part.is_pinned):
            old = tuple(own for own in part.old if place(own) in near)
            parts[k] = part._replace(demand=len(old), allowed=frozenset(old), old=old)
        return [part for part in parts if part.demand]

    def _crowding(self, number: int, part: Part) -> list[str]:
        is_roomy = len(part.allowed) >= max(1, part.demand * part.gap)
        if is_roomy or part.demand <= capacity(ints(sorted(map(self.network.place, part.allowed))), part.gap):
            return []
        return [f"{id_of(number)} has no room"]

    def _relations(self, allowed: Sequence[frozenset[int]]) -> Relations:
        network, assumed = self.network, self.network.derived.assumed
        cells = np.arange(len(network.ids))
        columns = dict(zip(Part._fields, zip(*self.parts, strict=True), strict=True))
        cell, role, presence, is_pinned = (np.array(columns[own]) for own in ("cell", "role", "presence", "is_pinned"))
        start, is_tch, hops = group_by(cell, len(cells))[0], np.isin(role, (TCH, MA)), role == MA
        count, low, high, found = np.diff(start), ints(map(min, allowed)), ints(map(max, allowed)), []

        def add(
            pairs: np.ndarray, gaps: Sequence[int], damage: np.ndarray | None = None, hands_over: bool = False
        ) -> None:
            """`gaps` are by the two roles, as in --handover. A neighbour's list keeps them only from a BCCH."""
            a, b = pairs.T
            pair, one, other = products(count[a], count[b])
            one, other = one + start[a][pair], other + start[b][pair]
            gap = ints(gaps)[2 * is_tch[one] + is_tch[other]]
            gap *= ~(hands_over & is_tch[one] & is_tch[other] & (hops[one] | hops[other]))
            by_roles = hands_over & ~is_tch[one] & ~is_tch[other]
            closest = np.maximum(low[one] - high[other], low[other] - high[one]).clip(min=0)
            costs = np.zeros((len(one), 2)) if damage is None else damage[pair] * (closest[:, None] <= (0, 1))
            costs *= (presence[one] * presence[other])[:, None]
            kept = (
                (one != other) & ~(is_pinned[one] & is_pinned[other]) & ((gap > closest) | by_roles | costs.any(axis=1))
            )
            gap = np.where((gap > closest) & ~by_roles, gap, NO_SEPARATION)
            found.append([own[kept] for own in (one, other, by_roles, gap, costs[:, None])])

        add(np.column_stack([cells, cells]), [assumed.co_cell] * 4)
        add(network.co_sited, [assumed.co_site] * 4)
        add(network.handovers, assumed.handover, hands_over=True)
        add(self._differing, (1, 0, 0, 0))
        harmful = harmful_pairs(network.derived.network)
        pairs, both_ways = np.column_stack(harmful[:2]), harmful.added(network.derived.network.relations.damage[:, 0])
        for at in range(0, len(pairs), AT_ONCE):
            add(pairs[at : at + AT_ONCE], [0] * 4, both_ways[at : at + AT_ONCE])
        return self._strongest(Relations(*map(np.concatenate, zip(*found, strict=True))))

    def _strongest(self, relations: Relations) -> Relations:
        if len(relations.victim) <= MOST_RELATIONS:
            return relations
        demand, is_rule = ints(part.demand for part in self.parts), relations.handover | (relations.separation > 0)
        harm = relations.damage.sum(axis=(1, 2)) * demand[relations.victim] * demand[relations.other]
        kept = is_rule | (harm > np.partition(harm, -MOST_RELATIONS)[-MOST_RELATIONS])
        return Relations(*(column[kept] for column in relations))

    def settings(self, plan: Iterable[int]) -> list[Setting]:
        """From the instance's carriers."""
        settings, numbers = list(self._kept), iter(plan)
        channel = {number: own for own, number in self._number.items()} if self.parts else {}
        for part in self.parts:
            own, chosen = settings[part.cell], [next(numbers) for _ in range(part.demand)]
            channels = tuple(channel[number] for number in chosen)
            if part.is_pinned:
                continue
            if part.role in (BCCH, WHOLE):
                own = own._replace(bcch=channels[0], tchs=channels[1:] if part.role == WHOLE else own.tchs)
            elif part.role == MA:
                own = own._replace(ma=tuple(sorted(channels)), tchs=())
            else:
                own = own._replace(tchs=own.tchs * self.network.locked[part.cell] + channels)
            settings[part.cell] = own
        return settings

    def explain(self, conflict: Sequence[str]) -> list[str]:
        """A conflict of the instance in the planner's words: all the rules among the parts that it names."""
        parts = [self.parts[k] for k in numbers_in(conflict)]
        return [*self._needs(parts), *self._rules(parts)] or list(conflict)

    def _needs(self, parts: Sequence[Part]) -> Iterator[str]:
        network, wanting = self.network, defaultdict(list)
        for part in parts:
            name, count = network.ids[part.cell], part.demand
            if not part.is_pinned:
                hops = f"a hopping list of {count} channels (--fractional-load)"
                tchs = count - (part.role in (BCCH, WHOLE))
                fixed = ["a BCCH"] * (tchs < count) + [f"{tchs} TCH{'s' * (tchs > 1)}"] * (tchs > 0)
                needs = hops if part.role == MA else " and ".join(fixed)
                wanting[needs, part.allowed].append(name)
            elif part.role == MA:
                yield (
                    f"{name} hops over {network.text(self._kept[part.cell].ma)}"
                    + ", and is locked" * network.locked[part.cell]
                )
            else:
                yield f"{name} is locked on {part.role} {network.text(part.old)}"
        for (needs, allowed), names in wanting.items():
            yield f"{listed(names)} {'each need' if len(names) > 1 else 'needs'} {needs} from {network.text(allowed)}"
        if any(network.sub_bands[network.bands[part.cell]].are_todays for part in parts):
            yield "the sub-bands are as today; --bcch and --tch give others"

    def _rules(self, parts: Sequence[Part]) -> Iterator[str]:
        network, ids, assumed = self.network, self.network.ids, self.network.derived.assumed
        cells, sites = {part.cell for part in parts}, network.derived.cells.site_numbers
        if len(parts) > len(cells) or any(part.demand > 1 and not part.is_pinned for part in parts):
            yield f"a cell's channels must be {assumed.co_cell} apart (--co-cell)"
        for mast in (own for mast in network.masts if len(own := sorted(cells.intersection(mast))) > 1):
            apart = f"their channels must be {assumed.co_site} apart (--co-site)"
            yield f"{listed(ids[k] for k in mast)} share a site, so {apart}"
        handovers, (first, *others) = network.handovers, assumed.handover
        if assumed.co_site >= max(assumed.handover):
            handovers = handovers[sites[handovers[:, 0]] != sites[handovers[:, 1]]]
        gaps = f"{first} apart between BCCHs, and {' or '.join(map(str, dict.fromkeys(others)))} otherwise"
        for pairs, relation, rule in (
            (handovers, "is a neighbour of", f"neighbours must be {gaps} (--handover)"),
            (self._differing, "is heard beside", "no BSIC is left to tell those apart, so their BCCHs must differ"),
        ):
            among = np.unique(np.sort(pairs[np.isin(pairs, list(cells)).all(axis=1)]), axis=0)
            for one in np.unique(among[:, 0]).tolist():
                yield f"{ids[one]} {relation} {listed(ids[k] for k in among[among[:, 0] == one, 1])}"
            yield from [rule] * bool(len(among))
