"""`russian-doll` and `tree-decomposition`: toulbar2 on the whole cost network (Aardal et al. 2003, Section 4.5)."""

from dataclasses import replace

import numpy as np

from solvers.auto.subject import Subject
from solvers.exact.bounds.interference import MOST_PAIRS
from solvers.exact.conflict import explain
from solvers.exact.escalation import WORTH_PROVING
from solvers.exact.methods import first_plan
from solvers.exact.question import question_of
from solvers.exact.toulbar2.solver import MOST_ENTRIES, VIRTUAL_ARC_CONSISTENCY, Proof, Toulbar2
from solvers.exact.toulbar2.terms import Terms
from solvers.model.arrays import ints
from solvers.model.errors import InputError
from solvers.model.search import Search
from solvers.model.solution import Found, is_settled
from solvers.search.network import CostNetwork, pair_count
from solvers.search.threads import best_of

FIRST_PLAN = 0.75 * WORTH_PROVING
"""The most work for the first plan. It is too little for `auto` to start proofs, so the bound is toulbar2's own."""


def by_toulbar2(subject: Subject, search: Search, warm_start: bool, settings: dict[str, int]) -> Found:
    instance, objective, lowered = subject.instance, search.pursued, subject.lowered()
    terms = _terms_of(lowered.network)
    found, patch = first_plan(instance, search, subject.heuristic if warm_start else None, FIRST_PLAN), terms.whole()
    if is_settled(found, objective) or not search.running:
        return found
    if found.cost is None:
        cutoff = 2 * patch.dearest() + 1
    else:
        cutoff = float(patch.paid(lowered.choice_of(ints(np.asarray(found.frequencies)))).sum())
    seen = None

    def watch(proof: Proof) -> None:
        nonlocal found, seen
        if proof.choice is not None and proof.choice is not seen:
            seen = proof.choice
            found = best_of([found, subject.scored(lowered.frequencies_of(proof.choice), search)], objective)
        found = best_of([found, replace(found, bound=(bound := lowered.bound(terms.base + proof.bound)))], objective)
        search.record_bound(bound)

    if cutoff:
        with Toulbar2() as solver:
            proof = solver.solve(patch, cutoff, search, settings | VIRTUAL_ARC_CONSISTENCY, watch=watch)
        if proof.finished and found.cost is None:
            conflict = explain(question_of(instance, objective), np.arange(len(instance.carriers)), search)
            return Found(found.frequencies, None, conflict=conflict)
    return found


def _terms_of(network: CostNetwork | None) -> Terms:
    """What is too large is refused before anything large is built."""
    if network is None:
        cause = "cumulative constraints, intermodulation, over 128 options that are no band, or a link without any"
        raise InputError(f"toulbar2 needs a cost network, and there is none with {cause}. The method prove needs none.")
    pairs = pair_count(network)
    terms = Terms(network) if pairs <= MOST_PAIRS else None
    entries = terms.whole().entries if terms else pairs * network.width**2
    if terms is None or entries > MOST_ENTRIES:
        limits = f"the limits are {MOST_ENTRIES:,} and {MOST_PAIRS:,}. The method prove has none."
        raise InputError(f"toulbar2 would need about {entries:,} costs in {pairs:,} tables; {limits}")
    return terms
