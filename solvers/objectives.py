"""The classical objectives (Aardal et al. 2003, Section 3), and a plan's score under each."""

from collections.abc import Sequence
from dataclasses import replace

from solvers.outcome import Metrics, Score, Violation

SPECTRAL = ("span", "largest", "order")
"""These serve all demand, and allow no interference."""

PARTIAL = ("service", "blocking")
"""These allow no interference, but may leave demand unserved. `service` alone is maximised."""

OBJECTIVES = ("interference", *SPECTRAL, *PARTIAL)


def is_strict(objective: str | None) -> bool:
    return objective not in (None, "interference")


def rescore(score: Score, objective: str, service: tuple[Sequence[Violation], Metrics] | None) -> Score:
    """Turn a score of interference into one of a strict objective. `service` has a partial plan's own rules."""
    rules, more = service or ((), {})
    violations = [replace(v, cost=None) for v in score.violations if v.cost != 0 and not (service and v.missing)]
    metrics = {key: value for key, value in {**score.metrics, **more}.items() if key != "broken"}
    value = metrics[objective]
    assert isinstance(value, int | float)
    return Score.of(value, score.interference, [*violations, *rules], metrics)


def meets(value: float, bound: float, objective: str | None) -> bool:
    """Whether a bound proves a value optimal. Real-valued damage is summed with rounding, hence the tolerance."""
    return (bound - value if objective == "service" else value - bound) <= 1e-6 * min(1, abs(value))
