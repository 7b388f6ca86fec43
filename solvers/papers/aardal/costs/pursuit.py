"""From a search for least cost to each objective.

Less spectrum is a series of attempts, each for a plan without violations among fewer frequencies (Section 5.3).
"""

from collections.abc import Callable, Iterator
from copy import copy
from functools import partial, wraps
from typing import TypeVar

import numpy as np

from solvers.model.arrays import ranges, starts
from solvers.model.cells.network import CellNetwork
from solvers.model.links.network import LinkNetwork
from solvers.model.objectives import Aim
from solvers.model.plan import bare
from solvers.model.search import Search
from solvers.model.solution import Found
from solvers.papers.aardal.costs.stand_ins import BestPlan, StandIn, stand_ins
from solvers.papers.aardal.costs.state import SearchState
from solvers.search.evaluator import FREE
from solvers.search.network import TABLE, CostNetwork, Edge, has_weights, trimmed
from solvers.search.threads import together

Network = LinkNetwork | CellNetwork
Heuristic = Callable[[SearchState], None]
P = TypeVar("P")

SAMPLES = 3
"""The budget is shared among so many samples of the options, where not all fit into tables."""
FIRST_STRIDES = 16
"""The first stride is this part of the span. Each failure halves it."""
PATIENCE, PATIENCE_A_VARIABLE, MORE_PATIENCE = 0.01, 1e-4, 1.4
"""The work for an attempt, and its growth with each failure at the least stride."""
DEEPEST = 8
"""A violation counts the channels by which it misses its gap, as in Costa (1993), in at most so many grades."""


def for_every_objective(improve: Callable[[SearchState, P], None]) -> Callable[[Network, Search, P], Found]:
    """Turns a function that lowers the cost of a `SearchState` into a method, with the same parameters."""

    @wraps(improve)
    def method(instance: Network, search: Search, parameters: P) -> Found:
        return pursue(instance, search, lambda state: improve(state, parameters))

    return method


def pursue(instance: Network, search: Search, heuristic: Heuristic) -> Found:
    """Each thread has its own copy of the heuristic, which may learn from one attempt to the next."""
    return together(search, lambda own: _pursue(instance, own, copy(heuristic)))


def _pursue(instance: Network, search: Search, heuristic: Heuristic) -> Found:
    best, stand_in_for, whole = BestPlan(instance, search), stand_ins(instance, search), search.left
    spectral = search.pursued.of_spectrum or search.pursued.then_span
    while True:
        stand_in = stand_in_for(best.plan)
        part = search.part(1, most=whole / SAMPLES) if stand_in.sampled else search
        if not best.clean:
            network = stand_in.lowering.network
            weighted = has_weights(network) and not search.pursued.strict
            _attempt(heuristic, best, stand_in, network if weighted else as_violations(network), part)
        if best.clean and spectral:
            _lower_spectrum(heuristic, best, stand_in, part)
        if not (stand_in.sampled and search.running) or (best.clean and not spectral):
            return best.found()


def as_violations(network: CostNetwork) -> CostNetwork:
    """Whatever costs anything is a violation, which a search may pass through. Nothing is forbidden any more."""
    edges, own = network.edges, np.where(network.own == network.own.min(axis=1, keepdims=True), 0, np.inf)
    near = np.flatnonzero(edges.reach != TABLE)
    reach, at = edges.reach[near], edges.at.copy()
    begins = starts(reach)
    violated = network.costs[ranges(at[near], reach)] > 0
    free = np.where(violated, np.repeat(begins[1:], reach), np.arange(len(violated)))
    depth = np.minimum.accumulate(free[::-1])[::-1] - np.arange(len(violated))
    tables = network.costs > 0 if len(near) < len(edges) else np.zeros(0)
    at[near] = len(tables) + begins[:-1]
    costs = np.append(tables, np.ceil(depth * DEEPEST / depth.max(initial=DEEPEST)))
    edges = Edge.rows(len(edges), one=edges.one, other=edges.other, at=at, reach=edges.reach)
    return network._replace(own=own, costs=costs, edges=edges)


def _attempt(heuristic: Heuristic, best: BestPlan, stand_in: StandIn, network: CostNetwork, search: Search) -> None:
    start = np.full(len(network.sets_of), FREE) if best.plan is None else stand_in.lowering.choice_of(best.plan)
    state = SearchState(stand_in, network, start, best, search)
    if state.running:
        heuristic(state)
    state.report()


def _lower_spectrum(heuristic: Heuristic, best: BestPlan, stand_in: StandIn, search: Search) -> None:
    network, frequencies = as_violations(stand_in.lowering.network), bare(stand_in.lowering.signals)
    aim, failures, stride = search.pursued.aim, 0, int(np.ptp(frequencies)) + 1
    narrower = partial(_fewer, frequencies) if aim is Aim.COUNT else partial(_windows, frequencies, aim is Aim.TOP)
    while search.running:
        used, before = bare(np.asarray(best.plan)), best.key
        stride = min(stride, max(1, (len(np.unique(used)) if aim is Aim.COUNT else int(np.ptp(used))) // FIRST_STRIDES))
        search.spend(1e-4 + 2e-8 * frequencies.size)
        own = (np.where(open_, network.own, np.inf) for open_ in narrower(used, stride, failures))
        if (left := next((costs for costs in own if (costs == 0).any(axis=1).all()), None)) is not None:
            patience = (PATIENCE + PATIENCE_A_VARIABLE * len(network.sets_of)) * MORE_PATIENCE**failures
            _attempt(heuristic, best, stand_in, trimmed(network._replace(own=left)), search.part(1, most=patience))
        elif stride == 1:
            return
        if best.key < before:
            failures = 0
        else:
            failures, stride = failures + (stride == 1), max(1, stride // 2)


def _windows(frequencies: np.ndarray, top: bool, used: np.ndarray, stride: int, failures: int) -> Iterator[np.ndarray]:
    """The options that are left when the band loses its top, or after a failure its bottom."""
    low, high = frequencies.min(axis=2), frequencies.max(axis=2)
    for lifted in [0] if top else [failures % 2, 1 - failures % 2]:
        floor = used.min() + lifted * stride
        yield ((low >= floor) | top) & (high <= floor + np.ptp(used) - stride)


def _fewer(frequencies: np.ndarray, used: np.ndarray, stride: int, failures: int) -> Iterator[np.ndarray]:
    """The options that are left without some frequencies: the least used, or after each failure the next."""
    values, uses = np.unique(used, return_counts=True)
    inside = np.isin(frequencies, values).all(axis=2)
    order = values[np.argsort(uses, kind="stable")]
    for skipped in range(failures, failures + len(values)):
        yield np.asarray(inside & ~np.isin(frequencies, np.roll(order, -skipped)[:stride]).any(axis=2))
