"""The methods whose purpose is a bound. Each starts from a heuristic's plan, and is the same for links and cells."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers.core.arrays import ints
from solvers.core.errors import require
from solvers.core.found import Found, is_settled
from solvers.core.instance import Instance
from solvers.core.objectives import Aim
from solvers.core.search import Search
from solvers.engines.costs.network import CostNetwork, pair_count
from solvers.engines.costs.terms import Terms
from solvers.engines.team import best_of
from solvers.exact.conflict import explain
from solvers.exact.escalation import prove_small
from solvers.exact.methods import Heuristic, first_plan
from solvers.exact.question import question_of
from solvers.exact.toulbar2.solver import MOST_ENTRIES, VIRTUAL_ARC_CONSISTENCY, Proof, Toulbar2
from solvers.problems.families import family_of
from solvers.proofs.interference.ground import Ground
from solvers.proofs.interference.prover import MOST_PAIRS, InterferenceProver, whole_bound
from solvers.proofs.spectrum.prover import ServiceProver, SpectrumProver

PLAN_SHARE, SPECTRUM_PLAN_SHARE = 0.06, 0.25
"""For the first plan. A spectrum takes longer to find, and its bounds are quicker."""


class Lowered(NamedTuple):
    """An instance as variables with options. No plan's objective is below its cost here."""

    network: CostNetwork | None
    choice_of: Callable[[np.ndarray], np.ndarray]
    frequencies_of: Callable[[np.ndarray], np.ndarray]
    whole: bool
    """Whether all costs are whole numbers."""
    ground: Callable[[Search], Ground] | None = None
    """Where there is no cost network."""


class Subject(ABC):
    """What these methods need to know of an instance's family."""

    instance: Instance
    heuristic: Heuristic

    @abstractmethod
    def lowered(self) -> Lowered: ...

    @abstractmethod
    def spectrum_prover(self, search: Search) -> SpectrumProver: ...

    @abstractmethod
    def service_prover(self, search: Search, bound: float) -> ServiceProver: ...

    def scored(self, frequencies: np.ndarray, search: Search) -> Found:
        """These methods have no count of their own, so the cost is the checker's."""
        cost = family_of(self.instance).score(self.instance, frequencies, search.pursued).objective
        if cost is not None:
            search.record(cost, np.ptp(frequencies) if search.pursued.then_span and not cost else None)
        return Found(frequencies, cost)


def by_proofs(subject: Subject, search: Search, columns_only: bool = False) -> Found:
    """What the proofs cannot use of the budget goes back to the heuristic."""
    objective = search.pursued

    def attempt(instance: Instance, search: Search) -> Found:
        share = PLAN_SHARE if objective.aim is Aim.INTERFERENCE else SPECTRUM_PLAN_SHARE
        found = subject.heuristic(instance, search.part(share, most=60))
        if found.cost is not None and not is_settled(found, objective) and search.running:
            found = _bounded(subject, found, search, columns_only)
        if is_settled(found, objective) or not search.running:
            return found
        return best_of([found, subject.heuristic(instance, search)], objective)

    return attempt(subject.instance, search) if columns_only else prove_small(subject.instance, search, attempt)


def _bounded(subject: Subject, found: Found, search: Search, columns_only: bool) -> Found:
    objective, frequencies = search.pursued, ints(np.asarray(found.frequencies))
    assert found.cost is not None
    if objective.by_served:
        assert found.bound is not None
        served = subject.service_prover(search, found.bound)
        return replace(found, bound=served.run(found.cost, search))
    if objective.of_spectrum or not found.cost:
        spectrum, second = subject.spectrum_prover(search), not objective.of_spectrum
        spectrum.prove((found.span_bound if second else found.bound) or 0)
        spectrum.with_parts = not columns_only
        bound = spectrum.run(np.ptp(frequencies) if second else found.cost, search)
        return replace(found, span_bound=bound) if second else replace(found, bound=bound)
    lowered = subject.lowered()
    prover = (
        InterferenceProver.on(lowered.network, search)
        if lowered.network
        else InterferenceProver(search, 0, lowered.ground)
    )
    with prover:
        prover.prove(found.bound or 0)
        prover.plan = plan = lowered.choice_of(frequencies)
        bound = prover.run(found.cost, search)
    better = [] if prover.plan is plan else [subject.scored(lowered.frequencies_of(prover.plan), search)]
    return best_of([found, *better, replace(found, bound=whole_bound(bound) if lowered.whole else bound)], objective)


def by_toulbar2(subject: Subject, search: Search, warm_start: bool, settings: dict[str, int]) -> Found:
    instance, objective, lowered = subject.instance, search.pursued, subject.lowered()
    network, advice = lowered.network, "The method prove has no such limit."
    lacking = "cumulative constraints, more than 128 uneven or duplex frequencies, or a link that can have none"
    require(network, f"toulbar2 needs a cost network, which an instance lacks if it has {lacking}. {advice}")
    assert network
    pairs = pair_count(network)
    terms = Terms(network) if pairs <= MOST_PAIRS else None
    entries = terms.whole().entries if terms else pairs * network.width**2
    limits = f"the limits are {MOST_ENTRIES:,} and {MOST_PAIRS:,}"
    sizes = f"toulbar2 would need about {entries:,} costs, in {pairs:,} tables"
    require(terms and entries <= MOST_ENTRIES, f"{sizes}; {limits}. {advice}")
    assert terms
    found, patch = first_plan(instance, search, subject.heuristic if warm_start else None), terms.whole()
    if is_settled(found, objective) or found.cost == 0 or not search.running:
        return found
    if found.cost is None:
        cutoff = patch.dearest() + 1
    else:
        cutoff = float(patch.paid(lowered.choice_of(ints(np.asarray(found.frequencies)))).sum())
    seen = None

    def watch(proof: Proof) -> None:
        nonlocal found, seen
        if proof.choice is not seen and (seen := proof.choice) is not None:
            found = best_of([found, subject.scored(lowered.frequencies_of(seen), search)], objective)
        if proof.bound < cutoff or found.cost is not None:
            bound = whole_bound(terms.base + proof.bound) if lowered.whole else terms.base + proof.bound
            found = best_of([found, replace(found, bound=bound)], objective)
            search.record_bound(bound)

    with Toulbar2() as solver:
        watch(
            proof := solver.solve(patch, cutoff, search, settings | VIRTUAL_ARC_CONSISTENCY, watch=watch)
            if cutoff
            else Proof(0, None, True)
        )
    if proof.finished and found.cost is None:
        question = question_of(instance, objective)
        return Found(found.frequencies, None, conflict=explain(question, np.arange(len(instance.carriers)), search))
    return found
