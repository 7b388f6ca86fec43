"""The cheapest change that makes an old plan feasible: guided search for a plan, then CP-SAT for the proof."""

import numpy as np

from solvers.links.greedy import most_constrained_first, place_greedily
from solvers.links.incumbent import Incumbent
from solvers.links.model import FREQUENCY, SLOT, UNIT, Model, build_model, frequencies_of, least_cost
from solvers.links.network import LinkNetwork
from solvers.links.state import COST, FREE, adopt, new_state
from solvers.links.walker import Walker
from solvers.plan import UNASSIGNED
from solvers.search import Search


def fewest_changes(
    network: LinkNetwork, search: Search, least: int = 0, known: np.ndarray | None = None
) -> tuple[np.ndarray | None, int, np.ndarray | None]:
    """The best plan found, a bound on its cost, and links that are proved infeasible if there are such.

    `network` has hard constraints only, and the old plan as its preassignment. `least` and `known` are a bound
    and a feasible plan to start from.
    """
    old, given = np.full(len(network.ids), UNASSIGNED), network.preassigned
    old[given.link] = given.frequency
    best = resume(build_model(network), search, old if known is None else known)
    best.least_cost = bound = max(least, best.least_cost % (1 << best.model.shift))
    if best.improvable:
        Walker(best).lower_interference(search.part(0.2, most=0.1 + 5e-4 * len(network.ids)))
    plan = frequencies_of(best.model, best.choice) if best.feasible else None
    if best.feasible and best.cost == bound:
        return plan, bound, None
    from solvers.exact.changes import cheapest_change

    better, bound, infeasible = cheapest_change(network, search, plan, bound)
    return plan if better is None else better, bound, infeasible


def resume(model: Model, search: Search, frequencies: np.ndarray) -> Incumbent:
    """A search for least interference that starts from a plan. Units that it does not fit are placed greedily."""
    fits = np.ones(model.options.shape[1], np.bool_)
    for link, (options, values) in enumerate(slots_by_link(model)):
        fits[options] &= values == frequencies[link]
    state = new_state(model, search.seed)
    adopt(model, state, np.maximum.reduceat(np.where(fits, np.arange(len(fits)), FREE), model.option_start[:-1]))
    place_greedily(model, state, most_constrained_first(model))
    best = Incumbent(model, state, search)
    best.objective, best.least_cost = "interference", least_cost(model)
    best.offer(state.choice, state.totals[COST])
    return best


def slots_by_link(model: Model) -> list[tuple[slice, np.ndarray]]:
    """For each link: the options of its unit, and its frequency in each."""
    return [
        (slice(*model.option_start[unit : unit + 2]), model.slots[FREQUENCY, begin:end])
        for unit, begin, end in zip(model.links[:-1, UNIT], model.links[:-1, SLOT], model.links[1:, SLOT], strict=True)
    ]
