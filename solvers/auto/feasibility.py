"""A plan that breaks no hard rule, or a part of the network that has none: by constraint weighting and by CP-SAT."""

from dataclasses import replace

import numpy as np

from solvers.auto.problem import Problem
from solvers.exact.escalation import FIRST_EFFORT, conflict_in, infeasible_part
from solvers.model.links.derived import select
from solvers.model.links.network import HARD, Preassigned
from solvers.model.search import Search
from solvers.search.constraints import FREE
from solvers.search.incumbent import Goal, Incumbent
from solvers.search.network import burdens, hard_rules, strict
from solvers.search.prepared import STEPS_PER_WORK
from solvers.search.regions import REGION, Neighbourhoods
from solvers.search.weighting.search import LISTED_MEMORY, MEMORY, ConstraintWeighting

LISTED_LEAD, LEARNING_SHARE = 3, 0.25
"""Among forbidden pairs, weighting gets so many times the effort, and clause learning at most this of the rest."""
FIRST_REGION, MOST_REGION = 40, 400
"""Variables that clause learning plans anew. A region doubles whenever those around it leave it no plan."""


class Feasibility:
    """It starts from a choice, if one is given. Variables may be FREE in that."""

    def __init__(self, problem: Problem, search: Search, start: np.ndarray | None = None) -> None:
        self.problem, self.search, self._region = problem, search, FIRST_REGION
        self.network = network = (strict if problem.objective.strict else hard_rules)(problem.lowering.network)
        memory = LISTED_MEMORY if problem.has_listed_pairs else MEMORY
        self.weighting = ConstraintWeighting(network, search.seed, memory=memory)
        self.weighting.start_from(np.full(len(network.sets_of), FREE) if start is None else start, packed=True)
        self.weighting.charge(search)
        self.best = Incumbent(Goal(network), search.part(1, silent=True))
        self.best.offer(self.weighting.choice)

    @property
    def found(self) -> bool:
        return self.best.feasible and not len(self.problem.lowering.hopeless)

    @property
    def plan(self) -> np.ndarray:
        return self.problem.lowering.plan_of(self.best.choice)

    def settle(self) -> list[str] | None:
        """Until there is a plan, no budget, or a proved conflict, which is returned."""
        if not self.attempt(FIRST_EFFORT) and (
            conflict := self.problem.crowding(self.search.part(0.3, most=FIRST_EFFORT))
        ):
            return conflict
        links = self.refute()
        return (
            None if links is None or self.problem.rigid is None else conflict_in(self.problem.rigid, links, self.search)
        )

    def refute(self) -> np.ndarray | None:
        """Look for links that have no plan and for a plan, in turn, with doubling effort. Returns those links."""
        effort = FIRST_EFFORT
        while not self.found and self.search.running:
            if (links := self.infeasible_part(effort)) is not None:
                return links
            self.attempt(effort := 2 * effort)
        return None

    def attempt(self, effort: float) -> bool:
        """Among forbidden pairs of frequencies, clause learning looks for a plan too, once a first proof has failed."""
        self.mend(self.search.part(1, most=effort * (LISTED_LEAD if self.problem.has_listed_pairs else 1)))
        if self.problem.has_listed_pairs and effort > FIRST_EFFORT:
            part = self.search.part(LEARNING_SHARE, most=effort)
            while not self.best.feasible and part.running and self._learn(part):
                pass
        return self.found

    def mend(self, search: Search) -> None:
        """Constraint weighting alone. Of the plans that it passes, one that breaks the least is kept."""
        while not self.best.feasible and search.running:
            self.weighting.mend(search.part(1, most=100 * self.best.goal.steps_a_rank / STEPS_PER_WORK))
            self.best.offer(self.weighting.choice)

    def infeasible_part(self, effort: float) -> np.ndarray | None:
        """In a large network the suspects of several hard spots are mixed, so those around the first come first."""
        if (rigid := self.problem.rigid) is None:
            return None
        suspects, hopeless = self.weighting.suspects(), self.problem.lowering.hopeless
        if len(hopeless):
            self.search.spend(1e-3)
            suspects = suspects[np.argsort(~np.isin(suspects, hopeless), kind="stable")]
        elif len(suspects) > 2 * REGION:
            suspects = suspects[
                np.argsort(~Neighbourhoods(self.network).around(suspects[0], REGION)[suspects], kind="stable")
            ]
        return infeasible_part(rigid, self.problem.lowering.carriers_by(suspects), self.search, effort)

    def _learn(self, search: Search) -> bool:
        """Plan a region around a broken rule anew, beside the rest as it is. False if nothing more can be tried."""
        from solvers.exact.programme import on_cp_sat
        from solvers.exact.question import Question

        best, lowering, rigid, around = (
            self.best,
            self.problem.lowering,
            self.problem.rigid,
            Neighbourhoods(self.network),
        )
        assert rigid
        troubled, suspects, plan = burdens(self.network, best.choice) > 0, self.weighting.suspects(), self.plan
        inside = around.around(int(suspects[troubled[suspects]][0]), self._region)
        border = around.border(inside)
        links = np.flatnonzero((inside | (border & ~troubled))[lowering.variable_of])
        small, held = select(rigid, links), np.flatnonzero(border[lowering.variable_of[links]])
        frozen = map(np.append, small.preassigned, (held, plan[links[held]], np.full(len(held), HARD)))
        search.spend(5 * best.goal.steps_a_rank / STEPS_PER_WORK)
        result, before = (
            on_cp_sat(Question(replace(small, preassigned=Preassigned(*frozen)))).satisfy(search, plan[links]),
            best.rank,
        )
        if result.frequencies is not None:
            plan[links] = result.frequencies
            best.offer(lowering.choice_of(plan))
        if best.rank < before:
            return True
        grows = border.any() and self._region < MOST_REGION and (result.infeasible or search.running)
        self._region *= 1 + int(grows)
        return bool(grows)
