"""Replanning a network that has changed, while keeping as much as possible of its old plan.

Without a cap: the fewest changes that make the plan feasible, and with so many the least interference.
With a cap: the least interference within it. Giving a new link its first frequency is no change.
A link that gets another polarisation has changed, once, whether or not it keeps its frequency.
"""

from collections import Counter
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from solvers.auto.fewest_changes import fewest_changes
from solvers.auto.problem import CellProblem, LinkProblem, Problem, scored
from solvers.exact.escalation import conflict_in
from solvers.model.arrays import starts
from solvers.model.cells.network import CellNetwork, crowded_site
from solvers.model.errors import InputError, require
from solvers.model.instance import Instance
from solvers.model.links.derived import hard_part
from solvers.model.links.levels import level_of, priced_below
from solvers.model.links.network import LinkNetwork, Preassigned
from solvers.model.objectives import Aim
from solvers.model.plan import UNASSIGNED, bare, polarisation_of, signal_of
from solvers.model.search import Search
from solvers.model.solution import Change, Found, Kept, Solution
from solvers.search.annealing.capped import WithinCap, anneal_within
from solvers.search.incumbent import Incumbent
from solvers.search.network import TABLE, has_weights, strict
from solvers.search.weighting.fewest_changes import send_back
from solvers.search.weighting.search import ConstraintWeighting

FIRST_ROUND, GROWTH = 0.1, 1.5
"""The work for one level of relaxation, in rounds."""
CHANGES_SHARE = 0.7
"""For the fewest changes, where there is interference to lower with the rest."""
SPARING_SHARE, MOST_SPARING = 0.3, 1.0
"""Once no interference is left, this share and at most this work go to making fewer changes."""


class Keeper:
    def __init__(
        self, instance: Instance, plan: Mapping[Any, Any], cap: int | None, prices: Mapping[str, int] | None = None
    ) -> None:
        """Changing the first carrier of an id that has a price counts as so many changes."""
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
        frozen = [instance.preassigned.frequency] if isinstance(instance, LinkNetwork) else []
        self.gone = 1 + max(int(own.max(initial=0)) for own in (*instance.domains, *frozen))
        """Stands for an old frequency that is not on the instance's scale, so that no plan can keep it."""
        rows = []
        for name, first in zip(self.demand, starts(self.demand.values()).tolist(), strict=False):
            old = [signal_of(instance, plan, name, value, between=self.gone) for value in self.plan.get(name, ())]
            for rank in range(min(len(old), self.demand[name])):
                # A cell that has shrunk may keep any of its old traffic channels.
                values = set(old[1:]) if rank and len(old) > self.demand[name] else {old[rank]}
                rows += [
                    (first + rank, value, 1 if rank else (prices or {}).get(name, 1)) for value in values - {UNASSIGNED}
                ]
        self.old = Preassigned.from_rows(rows)

    def search(self, instance: Instance, search: Search) -> Found:
        require(search.pursued.aim is Aim.INTERFERENCE, "keeping an old plan goes with the objective interference only")
        network = self.instance
        if isinstance(network, CellNetwork) and (crowded := crowded_site(network, partly_served=False)):
            return Found(np.full(len(network.carriers), UNASSIGNED), None, conflict=[crowded])
        levelled = network if isinstance(network, LinkNetwork) and len(network.levels) else None
        problem = self._problem(hard_part(levelled) if levelled else network, search)
        part = search.part(CHANGES_SHARE if levelled or has_weights(problem.lowering.network) else 1, silent=True)
        plan, self.least, infeasible, _ = fewest_changes(problem, self.old, part)
        conflict = (
            None if infeasible is None or problem.rigid is None else conflict_in(problem.rigid, infeasible, search)
        )
        made = 0 if plan is None else problem.lowering.network.old.changes(problem.lowering.choice_of(plan))
        if self.cap is not None and self.cap < self.least and not conflict:
            conflict = [f"a feasible plan needs at least {self.least} changes, and the cap is {self.cap}"]
        if plan is None or (self.cap is not None and made > self.cap):
            unchanged = np.full(len(network.carriers), UNASSIGNED)
            unchanged[self.old.link] = np.where(bare(self.old.frequency) == self.gone, UNASSIGNED, self.old.frequency)
            return Found(unchanged, None, conflict=conflict)
        cap = made if self.cap is None else self.cap
        if levelled:
            return self._by_levels(levelled, plan, cap, search)
        self.made, self._posed, self._plans = made, problem, {made: plan}
        return self.within(cap, search)

    def within(self, cap: int, search: Search) -> Found:
        """Once `search` has found a plan, the least interference within any cap that this plan meets."""
        found = self._within(self._posed, self._plans[max(own for own in self._plans if own <= cap)], cap, search)
        self._plans[cap] = np.asarray(found.frequencies)
        return found

    def _problem(self, network: LinkNetwork | CellNetwork, search: Search) -> Problem:
        problem = CellProblem(network, search) if isinstance(network, CellNetwork) else LinkProblem(network, search)
        problem.lowering = problem.lowering.keeping(self.old)
        return problem

    def _within(self, problem: Problem, plan: np.ndarray, cap: int, search: Search) -> Found:
        """The least interference within the cap, and with that the fewest changes."""
        lowering, edges = problem.lowering, problem.lowering.network.edges
        hard_tables = (edges.reach == TABLE) & (edges.one >= lowering.network.groups)
        if isinstance(problem, LinkProblem) and hard_tables.any() and has_weights(lowering.network):
            lowering = problem.with_constraints.keeping(self.old)  # a table's rule cannot be broken for a while
        best = Incumbent(WithinCap(problem.goal(lowering.network), cap), search)
        best.offer(lowering.choice_of(plan))
        anneal_within(best)
        if best.rank.cost == best.goal.least.cost and best.rank.changes > self.least and has_weights(lowering.network):
            weighting = ConstraintWeighting(strict(lowering.network), search.seed)
            best.offer(
                send_back(weighting, best.choice, search.part(SPARING_SHARE, MOST_SPARING, silent=True), self.least)
            )
        return Found(lowering.plan_of(best.choice), problem.shown(best.rank.cost))

    def _by_levels(self, network: LinkNetwork, plan: np.ndarray, cap: int, search: Search) -> Found:
        """Each round lowers the violations below the plan's level, and so the level itself once none is left."""
        problem_at, work, is_over = (
            lru_cache(1)(lambda level: self._problem(priced_below(network, level), search)),
            FIRST_ROUND,
            False,
        )
        while (found := scored(network, plan, search)).cost and search.running and not is_over:
            part, level = search.part(1, most=work, silent=True), level_of(network, plan)
            part.seed, work = search.member(int(work / FIRST_ROUND * 2)).seed, GROWTH * work
            plan = np.asarray(self._within(problem_at(level), plan, cap, part).frequencies)
            is_over = part.running and level_of(network, plan) == level  # it had nothing to try
        return found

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
