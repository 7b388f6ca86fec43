"""The driver for codes that cost by their remainders, such as cell identities.

The remainders alone are a network with a few options, which is far quicker to search and whose costs are a bound. Its
plan is then *lifted*: each link gets a code with its remainder. Where codes are too few for that, or the cheap ones
are, annealing by Kempe chains goes on with the codes themselves.
"""

from dataclasses import replace
from functools import partial
from itertools import cycle

import numpy as np

from solvers.auto.problem import Driver, LinkProblem
from solvers.model.arrays import group_by, ints
from solvers.model.links.network import LinkNetwork, Pairs, Preassigned
from solvers.model.links.rules import Prices
from solvers.model.objectives import INTERFERENCE
from solvers.model.search import Search
from solvers.model.solution import Found, is_settled
from solvers.search.annealing.kempe import Heat, KempeAnnealer, is_colouring
from solvers.search.constraints import FREE
from solvers.search.incumbent import Goal, Incumbent
from solvers.search.network import OldPlan, hard_rules
from solvers.search.threads import together
from solvers.search.weighting.fewest_changes import usual_toll
from solvers.search.weighting.search import ConstraintWeighting

PROBE_SHARE, PROBE_A_LINK = 0.05, 1e-3
"""A first plan of remainders gets this share, and at most this work. It shows whether they can be lifted."""
WHOLE_SHARE = 0.96
"""For the remainders, if that plan was lifted at no cost."""
OTHER_SHARE, OTHER_A_LINK = 0.4, 5e-3
"""Otherwise they get this share, and at most this work."""
CHAINS_SHARE = 0.2
"""Of what the remainders get, for Kempe chains. Their many short runs try the classes in many orders."""
LIFT_SHARE, LIFT_WORK, LIFT_A_LINK = 0.3, 0.02, 3e-4
RUN_AN_OPTION = 2e-4
"""The work for one run of annealing."""
HEATS = (Heat(0.2, 0.1, 4), Heat(0.7, 0.15, 2), Heat(0.7, 0.15, 1), Heat(0.3, 0.12, 2), Heat(0.7, 0.15, 4))
"""They take turns. The first is mild, since a large network has time for no other, and would lose its remainders."""
POLISH, POLISH_SHARE = Heat(0.1 / 30, 0.01 / 30, 30), 0.2
"""Ends each run, for the lesser criteria."""


def suits_remainders(problem: LinkProblem) -> bool:
    """Whether some cost something, in a network that suits this driver and has more codes than remainders."""
    if not problem.has_remainders or not is_colouring(problem.with_constraints.network):
        return False
    codes = np.unique(problem.with_constraints.signals)
    return len(np.unique(codes % _modulus(problem.links))) < len(codes)


def _modulus(network: LinkNetwork) -> int:
    """That with the most weight."""
    moduli, of_rule = np.unique(network.remainders.modulus, return_inverse=True)
    return int(moduli[np.bincount(of_rule, network.remainders.weight.clip(0)).argmax()])


def by_remainders(problem: LinkProblem, search: Search, start: np.ndarray, driver: Driver) -> Found:
    """From a feasible choice. `driver` plans the remainders."""
    lowering = problem.with_constraints
    (best := Incumbent(Goal(lowering.network), search)).offer(lowering.choice_of(problem.lowering.plan_of(start)))
    classes, size = _Classes(problem, best, driver), len(best.choice)
    is_whole = classes.improve(PROBE_SHARE, PROBE_A_LINK * size)
    if best.improvable:
        is_whole = classes.improve(*((WHOLE_SHARE, np.inf) if is_whole else (OTHER_SHARE, OTHER_A_LINK * size)))
    found = _found(problem, best)
    return found if is_whole else together(search, partial(_by_chains, problem, found))


def _found(problem: LinkProblem, best: Incumbent) -> Found:
    plan = problem.with_constraints.plan_of(best.choice)
    return Found(plan, problem.shown(best.rank.cost), bound=problem.shown(best.goal.bound))


class _Classes:
    """The network of remainders, in which each costs what its cheapest code does, and the way back to codes."""

    def __init__(self, problem: LinkProblem, best: Incumbent, driver: Driver) -> None:
        network, lowering, self.modulus = problem.links, problem.with_constraints, _modulus(problem.links)
        self.lowering, self.best, self.driver, own = lowering, best, driver, lowering.network.own
        self._rests = np.where(own < np.inf, lowering.signals[..., 0] % self.modulus, FREE)
        values, rests = np.unique(self._rests, return_inverse=True)
        least, domain = np.full((len(own), len(values)), np.inf), lowering.network.domain_of[lowering.variable_of]
        np.minimum.at(least, (np.arange(len(own))[:, None], rests), own)
        self._is_cheapest = own == np.take_along_axis(least, rests, axis=1)
        kinds, kind = np.unique(least < np.inf, axis=0, return_inverse=True)
        link, rest = np.nonzero(((least > 0) & (least < np.inf))[domain])
        relaxed = replace(
            network,
            domains=tuple(values[own] for own in kinds),
            domain_of=kind.ravel()[domain],
            pairs=Pairs.from_rows(),
            preassigned=Preassigned.from_rows(),
            prices=Prices(ints(least[domain[link], rest]), ints(link), values[rest]),
            remainders=network.remainders.only(self.modulus % network.remainders.modulus == 0),
            crossings=network.crossings.only(ints()),
            penalties=network.penalties.only(ints()),
        )
        self._problem, self._plan = LinkProblem(relaxed, best.search), lowering.plan_of(best.choice) % self.modulus
        best.search.spend(1e-7 * own.size)

    def improve(self, share: float, most: float) -> bool:
        """With this much of the budget. True if the best plan then costs no more than the best remainders do."""
        best, search = self.best, self.best.search.part(share, most, silent=True)
        search.objective = INTERFERENCE.name
        found = self.driver(self._problem, search.part(1 - CHAINS_SHARE), self._plan)
        found = together(search, partial(_by_chains, self._problem, found))
        assert found.cost is not None
        self._plan, best.goal.bound = ints(np.asarray(found.frequencies)), max(best.goal.bound, found.bound or 0)
        best.search.record_bound(best.goal.bound)
        self._lift()
        return best.rank.cost <= found.cost

    def _lift(self) -> None:
        """A code with the right remainder counts as kept, and one of its cheapest more so."""
        network, search, count = self.lowering.network, self.best.search, len(self._plan)
        rests = self._plan[np.argsort(self.lowering.variable_of)]
        variable, option = map(ints, np.nonzero(self._rests[network.domain_of] == rests[:, None]))
        kept = 2 + ints(self._is_cheapest[network.domain_of[variable], option])
        wanted = OldPlan(group_by(variable, count)[0], option, kept, 3 * count)
        weighting = ConstraintWeighting(hard_rules(network)._replace(old=wanted), search.seed)
        weighting.weights.counters.toll = usual_toll(weighting)
        weighting.start_from(np.full(count, FREE), packed=True)
        for _ in range(2):
            weighting.mend(search.part(LIFT_SHARE, LIFT_WORK + LIFT_A_LINK * count))
            weighting.weights.counters.toll = 0
        self.best.offer(weighting.choice)


def _by_chains(problem: LinkProblem, found: Found, search: Search) -> Found:
    network, heats = problem.with_constraints.network, cycle(HEATS)
    if is_settled(found, INTERFERENCE) or not search.running:
        return found
    best, annealer = Incumbent(Goal(network), search), KempeAnnealer(network, search.seed)
    best.goal.bound = max(best.goal.bound, found.bound or 0)
    best.offer(problem.with_constraints.choice_of(ints(np.asarray(found.frequencies))))
    work = RUN_AN_OPTION * np.isfinite(network.own).sum(axis=1)[network.domain_of].sum()
    while best.improvable:
        run = search.part(1, most=work)
        choice = annealer.run(best.choice, next(heats), run.part(1 - POLISH_SHARE))
        best.offer(choice)
        best.offer(annealer.run(choice, POLISH, run))
    return _found(problem, best)
