"""Annealing by Kempe chains, in a network whose rules only ask for different values or different remainders.

A variable takes another value. Those that must differ from it and have that value get its old one, and so on. No such
rule is ever broken, so the search still moves where nearly every value is taken and single moves are stuck. Where the
two values leave the same remainders, only the variables' own costs change.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.compiled.rng import below, new_rng, uniform
from solvers.compiled.structs import Rows, Struct
from solvers.model.budget import CHUNK
from solvers.model.search import Search
from solvers.search.breaches import AT_LEAST
from solvers.search.constraints import MODULO, Small
from solvers.search.network import CostNetwork
from solvers.search.ranks import eased
from solvers.search.regions import separate_parts
from solvers.search.relabelling import relabelled

STEPS_PER_WORK = 5e8
MOST_VARIABLES, MOST_VALUES = 2**15, 2**11
"""Each pair of variables takes a bit, and each variable a cost for every value."""
LONGEST_CHAIN = 6
"""A longer one takes long to price, and is seldom taken."""
RATIO = 16
"""Of criteria in order of rank, the first counts so many times the last."""
FIRST_PENALTY, LAST_PENALTY = 2, 6
"""What a hard rule on remainders costs in the course of a run."""
LEVELS, WARM_UP = 100, 0.1
"""The fewest temperatures of a run, and the share of it whose plans are too near the first to count."""
MOST_KINDS = 8
"""Remainders that are handed round as wholes."""
WORK_A_RELABELLING, WORK_A_COST = 5e-4, 1e-7
NEVER = 15
"""Temperatures. A move that costs more is not worth a random number."""


class Heat(NamedTuple):
    """Temperatures and penalties are in units of a typical rule on remainders."""

    hot: float
    cold: float
    firmness: float
    """The variables' own costs are divided by this."""


class Rule(Struct):
    """On remainders, as one of its ends sees it."""

    other: Small
    modulus: Small  # a row of `classes`
    weight: float
    true: float


class Tally(Struct):
    cost: float  # the true one, above that of the first plan
    least: float
    steps: int


class Chains(NamedTuple):
    """A value is a slot of the network's raster."""

    differ: np.ndarray  # (variables, words) the bits of those that each must differ from
    start: np.ndarray  # (variables + 1,) into the rules
    rules: Rows
    classes: np.ndarray  # (moduli, values)
    kind: np.ndarray  # (values,) the same for those that are equal by all moduli
    domain_of: np.ndarray
    own: np.ndarray  # (2, domains, values) as the search has it, and as it truly is
    value: np.ndarray  # (variables,)
    tried: np.ndarray  # (variables,) as `value`, but for the chain in hand
    best: np.ndarray
    following: np.ndarray  # (variables + values,) the next variable with the same value, or the first with this; or -1
    chain: np.ndarray
    tally: Tally
    rng: np.ndarray


def is_colouring(network: CostNetwork) -> bool:
    """Whether each variable is one link without a polarisation, and all rules suit this search."""
    if (constraints := network.constraints) is None or len(network.domain_of) > MOST_VARIABLES:
        return False
    table, values = constraints.table, constraints.raster.values[:-1]
    if len(values) >= constraints.raster.stride or len(values) > MOST_VALUES or constraints.members.shape[1] > 1:
        return False
    step = np.diff(values).min(initial=2**62)
    differ = (table.kind == AT_LEAST) & (table.gap > 0) & (table.gap <= step) & (constraints.costs == np.inf)
    return bool((differ | (table.kind == MODULO)).all())


class KempeAnnealer:
    def __init__(self, network: CostNetwork, seed: int) -> None:
        constraints, light, count = network.constraints, eased(network, RATIO), len(network.domain_of)
        assert constraints is not None and light.constraints is not None
        self._slots, variable = constraints.slots[:, 0], constraints.links.variable
        arcs = constraints.arcs[np.argsort(variable[constraints.arcs.one], kind="stable")]
        one, other, is_rule = variable[arcs.one], variable[arcs.other], arcs.kind == MODULO
        classes = constraints.classes[:, :-1].copy()
        parts_all = np.array([len(set(row)) == len(row) for row in classes.tolist()])
        # A hard rule whose modulus leaves each value a remainder of its own only asks for different values.
        is_rule &= ~(parts_all[arcs.crossed_gap * is_rule] & (constraints.costs[arcs.number] == np.inf))
        differ = np.zeros((count, count // 64 + 1), np.int64)
        np.bitwise_or.at(differ, (one[~is_rule], other[~is_rule] // 64), np.int64(1) << other[~is_rule] % 64)

        weight, true = (own.costs[arcs.number[is_rule]] for own in (light.constraints, constraints))
        unit, values = np.median(weight[weight < np.inf]), constraints.raster.stride - 1
        own, (domain, option) = np.full((2, len(network.own), values), np.inf), np.nonzero(network.own < np.inf)
        own[:, domain, self._slots[domain, option]] = light.own[domain, option] / unit, network.own[domain, option]
        dearest_own = np.where(own[1] < np.inf, own[1], 0).max(axis=1)[network.domain_of].sum()
        self._dearest = true[true < np.inf].sum() / 2 + dearest_own
        self._components = [own for own in separate_parts(network, 1) if len(own) > LONGEST_CHAIN]
        self._across_kinds = len(classes) == 1 and classes.max() < MOST_KINDS
        self._hard = np.flatnonzero(true == np.inf)
        self.chains = Chains(
            differ=differ,
            start=np.searchsorted(one[is_rule], np.arange(count + 1)),
            rules=Rule.rows(
                len(weight),
                other=other[is_rule],
                modulus=arcs.crossed_gap[is_rule],
                weight=weight / unit,
                true=np.minimum(true, 1 + 2 * self._dearest),
            ),
            classes=classes,
            kind=np.unique(classes, axis=1, return_inverse=True)[1].ravel(),
            domain_of=network.domain_of,
            own=own,
            value=np.zeros(count, np.int64),
            tried=np.zeros(count, np.int64),
            best=np.zeros(count, np.int64),
            following=np.zeros(count + values, np.int64),
            chain=np.zeros(LONGEST_CHAIN, np.int64),
            tally=Tally.new(steps=100_000 + 100 * len(arcs) + 20 * own.size),
            rng=new_rng(seed),
        )

    def run(self, choice: np.ndarray, heat: Heat, search: Search) -> np.ndarray:
        """From a feasible choice, with all of the budget. Returns the best since it warmed up, relabelled."""
        chains, tally, is_warm = self.chains, self.chains.tally, False
        chains.value[:] = chains.tried[:] = chains.best[:] = self._slots[chains.domain_of, choice]
        tally.cost = tally.least = 0
        _list_holders(chains)
        steps = max(int(min(CHUNK, search.left / LEVELS) * STEPS_PER_WORK), 20_000)
        while search.running:
            if search.progress > WARM_UP and not is_warm:
                tally.least, is_warm = self._dearest, True
            temperature = heat.firmness * heat.hot * (heat.cold / heat.hot) ** search.progress
            chains.rules.weight[self._hard] = FIRST_PENALTY * (LAST_PENALTY / FIRST_PENALTY) ** search.progress
            _anneal(chains, temperature, heat.firmness, tally.steps + steps)
            search.spend((tally.steps + 5000) / STEPS_PER_WORK)
            tally.steps = 0
        for members in self._components:
            own = chains.own[1, chains.domain_of[members]]
            chains.best[members] = relabelled(chains.best[members], own, chains.kind, self._across_kinds)
            search.spend(WORK_A_RELABELLING + own.size * WORK_A_COST)
        return (self._slots[chains.domain_of] == chains.best[:, None]).argmax(axis=1)


@compiled
def _list_holders(chains: Chains) -> None:
    following, count = chains.following, len(chains.value)
    for place in range(len(following)):
        following[place] = -1
    for variable, value in enumerate(chains.value):
        following[variable], following[count + value] = following[count + value], variable


@compiled
def _anneal(chains: Chains, temperature: float, firmness: float, pause: int) -> None:
    while chains.tally.steps < pause:
        variable, new = below(chains.rng, len(chains.value)), below(chains.rng, chains.own.shape[2])
        old = chains.value[variable]
        chains.tally.steps += 10
        if new == old:
            continue
        length, is_whole = _grow(chains, variable, new)
        change = _change(chains, length, firmness * (chains.kind[old] != chains.kind[new])) if is_whole else math.inf
        if change <= 0 or (change < NEVER * temperature and uniform(chains.rng) < math.exp(-change / temperature)):
            _take(chains, length, chains.kind[old] != chains.kind[new])
        else:
            for member in chains.chain[:length]:
                chains.tried[member] = chains.value[member]


@inlined
def _grow(chains: Chains, variable: int, new: int) -> tuple[int, bool]:
    """Fill `chain` and `tried`. Returns the length, and whether that is all."""
    chain, tried, length, head = chains.chain, chains.tried, 1, 0
    chain[0], tried[variable] = variable, new
    while head < length:
        member = np.uint64(chain[head])
        wanted, head = tried[member], head + 1
        other = chains.following[np.uint64(len(tried) + wanted)]
        while other >= 0:
            chains.tally.steps += 2
            if chains.differ[member, np.uint64(other >> 6)] >> (other & 63) & (tried[np.uint64(other)] == wanted):
                if length == len(chain):
                    return length, False
                chain[length], tried[np.uint64(other)] = other, chains.value[member]
                length += 1
            other = chains.following[np.uint64(other)]
    return length, True


@inlined
def _more_broken(chains: Chains, rule: Rule, member: int, theirs: int) -> int:
    """1 if the member's move breaks the rule and -1 if it mends it, where the other end then has this value."""
    classes = chains.classes[np.uint64(rule.modulus)]
    before = classes[np.uint64(chains.value[member])] == classes[np.uint64(chains.value[np.uint64(rule.other)])]
    return np.int64(classes[np.uint64(chains.tried[member])] == classes[np.uint64(theirs)]) - before


@inlined
def _change(chains: Chains, length: int, firmness: float) -> float:
    """A rule between two members stays as it is, since they only swap or share their values."""
    change = 0.0
    for member in chains.chain[:length]:
        own = chains.own[0, np.uint64(chains.domain_of[member])]
        change += own[np.uint64(chains.tried[member])] - own[np.uint64(chains.value[member])]
        if firmness:
            for rule in chains.rules[chains.start[member] : chains.start[member + 1]]:
                change += (
                    firmness * rule.weight * _more_broken(chains, rule, member, chains.tried[np.uint64(rule.other)])
                )
            chains.tally.steps += chains.start[member + 1] - chains.start[member]
    chains.tally.steps += 6 * length
    return change


@inlined
def _take(chains: Chains, length: int, of_kind: bool) -> None:
    tally, following, count = chains.tally, chains.following, len(chains.value)
    for member in chains.chain[:length]:
        own, old, new = chains.own[1, chains.domain_of[member]], chains.value[member], chains.tried[member]
        tally.cost += own[new] - own[old]
        for rule in chains.rules[chains.start[member] : chains.start[member + of_kind]]:
            tally.cost += rule.true * _more_broken(chains, rule, member, chains.value[np.uint64(rule.other)])
        before = count + old
        while following[before] != member:
            before = following[before]
        following[before] = following[member]
        following[member], following[count + new], chains.value[member] = following[count + new], member, new
        tally.steps += 12 + chains.start[member + of_kind] - chains.start[member]
    if tally.cost < tally.least:
        tally.least = tally.cost
        for variable, value in enumerate(chains.value):
            chains.best[variable] = value
        tally.steps += len(chains.value) // 8
