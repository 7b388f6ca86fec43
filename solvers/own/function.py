"""A user's function `(instance, search, **parameters)` as a method."""

import inspect
from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import Any

from solvers.compiled import stopwatch
from solvers.model.errors import InputError, unknown
from solvers.model.solution import Found


def complete(function: Callable[..., Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """The keyword arguments given, and the plain defaults of the rest."""
    signature = inspect.signature(function)
    accepted = list(signature.parameters.values())[2:]
    names = [p.name for p in accepted if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]
    for name in given:
        if name not in names and not any(p.kind is p.VAR_KEYWORD for p in accepted):
            raise unknown("parameter", name, names)
    try:
        signature.bind_partial("instance", "search")
    except TypeError:
        raise InputError(f"a method takes an instance and a search, and this one takes {signature}") from None
    return {**{p.name: p.default for p in accepted if isinstance(p.default, int | float | str | None)}, **given}


def solver_of(function: Callable[..., Found], parameters: Mapping[str, Any]) -> Callable[..., Found]:
    _leave_out_compiling()
    return partial(function, **parameters)


@cache
def _leave_out_compiling() -> None:
    """Numba holds this lock while it compiles any function, or loads one from its cache."""
    with stopwatch.loading():
        from numba.core import event

    class Compiling(event.Listener):
        def on_start(self, _: object) -> None:
            stopwatch.pause()

        def on_end(self, _: object) -> None:
            stopwatch.resume()

    event.register("numba:compiler_lock", Compiling())
