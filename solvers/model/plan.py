"""Plans as users hold them (frequencies by id) and as solvers do (one array, by carrier).

That array holds *signals*. A signal is a whole frequency, plus a mark for its polarisation if it has one.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from solvers.model.arrays import ints
from solvers.model.errors import InputError
from solvers.model.instance import Instance

Plan = dict[str, list[float]]

UNASSIGNED = -1
"""Stands for a carrier without a frequency. Real frequencies are never negative."""
HORIZONTAL, VERTICAL = 1 << 60, 1 << 61
MARKS = {"H": HORIZONTAL, "V": VERTICAL}


class PolarisedPlan(dict[str, list[float]]):
    """A plan with `H` or `V` for each link that has one."""

    def __init__(self, plan: Mapping[str, list[float]], polarisation: Mapping[str, str]) -> None:
        super().__init__(plan)
        self.polarisation = dict(polarisation)


def polarisation_of(plan: Mapping[Any, Any]) -> dict[str, str]:
    return plan.polarisation if isinstance(plan, PolarisedPlan) else {}


def polarised(plan: Plan, polarisation: Mapping[str, str]) -> Plan:
    return PolarisedPlan(plan, polarisation) if polarisation else plan


def bare(signals: Any) -> np.ndarray:
    """Their frequencies."""
    return signals - marks(signals)


def marks(signals: Any) -> np.ndarray:
    """Zero where there is no polarisation."""
    return np.maximum(signals, 0) & (HORIZONTAL | VERTICAL)


def matches(signals: Any, wanted: Any) -> np.ndarray:
    """What is wanted without a polarisation may have either."""
    return (signals == wanted) | (bare(signals) == wanted)


def span_of(signals: np.ndarray | Sequence[int]) -> int:
    return int(np.ptp(bare(ints(np.asarray(signals)))))


def to_plan(instance: Instance, frequencies: np.ndarray | Sequence[int]) -> Plan:
    plan: Plan = {}
    signals, letters = ints(np.asarray(frequencies)), {mark: letter for letter, mark in MARKS.items()}
    for name, frequency in zip(instance.carriers, bare(signals), strict=True):
        if frequency != UNASSIGNED:
            plan.setdefault(name, []).append(instance.scale.frequency(frequency))
    named = zip(instance.carriers, marks(signals).tolist(), strict=True)
    return polarised(plan, {name: letters[mark] for name, mark in named if mark})


def to_frequencies(instance: Instance, plan: Mapping[Any, Any]) -> np.ndarray:
    """Missing frequencies stay unassigned, for the checker to report. Surplus ones are refused."""
    demand = Counter(instance.carriers)
    given = {}
    for name, values in plan.items():
        values = list(values) if isinstance(values, list | tuple) or np.ndim(values) else [values]
        if str(name) not in demand:
            raise InputError(f"the plan names '{name}', which the instance does not have")
        if len(values) > demand[str(name)]:
            raise InputError(f"the plan gives '{name}' {len(values)} frequencies, but it needs {demand[str(name)]}")
        given[str(name)] = iter([signal_of(instance, plan, name, value) for value in values])
    return ints(next(given.get(name, iter(())), UNASSIGNED) for name in instance.carriers)


def signal_of(instance: Instance, plan: Mapping[Any, Any], name: object, value: Any, between: int | None = None) -> int:
    """One of an id's values in a plan, with the polarisation that the plan gives it.

    A value that lies between the instance's frequencies is refused, unless `between` is given to stand for it.
    """
    if not isinstance(value, int | float | np.number) or not (value == UNASSIGNED or 0 <= value < 2**53):
        raise InputError(f"the plan gives '{name}' {value!r}, which is not a number from 0")
    whole = UNASSIGNED if value == UNASSIGNED else instance.scale.whole(float(value))
    whole, letter = between if whole is None else whole, polarisation_of(plan).get(str(name))
    if whole is None or whole >= HORIZONTAL:
        raise InputError(f"the plan gives '{name}' {value}, which lies between the instance's frequencies")
    if letter and not instance.is_polarised:
        raise InputError(f"the plan gives '{name}' a polarisation, but no rule of the instance depends on one")
    return whole + MARKS[letter] if letter and whole != UNASSIGNED else whole
