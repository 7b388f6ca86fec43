"""What the library returns: a checked plan in the user's own units, and what is proved about it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from solvers.core.objectives import OBJECTIVES, Objective
from solvers.core.plan import Plan, polarisation_of
from solvers.core.scale import Scale
from solvers.core.score import Score
from solvers.core.trace import Improvement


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
    turned: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    """The old and the new polarisation, of those among the changes that have another."""
    dropped: Mapping[str, Sequence[float]] = field(default_factory=dict)
    """The old frequencies that go off the air, of each cell that now has fewer carriers."""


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

    @property
    def polarisation(self) -> dict[str, str]:
        """`H` or `V` by id. It is empty unless the network is polarised."""
        return polarisation_of(self.plan)


def shown_score(score: Score, scale: Scale, objective: Objective) -> Score:
    if scale == Scale():
        return score
    measured = [name for name, own in OBJECTIVES.items() if own.strict]
    metrics = {
        name: OBJECTIVES[name].shown(scale, value) if name in measured and isinstance(value, int) else value
        for name, value in score.metrics.items()
    }
    return Score(
        score.feasible,
        None if score.objective is None else objective.shown(scale, score.objective),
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
