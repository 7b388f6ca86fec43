"""`solvers.Evaluator`: moves on the cost network of any instance, with the same methods in Python and in Numba."""

import numpy as np

from solvers.compiled.references import Shared, borrowed, borrowing, counting
from solvers.model.cells.network import CellNetwork
from solvers.model.errors import InputError, require
from solvers.model.instance import Instance
from solvers.model.links.derived import posed
from solvers.model.links.levels import steeply_priced
from solvers.model.links.network import LinkNetwork
from solvers.model.plan import Plan, to_plan
from solvers.model.search import Search
from solvers.model.solution import Found
from solvers.own.moves import Moves, delta, fill_deltas, move, new_moves
from solvers.papers.aardal.costs.stand_ins import STEEPNESS, BestPlan, StandIn, stand_ins
from solvers.search.from_links import lower_links
from solvers.search.tabulation import tabulated

MOST_BY_DISTANCE = 2**22
"""Costs in all edges by distance. With more, the constraints are worked out for each move instead."""


class Evaluator(Shared):
    """A plan, at first a random one, in which each of the `variables` has the option `choice[variable]`.

    A variable is a carrier, a link, or links at a fixed distance, so no move parts a duplex pair. Each broken hard
    rule costs the `penalty`, which by default outweighs all other costs together.
    """

    variables: int
    width: int
    """Every option is below this."""
    choice: np.ndarray
    listed: np.ndarray
    """The options of each domain in turn."""
    ends: np.ndarray
    """(variables, 2) where those of each begin and end."""
    state: Moves

    def __init__(self, instance: Instance, search: Search | None = None, penalty: float | None = None) -> None:
        require(penalty is None or 0 <= penalty < np.inf, f"the penalty must be a number from 0, not {penalty}")
        search = search or Search()
        self._instance, self._stand_in, self._best = instance, _stand_in(instance, search), BestPlan(instance, search)
        self._offered: tuple[int, float] | None = None
        lowering, network = self._stand_in.lowering, self._stand_in.lowering.network
        domain, listed = np.nonzero(network.own < np.inf)
        ends = np.searchsorted(domain, network.domain_of[:, None] + np.arange(2))
        choice = listed[np.random.default_rng(search.seed).integers(*ends.T)]
        state = new_moves(network, choice, len(lowering.hopeless), penalty)
        shown = {"choice": choice.view(), "listed": listed.copy()}
        for array in shown.values():
            array.flags.writeable = False
        self.share(variables=len(choice), width=network.width, ends=ends, state=state, **shown)

    @counting
    def options(self, variable: int) -> np.ndarray:
        """The numbers of those that the variable may take, rising."""
        if not 0 <= variable < self.variables:
            raise IndexError("there is no such variable")
        return self.listed[self.ends[variable, 0] : self.ends[variable, 1]]

    @borrowing
    def delta(self, variable: int, option: int) -> float:
        """By how much that move would change the cost."""
        return delta(borrowed(self), variable, option)

    @counting
    def deltas(self, variable: int) -> np.ndarray:
        """The same for each of the variable's options."""
        options = self.options(variable)
        deltas = np.empty(len(options))
        fill_deltas(self.state, variable, options, deltas)
        return deltas

    @borrowing
    def move(self, variable: int, option: int) -> None:
        move(borrowed(self), variable, option)

    @borrowing
    def cost(self) -> float:
        return borrowed(self).standing.cost + borrowed(self).penalty * borrowed(self).standing.broken

    @borrowing
    def feasible(self) -> bool:
        return borrowed(self).standing.broken == 0

    def plan(self) -> Plan:
        """The present one, by id and in the user's units."""
        return to_plan(self._instance, self._stand_in.lowering.plan_of(self.choice))

    def found(self) -> Found:
        """The best plan that the moves have passed through, which this also records in the search's trace."""
        if (rank := (self.state.standing.best_broken, self.state.standing.best_cost)) != self._offered:
            self._offered = rank
            self._best.offer(self._stand_in, self.state.best)
        return self._best.found()


def _stand_in(instance: Instance, search: Search) -> StandIn:
    """Unlike those of the survey's searches, it keeps sums, products and every option."""
    if isinstance(instance, CellNetwork):
        stand_in = stand_ins(instance, search)(None)
    elif isinstance(instance, LinkNetwork):
        lowering = lower_links(steeply_priced(posed(instance, search.pursued), STEEPNESS))
        exact = not (len(instance.levels) or len(lowering.hopeless))
        stand_in = StandIn(tabulated(lowering, MOST_BY_DISTANCE) or lowering, None, exact)  # type: ignore[arg-type]
    else:
        raise InputError("an Evaluator needs a network of links or cells")
    return stand_in._replace(exact=stand_in.exact and not search.pursued.strict)
