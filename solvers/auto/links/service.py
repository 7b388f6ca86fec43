"""Most links served (Max-FAP). CN-Tabu moves among consistent partial plans, so it only has to keep its best.

Where nearly all can be served, guided search for a whole plan does better, so the two take turns.
"""

from collections.abc import Iterator
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

from solvers.auto.links.feasible import Feasibility
from solvers.compiled.jit import compiled
from solvers.compiled.structs import Struct
from solvers.exact.bounds.demands import demands_of_links
from solvers.exact.bounds.spectrum import ServiceProver
from solvers.model.arrays import ints
from solvers.model.budget import CHUNK
from solvers.model.links.network import HARD, LinkNetwork
from solvers.model.plan import UNASSIGNED
from solvers.model.search import Search
from solvers.model.solution import Found
from solvers.papers.common.cn_tabu import Memory, cn_tabu, new_memory
from solvers.papers.common.flat_links import FlatLinks, frequencies_of
from solvers.papers.common.incumbent import STEPS_PER_WORK
from solvers.papers.common.link_state import (
    FREE,
    LinkTally,
    adopt,
    conflicting_unit,
    lift,
    new_link_tally,
    place,
    price,
)
from solvers.search.threads import take_turns

FORGETTING = 20
"""Chunks. A tabu grows with each placing, so where some must stay free, it would in the end forbid every good move."""
FIRST_GUIDED, GROWTH, GUIDED_SHARE = 0.02, 1.5, 0.25
"""A turn of guided search is ever longer, and at most this share of what is left."""


class _Worth(Struct):
    value: float


class _Served(NamedTuple):
    """The best partial plan so far."""

    choice: np.ndarray  # (units,)
    worth: _Worth


def serve(network: LinkNetwork, flat: FlatLinks, search: Search) -> Found:
    """`network` is strict, and `flat` has whole ties."""
    objective, unit_of, links = search.pursued, flat.links.unit[:-1], np.arange(len(network.ids))
    assert objective.by_served
    table = objective.by_served(network)
    gains = np.bincount(unit_of, objective.sign * (table[:, 0] - table[:, 1]))
    required = np.zeros(len(gains), np.bool_)
    required[unit_of[network.preassigned.link[network.preassigned.price == HARD]]] = True
    flat = _without_the_hopeless(flat)
    hopeful = np.minimum.reduceat(flat.options.own, flat.option_start[:-1]) == 0

    def value_of(served: np.ndarray) -> float:
        return table[links, ints(served[unit_of])].sum().item()

    bound, worth = value_of(hopeful), np.where(required, gains.sum() + gains, gains)
    tally, memory = new_link_tally(flat, search.seed), new_memory(flat)._replace(units=np.flatnonzero(hopeful))
    best, ranked = _Served(tally.choice.copy(), _Worth.new()), memory.units[np.argsort(-worth[hopeful], kind="stable")]
    prover = ServiceProver(search, bound, network, partial(demands_of_links, network, flat, objective))

    broken = len(flat.arcs) + len(flat.sums)

    def best_value() -> float | None:
        return value_of(best.choice != FREE) if (best.choice != FREE)[required].all() else None

    def going() -> bool:
        if (value := best_value()) is not None:
            search.record(value)
            prover.turn(value)
        return (value is None or not objective.meets(value, prover.bound)) and search.running

    def walks() -> Iterator[None]:
        for chunk in count(1):
            if chunk % FORGETTING == 0:
                memory.times_placed[:] = memory.tabu_until[:] = 0
            before = tally.effort.steps
            _walk(flat, tally, memory, ranked, worth, best, int(before + CHUNK * STEPS_PER_WORK))
            search.spend((tally.effort.steps - before + 20_000) / STEPS_PER_WORK)
            yield

    def guesses() -> Iterator[None]:
        nonlocal broken
        for choice, broken in _trimmed_plans(network, flat, search):  # noqa: B007
            if (total := worth[choice != FREE].sum()) > best.worth.value:
                best.choice[:], best.worth.value = choice, total
                adopt(flat, tally, choice)
            yield

    next(walking := walks())
    take_turns([walking, guesses()], search, lambda: broken - best.worth.value, going)
    served, value = best.choice != FREE, best_value()
    frequencies = frequencies_of(flat, np.where(served, best.choice, flat.option_start[:-1]))
    return Found(np.where(served[unit_of], frequencies, UNASSIGNED), value, bound=prover.bound)


def _trimmed_plans(network: LinkNetwork, flat: FlatLinks, search: Search) -> Iterator[tuple[np.ndarray, int]]:
    """After each turn of guided search: its best plan, less enough units to break nothing, and how much that broke."""
    whole = (feasibility := Feasibility(network, flat, search)).best
    tally, units, work = whole.tally, np.arange(len(whole.choice)), FIRST_GUIDED
    while True:
        feasibility.mend(search.part(GUIDED_SHARE, most=work))
        adopt(flat, tally, whole.choice)
        while tally.totals.cost:
            lift(flat, tally, conflicting_unit(flat, tally, units))
        whole.charge()
        yield tally.choice, whole.cost >> flat.shift
        work *= GROWTH


def _without_the_hopeless(flat: FlatLinks) -> FlatLinks:
    """A victim that its own unit disturbs too much is simply not served."""
    if not flat.unavoidable:
        return flat
    options = flat.options._replace(own=flat.options.own.copy())
    for unit in flat.links.unit[flat.sums.victim[flat.sums.threshold < 0]]:
        options.own[flat.option_start[unit] : flat.option_start[unit + 1]] += 1 << flat.shift
    return flat._replace(options=options, unavoidable=0)


@compiled
def _walk(
    flat: FlatLinks, tally: LinkTally, memory: Memory, ranked: np.ndarray, worth: np.ndarray, best: _Served, pause: int
) -> None:
    while True:
        total = 0.0
        for unit in ranked:
            if tally.choice[unit] == FREE:
                for k in range(price(flat, tally, unit)):
                    if tally.row[k] == 0 and (
                        memory.tabu_until[flat.option_start[unit] + k] <= memory.counters.iteration
                    ):
                        place(flat, tally, unit, flat.option_start[unit] + k)
                        break
            total += worth[unit] * (tally.choice[unit] != FREE)
        if total > best.worth.value:
            best.worth.value = total
            for unit in range(len(worth)):
                best.choice[unit] = tally.choice[unit]
        tally.effort.steps += 100 + 4 * len(ranked)
        last = memory.counters.iteration + 1
        if tally.effort.steps >= pause:
            return
        cn_tabu(flat, tally, memory, np.int64(0), last, tally.effort.steps + 10**9)  # type: ignore[arg-type]
