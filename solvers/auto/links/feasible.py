"""A plan that breaks no hard rule, or a part of the network that has none: by guided search and by clause learning."""

import numpy as np

from solvers.auto.links.regional.region import REGION, burdens, cut_out, splice, units_around
from solvers.auto.links.walker import Walker, resume
from solvers.exact.escalation import FIRST_EFFORT, infeasible_part, search_or_refute
from solvers.model.links.network import LinkNetwork
from solvers.model.search import Search
from solvers.papers.common.flat_links import FlatLinks, frequencies_of
from solvers.papers.common.link_state import adopt
from solvers.search.from_links import lower_links
from solvers.search.weighting import LISTED_MEMORY, Mender

LISTED_LEAD, LEARNING_SHARE = 3, 0.25
"""Among forbidden pairs, guided search gets so many times the effort, and clause learning at most this of the rest."""
FIRST_REGION, MOST_REGION = 40, 400
"""Links that clause learning plans anew. A region doubles whenever those around it leave it no plan."""


class Feasibility:
    """`network` has hard rules only, and `flat` is made from it. The search starts from `known`, if that is given."""

    def __init__(self, network: LinkNetwork, flat: FlatLinks, search: Search, known: np.ndarray | None = None) -> None:
        self.network, self.search, self._region = network, search, FIRST_REGION
        self.best = resume(flat, search.part(1, silent=True), known)
        self._is_listed = len(flat.clashes.mine) > 0
        self._lowered = lower_links(flat) if self._is_listed and not self.best.feasible else None
        if self._lowered:
            self._mender = Mender(self._lowered.network, False, search.seed, memory=LISTED_MEMORY)
            self._mender.start_from(self._lowered.choice_of(self.best.choice))
        else:
            self._walker = Walker(self.best)

    @property
    def plan(self) -> np.ndarray:
        return frequencies_of(self.best.flat, self.best.choice)

    def settle(self) -> np.ndarray | None:
        """Until there is a plan or no budget, or until some links are proved to have none. Those are returned."""
        return search_or_refute(self.search, self.attempt, self.infeasible_part)

    def attempt(self, effort: float) -> bool:
        """Among forbidden pairs of frequencies, clause learning looks for a plan too, once a first proof has failed."""
        self.mend(self.search.part(1, most=effort * (LISTED_LEAD if self._is_listed else 1)))
        if self._is_listed and effort > FIRST_EFFORT:
            part = self.search.part(LEARNING_SHARE, most=effort)
            while not self.best.feasible and part.running and self._learn(part):
                pass
        return self.best.feasible

    def mend(self, search: Search) -> None:
        """Guided search alone."""
        best = self.best
        if best.feasible or not search.running:
            return
        if not self._lowered:
            return self._walker.lower_interference(search)
        self._mender.mend(search)
        adopt(best.flat, best.tally, self._lowered.options_of(self._mender.choice))
        best.offer(best.tally.choice, best.tally.totals.cost)

    def infeasible_part(self, effort: float) -> np.ndarray | None:
        """In a large network the suspects of several hard spots are mixed, so those around the first come first."""
        flat, suspects = self.best.flat, self._suspects()
        if len(self.best.choice) > 2 * REGION:
            units = flat.links.unit[suspects]
            suspects = suspects[np.argsort(~units_around(flat, units[0], REGION)[0][units], kind="stable")]
        return infeasible_part(self.network, suspects, self.search, effort)

    def _suspects(self) -> np.ndarray:
        if self._lowered:
            return self._lowered.links_by(self._mender.suspects(), self.best.flat.links.unit[:-1])
        return self._walker.suspects()

    def _learn(self, search: Search) -> bool:
        """Plan a region around a broken rule anew, beside the rest as it is. False if nothing more can be tried."""
        from solvers.exact.programme import on_cp_sat
        from solvers.exact.question import Question

        best, flat = self.best, self.best.flat
        adopt(flat, best.tally, best.choice)
        troubled, suspects = burdens(flat, best.tally) > 0, flat.links.unit[self._suspects()]
        if not troubled.any():
            return False
        inside, border = units_around(flat, int(suspects[troubled[suspects]][0]), self._region)
        links, small = cut_out(self.network, best, inside, border & ~troubled)
        result, before = on_cp_sat(Question(small)).satisfy(search, self.plan[links]), best.cost
        if result.frequencies is not None:
            splice(best, links, result.frequencies)
        if best.cost < before:
            return True
        grows = border.any() and self._region < MOST_REGION and (result.infeasible or search.running)
        self._region *= 1 + int(grows)
        return bool(grows)
