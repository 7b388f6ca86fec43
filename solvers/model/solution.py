"""What a method returns, and the checked plan in the user's own units that the library makes of it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from solvers.model.objectives import OBJECTIVES, Objective
from solvers.model.plan import Plan, polarisation_of, span_of
from solvers.model.scale import Scale
from solvers.model.score import Metrics, Score
from solvers.model.trace import Improvement

if TYPE_CHECKING:
    from pandas import DataFrame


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

    def to_frame(self) -> "DataFrame":
        """The plan as its file has it: a row for each carrier, with `id`, `frequency` and any `polarisation`."""
        from pandas import DataFrame

        rows = [(name, frequency) for name, values in self.plan.items() for frequency in values]
        frame = DataFrame(rows, columns=["id", "frequency"])
        return frame.assign(polarisation=frame["id"].map(self.polarisation)) if self.polarisation else frame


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
    return converted_event(event, scale.frequency)


def converted_event(event: Mapping[str, Any], convert: Callable[[Any], Any]) -> dict[str, Any]:
    """An event of a deployment's log, with each of its frequencies converted."""
    converted = dict(event)
    if "frequencies" in event:
        converted["frequencies"] = list(map(convert, event["frequencies"]))
    if "changed" in event:
        converted["changed"] = [[*change[:2], *map(convert, change[2:])] for change in event["changed"]]
    return converted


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
