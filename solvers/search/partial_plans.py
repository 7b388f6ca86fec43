"""The most valuable partial plan without any cost, by simulated annealing.

A move gives a variable an option by force, and those in its way lose theirs. The network only forbids.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.compiled.rng import below, uniform
from solvers.model.arrays import group_by
from solvers.search.adjacency import BLOCKED
from solvers.search.breaches import Breaches, any_broken, assign
from solvers.search.constraints import FREE
from solvers.search.evaluator import Evaluator, along, move, row_of
from solvers.search.network import CostNetwork, components_of
from solvers.search.weighting.steps import Weights, best_option

PLACED_MOVES = 3
"""One move in so many may be of a variable that has an option, which can open room for the others."""
ANY_OPTION = 8
"""One in so many tries a random option, because the one with least in its way need not cost the least value."""


class Service(NamedTuple):
    """Variables belong to owners, such as cells. An owner is worth more the more of its variables have an option."""

    worth: np.ndarray  # (owners, most variables + 1)
    owner_of: np.ndarray  # (variables,)
    leader: np.ndarray  # (owners,) a variable without which the owner's others are worth nothing, or FREE
    served: np.ndarray  # (owners,)
    waiting: np.ndarray  # (variables that can be served,) those without an option first
    position: np.ndarray  # (variables,) in waiting
    unserved: np.ndarray  # (1,) how many wait
    victims: np.ndarray  # (variables, 2) scratch: each with its option
    component_of: np.ndarray  # (variables,)
    start: np.ndarray  # (components + 1,) into members
    members: np.ndarray
    value: np.ndarray  # (components,) of the plan in hand
    most: np.ndarray  # (components,) of the best plan
    best: np.ndarray  # (variables,)


def new_service(
    network: CostNetwork, worth: np.ndarray, owner_of: np.ndarray, leader: np.ndarray, hopeless: np.ndarray
) -> Service:
    """No variable has an option. The `hopeless` never get one."""
    size = len(owner_of)
    waiting, position = np.setdiff1d(np.arange(size), hopeless), np.zeros(size, np.int64)
    position[waiting] = np.arange(len(waiting))
    component_of = components_of(network, together=owner_of)
    start, members = group_by(component_of, component_of.max() + 1)
    value, most = np.zeros((2, len(start) - 1))
    served, count, victims = np.zeros(len(worth), np.int64), np.array([len(waiting)]), np.zeros((size, 2), np.int64)
    return Service(
        worth,
        owner_of,
        leader,
        served,
        waiting,
        position,
        count,
        victims,
        component_of,
        start,
        members,
        value,
        most,
        np.full(size, FREE),
    )


@inlined
def _worth(service: Service, choice: np.ndarray, owner: int) -> float:
    leader = service.leader[owner]
    return service.worth[owner, service.served[owner] if leader == FREE or choice[leader] != FREE else 0]


@inlined
def _try(evaluator: Evaluator, breaches: Breaches | None, service: Service, variable: int, option: int) -> float:
    """Change a variable's option without the running costs, which is quick to undo. Returns the gain."""
    owner, choice = service.owner_of[variable], evaluator.choice
    before = _worth(service, choice, owner)
    service.served[owner] += (option != FREE) - np.int64(choice[variable] != FREE)
    choice[variable] = option
    if breaches is not None:
        assign(breaches, variable, option)
    return _worth(service, choice, owner) - before


@compiled
def _evict(
    evaluator: Evaluator, breaches: Breaches | None, service: Service, rng: np.ndarray, variable: int, floor: float
) -> tuple[int, float]:
    """Try without those in the way of a variable, until their loss is below `floor`. Returns their number and that."""
    count, loss, choice, nobody = 0, 0.0, evaluator.choice, np.int64(FREE)
    if breaches is not None:
        while loss >= floor:
            broken, other = any_broken(breaches, variable, rng)
            if broken == FREE or other == variable:
                return count, loss if broken == FREE else -np.inf
            service.victims[count, 0], service.victims[count, 1], count = other, choice[other], count + 1
            loss += _try(evaluator, breaches, service, other, nobody)  # type: ignore[arg-type]
    else:
        for member in evaluator.sets_of[variable]:
            for arc in range(evaluator.sections[member].narrow, evaluator.sections[member].end):
                first, end = evaluator.first[evaluator.arcs[arc].other], evaluator.end[evaluator.arcs[arc].other]
                for other in range(first, end):
                    if (
                        along(evaluator, member, arc, choice[variable], max(0, choice[other]))
                        and choice[other] != FREE
                        and other != variable
                    ):
                        service.victims[count, 0], service.victims[count, 1], count = other, choice[other], count + 1
                        loss += _try(evaluator, breaches, service, other, nobody)  # type: ignore[arg-type]
                        if loss < floor:
                            return count, loss
                evaluator.effort.steps += 1 + (end - first) // 2
    return count, loss


@compiled
def force(evaluator: Evaluator, weights: Weights, service: Service, variable: int, option: int, floor: float) -> None:
    """Give a variable an option or FREE, and evict those in its way, unless that gains less than `floor`."""
    choice, old, count = evaluator.choice, evaluator.choice[variable], 0
    gain = _try(evaluator, evaluator.breaches, service, variable, option)
    if option != FREE:
        count, loss = _evict(evaluator, evaluator.breaches, service, weights.rng, variable, floor - gain)
        gain += loss
    service.victims[count, 0], service.victims[count, 1] = variable, old
    evaluator.effort.steps += 20
    for mover, before in service.victims[: count + 1]:
        if gain < floor or gain == -np.inf:
            _try(evaluator, evaluator.breaches, service, mover, before)
        else:
            after, choice[mover] = choice[mover], before
            move(evaluator, mover, after)
            _note(service, mover, before, after)
    if gain >= floor and gain > -np.inf:
        component = service.component_of[variable]
        service.value[component] += gain
        if service.value[component] > service.most[component] + 1e-12:
            service.most[component] = service.value[component]
            for member in service.members[service.start[component] : service.start[component + 1]]:
                service.best[member] = choice[member]


@inlined
def _note(service: Service, variable: int, before: int, after: int) -> None:
    """Keep those without an option at the front of the list."""
    if (before == FREE) != (after == FREE):
        waiting, position, border = service.waiting, service.position, service.unserved[0] - (after != FREE)
        other, waiting[border] = waiting[border], variable
        waiting[position[variable]], position[other], position[variable] = other, position[variable], border
        service.unserved[0] += 1 if after == FREE else -1


@compiled
def anneal(evaluator: Evaluator, weights: Weights, service: Service, temperature: float, pause: int) -> None:
    rng = weights.rng
    while service.unserved[0] and evaluator.effort.steps < pause:
        variable = service.waiting[
            below(rng, service.unserved[0] if below(rng, PLACED_MOVES) else len(service.waiting))
        ]
        option, change = best_option(evaluator, weights, variable)
        if evaluator.choice[variable] == FREE and below(rng, ANY_OPTION) == 0:
            option = below(rng, weights.open[weights.domain_of[variable], 1])
            change = evaluator.rows[row_of(evaluator, variable, 1) + option]
        if change < BLOCKED:
            force(evaluator, weights, service, variable, option, temperature * math.log(1.0 - uniform(rng)))


@compiled
def take_over(evaluator: Evaluator, weights: Weights, service: Service, choice: np.ndarray) -> None:
    """As much of a choice as breaks nothing."""
    for variable in range(len(choice)):
        if evaluator.choice[variable] != FREE and evaluator.choice[variable] != choice[variable]:
            force(evaluator, weights, service, variable, np.int64(FREE), -np.inf)  # type: ignore[arg-type]
    for variable in range(len(choice)):
        if evaluator.choice[variable] != choice[variable]:
            force(evaluator, weights, service, variable, choice[variable], 0.0)
