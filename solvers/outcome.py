"""What a method returns, and what the checker says about it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

Metrics = Mapping[str, float | int | bool | str | list[float] | None]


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


@dataclass(frozen=True)
class Violation:
    ids: tuple[str, ...]
    message: str
    cost: float | None = None
    """None for a hard rule."""
    missing: bool = False
    """It only says that demand is not served."""


@dataclass(frozen=True)
class Score:
    """The checker's verdict. An infeasible plan has no objective, so it never looks good."""

    feasible: bool
    objective: float | None
    interference: float
    violations: tuple[Violation, ...]
    metrics: Metrics

    @classmethod
    def of(cls, objective: float, interference: float, violations: Sequence[Violation], metrics: Metrics) -> "Score":
        broken = sum(violation.cost is None for violation in violations)
        ordered = tuple(sorted(violations, key=lambda v: -np.inf if v.cost is None else -v.cost))
        return cls(not broken, None if broken else objective, interference, ordered, {"broken": broken, **metrics})


def spectrum_metrics(frequencies: np.ndarray) -> dict[str, int]:
    if not len(frequencies):
        return {"span": 0, "largest": 0, "order": 0}
    return {
        "span": int(frequencies.max() - frequencies.min()),
        "largest": int(frequencies.max()),
        "order": len(set(frequencies.tolist())),
    }
