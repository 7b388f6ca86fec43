"""The integer programme as a file, for a user's own solver."""

from solvers.errors import require
from solvers.exact.backends import Scip
from solvers.exact.booleans import Booleans
from solvers.exact.problem import problem_of
from solvers.exact.program import Program
from solvers.family import family_of
from solvers.instance import Instance


def programme_text(instance: Instance, objective: str, mps: bool) -> str:
    """`x_k_f` says that carrier k, counted from 0, has frequency f. For `service` it counts what is unserved."""
    family = family_of(instance)
    require("ilp" in family.methods, f"{family.name} have no integer programme")
    family.require_objective(instance, objective)
    problem, backend = problem_of(instance, objective), Scip()
    backend.model.Minimize(Program(problem, Booleans, backend, scaled=False).cost + problem.base)
    return backend.model.ExportModelAsMpsFormat(False, False) if mps else backend.model.ExportModelAsLpFormat(False)
