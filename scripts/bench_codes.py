"""Cell identities and root sequences on the public networks, on one core, beside CP-SAT.

python scripts/bench_codes.py pci|rsi auto|cp-sat [PATTERN ...]

Each plan is scored from the file itself, by the plain checkers of the tests. CP-SAT gets a plain model, and the old
codes as a hint. Two files run at a time, one on each core. WORKERS=8 gives CP-SAT its whole portfolio of searches
instead, and all cores for one file.
"""

import importlib
import json
import os
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

from measuring import DATA, ROOT
from ortools.sat.python import cp_model

import solvers
from pipeline.grids.best_known import PCI

sys.path.insert(0, str(ROOT))
checkers = importlib.import_module("tests.support.codes")

WORKERS = int(os.environ.get("WORKERS", 1))
SECONDS = {("rsi", "auto"): 9}
TUNED_ON = ("001", "008", "031", "050", "069", "089", "095")


def by_auto(path: Path, seconds: float) -> tuple[list[Any] | None, float | None]:
    solution = solvers.solve(solvers.read(path), seconds=seconds, workers=1, seed=int(os.environ.get("SEED", 0)))
    return [own[0] for own in solution.plan.values()] if solution.score.feasible else None, solution.bound


def by_cp_sat(path: Path, seconds: float) -> tuple[list[Any] | None, float | None]:
    given, model, solver = json.loads(path.read_text()), cp_model.CpModel(), cp_model.CpSolver()
    low, high = given.get("rsi_range") or (given["min_allowed_pci"], given["max_allowed_pci"])
    old = given.get("original_rsis") or given["original_pcis"]
    codes, changed = [model.new_int_var(low, high, "") for _ in old], [model.new_bool_var("") for _ in old]
    for code, change, before in zip(codes, changed, old, strict=True):
        model.add(code == before).only_enforce_if(~change)
        model.add_hint(code, min(max(before, low), high))
    model.minimize(sum(changed) + (_roots if "rsi_range" in given else _identities)(model, given, codes))
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, WORKERS
    has_plan = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return [solver.value(code) for code in codes] if has_plan else None, solver.best_objective_bound


def _roots(model: Any, given: dict[str, Any], codes: list[Any]) -> int:
    least, most = given["rsi_min_max_distance"]
    allowed = cp_model.Domain.from_intervals([[-most, -least], [least, most]])
    for a, b in given["neighbors"]:
        model.add_linear_expression_in_domain(codes[a] - codes[b], allowed)
    return 0


def _identities(model: Any, given: dict[str, Any], codes: list[Any]) -> Any:
    modulus, barred = given["module_k"], [list[int]() for _ in codes]
    rests = [[model.new_bool_var("") for _ in range(modulus)] for _ in codes]
    for code, rest in zip(codes, rests, strict=True):
        model.add_exactly_one(rest)
        whole = model.new_int_var(0, given["max_allowed_pci"] // modulus, "")
        model.add(code == modulus * whole + sum(k * own for k, own in enumerate(rest)))
    pairs = [pair for kind in ("top", "regular", "second_level") for pair in given[f"{kind}_neighbors"]]
    for a, b in pairs:
        model.add(codes[a] != codes[b])
        barred[a].append(given["original_pcis"][b])
        barred[b].append(given["original_pcis"][a])
    clashes = [model.new_bool_var("") for _ in given["regular_neighbors"]]
    allowed = [*clashes, *[False] * len(given["top_neighbors"])]
    for (a, b), clash in zip(given["regular_neighbors"] + given["top_neighbors"], allowed, strict=True):
        for mine, theirs in zip(rests[a], rests[b], strict=True):
            model.add_bool_or([~mine, ~theirs, clash])
    shuffles = []
    for code, own in zip(codes, barred, strict=True):
        for count in set(map(own.count, own)):
            taken = cp_model.Domain.from_values([value for value in own if own.count(value) == count])
            shuffles.append(count * (shuffled := model.new_bool_var("")))
            model.add_linear_expression_in_domain(code, taken.complement()).only_enforce_if(~shuffled)
    return (len(codes) + 1) * (sum(shuffles) + (2 * len(pairs) + 1) * sum(clashes))


def measured(method: str, path: Path) -> str:
    solve, began = METHODS[method], time.perf_counter()
    plan, bound = solve(path, SECONDS.get((path.parent.name, method), 60))
    given, facts = json.loads(path.read_text()), f"{path.stem}, {time.perf_counter() - began:.1f} s: "
    if plan is None:
        facts += "no plan"
    elif "rsi_range" in given:
        facts += f"{checkers.changes_of(given, plan)} changes, at least {bound}"
    else:
        ours, best = checkers.triple_of(given, plan), PCI[path.stem]
        facts += f"{ours}, published {best}: {'better' if ours < best else 'equal' if ours == best else 'worse'}"
    return facts + " (tuned on)" * (path.stem[4:7] in TUNED_ON)


METHODS = {"auto": by_auto, "cp-sat": by_cp_sat}


def main(collection: str, method: str, *patterns: str) -> None:
    paths = sorted({path for own in patterns or ["*"] for path in (DATA / collection).glob(f"{own}.json")})
    with ProcessPoolExecutor(1 if WORKERS > 1 else 2, initializer=METHODS[method], initargs=(paths[0], 3)) as pool:
        for line in pool.map(partial(measured, method), paths):
            print(line, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
