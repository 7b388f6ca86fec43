"""CP-SAT and SCIP behind the few calls that the programmes need, with the search's budget and its Ctrl-C."""

import math
import threading
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from solvers.compiled import stopwatch
from solvers.model.errors import InputError
from solvers.model.search import Search

with stopwatch.loading():
    from ortools.linear_solver import pywraplp
    from ortools.sat.python import cp_model

EXACT_IN_A_FLOAT = 2**53
SAFE_IN_PRESOLVE = 2**28
"""Where CP-SAT 9.15 presolves rows that include one another, coefficients beyond 2**31 make it lose the best plans,
and it then proves falsehoods. That step is left out for large numbers, with a margin since presolve combines rows."""
SCIP_SHARE, SCIP_SLACK = 1e-9, 1e-4
"""What is taken off SCIP's bound for its tolerances: a share of it, and an amount in the units that SCIP sees."""


class Answer(NamedTuple):
    infeasible: bool
    bound: float
    value: Callable[[Any], int] | None
    """Reads a variable in the best plan, if there is one."""


def _watched(search: Search, solve: Callable[[], Any], stop: Callable[[], Any]) -> Any:
    """Solve on another thread, so that this one can still take signals, and watch a budget of CPU time."""
    results: list[Any] = []
    thread = threading.Thread(target=lambda: results.append(solve()))
    thread.start()
    try:
        while thread.is_alive() and not search.interrupted and search.budget.seconds_left > 0:
            thread.join(0.01)
    finally:
        while thread.is_alive():
            stop()
            thread.join(0.05)
    return results[0]


class CpSat:
    """It takes whole coefficients only. Real ones are scaled and rounded down, which keeps its bounds valid."""

    def __init__(self) -> None:
        self.native: Any = cp_model.CpModel()
        self.add, self.hint, self.total = self.native.add, self.native.add_hint, cp_model.LinearExpr.weighted_sum
        self.scale = 1.0
        self.largest = math.inf
        """The largest number or sum in the programme."""
        self.keep_every_plan = False
        """Forbids presolve to drop plans that it takes to be no better than others."""
        self.slowness = 1.0
        """The work that one of its deterministic seconds counts."""
        self.settings: dict[str, Any] = {}
        """Further parameters of the solver."""

    def boolean(self, name: str = "") -> Any:
        return self.native.new_bool_var(name)

    def number(self, low: float, high: float, name: str = "") -> Any:
        return self.native.new_int_var(int(low), int(high), name)

    def scale_to(self, total: float) -> None:
        self.scale = 2.0 ** (44 - math.ceil(math.log2(total)))

    def weight(self, value: float) -> Any:
        return math.floor(value * self.scale)

    def at_most_one(self, literals: list[Any]) -> None:
        self.native.add_at_most_one(literals)

    def solve(self, cost: Any, search: Search) -> Answer:
        if not isinstance(cost, int | float):
            self.native.minimize(cost)
        solver, part = cp_model.CpSolver(), search.part(1)
        parameters = solver.parameters
        parameters.num_workers, parameters.random_seed = search.workers, search.seed % 2**31
        parameters.interleave_search = search.workers > 1 and part.work is not None
        parameters.catch_sigint_signal, parameters.absolute_gap_limit = False, 0
        parameters.keep_all_feasible_solutions_in_presolve = self.keep_every_plan
        if self.largest > SAFE_IN_PRESOLVE:
            parameters.presolve_inclusion_work_limit = 0
        for name, value in self.settings.items():
            setattr(parameters, name, value)
        parameters.max_time_in_seconds = part.budget.timeout
        parameters.max_deterministic_time = (part.work or math.inf) / self.slowness
        status = _watched(search, lambda: solver.solve(self.native), solver.stop_search)
        search.spend(0.002 + self.slowness * solver.deterministic_time)
        if status == cp_model.MODEL_INVALID:
            raise InputError(f"CP-SAT cannot take this programme: {self.native.validate()[:200]}")
        solved = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
        bound = solver.best_objective_bound / self.scale if solved and self.native.has_objective() else 0
        if bound > EXACT_IN_A_FLOAT:  # it is reported as a float, which may have been rounded up
            bound -= 2 * math.ulp(bound)
        return Answer(status == cp_model.INFEASIBLE, bound, solver.value if solved else None)


class Scip:
    """It has no deterministic clock, so it reads a budget of work as seconds."""

    def __init__(self) -> None:
        self.native: Any = pywraplp.Solver.CreateSolver("SCIP")
        self.hints: list[tuple[Any, int]] = []
        self.scale = 1.0

    def add(self, constraint: Any) -> None:
        self.native.Add(constraint)

    def hint(self, variable: Any, value: int) -> None:
        self.hints.append((variable, value))

    def total(self, variables: Sequence[Any], weights: Sequence[float]) -> Any:
        return self.native.Sum([weight * variable for variable, weight in zip(variables, weights, strict=True)])

    def boolean(self, name: str = "") -> Any:
        return self.native.BoolVar(name)

    def number(self, low: float, high: float, name: str = "") -> Any:
        return self.native.NumVar(float(low), float(high), name)

    def scale_to(self, total: float) -> None:
        self.scale = 2.0 ** (20 - math.ceil(math.log2(total)))

    def weight(self, value: float) -> Any:
        return float(value * self.scale)

    def at_most_one(self, literals: list[Any]) -> None:
        row = self.native.RowConstraint(-math.inf, 1, "")
        for literal in literals:
            row.SetCoefficient(literal, 1)

    def solve(self, cost: Any, search: Search) -> Answer:
        native, parameters, began = self.native, pywraplp.MPSolverParameters(), stopwatch.seconds()
        native.Minimize(cost)
        native.SetHint([variable for variable, _ in self.hints], [float(value) for _, value in self.hints])
        native.SetTimeLimit(int(1 + 1000 * min(search.budget.timeout, search.part(1).work or 1e8, 1e8)))
        native.SetSolverSpecificParametersAsString("misc/catchctrlc = FALSE")
        parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0)
        status = _watched(search, lambda: native.Solve(parameters), native.InterruptSolve)
        search.spend(stopwatch.seconds() - began)
        if status not in (native.OPTIMAL, native.FEASIBLE):
            return Answer(status == native.INFEASIBLE, 0, None)
        bound = max(0, native.Objective().BestBound() * (1 - SCIP_SHARE) - SCIP_SLACK) / self.scale
        return Answer(False, bound, lambda x: round(x if isinstance(x, int) else x.solution_value()))


Backend = CpSat | Scip
