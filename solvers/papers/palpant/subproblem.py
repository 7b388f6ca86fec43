"""The sub-problems of large neighbourhood search: choosing the freed units, and the exact solver.

The exact solver keeps lists of its own for the few units that it frees. Repricing all their fixed neighbours at each
move would take far longer than the search itself, so it leaves `LinkState.table` stale from its first move on.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.compiled.rng import below
from solvers.compiled.structs import Rows, Struct
from solvers.papers.common.flat_links import FREE, FlatLinks
from solvers.papers.common.link_state import (
    NEVER,
    LinkState,
    Window,
    breaks_arc,
    in_violated_sum,
    load_sums,
    set_option,
)
from solvers.papers.palpant.domains import Domain, Pool, confine, move_to, new_pool, open_domain, react, sift


class TreeNode(Struct):
    """One depth of the search."""

    position: int  # of the unit that is chosen here
    entry: int  # in the pool: the option that was tried last
    level: int  # its cost
    most: int  # that an option may cost
    top: int  # where the lists of this depth and those above end


class SubproblemCounts(Struct):
    solved: int  # sub-problems that the exact search ended with a plan, or with the proof that there is none
    cut: int  # at the limit of nodes


class Subproblem(NamedTuple):
    units: np.ndarray  # (most freed units,) by position
    before: np.ndarray  # (units,) the option that a freed unit had, FREE for all others
    related: np.ndarray  # (most freed units,) bit p % 64 is set if position p shares a constraint with it
    unit_bits: np.ndarray  # (units,) all zero between calls: the bit of each freed unit
    sum_bits: np.ndarray  # (cumulative constraints,) likewise: the bits of the freed units in each
    nodes: Rows  # (most freed units + 1,) of TreeNode
    windows: Rows  # likewise, of Window: the frequencies allowed at each depth
    domains: Rows  # (depths x most freed units,) of Domain
    pool: Pool
    counts: SubproblemCounts


def new_subproblem(flat: FlatLinks, size: int) -> Subproblem:
    units = len(flat.option_start) - 1
    size = min(size, units)
    return Subproblem(
        units=np.zeros(size, np.int64),
        before=np.full(units, FREE),
        related=np.zeros(size, np.int64),
        unit_bits=np.zeros(units, np.int64),
        sum_bits=np.zeros(len(flat.sums), np.int64),
        nodes=TreeNode.rows(size + 1),
        windows=Window.rows(size + 1),
        domains=Domain.rows((size + 1) * size),
        pool=new_pool(flat, size),
        counts=SubproblemCounts.new(),
    )


@inlined
def _own_cost(flat: FlatLinks, state: LinkState, unit: int) -> int:
    """Of a placed unit against the other placed ones, sums aside."""
    cost = flat.options.own[state.choice[unit]]
    steps = 30 + 12 * (flat.term_start[unit + 1] - flat.term_start[unit])
    for link in flat.members[flat.member_start[unit] : flat.member_start[unit + 1]]:
        for arc in range(flat.links[link].first_arc, flat.links[link + 1].first_arc):
            cost += flat.arcs[arc].weight * breaks_arc(flat, state, link, arc)
            steps += 2
    state.effort.steps += steps
    return cost


@compiled
def put(flat: FlatLinks, state: LinkState, unit: int, option: int) -> None:
    """Give a unit an option or FREE. The cost and the loads follow, but not the table."""
    if state.choice[unit] != FREE:
        state.totals.cost += load_sums(flat, state.frequency, state.load, unit, -1) - _own_cost(flat, state, unit)
    set_option(flat, state, unit, option)
    if option != FREE:
        state.totals.cost += load_sums(flat, state.frequency, state.load, unit, 1) + _own_cost(flat, state, unit)


@compiled
def violates(flat: FlatLinks, state: LinkState, unit: int) -> bool:
    """Whether a placed unit takes part in a violated constraint."""
    return in_violated_sum(flat, state.load, unit) or _own_cost(flat, state, unit) > 0


@compiled
def gather(flat: FlatLinks, state: LinkState, sub: Subproblem, seed: int, size: int) -> int:
    """Choose up to `size` units, breadth first from `seed` (Section 5.4.2). Returns their number."""
    sub.units[0], sub.before[seed] = seed, state.choice[seed]
    count, head = 1, 0
    while head < count < size:
        first = flat.neighbour_start[sub.units[head]]
        degree = flat.neighbour_start[sub.units[head] + 1] - first
        offset = below(state.rng, degree)
        for k in range(offset, offset + degree):
            other = flat.neighbours[first + (k if k < degree else k - degree)]
            if sub.before[other] == FREE and count < size:
                sub.units[count], sub.before[other] = other, state.choice[other]
                count += 1
        head += 1
        state.effort.steps += 30 + 4 * degree
    return count


@compiled
def free(flat: FlatLinks, state: LinkState, sub: Subproblem, count: int) -> None:
    for unit in sub.units[:count]:
        put(flat, state, unit, np.int64(FREE))  # type: ignore[arg-type]


@compiled
def close(flat: FlatLinks, state: LinkState, sub: Subproblem, count: int) -> None:
    """End a sub-problem. Units that are still free get their old options back."""
    for unit in sub.units[:count]:
        if state.choice[unit] == FREE:
            put(flat, state, unit, sub.before[unit])
        sub.before[unit] = FREE


@compiled
def solve_exactly(
    flat: FlatLinks, state: LinkState, sub: Subproblem, count: int, bound: int, span: int, nodes: int
) -> bool:
    """Place the freed units at a cost of at most `bound`, inside `sub.windows[0]` and within `span`.

    Depth-first search with forward checking: smallest domain first, and its cheapest, then lowest,
    option first. After `nodes` nodes it gives up. Without a plan it leaves the units free.
    """
    depth = 0 if _open_root(flat, state, sub, count, bound) else -1
    while 0 <= depth < count and nodes > 0:
        node, here, deeper = sub.nodes[depth], sub.windows[depth], sub.windows[depth + 1]
        unit = sub.units[node.position]
        if not _next_option(state, sub.pool, node, sub.domains[depth * count + node.position]):
            put(flat, state, unit, np.int64(FREE))  # type: ignore[arg-type]
            depth -= 1
            continue
        option = flat.option_start[unit] + sub.pool.option[node.entry]
        low, high = flat.options.low[option], flat.options.high[option]
        put(flat, state, unit, option)
        deeper.floor, deeper.ceiling = max(here.floor, high - span), min(here.ceiling, low + span)
        nodes -= 1
        if node.top + (count - depth - 1) * len(sub.pool.heard) > len(sub.pool.option):
            nodes = 0
        elif high - low <= span:
            depth += _propagate(flat, state, sub, count, depth, bound)
    if depth < count:
        free(flat, state, sub, count)
    sub.counts.cut += 0 <= depth < count
    sub.counts.solved += not 0 <= depth < count
    return depth == count


@compiled
def _open_root(flat: FlatLinks, state: LinkState, sub: Subproblem, count: int, bound: int) -> bool:
    slack, top = bound - state.totals.cost, 0
    for position in range(count if slack >= 0 else 0):
        domain = sub.domains[position]
        domain.begin = top
        open_domain(flat, state, sub.pool, sub.units[position], domain, sub.windows[0], slack)
        if domain.end == top:
            return False
        slack, top = slack - domain.least, domain.end
    _relate(flat, state, sub, count)
    sub.nodes[0].top = top
    return slack >= 0 and _branch(state, sub, count, np.int64(0), slack)  # type: ignore[arg-type]


@compiled
def _relate(flat: FlatLinks, state: LinkState, sub: Subproblem, count: int) -> None:
    for stage in range(3):  # set the bits, read them, and clear them
        for position in range(count):
            unit, bit, related = sub.units[position], 1 << (position & 63), 0
            for term in range(flat.term_start[unit], flat.term_start[unit + 1]):
                k = flat.terms[term].constraint
                related |= sub.sum_bits[k]
                sub.sum_bits[k] = sub.sum_bits[k] | bit if stage < 2 else 0
            sub.unit_bits[unit] = bit if stage < 2 else 0
            if stage == 1:
                for other in flat.neighbours[flat.neighbour_start[unit] : flat.neighbour_start[unit + 1]]:
                    related |= sub.unit_bits[other]
                sub.related[position] = related
            state.effort.steps += 15 + flat.term_start[unit + 1] - flat.term_start[unit]


@compiled
def _propagate(flat: FlatLinks, state: LinkState, sub: Subproblem, count: int, depth: int, bound: int) -> bool:
    """Make the lists of the next depth, after this depth's choice. False if that choice leads nowhere."""
    node, here, deeper = sub.nodes[depth], sub.windows[depth], sub.windows[depth + 1]
    slack, top, placed = bound - state.totals.cost, node.top, sub.units[node.position]
    narrower = deeper.floor > here.floor or deeper.ceiling < here.ceiling
    lists = sub.domains[(depth + 1) * count :]
    for position in range(count):
        if state.choice[sub.units[position]] == FREE:
            lists[position] = sub.domains[depth * count + position]
            slack -= lists[position].least
    state.effort.steps += 30 + 8 * count
    for position in range(count):
        unit, domain = sub.units[position], lists[position]
        if state.choice[unit] != FREE or slack < 0:
            continue
        related = sub.related[node.position] >> (position & 63) & 1
        changed = related != 0 and react(flat, state, sub.pool, unit, domain, placed, top)
        if narrower:
            move_to(state, sub.pool, domain, top)
            confine(flat, state, sub.pool, unit, domain, deeper)
        if changed or narrower:
            slack += domain.least
            sift(state, sub.pool, domain, slack)
            slack, top = slack - domain.least, domain.end
    sub.nodes[depth + 1].top = top
    return slack >= 0 and (depth + 1 == count or _branch(state, sub, count, depth + 1, slack))


@compiled
def _branch(state: LinkState, sub: Subproblem, count: int, depth: int, slack: int) -> bool:
    """Choose the free unit with the fewest affordable options. False if it has none."""
    node, fewest = sub.nodes[depth], NEVER
    for position in range(count):
        if state.choice[sub.units[position]] == FREE:
            domain = sub.domains[depth * count + position]
            affordable, most = domain.end - domain.begin, domain.least + slack
            if domain.dearest > most:
                state.effort.steps += 10 + affordable // 6
                cost, affordable = sub.pool.cost[domain.begin : domain.end], 0
                for k in range(len(cost)):
                    affordable += cost[k] <= most
            if affordable < fewest:
                fewest, node.position, node.most = affordable, position, most
                node.entry, node.level = domain.begin - 1, domain.least
    return fewest > 0


@compiled
def _next_option(state: LinkState, pool: Pool, node: TreeNode, domain: Domain) -> bool:
    """Go on to the next option of the same cost, or else to the first of the next cost."""
    while node.level <= node.most:
        for entry in range(node.entry + 1, domain.end):
            if pool.cost[entry] == node.level:
                state.effort.steps += 10 + (entry - node.entry) // 2
                node.entry = entry
                return True
        level, cost = NEVER, pool.cost[domain.begin : domain.end]
        for k in range(len(cost) if domain.dearest > node.level else 0):
            level = min(level, cost[k] if cost[k] > node.level else NEVER)
        node.entry, node.level = domain.begin - 1, level
        state.effort.steps += 10 + len(cost)
    return False
