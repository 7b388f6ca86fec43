"""The exact methods and the proofs. Each begins with the plan of `auto`."""

from dataclasses import replace
from functools import partial

import numpy as np

from solvers.auto.auto import drive, heuristic, pursue
from solvers.auto.problem import Network, Problem, scored
from solvers.exact.bounds.interference import MOST_PAIRS
from solvers.exact.conflict import explain
from solvers.exact.escalation import WORTH_PROVING, prove_small
from solvers.exact.methods import ExactParameters, IlpParameters, by_cp_sat, by_scip, first_plan
from solvers.exact.question import question_of
from solvers.exact.toulbar2.solver import (
    BEST_FIRST,
    MOST_ENTRIES,
    RUSSIAN_DOLLS,
    VIRTUAL_ARC_CONSISTENCY,
    Proof,
    Toulbar2,
)
from solvers.exact.toulbar2.terms import Terms
from solvers.model.arrays import ints
from solvers.model.errors import InputError
from solvers.model.instance import Instance
from solvers.model.objectives import Aim
from solvers.model.parameters import NoParameters
from solvers.model.plan import span_of
from solvers.model.search import Search
from solvers.model.solution import Found, is_settled
from solvers.search.lowering import Lowering
from solvers.search.network import pair_count
from solvers.search.tabulation import tabulated
from solvers.search.threads import best_of

PLAN_SHARE, SPECTRUM_PLAN_SHARE = 0.06, 0.25
"""For the first plan of `prove`. A spectrum takes longer to find, and its bounds are quicker."""
LEAST_PLAN_WORK, MOST_PLAN_SHARE = 1.0, 0.4
"""In a short run the plan gets this work, up to this share, since regions are chosen by where it pays."""
TOULBAR2_PLAN = 0.75 * WORTH_PROVING
"""The most work for toulbar2's first plan. It is too little for `auto` to start proofs, so the bound is its own."""


def exact(network: Network, search: Search, parameters: ExactParameters) -> Found:
    return by_cp_sat(network, search, heuristic if parameters.warm_start else None)


def ilp(network: Network, search: Search, parameters: IlpParameters) -> Found:
    return by_scip(network, search, heuristic if parameters.warm_start else None, parameters.cover_cuts)


def prove(network: Network, search: Search, parameters: NoParameters) -> Found:
    return drive(network, search, partial(_by_proofs, False))


def columns(network: Network, search: Search, parameters: NoParameters) -> Found:
    return drive(network, search, partial(_by_proofs, True))


def russian_doll(network: Network, search: Search, parameters: ExactParameters) -> Found:
    return drive(network, search, partial(_by_toulbar2, parameters.warm_start, RUSSIAN_DOLLS))


def tree_decomposition(network: Network, search: Search, parameters: ExactParameters) -> Found:
    return drive(network, search, partial(_by_toulbar2, parameters.warm_start, BEST_FIRST))


def _by_proofs(columns_only: bool, problem: Problem, search: Search, known: np.ndarray | None) -> Found:
    """What the proofs cannot use of the budget goes back to the search for plans."""
    objective = search.pursued

    def attempt(_: Instance, search: Search) -> Found:
        share = PLAN_SHARE if objective.aim is Aim.INTERFERENCE else SPECTRUM_PLAN_SHARE
        share = max(share, LEAST_PLAN_WORK / max(search.left, LEAST_PLAN_WORK / MOST_PLAN_SHARE))
        found = pursue(problem, search.part(share, most=60), known)
        if is_over(found, search):
            return found
        if found.cost is not None:
            found = _bounded(problem, found, search, columns_only)
        return found if is_over(found, search) else best_of([found, pursue(problem, search, known)], objective)

    def is_over(found: Found, search: Search) -> bool:
        lower_level = problem.good_enough and found.cost is not None and found.cost <= problem.good_enough
        return bool(is_settled(found, objective) or lower_level or not search.running)

    return attempt(problem.instance, search) if columns_only else prove_small(problem.instance, search, attempt)


def _bounded(problem: Problem, found: Found, search: Search, columns_only: bool) -> Found:
    objective, frequencies, lowering = search.pursued, ints(np.asarray(found.frequencies)), problem.lowering
    assert found.cost is not None
    if objective.by_served:
        assert found.bound is not None
        return replace(found, bound=problem.service_prover(search, found.bound).run(found.cost, search))
    if objective.of_spectrum or not found.cost:
        spectrum, second = problem.spectrum_prover(search), not objective.of_spectrum
        spectrum.prove((found.span_bound if second else found.bound) or 0)
        spectrum.with_parts = not columns_only
        bound = spectrum.run(span_of(frequencies) if second else found.cost, search)
        return replace(found, span_bound=bound) if second else replace(found, bound=bound)
    with problem.interference_prover(problem.goal(lowering.network), search) as prover:
        prover.prove(found.bound or 0)
        prover.plan = plan = lowering.choice_of(frequencies)
        bound = prover.run(found.cost, search)
    better = [] if prover.plan is plan else [scored(problem.instance, lowering.plan_of(prover.plan), search)]
    return best_of([found, *better, replace(found, bound=problem.shown(bound))], objective)


def _by_toulbar2(
    warm_start: bool, settings: dict[str, int], problem: Problem, search: Search, known: np.ndarray | None
) -> Found:
    """On the whole cost network (Aardal et al. 2003, Section 4.5)."""
    instance, objective, (lowering, terms) = problem.instance, search.pursued, _terms_of(problem)
    start = (lambda _, part: pursue(problem, part, known)) if warm_start else None
    found, patch, seen = first_plan(instance, search, start, TOULBAR2_PLAN), terms.whole(), None
    if is_settled(found, objective) or not search.running:
        return found
    if found.cost is None:
        cutoff = 2 * patch.dearest() + 1
    else:
        cutoff = float(patch.paid(lowering.choice_of(ints(np.asarray(found.frequencies)))).sum())

    def watch(proof: Proof) -> None:
        nonlocal found, seen
        if proof.choice is not None and proof.choice is not seen:
            seen = proof.choice
            found = best_of([found, scored(problem.instance, lowering.plan_of(proof.choice), search)], objective)
        found = best_of([found, replace(found, bound=(bound := problem.shown(terms.base + proof.bound)))], objective)
        search.record_bound(bound)

    if cutoff:
        with Toulbar2() as solver:
            proof = solver.solve(patch, cutoff, search, settings | VIRTUAL_ARC_CONSISTENCY, watch=watch)
        if proof.finished and found.cost is None:
            conflict = explain(question_of(instance, objective), np.arange(len(instance.carriers)), search)
            return Found(found.frequencies, None, conflict=conflict)
    return found


def _terms_of(problem: Problem) -> tuple[Lowering, Terms]:
    """What is too large is refused before anything large is built."""
    lowering = tabulated(problem.lowering)
    if lowering is None or len(lowering.hopeless):
        cause = "cumulative constraints, intermodulation, over 128 options that are no band, or a link without any"
        raise InputError(
            f"toulbar2 needs tables of costs, and there are none with {cause}. The method prove needs none."
        )
    network = problem.goal(lowering.network).network
    terms = Terms(network) if (pairs := pair_count(network)) <= MOST_PAIRS else None
    entries = terms.whole().entries if terms else pairs * network.width**2
    if terms is None or entries > MOST_ENTRIES:
        limits = f"the limits are {MOST_ENTRIES:,} and {MOST_PAIRS:,}. The method prove has none."
        raise InputError(f"toulbar2 would need about {entries:,} costs in {pairs:,} tables; {limits}")
    return lowering, terms
