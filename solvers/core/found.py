"""What a method returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from solvers.core.objectives import Objective
from solvers.core.plan import span_of
from solvers.core.score import Metrics


@dataclass(frozen=True)
class Found:
    """A method's answer. Nothing in it is believed before the checker has agreed."""

    frequencies: np.ndarray | Sequence[int]
    """One for each of the instance's `carriers`."""
    cost: float | None
    """The objective by the method's own count, or None if it knows that the plan is infeasible."""
    metrics: Metrics = field(default_factory=dict)
    """Facts about the search, such as its backtracks."""
    log: Sequence[Mapping[str, Any]] | None = None
    """A deployment's events."""
    bound: float | None = None
    """Proved: no plan has a better objective."""
    span_bound: float | None = None
    """Proved, under the default objective: no plan without interference has a smaller span."""
    conflict: Sequence[str] | None = None
    """Constraints that are proved not to hold together. Only then is the instance called infeasible."""
    rounding: float = 0.0
    """How far `cost` may be off, if the method has counted real damages in whole numbers."""
    polarisation: Sequence[str] | None = None
    """`H` or `V` for each carrier of a polarised network. freqlab's own methods mark `frequencies` instead."""


def is_settled(found: Found, objective: Objective) -> bool:
    """Whether nothing is left to prove. Where span is a second criterion, it must be proved too."""
    if found.cost is None or found.bound is None:
        return found.conflict is not None
    if objective.then_span and found.cost == 0:
        return bool(found.span_bound == span_of(found.frequencies))
    return objective.meets(found.cost, found.bound)
