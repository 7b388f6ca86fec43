"""The greedy algorithm and DSATUR for radio links (Aardal et al. 2003, Section 5.1). Duplex pairs go together."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled
from solvers.model.arrays import group_by, ints
from solvers.model.family import family_of
from solvers.model.links.derived import posed, separations
from solvers.model.links.levels import priced_below
from solvers.model.links.network import LinkNetwork
from solvers.model.links.ties import find_units, folded_sums
from solvers.model.parameters import NoParameters
from solvers.model.plan import span_of
from solvers.model.search import Search
from solvers.model.solution import Found
from solvers.papers.aardal.vertex_orders import GreedyParameters, vertex_order
from solvers.search.breaches import Breaches, assign, new_breaches
from solvers.search.constraint_costs import add_prices
from solvers.search.constraints import FREE, degrees
from solvers.search.from_links import lower_links
from solvers.search.lowering import Lowering
from solvers.search.network import neighbours

WORK_A_LINK, STEPS_PER_WORK = 4e-5, 3e8


class _Pass(NamedTuple):
    """Fewer broken rules come before any cost, so the two are counted apart."""

    rules: Breaches
    weights: Breaches  # of the same plan
    unit: float  # of those weights; above 1 only if their sum would overflow
    own: np.ndarray  # (domains, width)
    counts: np.ndarray  # (variables,) of options
    broken: np.ndarray  # (width,) scratch
    cost: np.ndarray  # likewise
    choice: np.ndarray
    uses: np.ndarray  # (frequencies,) by the links so far


Placing = Callable[[LinkNetwork, Lowering, _Pass], None]


def greedy(network: LinkNetwork, search: Search, parameters: GreedyParameters) -> Found:
    return _at_each_level(network, search, partial(_greedily, parameters, search.seed))


def dsatur(network: LinkNetwork, search: Search, parameters: NoParameters) -> Found:
    return _at_each_level(network, search, _by_saturation)


def _at_each_level(network: LinkNetwork, search: Search, place: Placing) -> Found:
    """With levels, there is a pass at each, from 0 up to the first that gives a feasible plan."""
    objective, plain = search.pursued, not len(network.levels) or search.pursued.strict
    for level in range(1 if plain else network.levels.gaps.shape[1] + 1):
        plan = _one_pass(posed(network, objective) if plain else priced_below(network, level), search, place)
        score = family_of(network).score(network, plan, objective)
        if score.objective is not None and (plain or score.metrics["level"] in range(level + 1)):
            search.record(score.objective, span_of(plan) if objective.then_span and not score.objective else None)
            break
    return Found(plan, score.objective)


def _one_pass(network: LinkNetwork, search: Search, place: Placing) -> np.ndarray:
    units, sums = find_units(network), network.cumulative
    # A sum that fixed distances alone violate would make every option of its victim seem taken.
    avoidable = ints(threshold >= 0 for threshold, _ in folded_sums(network, units))
    lowering = lower_links(replace(network, cumulative=sums._replace(weight=sums.weight * avoidable)))
    costs, constraints = lowering.network, lowering.network.constraints
    assert constraints is not None
    hard = constraints.costs == np.inf
    soft = np.where(hard, 0, constraints.costs)
    unit = max(1.0, min(soft.sum(), soft.max(initial=0) * degrees(constraints).max()) / 2**30)
    rules = new_breaches(constraints, costs.domain_of, hard)
    weights = rules._replace(weight=np.ceil(soft / unit).astype(np.int32))
    own, counts = costs.own.copy(), ints(len(options) for _, options in units)
    own[costs.domain_of[lowering.hopeless]] += 1  # none of their options is free of charge
    broken, cost = np.zeros((2, costs.width), np.int32)
    choice, uses = np.full(len(costs.domain_of), FREE), np.zeros(constraints.raster.stride, np.int64)
    place(network, lowering, _Pass(rules, weights, unit, own, counts, broken, cost, choice, uses))
    search.spend(WORK_A_LINK * len(network.ids) + rules.totals.steps / STEPS_PER_WORK)
    return lowering.plan_of(choice)


def _greedily(parameters: GreedyParameters, seed: int, network: LinkNetwork, lowering: Lowering, state: _Pass) -> None:
    """Links in place come first."""
    order = lowering.variable_of[vertex_order(separations(network), parameters.vertex_order, seed)]
    for variable in dict.fromkeys([*np.flatnonzero(state.counts == 1).tolist(), *order.tolist()]):
        _place(state, variable, parameters.assignment == "uniform")


def _by_saturation(network: LinkNetwork, lowering: Lowering, state: _Pass) -> None:
    """Next comes the variable with the fewest options that cost nothing; among those, the one with most neighbours."""
    one, other = neighbours(lowering.network)
    start, size = group_by(one, len(state.choice))[0], len(state.choice)
    key = state.counts * size - np.diff(start)
    for _ in range(size):
        variable = int(np.where(state.choice == FREE, key, 2**62).argmin())
        _place(state, variable, False)
        _count_clean(state, other[start[variable] : start[variable + 1]], start, key)


@compiled
def _price(state: _Pass, variable: int) -> None:
    for option in range(state.counts[variable]):
        state.broken[option] = state.cost[option] = 0
    add_prices(state.rules, variable, state.broken, np.int64(0), state.counts[variable])  # type: ignore[arg-type]
    add_prices(state.weights, variable, state.cost, np.int64(0), state.counts[variable])  # type: ignore[arg-type]


@compiled
def _place(state: _Pass, variable: int, uniform: bool) -> None:
    """On the lowest of its cheapest options, or if `uniform` on the least used."""
    constraints, domain = state.rules.constraints, state.rules.domain_of[variable]
    pick, least = 0, (np.inf, np.inf, 0)
    _price(state, variable)
    for option in range(state.counts[variable]):
        used, own = 0, state.own[domain, option]
        for place, link in enumerate(constraints.members[variable]):
            if uniform and link != FREE:
                used += state.uses[constraints.slots[domain, place, option] % len(state.uses)]
        key = (1.0 * state.broken[option], state.unit * state.cost[option] + own, used)
        if own < np.inf and key < least:
            pick, least = option, key
    state.choice[variable] = pick
    assign(state.rules, variable, pick)
    for link in constraints.members[variable]:
        state.uses[state.rules.slot[link] % len(state.uses)] += link != FREE


@compiled
def _count_clean(state: _Pass, variables: np.ndarray, start: np.ndarray, key: np.ndarray) -> None:
    for variable in variables:
        if state.choice[variable] == FREE:
            _price(state, variable)
            own, key[variable] = state.own[state.rules.domain_of[variable]], start[variable] - start[variable + 1]
            for option in range(state.counts[variable]):
                key[variable] += len(key) * (not (state.broken[option] or state.cost[option] or own[option]))
