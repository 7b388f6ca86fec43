"""A method's parameters: a frozen dataclass, filled from what a user wrote."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, get_type_hints

from solvers.model.errors import InputError, unknown


@dataclass(frozen=True)
class NoParameters:
    pass


def complete(kind: Any, given: Mapping[str, Any]) -> dict[str, Any]:
    """All parameters in canonical form: those given, checked, and the defaults of the rest."""
    types = get_type_hints(kind)
    for name in given:
        if name not in types:
            raise unknown("parameter", name, types)
    return asdict(kind(**{name: _as(types[name], name, value) for name, value in given.items()}))


def _as(kind: type, name: str, value: Any) -> Any:
    is_number = type(value) in (int, float) and math.isfinite(value)
    if kind in (int, float) and is_number and kind(value) == value and abs(value) < 2**62:
        return kind(value)
    if kind in (str, bool) and type(value) is kind:
        return value
    wanted = {int: "a whole number", float: "a number", str: "a name", bool: "true or false"}[kind]
    raise InputError(f"{name} must be {wanted}, not {value!r}")
