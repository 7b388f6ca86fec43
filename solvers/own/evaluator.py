"""`solvers.Evaluator`: moves on the cost network of any instance, with the same methods in Python and in Numba."""

import numpy as np

from solvers.auto.problem import CellProblem, LinkProblem, Problem
from solvers.compiled.references import Shared, borrowed, borrowing, counting
from solvers.model.cells.network import CellNetwork
from solvers.model.errors import InputError, require
from solvers.model.family import family_of
from solvers.model.instance import Instance
from solvers.model.links.levels import steeply_priced
from solvers.model.links.network import LinkNetwork
from solvers.model.plan import Plan, to_plan
from solvers.model.search import Search
from solvers.model.solution import Found
from solvers.own.moves import Moves, conflicts, delta, fill_deltas, move, new_moves
from solvers.papers.aardal.costs.stand_ins import STEEPNESS
from solvers.search.incumbent import Goal, Incumbent
from solvers.search.network import Rank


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
        problem = _problem(instance, search)
        self._instance, self._lowering = instance, problem.lowering
        is_exact = problem.instance is instance and not (search.pursued.strict or len(problem.lowering.hopeless))
        goal = problem.goal(problem.lowering.network) if is_exact else _ByChecker(instance, problem)
        self._best, network = Incumbent(goal, search), goal.network
        self._offered: tuple[int, float] | None = None
        domain, listed = np.nonzero(network.own < np.inf)
        ends = np.searchsorted(domain, network.domain_of[:, None] + np.arange(2))
        choice = listed[np.random.default_rng(search.seed).integers(*ends.T)]
        state = new_moves(network, choice, len(problem.lowering.hopeless), penalty)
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

    @borrowing
    def conflicts(self, variable: int) -> int:
        """The broken hard rules that it shares with other variables."""
        return conflicts(borrowed(self), variable)

    def plan(self) -> Plan:
        """The present one, by id and in the user's units."""
        return to_plan(self._instance, self._lowering.plan_of(self.choice))

    def found(self) -> Found:
        """The best plan that the moves have passed through, which this also records in the search's trace."""
        if (rank := (self.state.standing.best_broken, self.state.standing.best_cost)) != self._offered:
            self._offered = rank
            self._best.offer(self.state.best)
        return Found(self._lowering.plan_of(self._best.choice), self._best.rank.cost if self._best.feasible else None)


def _problem(instance: Instance, search: Search) -> Problem:
    if isinstance(instance, CellNetwork):
        return CellProblem(instance, search)
    if not isinstance(instance, LinkNetwork):
        raise InputError("an Evaluator needs a network of links or cells")
    has_levels = len(instance.levels) and not search.pursued.strict
    return LinkProblem(steeply_priced(instance, STEEPNESS) if has_levels else instance, search)


class _ByChecker(Goal):
    """Where the network's costs only come near the objective."""

    def __init__(self, instance: Instance, problem: Problem) -> None:
        super().__init__(problem.lowering.network)
        self._instance, self._problem = instance, problem

    def rank(self, choice: np.ndarray) -> Rank:
        if (own := super().rank(choice)).broken:
            return own
        plan = self._problem.lowering.plan_of(choice)
        score = family_of(self._instance).score(self._instance, plan, self._problem.objective)
        return Rank(sum(violation.cost is None for violation in score.violations), score.objective or 0)
