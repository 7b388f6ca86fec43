"""What the library returns: a checked plan in the user's own units, and what is proved about it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from solvers.objectives import meets
from solvers.outcome import Found, Score
from solvers.plan import Plan
from solvers.scale import Scale
from solvers.search import Improvement


class Change(NamedTuple):
    """A frequency of an old plan that was not kept."""

    id: str
    old: float
    new: float


@dataclass(frozen=True)
class Kept:
    """How a plan differs from the one that it was to keep."""

    changes: Sequence[Change]
    added: Sequence[str]
    removed: Sequence[str]
    """Ids that the network no longer has."""
    least_changes: int
    """Proved: no feasible plan has fewer."""


@dataclass(frozen=True)
class Solution:
    plan: Plan
    score: Score
    trace: Sequence[Improvement]
    work: float
    seconds: float
    cpu_seconds: float
    log: Sequence[Mapping[str, Any]] | None = None
    verdict: str = "best found"
    """`optimal` and `infeasible` are proved. `best found` and `none found` are not."""
    bound: float | None = None
    gap: float | None = None
    """Between the objective and its bound, as a share of the larger."""
    conflict: Sequence[str] = ()
    kept: Kept | None = None


def is_settled(found: Found, objective: str | None) -> bool:
    """Under the default objective, a plan without interference is optimal only if its span is too."""
    if found.cost is None or found.bound is None:
        return found.conflict is not None
    if objective is None and found.cost == 0:
        return found.span_bound == np.ptp(found.frequencies)
    return meets(found.cost, found.bound, objective)


def verdict(found: Found, score: Score, objective: str | None) -> str:
    words = ("best found", "optimal") if score.feasible else ("none found", "infeasible")
    return words[bool(is_settled(found, objective))]


def shown_score(score: Score, scale: Scale, objective: str | None) -> Score:
    if scale == Scale():
        return score
    metrics = {
        name: scale.value(value, name) if name in ("span", "largest") and isinstance(value, int) else value
        for name, value in score.metrics.items()
    }
    return Score(
        score.feasible,
        None if score.objective is None else scale.value(score.objective, objective),
        scale.weight(score.interference),
        tuple(replace(v, cost=None if v.cost is None else scale.weight(v.cost)) for v in score.violations),
        metrics,
    )


def shown_event(event: Mapping[str, Any], scale: Scale) -> dict[str, Any]:
    shown = dict(event)
    if "frequencies" in event:
        shown["frequencies"] = [scale.frequency(value) for value in event["frequencies"]]
    if "changed" in event:
        shown["changed"] = [[*change[:2], *map(scale.frequency, change[2:])] for change in event["changed"]]
    return shown
