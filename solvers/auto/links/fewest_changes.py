"""The cheapest change that makes an old plan feasible: guided search for a plan, then CP-SAT for the proof."""

import numpy as np

from solvers.auto.costs.homing import bring_home
from solvers.auto.links.feasible import Feasibility
from solvers.auto.links.regional.region import REGION, by_regions, splice
from solvers.auto.links.walker import Walker, resume
from solvers.model.links.derived import hard_part
from solvers.model.links.network import LinkNetwork
from solvers.model.plan import UNASSIGNED
from solvers.model.search import Search
from solvers.papers.common.flat_links import frequencies_of
from solvers.papers.common.flatten import flatten_links
from solvers.papers.common.incumbent import LinkIncumbent
from solvers.papers.common.link_state import adopt
from solvers.search.from_links import lower_links

FIRST_HOMING, HOMING_A_LINK, PROOF_SHARE = 0.3, 0.005, 0.6
"""Among forbidden pairs, CP-SAT gets only a share, between two searches. The first has a share and a most of work."""


def fewest_changes(
    network: LinkNetwork, search: Search, least: int = 0, known: np.ndarray | None = None
) -> tuple[np.ndarray | None, int, np.ndarray | None]:
    """The best plan found, a bound on its cost, and links that are proved infeasible if there are such.

    `network` has hard constraints only, and the old plan as its preassignment. `least` and `known` are a bound
    and a feasible plan to start from.
    """
    old, given = np.full(len(network.ids), UNASSIGNED), network.preassigned
    old[given.link] = given.frequency
    best = resume(flatten_links(network), search, old if known is None else known)
    best.least_cost = bound = max(least, best.least_cost % (1 << best.flat.shift))
    if best.improvable:
        Walker(best).lower_interference(search.part(0.2, most=0.1 + 5e-4 * len(network.ids)))
    if is_listed := len(best.flat.clashes.mine) > 0:
        if not best.feasible:
            _start_from_any_plan(network, best)
        _bring_home(network, best, search.part(FIRST_HOMING, most=HOMING_A_LINK * len(network.ids)))
    plan = frequencies_of(best.flat, best.choice) if best.feasible else None
    if best.feasible and best.cost == bound:
        return plan, bound, None
    from solvers.exact.changes import cheapest_change

    is_shared = is_listed and best.feasible
    better, bound, infeasible = cheapest_change(network, search.part(PROOF_SHARE) if is_shared else search, plan, bound)
    if not is_shared:
        return plan if better is None else better, bound, infeasible
    if better is not None:
        splice(best, np.arange(len(better)), better)
    best.least_cost = bound
    _bring_home(network, best, search)
    return frequencies_of(best.flat, best.choice), bound, None


def _bring_home(network: LinkNetwork, best: LinkIncumbent, search: Search) -> None:
    """On the whole cost network, or if that is too large, on those of regions."""

    def improve(own: LinkIncumbent, part: Search) -> bool:
        if lowered := lower_links(own.flat):
            choice = bring_home(lowered.network, lowered.choice_of(own.choice), part, own.least_cost)
            adopt(own.flat, own.tally, lowered.options_of(choice))
            own.offer(own.tally.choice, own.tally.totals.cost)
        return bool(lowered)

    rng = np.random.default_rng(search.seed)
    if best.feasible and best.improvable and not improve(best, search):
        while best.improvable and search.running and len(best.choice) > REGION and not len(best.flat.terms):
            by_regions(network, best, search.part(0.5 if search.left > 1 else 1), rng, improve)


def _start_from_any_plan(network: LinkNetwork, best: LinkIncumbent) -> None:
    """Among forbidden pairs, a feasible plan can be hard to find even if changes are free."""
    rigid, search = hard_part(network), best.search.part(0.7)
    free = Feasibility(rigid, flatten_links(rigid), search, frequencies_of(best.flat, best.choice))
    free.settle()
    adopt(best.flat, best.tally, free.best.choice)
    best.offer(best.tally.choice, best.tally.totals.cost)
