"""The objectives (Aardal et al. 2003, Section 3). Each is defined here once, and all else reads that definition."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

import numpy as np

from solvers.model.errors import unknown
from solvers.model.scale import Scale

TOLERANCE = 1e-6
"""Real-valued damage is summed with rounding, so a bound this near to such a value proves it."""


class Aim(Enum):
    """The kind of search that an objective calls for. A method lists those that it has."""

    INTERFERENCE = auto()  # lighter violations
    WIDTH = auto()  # a narrower band, wherever it lies
    TOP = auto()  # a lower top of the band
    COUNT = auto()  # fewer different frequencies
    DEMAND = auto()  # a better choice of what to serve


@dataclass(frozen=True)
class Objective:
    """With neither `of_spectrum` nor `by_served`, its value is the family's own measure of interference."""

    name: str
    aim: Aim
    shown: Callable[[Scale, float], float] = lambda scale, value: value
    """A value in the user's units."""
    of_spectrum: Callable[[np.ndarray], int] | None = None
    """The value of the frequencies in use, if all demand must be served without interference."""
    by_served: Callable[[Any], np.ndarray] | None = None
    """(ids, most demand + 1): what each id of an instance adds to the value, by the frequencies that it gets.
    With this there may be no interference, but demand may go unserved. One more frequency must never be worse.
    """
    shortfall: str | None = None
    """Only for an objective that is maximised: the metric that says how far it is below that of all demand."""
    needs_traffic: bool = False
    then_span: bool = False
    """Whether span is a second criterion, among plans without interference."""

    @property
    def strict(self) -> bool:
        """Whether all that would cost something is forbidden."""
        return self.of_spectrum is not None or self.by_served is not None

    @property
    def measure(self) -> str:
        """The name of its value."""
        return "interference" if self.aim is Aim.INTERFERENCE else self.name

    @property
    def sign(self) -> int:
        """Times this, less is better."""
        return -1 if self.shortfall else 1

    def on(self, instance: Any) -> "Objective":
        """A network whose damage is an estimate is never packed: its narrowest band is its worst in the field."""
        return INTERFERENCE if self.then_span and getattr(instance, "spreads", False) else self

    def meets(self, value: float, bound: float) -> bool:
        """Whether a bound proves a value optimal."""
        return self.sign * (value - bound) <= TOLERANCE * min(1, abs(value))


def _served(instance: Any) -> np.ndarray:
    return np.tile(np.arange(instance.demand.max() + 1), (len(instance.demand), 1))


def _blocked_share(cells: Any) -> np.ndarray:
    """Erlang B, weighted by the cell's share of all traffic, period by period."""
    traffic = np.asarray(cells.traffic)
    blocking, shares = np.ones(traffic.shape), []
    for servers in range(cells.demand.max() * cells.slots + 1):
        if servers:
            blocking = traffic * blocking / (servers + traffic * blocking)
        if servers % cells.slots == 0:
            shares.append((traffic * blocking).sum(axis=1) / (traffic.sum() or 1))
    return np.column_stack(shares)


OBJECTIVES = {
    objective.name: objective
    for objective in (
        Objective("interference", Aim.INTERFERENCE, Scale.weight, then_span=True),
        Objective("interference-only", Aim.INTERFERENCE, Scale.weight),
        Objective("span", Aim.WIDTH, Scale.distance, of_spectrum=lambda used: int(used.max() - used.min())),
        Objective("largest", Aim.TOP, Scale.frequency, of_spectrum=lambda used: int(used.max())),
        Objective("order", Aim.COUNT, of_spectrum=lambda used: len(np.unique(used))),
        Objective("service", Aim.DEMAND, by_served=_served, shortfall="unserved"),
        Objective("blocking", Aim.DEMAND, by_served=_blocked_share, needs_traffic=True),
    )
}
DEFAULT, INTERFERENCE, SPAN = (OBJECTIVES[name] for name in ("interference", "interference-only", "span"))


def objective_named(name: str | None) -> Objective:
    if name is not None and name not in OBJECTIVES:
        raise unknown("objective", name, OBJECTIVES)
    return DEFAULT if name is None else OBJECTIVES[name]


def spectrum_metrics(used: np.ndarray) -> dict[str, int]:
    return {name: own.of_spectrum(used) if len(used) else 0 for name, own in OBJECTIVES.items() if own.of_spectrum}


def service_metrics(instance: Any, served: np.ndarray, has_traffic: bool) -> dict[str, float]:
    """`served` is the number of frequencies that each id has."""
    metrics, ids = {}, np.arange(len(served))
    for name, own in OBJECTIVES.items():
        if own.by_served and (has_traffic or not own.needs_traffic):
            table = own.by_served(instance)
            metrics[name] = table[ids, served].sum().item()
            if own.shortfall:
                metrics[own.shortfall] = table[ids, instance.demand].sum().item() - metrics[name]
    return metrics
