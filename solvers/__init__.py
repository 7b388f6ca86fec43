"""Frequency assignment: `plan` or `audit` a sheet, `read` and `solve` a network, or grow a `Deployment`.

Each name is loaded when it is first used, so that importing one small module does not import all the others.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from solvers.api import audit, check, derive, plan, read, solve, write
    from solvers.deployment.live import Deployment
    from solvers.model.errors import InputError, InputWarning
    from solvers.model.score import Score
    from solvers.model.search import Search
    from solvers.model.solution import Found, Solution
    from solvers.own.evaluator import Evaluator

__all__ = [
    "Deployment",
    "Evaluator",
    "Found",
    "InputError",
    "InputWarning",
    "Score",
    "Search",
    "Solution",
    "audit",
    "check",
    "derive",
    "plan",
    "read",
    "solve",
    "write",
]
_HOMES = {
    "Deployment": "deployment.live",
    "Evaluator": "own.evaluator",
    "Found": "model.solution",
    "InputError": "model.errors",
    "InputWarning": "model.errors",
    "Score": "model.score",
    "Search": "model.search",
    "Solution": "model.solution",
}
"""The modules of the classes. The functions are all in `api`."""


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'solvers' has no attribute '{name}'")
    return getattr(import_module(f"solvers.{_HOMES.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return __all__
