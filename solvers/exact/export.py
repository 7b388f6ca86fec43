"""The integer programme as a file, for a user's own solver."""

from solvers.exact.backends import Scip
from solvers.exact.booleans import Booleans
from solvers.exact.programme import Programme
from solvers.exact.question import question_of
from solvers.model.cells.network import CellNetwork
from solvers.model.errors import require
from solvers.model.family import family_of
from solvers.model.instance import Instance
from solvers.model.links.network import LinkNetwork
from solvers.model.objectives import objective_named


def programme_text(instance: Instance, objective: str, mps: bool) -> str:
    """`x_k_f` says that carrier k, counted from 0, has frequency f. For `service` it counts what is unserved."""
    family = family_of(instance)
    require(isinstance(instance, LinkNetwork | CellNetwork), f"{family.name} have no integer programme")
    family.require_objective(instance, objective)
    pursued = objective_named(objective)
    question, backend = question_of(instance, pursued), Scip()
    base = 0 if pursued.shortfall else question.base
    backend.native.Minimize(Programme(question, Booleans, backend, scaled=False).cost + base)
    return backend.native.ExportModelAsMpsFormat(False, False) if mps else backend.native.ExportModelAsLpFormat(False)
