"""Replanning a network that has changed, while keeping as much as possible of its old plan.

Without a cap: the fewest changes that make the plan feasible, and with so many the least interference.
With a cap: the least interference within it. Giving a new link its first frequency is no change.
A link that gets another polarisation has changed, once, whether or not it keeps its frequency.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from solvers.auto.links.capped import anneal_within
from solvers.auto.links.fewest_changes import fewest_changes
from solvers.auto.links.sampling import Cells
from solvers.auto.links.walker import resume
from solvers.model.arrays import ints, starts
from solvers.model.cells.network import CellNetwork
from solvers.model.errors import InputError, require
from solvers.model.instance import Instance
from solvers.model.links.checker import check_links
from solvers.model.links.derived import hard_part
from solvers.model.links.levels import level_of, priced_below
from solvers.model.links.network import LinkNetwork, Preassigned
from solvers.model.objectives import Aim
from solvers.model.plan import UNASSIGNED, bare, marks, matches, polarisation_of, signal_of
from solvers.model.search import Search
from solvers.model.solution import Change, Found, Kept, Solution
from solvers.papers.common.flat_links import FlatLinks, frequencies_of, slots_by_link
from solvers.papers.common.flatten import flatten_links
from solvers.papers.common.link_state import FREE, LinkTally, adopt
from solvers.papers.mabed.state import new_cell_tally
from solvers.search.as_links import TOTAL_WEIGHT, as_links
from solvers.search.flat_cells import flatten_cells, rounding_of
from solvers.search.traffic import Weights

HEAVIEST = 1e5
"""Times the median damage. The search takes a larger one as this, so that its whole numbers keep the others apart."""
WORK_AN_ARC = 1e-7
FIRST_ROUND, GROWTH = 0.05, 1.5
"""The work for one level, in rounds."""
CHANGES_SHARE = 0.7
"""For the fewest changes, where there is interference to lower with the rest."""


class Keeper:
    def __init__(self, instance: Instance, plan: Mapping[Any, Any], cap: int | None) -> None:
        if not isinstance(instance, LinkNetwork | CellNetwork):
            raise InputError("an old plan can be kept for links and cells; for a deployment, see `freqlab deployment`")
        whole = cap is None or (isinstance(cap, int | np.integer) and cap >= 0)
        require(whole, f"the cap on changes must be from 0, not {cap}")
        cap = None if cap is None else int(cap)
        self.instance, self.cap, self.demand, self.least = instance, cap, Counter(instance.carriers), 0
        self.plan = {str(name): list(values) if np.ndim(values) else [values] for name, values in plan.items()}
        self.polarisation = polarisation_of(plan)
        shared = len(self.plan.keys() & self.demand.keys())
        if 2 * shared < min(len(self.plan), len(self.demand)) or not shared:
            raise InputError(f"the old plan is for another network: this one has {shared} of its {len(self.plan)} ids")
        self.links, self.relation = as_links(instance) if isinstance(instance, CellNetwork) else (instance, ints())
        self.gone = 1 + max(int(own.max(initial=0)) for own in (*self.links.domains, self.links.preassigned.frequency))
        """Stands for an old frequency that is not on the instance's scale, so that no plan can keep it."""
        rows = []
        for name, first in zip(self.demand, starts(self.demand.values()).tolist(), strict=False):
            old = [signal_of(instance, plan, name, value, between=self.gone) for value in self.plan.get(name, ())]
            for rank in range(min(len(old), self.demand[name])):
                # A cell that has shrunk may keep any of its old traffic channels.
                values = set(old[1:]) if rank and len(old) > self.demand[name] else {old[rank]}
                rows += [(first + rank, value, 1) for value in values - {UNASSIGNED}]
        self.old = Preassigned.from_rows(rows)

    def search(self, instance: Instance, search: Search) -> Found:
        require(search.pursued.aim is Aim.INTERFERENCE, "keeping an old plan goes with the objective interference only")
        has_weights = len(self.links.levels) or any((own > 0).any() for own in self.links.weights())
        plan, conflict = self._fewest_changes(search.part(CHANGES_SHARE if has_weights else 1, silent=True))
        made = self._count(plan) if plan is not None else 0
        if self.cap is not None and self.cap < self.least:
            conflict = [f"a feasible plan needs at least {self.least} changes, and the cap is {self.cap}"]
        if plan is None or (self.cap is not None and made > self.cap):
            unchanged = np.full(len(self.links.ids), UNASSIGNED)
            unchanged[self.old.link] = np.where(bare(self.old.frequency) == self.gone, UNASSIGNED, self.old.frequency)
            return Found(unchanged, None, conflict=conflict)
        cap = made if self.cap is None else self.cap
        if len(self.links.levels):
            return self._by_levels(plan, cap, search)
        flat, tally, changes = self._start(self.links, plan, search)
        if isinstance(instance, CellNetwork):
            return self._for_cells(instance, flat, tally, changes, cap, search)
        choice, cost = anneal_within(flat, tally, changes, cap, search)
        return Found(frequencies_of(flat, choice), cost)

    def _start(self, links: LinkNetwork, plan: np.ndarray, search: Search) -> tuple[FlatLinks, LinkTally, np.ndarray]:
        flat = flatten_links(links)
        return flat, resume(flat, search.part(1, silent=True), plan).tally, self._changes_by_option(flat)

    def _by_levels(self, plan: np.ndarray, cap: int, search: Search) -> Found:
        """Each round lowers the violations below the plan's level, and so the level itself once none is left."""
        work = FIRST_ROUND
        while True:
            cost = check_links(self.links, plan).objective
            assert cost is not None
            search.record(cost)
            if not (cost and search.running):
                return Found(plan, cost)
            flat, tally, changes = self._start(priced_below(self.links, level_of(self.links, plan)), plan, search)
            part = search.part(1, most=work, silent=True)
            plan, work = frequencies_of(flat, anneal_within(flat, tally, changes, cap, part)[0]), GROWTH * work

    def _for_cells(
        self, network: CellNetwork, flat: FlatLinks, tally: LinkTally, changes: np.ndarray, cap: int, search: Search
    ) -> Found:
        """The links' weights follow the objective, and the cells' own tally judges each plan."""
        own, weights = flatten_cells(network), Weights.even(network)
        cells, soft = Cells(own, new_cell_tally(own)), np.flatnonzero(self.relation[flat.arcs.pair] >= 0)
        pair = flat.arcs.pair[soft]

        def reweigh() -> None:
            nonlocal weights
            weights, choice = weights.towards(cells.tally.by_period, cells.tally.by_cell), tally.choice.copy()
            damage = weights.damage(network) if own.robust else network.relations.damage.sum(axis=1)
            damage = damage[self.relation[pair], self.links.pairs.distance[pair]]
            damage = np.minimum(damage, HEAVIEST * np.quantile(damage, 0.5, method="lower"))
            adopt(flat, tally, np.full(len(choice), FREE))
            flat.arcs.weight[soft] = np.ceil(damage * (TOTAL_WEIGHT / damage.sum()))
            adopt(flat, tally, choice)
            search.spend(WORK_AN_ARC * len(flat.arcs))

        if len(soft) and not own.robust:
            reweigh()
        choice, cost = anneal_within(flat, tally, changes, cap, search, cells, reweigh if own.robust else None)
        return Found(frequencies_of(flat, choice), cost / own.per_damage, rounding=rounding_of(own))

    def _count(self, frequencies: np.ndarray) -> int:
        return len(set(self.old.link.tolist())) - int(np.sum(matches(frequencies[self.old.link], self.old.frequency)))

    def _fewest_changes(self, search: Search) -> tuple[np.ndarray | None, list[str] | None]:
        rigid = hard_part(self.links)
        frozen = np.isin(self.old.link, rigid.preassigned.link) & (marks(self.old.frequency) == 0)
        priced = Preassigned(*(np.append(a, b[~frozen]) for a, b in zip(rigid.preassigned, self.old, strict=True)))
        network = replace(rigid, preassigned=priced)
        # The network's cost differs from the count by the frozen links, and by the alternatives in shrunken cells.
        anywhere = np.full(len(network.ids), UNASSIGNED)
        anywhere[rigid.preassigned.link] = rigid.preassigned.frequency
        offset = self._count(anywhere) - int(np.sum(~frozen))
        plan, bound, infeasible = fewest_changes(network, search)
        if infeasible is not None:
            from solvers.exact.conflict import explain
            from solvers.exact.question import Question

            return None, explain(Question(network), infeasible, search)
        self.least = bound + offset
        return plan, None

    def _changes_by_option(self, flat: FlatLinks) -> np.ndarray:
        changes, slots = np.zeros(len(flat.options.own), np.int64), slots_by_link(flat)
        for link in set(self.old.link.tolist()):
            changes[slots[link][0]] += 1
        for link, frequency, _ in zip(*self.old, strict=True):
            options, values = slots[link]
            changes[options] -= matches(values, frequency)
        return changes

    def report(self, solution: Solution) -> Kept:
        """A cell's first carrier is compared by position, and the others as a set."""
        changes, dropped, now = [], {}, solution.polarisation
        turned = {name: (old, now[name]) for name, old in self.polarisation.items() if now.get(name, old) != old}
        for name, new in solution.plan.items():
            if old := self.plan.get(name):
                gone, come = (list((Counter(a[1:]) - Counter(b[1:])).elements()) for a, b in ((old, new), (new, old)))
                moves = [(old[0], new[0]), *zip(gone, come, strict=False)]
                if len(old) > self.demand[name] and (
                    surplus := [own for own in gone[len(come) :] if own != UNASSIGNED]
                ):
                    dropped[name] = surplus
                changes += [Change(name, a, b) for a, b in moves if a != UNASSIGNED and (a != b or name in turned)]
        added = [name for name in self.demand if not self.plan.get(name)]
        removed = [name for name in self.plan if name not in self.demand]
        return Kept(changes, added, removed, self.least, turned, dropped)
