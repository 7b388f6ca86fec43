"""The cheapest change that makes an old plan feasible: guided search for a plan, then CP-SAT for the proof."""

import numpy as np

from solvers.auto.links.walker import Walker, resume
from solvers.core.plan import UNASSIGNED
from solvers.core.search import Search
from solvers.engines.links.flat import frequencies_of
from solvers.engines.links.flatten import flatten_links
from solvers.problems.links.network import LinkNetwork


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
    plan = frequencies_of(best.flat, best.choice) if best.feasible else None
    if best.feasible and best.cost == bound:
        return plan, bound, None
    from solvers.exact.changes import cheapest_change

    better, bound, infeasible = cheapest_change(network, search, plan, bound)
    return plan if better is None else better, bound, infeasible
