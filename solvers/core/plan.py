"""Plans as users hold them (frequencies by id) and as solvers do (one array, by carrier)."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from solvers.core.arrays import ints
from solvers.core.errors import InputError
from solvers.core.instance import Instance

Plan = dict[str, list[float]]

UNASSIGNED = -1
"""Stands for a carrier without a frequency. Real frequencies are never negative."""


def to_plan(instance: Instance, frequencies: np.ndarray | Sequence[int]) -> Plan:
    plan: Plan = {}
    for name, frequency in zip(instance.carriers, frequencies, strict=True):
        if frequency != UNASSIGNED:
            plan.setdefault(name, []).append(instance.scale.frequency(frequency))
    return plan


def to_frequencies(instance: Instance, plan: Mapping[Any, Any]) -> np.ndarray:
    """Missing frequencies stay unassigned, for the checker to report. Surplus ones are refused."""
    demand = Counter(instance.carriers)
    given = {}
    for name, values in plan.items():
        values = list(values) if np.ndim(values) else [values]
        if str(name) not in demand:
            raise InputError(f"the plan names '{name}', which the instance does not have")
        if len(values) > demand[str(name)]:
            raise InputError(f"the plan gives '{name}' {len(values)} frequencies, but it needs {demand[str(name)]}")
        given[str(name)] = iter([whole_frequency(instance, name, value) for value in values])
    return ints(next(given.get(name, iter(())), UNASSIGNED) for name in instance.carriers)


def whole_frequency(instance: Instance, name: object, value: Any, between: int | None = None) -> int:
    """A value that lies between the instance's frequencies is refused, unless `between` is given to stand for it."""
    if not isinstance(value, int | float | np.number) or not (value == UNASSIGNED or 0 <= value < 2**53):
        raise InputError(f"the plan gives '{name}' {value!r}, which is not a number from 0")
    whole = UNASSIGNED if value == UNASSIGNED else instance.scale.whole(float(value))
    whole = between if whole is None else whole
    if whole is None or whole >= 2**62:
        raise InputError(f"the plan gives '{name}' {value}, which lies between the instance's frequencies")
    return whole
