"""What the constraints would cost each option of a variable.

With thousands of options, running costs for each would take much memory, and a move would have to update them all.
So they are worked out when they are asked for. A constraint rules out ranges of a link's frequencies: its weight is
noted at the two ends of each range, and one running sum over the band then gives the cost of every frequency.
"""

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.search.breaches import AT_LEAST, AT_MOST, FAR, NOT, Breaches, listed_with, own_load, product_without
from solvers.search.constraints import FREE, JOINT, LISTED, MODULO, PRODUCT, SUM, Raster, Share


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
        _add_classes(breaches, first, end)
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
            pairs, begin, end = listed_with(constraints, arc, theirs)
            for mine in pairs[begin:end, 1]:
                _note(line, stride, (mine, mine + 1), weight * (lowest <= raster.values[mine] <= highest))
            steps += 6
        elif arc.kind == MODULO:
            weights = breaches.by_class[np.uint64(arc.crossed_gap)]
            weights[np.uint32(constraints.classes[np.uint64(arc.crossed_gap), np.uint64(theirs)])] += weight
            weights[-1] = 1
            steps += 2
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
def _add_classes(breaches: Breaches, first: int, end: int) -> None:
    """To the running sums of these ranks, add what was noted for their remainders."""
    line, classes = breaches.line, breaches.constraints.classes
    for modulus in range(len(classes)):
        weights = breaches.by_class[modulus]
        if weights[-1]:
            for plane in range(0, len(line), breaches.constraints.raster.stride):
                for slot in range(np.uint64(plane + first), np.uint64(plane + end)):
                    line[slot] += weights[np.uint32(classes[modulus, slot])]
            for own in range(len(weights)):
                weights[own] = 0
            breaches.totals.steps += 5 + len(line) // 6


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
        rest, factor = product_without(breaches, constraint, own.variable), 0
        for term in terms:
            factor += constraints.terms[term].multiplier
        if rest != FAR:
            rest, factor = (-rest, factor) if factor > 0 else (rest, -factor)
            low, high = (rest - constraint.gap) // factor + 1, (rest + constraint.gap - 1) // factor
            _note(breaches.line, raster.stride, _ranks(raster, own.lowest, own.highest, low, high), weight)
        return
    room = constraint.gap - breaches.load[share.number] + own_load(breaches, share)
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
        breaches.load[share.number] - own_load(breaches, share)
        if is_sum
        else product_without(breaches, constraint, variable)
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
