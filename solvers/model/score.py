"""What the checker says about a plan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

Metrics = Mapping[str, float | int | bool | str | list[float] | None]


@dataclass(frozen=True)
class Violation:
    ids: tuple[str, ...]
    message: str
    cost: float | None = None
    """None for a hard rule."""
    missing: bool = False
    """It only says that demand is not served."""
    causes: tuple[str, ...] = field(default=(), repr=False, compare=False)
    """Those that disturb the first id without suffering from it, the strongest first."""


@dataclass(frozen=True)
class Score:
    """The checker's verdict. An infeasible plan has no objective, so it never looks good."""

    feasible: bool
    objective: float | None
    interference: float
    violations: tuple[Violation, ...]
    metrics: Metrics

    @property
    def level_text(self) -> str:
        """The three criteria of a plan for a network with levels, in words."""
        level, violations, lower = (self.metrics[name] for name in ("level", "level_violations", "lower_violations"))
        assert isinstance(level, int)
        below = f", {violations} violation{'s' * (violations != 1)} at level {level - 1}" * (level > 0)
        return f"level {level}{below}" + f" and {lower} below" * (level > 1)

    @classmethod
    def of(cls, objective: float, interference: float, violations: Sequence[Violation], metrics: Metrics) -> "Score":
        broken = sum(violation.cost is None for violation in violations)
        ordered = tuple(sorted(violations, key=lambda v: -np.inf if v.cost is None else -v.cost))
        return cls(not broken, None if broken else objective, interference, ordered, {"broken": broken, **metrics})
