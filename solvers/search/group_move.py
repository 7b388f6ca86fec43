"""The best options for all variables of one group at once, such as all channels of a cell."""

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.compiled.rng import below
from solvers.compiled.simd import WIDE, load, plus, store
from solvers.search.adjacency import BLOCKED
from solvers.search.evaluator import Evaluator, move, row_of
from solvers.search.gibbs import FAR, NOISE, GibbsSampler, held


@compiled
def move_group(evaluator: Evaluator, sampler: GibbsSampler, group: int) -> None:
    """The cheapest options under noise that are far enough apart, by dynamic programming from the top down.

    A group with two roles has a leader, such as a BCCH, whose row differs from the others'.
    """
    first, end, width, best, apart = (
        evaluator.first[group],
        evaluator.end[group],
        evaluator.width,
        sampler.best,
        sampler.apart[group],
    )
    leader = first if evaluator.sets_of[first, 1] != evaluator.sets_of[first + 1, 1] else end - 1
    noise, present = below(sampler.rng, NOISE), 0
    for kind, variable in enumerate((first + end - 1 - leader, leader)):
        _without_the_group(evaluator, sampler, variable, sampler.row[kind * width :], noise)
    plain_row, leaders_row = sampler.row[:width], sampler.row[width:]
    for variable in range(first, end):
        option = evaluator.choice[variable]
        inner = held(evaluator, sampler, variable) + sampler.noise[noise + option]
        outer = (leaders_row if variable == leader else plain_row)[option]
        present += inner + outer
    # best[0, m, k]: m plain variables from option k up; best[1, m, k]: m variables, of which one is the leader.
    for count in range(1, end - first + 1):
        plain, led = FAR, FAR
        best[0, count, width], best[1, count, width] = plain, led
        for k in range(width - 1, -1, -1):
            rest = min(k + apart, width)
            as_plain, as_leader = _bar(plain_row[k]), _bar(leaders_row[k])
            plain = min(plain, as_plain + best[0, count - 1, rest])
            led = min(
                led, as_leader + best[0, count - 1, rest], as_plain + best[1, count - 1, rest] if count > 1 else led
            )
            best[0, count, k], best[1, count, k] = plain, led
    evaluator.effort.steps += 60 + 3 * (end - first) * width
    if 2 * best[1, end - first, 0] < present:
        _take_the_best(evaluator, sampler, first, end, leader, apart)


@inlined
def _without_the_group(evaluator: Evaluator, sampler: GibbsSampler, variable: int, row: np.ndarray, noise: int) -> None:
    """A variable's costs with noise, less all that comes from its own group."""
    shared, own, group = row_of(evaluator, variable, 0), row_of(evaluator, variable, 1), evaluator.sets_of[variable, 0]
    for block in range(0, evaluator.width, WIDE):
        costs = plus(load(evaluator.rows, shared + block), load(evaluator.rows, own + block))
        store(row, block, plus(costs, load(sampler.noise, noise + block)))
    for which in range(2):
        section = evaluator.sections[evaluator.sets_of[variable, which]]
        for arc in evaluator.arcs[section.narrow : section.table]:
            if evaluator.first[group] <= evaluator.first[arc.other] < evaluator.end[group]:
                for option in evaluator.choice[evaluator.first[arc.other] : evaluator.end[arc.other]]:
                    low = option - arc.length // 2 + 1
                    for k in range(max(0, low), min(evaluator.width, low + arc.length)):
                        row[k] -= evaluator.windows[arc.at + k - low]
        evaluator.effort.steps += section.table - section.narrow


@inlined
def _take_the_best(evaluator: Evaluator, sampler: GibbsSampler, first: int, end: int, leader: int, apart: int) -> None:
    best, chosen, width, own = sampler.best, sampler.chosen, evaluator.width, evaluator.choice[first:end]
    k, needs_leader, slot, lead = 0, 1, 0, leader - first
    for count in range(end - first, 0, -1):
        while best[needs_leader, count, k] == best[needs_leader, count, k + 1]:
            k += 1
        rest = min(k + apart, width)
        if needs_leader and best[1, count, k] == _bar(sampler.row[width + k]) + best[0, count - 1, rest]:
            chosen[lead], needs_leader = k, 0
        else:
            slot += slot == lead
            chosen[slot], slot = k, slot + 1
        k = rest
    for mine in range(len(own)):  # whoever can keep its option does
        for k in range(len(own)):
            if chosen[k] == own[mine] and evaluator.sets_of[first + k, 1] == evaluator.sets_of[first + mine, 1]:
                chosen[k], chosen[mine] = chosen[mine], chosen[k]
    for mine in range(len(own)):
        if own[mine] != chosen[mine]:
            move(evaluator, first + mine, chosen[mine])


@inlined
def _bar(cost: int) -> int:
    return cost if cost < BLOCKED * 3 // 4 else 1 << 40
