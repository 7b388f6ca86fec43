"""The driver for the fewest changes that make an old plan feasible: constraint weighting, and CP-SAT for a bound."""

from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers.auto.feasibility import Feasibility
from solvers.auto.problem import LinkProblem, Problem
from solvers.exact.escalation import FIRST_EFFORT, conflict_in
from solvers.model.links.checker import check_links
from solvers.model.links.network import HARD, LinkNetwork, Preassigned
from solvers.model.plan import UNASSIGNED, marks, matches
from solvers.model.search import Search
from solvers.model.solution import Found
from solvers.search.constraints import FREE
from solvers.search.lowering import Lowering
from solvers.search.weighting.fewest_changes import send_back, usual_toll

FIRST_SHARE, FIRST_WORK, WORK_A_LINK = 0.3, 0.02, 2e-4
"""The search before CP-SAT gets this share, and at most this work."""
PROOF_SHARE, SIDE_PROOF_SHARE = 0.5, 0.2
"""The second is for an instance whose objective the changes are, where the search makes better use of the time."""


class Changed(NamedTuple):
    plan: np.ndarray | None
    """The best that was found."""
    least: int
    """Proved: no feasible plan has cheaper changes."""
    infeasible: np.ndarray | None = None
    """Links that are proved to have no feasible plan."""
    attempt: np.ndarray | None = None
    """Without a plan: one that breaks the least."""


def fewest_changes(
    problem: Problem,
    old: Preassigned,
    search: Search,
    least: int = 0,
    known: np.ndarray | None = None,
    proof_share: float = PROOF_SHARE,
) -> Changed:
    """The problem's lowering is `keeping` the old plan. `least` and `known` are a bound and a plan to start from."""
    lowering, rigid = problem.lowering, problem.rigid
    keeps = lowering.network.old
    least = max(least, keeps.changes(keeps.home()) + (_separate_conflicts(lowering, rigid) if rigid else 0))
    feasibility = Feasibility(problem, search, keeps.home() if known is None else lowering.choice_of(known))
    weighting = feasibility.weighting
    weighting.weights.counters.toll = usual_toll(weighting)
    if not feasibility.attempt(FIRST_EFFORT / 2):
        weighting.weights.counters.toll = 0
        if (links := feasibility.refute()) is not None or not feasibility.found:
            return Changed(None, least, links, feasibility.plan)
    part = search.part(FIRST_SHARE, most=FIRST_WORK + WORK_A_LINK * len(lowering.variable_of))
    choice = send_back(weighting, feasibility.best.choice, part, least)
    if keeps.changes(choice) > least and rigid is not None and search.running:
        from solvers.exact.changes import cheapest_change

        network, offset = _priced(rigid, old, keeps.total)
        better, bound = cheapest_change(network, search.part(proof_share), lowering.plan_of(choice), least - offset)
        choice, least = choice if better is None else lowering.choice_of(better), bound + offset
    search.record_bound(least)
    return Changed(lowering.plan_of(send_back(weighting, choice, search, least)), least)


def only_changes_cost(problem: LinkProblem) -> bool:
    """Whether its one cost is that of leaving old frequencies."""
    network, given = problem.links, problem.links.preassigned
    priced, weighted = given.link[given.price > 0], sum(int(np.sum(own > 0)) for own in network.weights())
    return 0 < weighted == len(set(priced.tolist()) - set(given.link[given.price == HARD].tolist()))


def least_changed(problem: LinkProblem, known: np.ndarray | None, search: Search) -> Found:
    """Least interference, where `only_changes_cost`."""
    problem, given = copy(problem), problem.links.preassigned
    old = Preassigned(*(column[given.price > 0] for column in given))
    problem.lowering = lowering = problem.lowering.keeping(old)
    plan, least, infeasible, attempt = fewest_changes(problem, old, search, 0, known, SIDE_PROOF_SHARE)
    if plan is None:
        assert attempt is not None and problem.rigid is not None
        return Found(attempt, None, conflict=conflict_in(problem.rigid, infeasible, search))
    return Found(plan, lowering.network.old.changes(lowering.choice_of(plan)), bound=least)


def _separate_conflicts(lowering: Lowering, rigid: LinkNetwork) -> int:
    """A quick bound, which often spares loading CP-SAT: broken rules that share no variable each take a change."""
    old, variable_of = lowering.network.old, dict(zip(rigid.ids, lowering.variable_of.tolist(), strict=True))
    home = np.where(np.diff(old.start) == 1, old.home(), FREE)
    kept, taken, bound = old.kept_by(home), set[int](), 0
    for violation in check_links(rigid, lowering.plan_of(home)).violations:
        variables = {variable_of[name] for name in (*violation.ids, *violation.causes)}
        if not violation.missing and not variables & taken:
            taken |= variables
            bound += int(kept[list(variables)].min())
    return bound


def _priced(rigid: LinkNetwork, old: Preassigned, total: int) -> tuple[LinkNetwork, int]:
    """The network with the old plan as its preassignment, and what its costs lack of the changes.

    They leave out the frozen links, and they charge a link with several old values for all that it does not keep.
    """
    frozen = np.isin(old.link, rigid.preassigned.link) & (marks(old.frequency) == 0)
    priced = Preassigned(*(np.append(a, b[~frozen]) for a, b in zip(rigid.preassigned, old, strict=True)))
    fixed = np.full(len(rigid.ids), UNASSIGNED)
    fixed[rigid.preassigned.link] = rigid.preassigned.frequency
    kept = old.price[frozen] @ matches(fixed[old.link[frozen]], old.frequency[frozen])
    return replace(rigid, preassigned=priced), int(total - kept - old.price[~frozen].sum())
