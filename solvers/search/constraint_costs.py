"""Which constraints a plan breaks, and what they would cost each option of a variable.

With thousands of options, running costs for each would take much memory, and a move would have to update them all.
So they are worked out when they are asked for. A constraint rules out ranges of a link's frequencies: its weight is
noted at the two ends of each range, and one running sum over the band then gives the cost of every frequency.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.compiled.rng import below
from solvers.compiled.structs import Struct
from solvers.model.links.network import Rule
from solvers.search.constraints import FREE, JOINT, LISTED, PRODUCT, SUM, Constraint, Constraints, Raster, Share, Term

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
    weight: (
        np.ndarray
    )  # (constraints,) int32: what each adds to the cost of an option. A search may change it at any time
    broken: np.ndarray  # (constraints,)
    load: np.ndarray  # (constraints,) of a sum
    slot: np.ndarray  # (links,) or FREE
    frequency: np.ndarray  # (links,) or FREE
    line: np.ndarray  # (slots,) int32 scratch, all zero between calls
    heard: np.ndarray  # (slots,) likewise
    by_option: np.ndarray  # (width,) likewise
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
        pairs, begin, end = _listed_with(constraints, arc, theirs)
        while begin < end and pairs[begin, 1] != mine - stride * (mine >= stride):
            begin += 1
        return begin < end
    return distance_is_broken(arc, apart)


@inlined
def distance_is_broken(arc: Constraint, apart: int) -> bool:
    """For the kinds of `Rule`, in one polarisation."""
    if arc.kind == AT_LEAST:
        return apart < arc.gap
    return apart > arc.gap if arc.kind == AT_MOST else (apart == arc.gap) == (arc.kind == NOT)


@inlined
def _listed_with(constraints: Constraints, arc: Constraint, theirs: int) -> tuple[np.ndarray, int, int]:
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
def _own_load(breaches: Breaches, share: Share) -> int:
    constraints, load = breaches.constraints, 0
    for term in constraints.shared_terms[share.begin : share.end]:
        load += _disturbance(breaches, constraints.table[np.uint64(share.number)], constraints.terms[np.uint64(term)])
    return load


@inlined
def _product(breaches: Breaches, constraint: Constraint, without: int) -> int:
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
            breaches.load[share.number] -= _own_load(breaches, share)
    for place, link in enumerate(constraints.members[variable]):
        if link != FREE:
            slot = FREE if option == FREE else constraints.slots[breaches.domain_of[variable], place, option]
            breaches.slot[link] = slot
            breaches.frequency[link] = FREE if option == FREE else constraints.raster.values[slot]
    for share in shares:
        constraint = constraints.table[share.number]
        if constraint.kind == SUM:
            breaches.load[share.number] += _own_load(breaches, share)
            _mark(breaches, share.number, breaches.load[share.number] > constraint.gap)
        else:
            _mark(breaches, share.number, abs(_product(breaches, constraint, NOBODY)) < constraint.gap)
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
    return breaches.constraints.table[share.number].kind == PRODUCT or _own_load(breaches, share) > 0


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


@inlined
def _rank(raster: Raster, frequency: int) -> int:
    """That of the first frequency which is no lower. It must be within the band, or one above."""
    rank = raster.buckets[np.uint64((frequency - raster.lowest) >> raster.shift)]
    while raster.shift and raster.values[np.uint64(rank)] < frequency:
        rank += 1
    return rank


@inlined
def _ranks(raster: Raster, lowest: int, highest: int, low: int, high: int) -> tuple[int, int]:
    """Where the frequencies from `low` to `high` begin and end, among those from `lowest` to `highest`."""
    low = min(max(low, lowest), highest + 1)
    return _rank(raster, low), _rank(raster, max(min(high, highest) + 1, low))


@inlined
def _note(line: np.ndarray, stride: int, ranks: tuple[int, int], weight: int) -> None:
    """A range of frequencies costs so much more, in either polarisation."""
    for vertical in range(1 + (len(line) > stride)):
        line[np.uint64(vertical * stride + ranks[0])] += weight
        line[np.uint64(vertical * stride + ranks[1])] -= weight


@compiled
def add_prices(breaches: Breaches, variable: int, row: np.ndarray, low: int, high: int) -> None:
    """To the entries `low` to `high` of the row, add the weights of what each option would break.

    A sum that the others break without it counts for no option.
    """
    constraints, line = breaches.constraints, breaches.line
    shares = constraints.shares[constraints.share_start[variable] : constraints.share_start[variable + 1]]
    for place, link in enumerate(constraints.members[variable]):
        if link == FREE:
            break
        _note_pairs(breaches, link)
        for share in shares:
            if share.link == link:
                _note_share(breaches, share)
        own = constraints.links[link]
        first, end = _ranks(constraints.raster, own.lowest, own.highest, own.lowest, own.highest)
        for plane in range(0, len(line), constraints.raster.stride):
            total = np.int32(0)
            for slot in range(np.uint64(plane + first), np.uint64(plane + end)):
                line[slot] = total = np.int32(total + line[slot])
        slots = constraints.slots[breaches.domain_of[variable], place]
        for k in range(np.uint64(low), np.uint64(high)):
            row[k] += line[np.uint32(slots[k])]
        for plane in range(0, len(line), constraints.raster.stride):
            for slot in range(np.uint64(plane + first), np.uint64(plane + end + 1)):
                line[slot] = 0
        breaches.totals.steps += 15 + (high - low + (end - first) * len(line) // constraints.raster.stride) // 7
    for share in shares:
        if share.link == JOINT:
            _add_joint_prices(breaches, variable, share, row, low, high)


@inlined
def _note_pairs(breaches: Breaches, link: int) -> None:
    constraints, line, raster = breaches.constraints, breaches.line, breaches.constraints.raster
    lowest, highest, stride = constraints.links[link].lowest, constraints.links[link].highest, raster.stride
    steps = 0
    for arc in constraints.arcs[constraints.arc_start[link] : constraints.arc_start[link + 1]]:
        theirs, there = breaches.slot[np.uint64(arc.other)], breaches.frequency[np.uint64(arc.other)]
        weight = breaches.weight[np.uint64(arc.number)]
        if theirs == FREE:
            continue
        if arc.kind == AT_LEAST:
            for vertical in range(1 + (len(line) > stride)):
                gap = arc.gap if (vertical == 0) == (theirs < stride) else arc.crossed_gap
                first, end = _ranks(raster, lowest, highest, there - gap + 1, there + gap - 1)
                line[np.uint64(vertical * stride + first)] += weight
                line[np.uint64(vertical * stride + end)] -= weight
            steps += 2 + (len(line) > stride)
        elif arc.kind == LISTED:
            pairs, begin, end = _listed_with(constraints, arc, theirs)
            for mine in pairs[begin:end, 1]:
                _note(line, stride, (mine, mine + 1), weight * (lowest <= raster.values[mine] <= highest))
            steps += 6
        else:
            # EXACTLY and AT_MOST charge the whole band, and then take back what they allow.
            if arc.kind != NOT:
                _note(line, stride, _ranks(raster, lowest, highest, lowest, highest), weight)
            for side in range(1 if arc.kind == AT_MOST or not arc.gap else 2):
                low = there - arc.gap + 2 * side * arc.gap
                ranks = _ranks(raster, lowest, highest, low, there + arc.gap if arc.kind == AT_MOST else low)
                _note(line, stride, ranks, weight if arc.kind == NOT else -weight)
            steps += 5
    breaches.totals.steps += steps


@inlined
def _note_share(breaches: Breaches, share: Share) -> None:
    """The frequencies with which one link would hit a product, or tip a sum over its threshold."""
    constraints, raster = breaches.constraints, breaches.constraints.raster
    constraint, weight, own = (
        constraints.table[share.number],
        breaches.weight[share.number],
        constraints.links[share.link],
    )
    terms, breaches.totals.steps = constraints.shared_terms[share.begin : share.end], breaches.totals.steps + 15
    if constraint.kind == PRODUCT:
        rest, factor = _product(breaches, constraint, own.variable), 0
        for term in terms:
            factor += constraints.terms[term].multiplier
        if rest != FAR:
            rest, factor = (-rest, factor) if factor > 0 else (rest, -factor)
            low, high = (rest - constraint.gap) // factor + 1, (rest + constraint.gap - 1) // factor
            _note(breaches.line, raster.stride, _ranks(raster, own.lowest, own.highest, low, high), weight)
        return
    room = constraint.gap - breaches.load[share.number] + _own_load(breaches, share)
    if room < 0:
        return
    heard, lowest_rank, highest_rank = breaches.heard, raster.stride, 0
    for number in terms:
        term = constraints.terms[number]
        there = breaches.frequency[constraint.one if term.link == share.link else term.link]
        if there == FREE:
            continue
        if len(terms) == 1:
            gap = _least_gap(constraints.curves[term.curve : term.curve + term.reach], term.multiplier, room)
            ranks = _ranks(raster, own.lowest, own.highest, there - gap + 1, there + gap - 1)
            _note(breaches.line, raster.stride, ranks, weight)
            return
        first, end = _ranks(raster, own.lowest, own.highest, there - term.reach + 1, there + term.reach - 1)
        for rank in range(np.uint64(first), np.uint64(end)):
            heard[rank] += (
                term.multiplier * constraints.curves[np.uint64(term.curve + abs(raster.values[rank] - there))]
            )
        lowest_rank, highest_rank = min(lowest_rank, first), max(highest_rank, end)
        breaches.totals.steps += 5 + (end - first) // 4
    tipped = False
    for rank in range(lowest_rank, highest_rank + 1):
        if (heard[np.uint64(rank)] > room) != tipped:
            tipped = not tipped
            for plane in range(0, len(heard), raster.stride):
                breaches.line[plane + rank] += weight if tipped else -weight
        heard[np.uint64(rank)] = 0
    breaches.totals.steps += max(0, highest_rank - lowest_rank) // 6


@inlined
def _least_gap(curve: np.ndarray, multiplier: int, room: int) -> int:
    low, high = 0, len(curve)
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if multiplier * curve[np.uint64(middle)] > room else (low, middle)
    return low


@compiled
def _add_joint_prices(breaches: Breaches, variable: int, share: Share, row: np.ndarray, low: int, high: int) -> None:
    """Where several links of the variable take part in a constraint, its options are tried one by one."""
    constraints, weight = breaches.constraints, breaches.weight[share.number]
    constraint, slots, totals = (
        constraints.table[share.number],
        constraints.slots[breaches.domain_of[variable]],
        breaches.by_option,
    )
    values, is_sum = constraints.raster.values, constraint.kind == SUM
    rest = (
        breaches.load[share.number] - _own_load(breaches, share) if is_sum else _product(breaches, constraint, variable)
    )
    if rest == FAR or (is_sum and rest > constraint.gap):
        return
    for number in constraints.shared_terms[share.begin : share.end]:
        term = constraints.terms[number]
        inside = constraints.links[term.link].variable == variable
        near, far = (term.link, constraint.one) if inside else (constraint.one, term.link)
        mine, theirs, there = slots[constraints.links[near].place], slots[0], breaches.frequency[far]
        both = constraints.links[far].variable == variable
        theirs = slots[constraints.links[far].place] if both else theirs
        if not is_sum:
            for k in range(np.uint64(low), np.uint64(high)):
                totals[k] += term.multiplier * values[np.uint32(mine[k])]
        elif both or there != FREE:
            for k in range(np.uint64(low), np.uint64(high)):
                apart = abs(values[np.uint32(mine[k])] - (values[np.uint32(theirs[k])] if both else there))
                if apart < term.reach:
                    totals[k] += term.multiplier * constraints.curves[np.uint64(term.curve + apart)]
    for k in range(np.uint64(low), np.uint64(high)):
        row[k] += weight * (rest + totals[k] > constraint.gap if is_sum else abs(rest + totals[k]) < constraint.gap)
        totals[k] = 0
    breaches.totals.steps += (1 + 2 * (share.end - share.begin)) * (high - low) // 8
