"""Which constraints a plan breaks, kept up to date as its variables move."""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.compiled.rng import below
from solvers.compiled.structs import Struct
from solvers.model.links.network import Rule
from solvers.search.constraints import FREE, LISTED, MODULO, PRODUCT, SUM, Constraint, Constraints, Share, Term

AT_LEAST, EXACTLY, NOT, AT_MOST = (rule.value for rule in Rule)
FAR = 1 << 60
"""Beyond every frequency."""
NOBODY = -2


class Totals(Struct):
    broken: int  # the change in the number of broken hard constraints, since this was last set
    cost: float  # likewise in the cost of the soft ones
    steps: int  # of work


class Breaches(NamedTuple):
    """A plan, which may be partial, as the constraints see it."""

    constraints: Constraints
    domain_of: np.ndarray  # (variables,)
    weight: np.ndarray  # (constraints,) int32: what each adds to an option's cost. A search may change it at any time
    broken: np.ndarray  # (constraints,)
    load: np.ndarray  # (constraints,) of a sum
    slot: np.ndarray  # (links,) or FREE
    frequency: np.ndarray  # (links,) or FREE
    line: np.ndarray  # (slots,) int32 scratch, all zero between calls
    heard: np.ndarray  # (slots,) likewise
    by_option: np.ndarray  # (width,) likewise
    by_class: np.ndarray  # (moduli, slots + 1) int32, likewise. The last entry marks a row that is in use
    totals: Totals


def new_breaches(constraints: Constraints, domain_of: np.ndarray, weight: np.ndarray) -> Breaches:
    """No variable is placed."""
    count, values, slot = len(constraints.table), constraints.raster.values, constraints.links.fixed.astype(np.int64)
    breaches = Breaches(
        constraints,
        domain_of,
        weight.astype(np.int32),
        np.zeros(count, np.bool_),
        np.zeros(count, np.int64),
        slot,
        np.where(slot == FREE, FREE, values[slot]),
        np.zeros(len(values), np.int32),
        np.zeros(len(values), np.int64),
        np.zeros(constraints.slots.shape[2], np.int64),
        np.zeros((len(constraints.classes), len(values) + 1), np.int32),
        Totals.new(),
    )
    _load_the_fixed(breaches)
    return breaches


@compiled
def _load_the_fixed(breaches: Breaches) -> None:
    for constraint in breaches.constraints.table:
        if constraint.kind == SUM:
            for term in breaches.constraints.terms[constraint.begin : constraint.end]:
                breaches.load[constraint.number] += _disturbance(breaches, constraint, term)
            _mark(breaches, constraint.number, breaches.load[constraint.number] > constraint.gap)


@inlined
def pair_is_broken(constraints: Constraints, arc: Constraint, mine: int, theirs: int) -> bool:
    """`mine` is a slot of the arc's `one`."""
    values, stride = constraints.raster.values, constraints.raster.stride
    apart = abs(values[np.uint64(mine)] - values[np.uint64(theirs)])
    if arc.kind == AT_LEAST:
        return apart < (arc.gap if (mine < stride) == (theirs < stride) else arc.crossed_gap)
    if arc.kind == LISTED:
        pairs, begin, end = listed_with(constraints, arc, theirs)
        while begin < end and pairs[begin, 1] != mine - stride * (mine >= stride):
            begin += 1
        return begin < end
    return distance_is_broken(arc, apart)


@inlined
def distance_is_broken(arc: Constraint, apart: int) -> bool:
    """For the kinds of `Rule` and MODULO, in one polarisation."""
    if arc.kind == AT_LEAST:
        return apart < arc.gap
    if arc.kind == MODULO:
        return apart % arc.gap == 0
    return apart > arc.gap if arc.kind == AT_MOST else (apart == arc.gap) == (arc.kind == NOT)


@inlined
def listed_with(constraints: Constraints, arc: Constraint, theirs: int) -> tuple[np.ndarray, int, int]:
    """The pairs as the arc sees them, and the range of those in which its far end has this slot."""
    pairs, stride = constraints.pairs[np.uint64(arc.one > arc.other)], constraints.raster.stride
    rank, begin, size = theirs - stride * (theirs >= stride), np.int64(arc.begin), arc.end - arc.begin
    while size > 1:
        half = size >> 1
        begin += half * (pairs[np.uint64(begin + half - 1), 0] < rank)
        size -= half
    end = begin = begin + (pairs[np.uint64(begin), 0] < rank)
    while end < arc.end and pairs[np.uint64(end), 0] == rank:
        end += 1
    return pairs, begin, end


@inlined
def _disturbance(breaches: Breaches, constraint: Constraint, term: Term) -> int:
    here, there = breaches.frequency[np.uint64(constraint.one)], breaches.frequency[np.uint64(term.link)]
    if here == FREE or there == FREE or abs(here - there) >= term.reach:
        return 0
    return term.multiplier * breaches.constraints.curves[np.uint64(term.curve + abs(here - there))]


@inlined
def own_load(breaches: Breaches, share: Share) -> int:
    constraints, load = breaches.constraints, 0
    for term in constraints.shared_terms[share.begin : share.end]:
        load += _disturbance(breaches, constraints.table[np.uint64(share.number)], constraints.terms[np.uint64(term)])
    return load


@inlined
def product_without(breaches: Breaches, constraint: Constraint, without: int) -> int:
    """The sum of its terms but for those of one variable, or FAR if another has no frequency."""
    total = 0
    for term in breaches.constraints.terms[constraint.begin : constraint.end]:
        if breaches.constraints.links[term.link].variable != without:
            if breaches.frequency[term.link] == FREE:
                return FAR
            total += term.multiplier * breaches.frequency[term.link]
    return total


@inlined
def _mark(breaches: Breaches, number: int, broken: bool) -> None:
    if broken != breaches.broken[np.uint64(number)]:
        breaches.broken[np.uint64(number)], sign, cost = broken, 2 * broken - 1, breaches.constraints.costs[number]
        if cost == np.inf:
            breaches.totals.broken += sign
        else:
            breaches.totals.cost += sign * cost


@compiled
def assign(breaches: Breaches, variable: int, option: int) -> None:
    """Give a variable an option or FREE, and bring all up to date."""
    constraints = breaches.constraints
    shares = constraints.shares[constraints.share_start[variable] : constraints.share_start[variable + 1]]
    for share in shares:
        if constraints.table[share.number].kind == SUM:
            breaches.load[share.number] -= own_load(breaches, share)
    for place, link in enumerate(constraints.members[variable]):
        if link != FREE:
            slot = FREE if option == FREE else constraints.slots[breaches.domain_of[variable], place, option]
            breaches.slot[link] = slot
            breaches.frequency[link] = FREE if option == FREE else constraints.raster.values[slot]
    for share in shares:
        constraint = constraints.table[share.number]
        if constraint.kind == SUM:
            breaches.load[share.number] += own_load(breaches, share)
            _mark(breaches, share.number, breaches.load[share.number] > constraint.gap)
        else:
            _mark(breaches, share.number, abs(product_without(breaches, constraint, NOBODY)) < constraint.gap)
        breaches.totals.steps += 4 + 2 * (share.end - share.begin)
    for link in constraints.members[variable]:
        if link != FREE:
            mine, arcs = (
                breaches.slot[link],
                constraints.arcs[constraints.arc_start[link] : constraints.arc_start[link + 1]],
            )
            for arc in arcs:
                theirs = breaches.slot[np.uint64(arc.other)]
                _mark(
                    breaches, arc.number, min(mine, theirs) != FREE and pair_is_broken(constraints, arc, mine, theirs)
                )
                breaches.totals.steps += 1 + 4 * (arc.kind == LISTED)
    breaches.totals.steps += 20


@inlined
def _takes_part(breaches: Breaches, share: Share) -> bool:
    """Whether the constraint is broken, and the variable could mend it or make it better."""
    if not breaches.broken[np.uint64(share.number)]:
        return False
    return breaches.constraints.table[share.number].kind == PRODUCT or own_load(breaches, share) > 0


@compiled
def paid(breaches: Breaches, variable: int, weights: np.ndarray) -> float:
    """The sum of the weights of the broken constraints that a variable has a part in."""
    constraints, total = breaches.constraints, 0.0
    for share in constraints.shares[constraints.share_start[variable] : constraints.share_start[variable + 1]]:
        total += weights[share.number] if _takes_part(breaches, share) else 0
    for link in constraints.members[variable]:
        if link != FREE:
            for arc in constraints.arcs[constraints.arc_start[link] : constraints.arc_start[link + 1]]:
                total += weights[np.uint64(arc.number)] if breaches.broken[np.uint64(arc.number)] else 0
            breaches.totals.steps += 10 + (constraints.arc_start[link + 1] - constraints.arc_start[link]) // 2
    return total


@compiled
def any_broken(breaches: Breaches, variable: int, rng: np.ndarray) -> tuple[int, int]:
    """One of the broken constraints that a variable has a part in, or FREE; and another variable that has, or FREE."""
    constraints, number, other, seen = breaches.constraints, FREE, FREE, 0
    for link in constraints.members[variable]:
        if link != FREE:
            for arc in constraints.arcs[constraints.arc_start[link] : constraints.arc_start[link + 1]]:
                if breaches.broken[np.uint64(arc.number)]:
                    seen += 1
                    number, other = (arc.number, arc.other) if below(rng, seen) == 0 else (number, other)
            breaches.totals.steps += 10 + (constraints.arc_start[link + 1] - constraints.arc_start[link]) // 2
    for share in constraints.shares[constraints.share_start[variable] : constraints.share_start[variable + 1]]:
        if _takes_part(breaches, share):
            seen += 1
            if below(rng, seen) == 0:
                number, other = share.number, _partner(breaches, constraints.table[share.number], variable, rng)
        breaches.totals.steps += 2
    return number, FREE if other == FREE else constraints.links[other].variable


@inlined
def _partner(breaches: Breaches, constraint: Constraint, variable: int, rng: np.ndarray) -> int:
    """A link of another variable that has a part in breaking a sum or a product, if there is one."""
    constraints, link = breaches.constraints, constraint.one
    seen = np.int64(constraint.kind == SUM and constraints.links[link].variable != variable)
    for term in constraints.terms[constraint.begin : constraint.end]:
        counts = constraint.kind == PRODUCT or _disturbance(breaches, constraint, term) > 0
        if counts and constraints.links[term.link].variable != variable:
            seen += 1
            link = term.link if below(rng, seen) == 0 else link  # type: ignore[arg-type]
    return link


@inlined
def any_neighbour(breaches: Breaches, variable: int, rng: np.ndarray) -> int:
    """A variable with which this one shares a constraint, or FREE."""
    constraints = breaches.constraints
    link = constraints.members[variable, below(rng, constraints.members.shape[1])]
    link = constraints.members[variable, 0] if link == FREE else link
    arcs, first = constraints.arc_start[link + 1] - constraints.arc_start[link], constraints.share_start[variable]
    shares = constraints.share_start[variable + 1] - first
    if not arcs + shares:
        return FREE
    pick = below(rng, arcs + shares)
    if pick < arcs:
        return constraints.links[constraints.arcs[constraints.arc_start[link] + pick].other].variable
    constraint = constraints.table[constraints.shares[first + pick - arcs].number]
    other = constraints.links[constraint.one].variable
    term = constraints.terms[constraint.begin + below(rng, constraint.end - constraint.begin)]
    return constraints.links[term.link].variable if other == variable else other
