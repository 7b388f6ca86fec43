"""An instance as the survey's searches see it, which is the same for links and for cells."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from solvers.model.cells.network import CellNetwork
from solvers.model.links.derived import binary_model, posed, separations
from solvers.model.links.levels import steeply_priced
from solvers.model.links.network import LinkNetwork
from solvers.model.plan import bare
from solvers.model.search import Search
from solvers.model.separations import Separations
from solvers.papers.common.flat_links import FlatLinks, choice_of, frequencies_of, signals_in
from solvers.papers.common.flatten import flatten_links
from solvers.search import flat_cells as cells
from solvers.search.from_cells import lower_cells
from solvers.search.from_links import LinkCosts, lower_links, lower_sample
from solvers.search.network import CostNetwork

STEEPNESS = 4
"""A violation at a level of relaxation weighs so many of the level below."""
WORK_A_LINK, WORK_A_TERM, WORK_A_COST = 4e-5, 4e-6, 4e-9
"""Of preparing a network of links."""


class Ground(NamedTuple):
    network: CostNetwork
    signals: np.ndarray  # (roles, width, links of the largest unit) of each option; a smaller unit repeats its last
    variable_of: np.ndarray  # (carriers,)
    plan_of: Callable[[np.ndarray], np.ndarray]
    choice_of: Callable[[np.ndarray], np.ndarray]
    graph: Callable[[], Separations]
    exact: bool  # whether its costs are the instance's own
    sampled: bool = False  # whether it lacks some options


Grounds = Callable[[np.ndarray | None], Ground]
"""From the best plan so far to a ground that holds it."""


def grounds_of(instance: LinkNetwork | CellNetwork, search: Search) -> Grounds:
    if isinstance(instance, CellNetwork):
        ground = _of_cells(instance, search)
        return lambda _: ground
    network = binary_model(steeply_priced(posed(instance, search.pursued), STEEPNESS))
    exact = not len(instance.cumulative.victim) and (search.pursued.strict or not len(instance.levels))
    flat = flatten_links(network)
    search.spend(WORK_A_LINK * len(network.ids) + WORK_A_TERM * len(instance.cumulative.disturber))
    if whole := lower_links(flat):
        ground = _of_links(network, flat, whole, exact, search)
        return lambda _: ground
    hopeless = np.minimum.reduceat(flat.options.own, flat.option_start[:-1]).max() >> flat.shift
    return partial(_sampled, network, flat, exact and not hopeless, search, np.random.default_rng(search.seed))


def _of_cells(network: CellNetwork, search: Search) -> Ground:
    flat = cells.flatten_cells(network)
    costs = lower_cells(network, flat)
    search.spend(2 * cells.building_work(flat))
    channels = np.arange(costs.network.width) + costs.lowest + flat.base
    return Ground(
        costs.network,
        np.broadcast_to(channels[:, None], (*costs.network.own.shape, 1)),
        np.argsort(costs.carrier),
        lambda choice: costs.channels_of(choice) + flat.base,
        lambda plan: costs.choice_of(plan - flat.base),
        lambda: cells.separations(cells.strict(flat)),
        exact=search.pursued.strict or not flat.robust,
    )


def _of_links(network: LinkNetwork, flat: FlatLinks, costs: LinkCosts, exact: bool, search: Search) -> Ground:
    search.spend(WORK_A_COST * len(costs.network.costs) * len(flat.arcs) / (1 + len(flat.neighbours)))
    leaders = costs.network.first[costs.network.groups :]
    unit, sizes = costs.unit[leaders], np.diff(flat.member_start)
    members = flat.members[flat.member_start[unit, None] + np.arange(sizes.max()).clip(max=sizes[unit, None] - 1)]
    number = (costs.option[leaders] - flat.option_start[unit, None]).clip(0)
    return Ground(
        costs.network,
        signals_in(flat, flat.links.first_slot[members][:, None, :] + number[:, :, None]),
        np.argsort(costs.unit)[flat.links.unit[:-1]],
        lambda choice: frequencies_of(flat, costs.options_of(choice)),
        lambda plan: costs.choice_of(choice_of(flat, plan)),
        partial(separations, network),
        exact,
    )


def _sampled(
    network: LinkNetwork,
    flat: FlatLinks,
    exact: bool,
    search: Search,
    rng: np.random.Generator,
    plan: np.ndarray | None,
) -> Ground:
    """The plan's own options come first, then those that are free of charge, then those within its band."""
    priority = rng.random(len(flat.options.own)) + 2 * (flat.options.own > 0)
    if plan is not None:
        priority += (flat.options.low < bare(plan).min()) | (flat.options.high > bare(plan).max())
        priority[choice_of(flat, plan)] = -1
    search.spend(2e-7 * len(priority))
    return _of_links(network, flat, lower_sample(flat, priority), exact, search)._replace(sampled=True)
