"""`prove` and `columns`: a heuristic's plan, and then the prover that suits the objective."""

from dataclasses import replace

import numpy as np

from solvers.auto.subject import Subject
from solvers.exact.bounds.interference import InterferenceProver
from solvers.exact.escalation import prove_small
from solvers.model.arrays import ints
from solvers.model.instance import Instance
from solvers.model.objectives import Aim
from solvers.model.plan import span_of
from solvers.model.search import Search
from solvers.model.solution import Found, is_settled
from solvers.search.threads import best_of

PLAN_SHARE, SPECTRUM_PLAN_SHARE = 0.06, 0.25
"""For the first plan. A spectrum takes longer to find, and its bounds are quicker."""
LEAST_PLAN_WORK, MOST_PLAN_SHARE = 1.0, 0.4
"""In a short run the plan gets this work, up to this share, since regions are chosen by where it pays."""


def by_proofs(subject: Subject, search: Search, columns_only: bool = False) -> Found:
    """What the proofs cannot use of the budget goes back to the heuristic."""
    objective = search.pursued

    def attempt(instance: Instance, search: Search) -> Found:
        share = PLAN_SHARE if objective.aim is Aim.INTERFERENCE else SPECTRUM_PLAN_SHARE
        share = max(share, LEAST_PLAN_WORK / max(search.left, LEAST_PLAN_WORK / MOST_PLAN_SHARE))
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
        bound = spectrum.run(span_of(frequencies) if second else found.cost, search)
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
    return best_of([found, *better, replace(found, bound=lowered.bound(bound))], objective)
