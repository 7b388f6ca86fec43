"""The cost network: variables with options, a cost for each option, and costs between variables.

A variable is a link, links at fixed distances, or a carrier. What is forbidden costs infinity.

Costs between variables come in two forms. *Constraints* hold for any number of options and any rule: see
`constraints.py`. *Edges* list a cost for each pair of options, by their distance or in a table, which is faster
where they are small enough. A network has one form or the other.

Edges are written once for variables that are alike. Each variable belongs to two *sets*: its *group*, such as the
carriers of a cell, and within that its *role*, such as the cell's traffic carriers. An edge joins two sets, or a set
with itself, and holds for each pair of different variables from them. Edges between groups have finite costs, and
edges between roles only forbid. The groups are numbered first, and the variables of a set are consecutive.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.compiled.structs import Rows, Struct
from solvers.model.arrays import components, ints, products, ranges, starts
from solvers.search.breaches import Breaches, assign, new_breaches, paid
from solvers.search.constraints import FREE, Constraints, degrees, ends, indexed, restricted

TABLE = 0
"""The reach of an edge whose costs are a square table, with a row for each option of `one`. Edges may share one."""


class Edge(Struct):
    one: int
    other: int
    at: int  # where its costs begin in `CostNetwork.costs`
    reach: int  # it has a cost for each distance between two options' numbers below this; or TABLE


class Edges(NamedTuple):
    """Edges of one kind, while a network is being built."""

    one: np.ndarray
    other: np.ndarray
    at: np.ndarray
    reach: np.ndarray
    costs: np.ndarray

    def only(self, kept: np.ndarray) -> "Edges":
        return Edges(self.one[kept], self.other[kept], self.at[kept], self.reach[kept], self.costs)


NO_EDGES = Edges(ints(), ints(), ints(), ints(), np.zeros(0))


class OldPlan(NamedTuple):
    """What it costs to leave the values of an old plan: `total`, less what the chosen options keep."""

    start: np.ndarray  # (variables + 1,) into the next two
    option: np.ndarray
    kept: np.ndarray
    total: int

    @classmethod
    def none(cls, variables: int) -> "OldPlan":
        return cls(np.zeros(variables + 1, np.int64), ints(), ints(), 0)

    @property
    def variable(self) -> np.ndarray:
        """Of each entry."""
        return np.repeat(np.arange(len(self.start) - 1), np.diff(self.start))

    def kept_by(self, choice: np.ndarray) -> np.ndarray:
        """(variables,)"""
        variable = self.variable
        return ints(np.bincount(variable, self.kept * (choice[variable] == self.option), len(choice)))

    def changes(self, choice: np.ndarray) -> int:
        return self.total - int(self.kept_by(choice).sum())

    def home(self) -> np.ndarray:
        """(variables,) an option that keeps the most, or FREE."""
        home, rising = np.full(len(self.start) - 1, FREE), np.argsort(self.kept, kind="stable")
        home[self.variable[rising]] = self.option[rising]
        return home


class CostNetwork(NamedTuple):
    own: np.ndarray  # (domains, width) the cost of each option; infinite where there is none
    domain_of: np.ndarray  # (variables,) a row of `own`. With edges, each role has its own, in their order
    first: np.ndarray  # (sets,) its first variable
    end: np.ndarray  # (sets,)
    sets_of: np.ndarray  # (variables, 2) its group and its role
    edges: Rows  # of Edge: those between groups, then those between roles
    costs: np.ndarray
    groups: int
    width: int
    constraints: Constraints | None
    old: OldPlan  # its cost is a criterion of its own, beside all the others
    ranks: np.ndarray  # falling. A whole multiple of one of these outweighs all lighter costs together


class Rank(NamedTuple):
    """Of two plans, the lesser is the better."""

    broken: int
    cost: float
    changes: int = 0  # to an old plan


def cost_network(own: np.ndarray, count: np.ndarray, group_of: np.ndarray, soft: Edges, hard: Edges) -> CostNetwork:
    """The first three are by role, with rising groups. `soft` joins groups and `hard` roles, each counted from 0."""
    groups, role_start = int(group_of[-1]) + 1, starts(count)
    group_start = role_start[np.searchsorted(group_of, np.arange(groups + 1))]
    edges = Edge.rows(
        len(soft.one) + len(hard.one),
        one=np.append(soft.one, hard.one + groups),
        other=np.append(soft.other, hard.other + groups),
        at=np.append(soft.at, hard.at + len(soft.costs)),
        reach=np.append(soft.reach, hard.reach),
    )
    return CostNetwork(
        own=np.ascontiguousarray(own, float),
        domain_of=np.repeat(np.arange(len(count)), count),
        first=np.append(group_start[:-1], role_start[:-1]),
        end=np.append(group_start[1:], role_start[1:]),
        sets_of=ints(np.repeat(np.column_stack([group_of, groups + np.arange(len(count))]), count, axis=0)),
        edges=edges,
        costs=np.append(soft.costs, hard.costs) if len(hard.costs) else soft.costs,
        groups=groups,
        width=own.shape[1],
        constraints=None,
        old=OldPlan.none(role_start[-1]),
        ranks=np.zeros(0),
    )


def constrained(own: np.ndarray, domain_of: np.ndarray, constraints: Constraints) -> CostNetwork:
    """A network without edges, in which each variable is a group."""
    network = cost_network(own, np.ones_like(domain_of), np.arange(len(domain_of)), NO_EDGES, NO_EDGES)
    return network._replace(domain_of=domain_of, constraints=constraints)


def with_costs(network: CostNetwork, change: Callable[[np.ndarray], np.ndarray]) -> CostNetwork:
    """Each cost between variables becomes another. Constraints that then cost nothing are left out."""
    if (constraints := network.constraints) is not None:
        constraints = constraints._replace(costs=change(constraints.costs))
        constraints = constraints if constraints.costs.all() else indexed(constraints, constraints.costs > 0)
    if np.array_equal(costs := change(network.costs), network.costs):
        costs = network.costs  # a copy can take hundreds of megabytes
    return network._replace(costs=costs, constraints=constraints, ranks=np.zeros(0))


def hard_rules(network: CostNetwork) -> CostNetwork:
    """Without any finite cost."""
    network, edges = with_costs(network, lambda costs: np.where(costs == np.inf, np.inf, 0)), network.edges
    return network._replace(own=np.where(network.own == np.inf, np.inf, 0), edges=edges[edges.one >= network.groups])


def has_weights(network: CostNetwork) -> bool:
    """Whether two feasible plans can differ in cost."""
    extra = network.own - network.own.min(axis=1, keepdims=True)
    between = network.costs if network.constraints is None else network.constraints.costs
    return any(((costs > 0) & (costs < np.inf)).any() for costs in (between, extra))


def strict(network: CostNetwork) -> CostNetwork:
    """All that a plan could avoid paying is forbidden, by edges between groups too."""
    network, own = with_costs(network, lambda costs: np.where(costs > 0, np.inf, 0)), network.own
    return network._replace(own=np.where(own == own.min(axis=1, keepdims=True), 0, np.inf))


def neighbours(network: CostNetwork) -> tuple[np.ndarray, np.ndarray]:
    """The pairs of different groups that have a cost between them, once in each order, and rising."""
    one, other = set_groups(network)[np.array([network.edges.one, network.edges.other])]
    if network.constraints is not None:
        _, one, other = ends(network.constraints)
    one, other = np.array([one, other])[:, (one != other) & (np.minimum(one, other) != FREE)]
    return np.divmod(np.unique(np.append(one * network.groups + other, other * network.groups + one)), network.groups)


def most_constrained_first(network: CostNetwork) -> np.ndarray:
    """All variables, by their falling number of partners. Those without a choice come before the rest."""
    edges, members = network.edges, set_sizes(network)
    one, other = np.append(edges.one, edges.other), np.append(edges.other, edges.one)
    partners = np.bincount(one, members[other], len(members))[network.sets_of].sum(axis=1)
    partners = partners if network.constraints is None else degrees(network.constraints)
    return np.lexsort((-partners, np.isfinite(network.own).sum(axis=1)[network.domain_of] > 1))


def components_of(network: CostNetwork, together: np.ndarray | None = None) -> np.ndarray:
    """(variables,) the connected component of each. Consecutive ones with the same number in `together` are joined."""
    (one, other), group = neighbours(network), network.sets_of[:, 0]
    joined = ints() if together is None else np.flatnonzero(np.diff(together) == 0)
    one, other = np.append(one[one < other], group[joined]), np.append(other[one < other], group[joined + 1])
    return components(network.groups, one, other)[group]


def subnetwork(network: CostNetwork, variables: np.ndarray, choice: np.ndarray) -> CostNetwork:
    """The problem of some variables, which rise, while the others keep this choice.

    In a network with edges they must be whole components.
    """
    old, sizes = network.old, np.diff(network.old.start)[variables]
    entries = ranges(old.start[variables], sizes)
    domains, domain_of = np.unique(network.domain_of[variables], return_inverse=True)
    if (constraints := network.constraints) is not None:
        links, owner = constraints.links, constraints.links.variable
        slots = np.where(
            owner == FREE, links.fixed, constraints.slots[network.domain_of[owner], links.place, choice[owner]]
        )
        constraints = restricted(constraints._replace(slots=constraints.slots[domains]), variables, slots)
        part = constrained(network.own[domains], domain_of, constraints)
    else:
        sets, place = np.unique(network.sets_of[variables]), np.full(len(network.first), FREE)
        place[sets] = np.arange(len(sets))
        edges = network.edges[place[network.edges.one] != FREE]
        at, first = np.unique(edges.at, return_inverse=True)
        lengths = np.zeros(len(at), np.int64)
        np.maximum.at(lengths, first, np.where(edges.reach == TABLE, network.width**2, edges.reach))
        begins = np.searchsorted(variables, network.first[sets])
        part = network._replace(
            own=network.own[domains],
            domain_of=domain_of,
            first=begins,
            end=begins + set_sizes(network)[sets],
            sets_of=place[network.sets_of[variables]],
            edges=Edge.rows(
                len(edges), one=place[edges.one], other=place[edges.other], at=starts(lengths)[first], reach=edges.reach
            ),
            costs=network.costs[ranges(at, lengths)],
            groups=int(np.count_nonzero(sets < network.groups)),
        )
    return part._replace(
        old=OldPlan(starts(sizes), old.option[entries], old.kept[entries], old.total), ranks=network.ranks
    )


def trimmed(network: CostNetwork) -> CostNetwork:
    """A network with edges, without the closed options at the top, unless tables fix the width."""
    edges, width = network.edges, int(np.flatnonzero((network.own < np.inf).any(axis=0))[-1]) + 1
    if (edges.reach == TABLE).any():
        return network
    edges = Edge.rows(len(edges), one=edges.one, other=edges.other, at=edges.at, reach=edges.reach.clip(max=width))
    return network._replace(own=network.own[:, :width].copy(), edges=edges, width=width)


def option_counts(network: CostNetwork) -> np.ndarray:
    """(variables,) one more than the last option of each."""
    return (network.width - np.isfinite(network.own)[:, ::-1].argmax(axis=1))[network.domain_of]


def set_sizes(network: CostNetwork) -> np.ndarray:
    """(sets,) how many variables each has."""
    return network.end - network.first


def set_groups(network: CostNetwork) -> np.ndarray:
    """(sets,) the group that each is, or is a role of."""
    return network.sets_of[network.first, 0]


def least_cost(network: CostNetwork) -> float:
    """What every plan costs, because no variable can avoid it on its own."""
    return float(network.own.min(axis=1)[network.domain_of].sum())


@inlined
def pair_cost(network: CostNetwork, edge: int, mine: int, theirs: int) -> float:
    """`mine` is an option of the edge's `one`."""
    at, reach = network.edges[edge].at, network.edges[edge].reach
    if reach == TABLE:
        return network.costs[at + mine * network.width + theirs]
    return network.costs[at + abs(mine - theirs)] if abs(mine - theirs) < reach else 0.0


def rank_of(network: CostNetwork, choice: np.ndarray) -> Rank:
    """From scratch, so that no rounding builds up and a huge cost that is avoided does not blur the others."""
    broken, cost = _rank(network._replace(constraints=None), choice, np.zeros(len(choice)))
    if network.constraints is None:
        return Rank(broken, cost)
    costs = network.constraints.costs[_breaches(network, network.constraints, choice).broken]
    return Rank(broken + int(np.count_nonzero(costs == np.inf)), cost + float(costs[costs < np.inf].sum()))


def burdens(network: CostNetwork, choice: np.ndarray) -> np.ndarray:
    """(variables,) the sum of the costs in which each has a part."""
    burden = np.zeros(len(choice))
    _rank(network._replace(constraints=None), choice, burden)
    if network.constraints is not None:
        _add_paid(_breaches(network, network.constraints, choice), burden)
    return burden


def avoidable_burdens(network: CostNetwork, choice: np.ndarray) -> np.ndarray:
    """(variables,) the burden of each, less what its cheapest option costs on its own."""
    return burdens(network, choice) - network.own.min(axis=1)[network.domain_of]


def _breaches(network: CostNetwork, constraints: Constraints, choice: np.ndarray) -> Breaches:
    breaches = new_breaches(constraints, network.domain_of, np.zeros(len(constraints.table)))
    _assign_all(breaches, choice)
    return breaches


@compiled
def _assign_all(breaches: Breaches, choice: np.ndarray) -> None:
    for variable in range(len(choice)):
        assign(breaches, variable, choice[variable])


@compiled
def _add_paid(breaches: Breaches, burden: np.ndarray) -> None:
    for variable in range(len(burden)):
        burden[variable] += paid(breaches, variable, breaches.constraints.costs)


def term_count(network: CostNetwork) -> int:
    """Its edges or its constraints."""
    return len(network.edges if network.constraints is None else network.constraints.table)


def pair_count(network: CostNetwork) -> int:
    """The pairs of variables that edges join, or the constraints."""
    members = set_sizes(network)
    more = 0 if network.constraints is None else len(network.constraints.table) + len(network.constraints.terms)
    return int(members[network.edges.one] @ members[network.edges.other]) + more


def variable_pairs(network: CostNetwork) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each pair of variables that an edge holds for: the edge, the variable of its `one`, and that of its `other`."""
    edges, members = network.edges, set_sizes(network)
    edge, one, other = products(members[edges.one], members[edges.other])
    kept = (edges.one[edge] != edges.other[edge]) | (one < other)
    edge = edge[kept]
    return edge, one[kept] + network.first[edges.one[edge]], other[kept] + network.first[edges.other[edge]]


@compiled
def _rank(network: CostNetwork, choice: np.ndarray, burden: np.ndarray) -> tuple[int, float]:
    broken, total = 0, 0.0
    for variable in range(len(choice)):
        cost = burden[variable] = network.own[network.domain_of[variable], choice[variable]]
        broken, total = (broken + 1, total) if cost == np.inf else (broken, total + cost)
    for edge in range(len(network.edges)):
        one, other = network.edges[edge].one, network.edges[edge].other
        for a in range(network.first[one], network.end[one]):
            for b in range(a + 1 if one == other else network.first[other], network.end[other]):
                cost = pair_cost(network, edge, choice[a], choice[b])
                if cost > 0:
                    broken, total = (broken + 1, total) if cost == np.inf else (broken, total + cost)
                    burden[a] += cost
                    burden[b] += cost
    return broken, total
