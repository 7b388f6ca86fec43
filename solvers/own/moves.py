"""A whole plan for a cost network, and the exact change in cost of each move.

Our own searches compare costs as 32-bit numbers, which compress the heaviest. These are the checker's instead.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.compiled.structs import Rows, Struct
from solvers.search.adjacency import adjacency_of, loop_arcs
from solvers.search.breaches import Breaches, assign, new_breaches
from solvers.search.evaluator import paid_to_constraints
from solvers.search.network import TABLE, CostNetwork, pair_cost, pair_count, rank_of

COST, BROKEN = 0, 1


class Standing(Struct):
    cost: float
    broken: int
    best_cost: float
    best_broken: int


class Moves(NamedTuple):
    choice: np.ndarray  # (variables,) the option of each
    penalty: float  # what a broken hard rule adds to the cost
    best: np.ndarray  # the choice with the fewest broken, and then the least cost, so far
    standing: Standing
    network: CostNetwork  # without its constraints
    beside: np.ndarray  # (sets, width, 2) the COST and the BROKEN edges of a further member with that option
    sections: Rows
    arcs: Rows
    loop: np.ndarray  # (sets,) the arc of each to itself, or -1
    breaches: Breaches | None  # in which a hard constraint weighs 1, and any other nothing


def new_moves(network: CostNetwork, choice: np.ndarray, always_broken: int, penalty: float | None) -> Moves:
    """By default the penalty outweighs all other costs together."""
    constraints = network.constraints
    own, between = (_finite(costs) for costs in (network.own, network.costs))
    most = own.max(axis=1)[network.domain_of].sum() + between.max(initial=0) * pair_count(network)
    above = math.ldexp(1, math.frexp(most + (0 if constraints is None else _finite(constraints.costs).sum()))[1])
    if (grain := above / 2**53) and (between % 1).any():  # multiples of it add up exactly, so no error builds up
        network = network._replace(costs=np.round(network.costs / grain) * grain)
    (broken, cost, _), adjacency = rank_of(network, choice), adjacency_of(network)
    broken += always_broken
    moves = Moves(
        choice=choice,
        penalty=float(above if penalty is None else penalty),
        best=choice.copy(),
        standing=Standing.new(cost=cost, broken=broken, best_cost=cost, best_broken=broken),
        network=network._replace(constraints=None),
        beside=np.zeros((len(network.first) * (constraints is None), network.width, 2)),
        sections=adjacency.sections,
        arcs=adjacency.arcs,
        loop=loop_arcs(network, adjacency),
        breaches=constraints and new_breaches(constraints, network.domain_of, constraints.costs == np.inf),
    )
    _place_all(moves)
    return moves


def _finite(costs: np.ndarray) -> np.ndarray:
    return np.where(costs < np.inf, costs, 0)


@compiled
def _place_all(moves: Moves) -> None:
    for variable in range(len(moves.choice)):
        _add_edges(moves, variable, 1)
        _tell(moves.breaches, variable, moves.choice[variable])


@compiled
def _add_edges(moves: Moves, variable: int, sign: int) -> None:
    """What the variable's option means to its neighbours."""
    network, mine = moves.network, moves.choice[variable]
    for member in network.sets_of[variable]:
        for arc in moves.arcs[moves.sections[member].narrow : moves.sections[member].end]:
            edge = network.edges[arc.edge]
            reach = network.width if edge.reach == TABLE else edge.reach
            for theirs in range(max(0, mine - reach + 1), min(network.width, mine + reach)):
                one, other = (mine, theirs) if edge.one == member else (theirs, mine)
                cost, broken = _parted(pair_cost(network, arc.edge, one, other))
                moves.beside[arc.other, theirs, COST] += sign * cost
                moves.beside[arc.other, theirs, BROKEN] += sign * broken


@inlined
def _parted(cost: float) -> tuple[float, int]:
    return (0.0, 1) if cost == np.inf else (cost, 0)


@inlined
def _tell(breaches: Breaches | None, variable: int, option: int) -> tuple[float, int]:
    """Returns the change in what the constraints cost, and in the hard ones that are broken."""
    if breaches is None:
        return 0.0, 0
    breaches.totals.cost, breaches.totals.broken = 0.0, 0
    assign(breaches, variable, option)
    return breaches.totals.cost, breaches.totals.broken


@inlined
def _by_itself_and_edges(moves: Moves, variable: int, option: int) -> tuple[float, float]:
    network = moves.network
    cost, broken = network.own[network.domain_of[variable], option], 0.0
    for which in range(2 if len(moves.beside) else 0):
        member = network.sets_of[variable, which]
        cost, broken = cost + moves.beside[member, option, COST], broken + moves.beside[member, option, BROKEN]
        if moves.loop[member] >= 0:  # the variable is no neighbour of itself
            itself = _parted(pair_cost(network, moves.arcs[moves.loop[member]].edge, moves.choice[variable], option))
            cost, broken = cost - itself[COST], broken - itself[BROKEN]
    return cost, broken


@inlined
def _change(moves: Moves, variable: int, option: int) -> tuple[float, float]:
    """The constraints are left at the new option. Compiled code checks no index by itself, and these are a user's."""
    network = moves.network
    if not (0 <= variable < len(moves.choice) and 0 <= option < network.width):
        raise IndexError("there is no such variable or option")
    if network.own[network.domain_of[variable], option] == np.inf:
        raise IndexError("this is none of the variable's options")
    new, old = (
        _by_itself_and_edges(moves, variable, option),
        _by_itself_and_edges(moves, variable, moves.choice[variable]),
    )
    cost, broken = _tell(moves.breaches, variable, option)
    return cost + (new[COST] - old[COST]), broken + (new[BROKEN] - old[BROKEN])


@inlined
def delta(moves: Moves, variable: int, option: int) -> float:
    cost, broken = _change(moves, variable, option)
    _tell(moves.breaches, variable, moves.choice[variable])
    return cost + moves.penalty * broken


@inlined
def conflicts(moves: Moves, variable: int) -> int:
    if not 0 <= variable < len(moves.choice):
        raise IndexError("there is no such variable")
    of_edges = _by_itself_and_edges(moves, variable, moves.choice[variable])[BROKEN]
    return int(of_edges) + paid_to_constraints(moves.breaches, variable)


@compiled
def fill_deltas(moves: Moves, variable: int, options: np.ndarray, deltas: np.ndarray) -> None:
    for k in range(len(options)):
        deltas[k] = delta(moves, variable, options[k])


@compiled
def move(moves: Moves, variable: int, option: int) -> None:
    (cost, broken), now = _change(moves, variable, option), moves.standing
    _add_edges(moves, variable, -1)
    moves.choice[variable] = option
    _add_edges(moves, variable, 1)
    now.cost, now.broken = now.cost + cost, now.broken + int(broken)
    if (now.broken, now.cost) < (now.best_broken, now.best_cost):
        now.best_broken, now.best_cost = now.broken, now.cost
        for each in range(len(moves.choice)):
            moves.best[each] = moves.choice[each]
