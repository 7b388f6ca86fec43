"""A digest of some hundred results under budgets of work, to show that a change to the code changed none of them.

    python scripts/same_results.py [FOLDER] > before.txt

Run it again after the change, and compare the two files. Each network in FOLDER is also solved under every objective.
"""

import contextlib
import hashlib
import io
import sys
import tempfile
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

from measuring import DATA

import solvers
from pipeline.cli import main as freqlab

Case = tuple[str, dict[str, Any]]
OBJECTIVES = (None, "interference-only", "span", "largest", "order", "service", "blocking")
RULES = ("min-freq", "avail", "lookahead", *(f"disp{k}" for k in range(1, 7)))
QUICK = {"backtrack_limit": 10**5, "backtrack_cap": 10**6, "tabu_iterations": 5000, "repair_work": 1}


def links() -> Iterator[Case]:
    for name in ("calma/scen06", "calma/scen08", "calma/graph07", "fappg/03_0066", "fappg/25_0106", "fappg/19_0770"):
        for method in ("auto", "lns", "sa", "ts", "greedy", "dsatur"):
            yield name, {"method": method, "work": 0.4}
    for name, objective in product(("calma/scen02", "calma/graph03", "fappg/01_0016"), OBJECTIVES[:-1]):
        yield name, {"objective": objective, "work": 0.5}
    for method in ("auto", "lns", "sa", "ts"):
        yield "fappg/06_0182", {"method": method, "work": 2.5 if method == "auto" else 0.5}
    yield "calma/scen06", {"objective": "service", "work": 0.3}
    yield "calma/scen06", {"method": "greedy", "parameters": {"assignment": "uniform", "vertex_order": "smallest-last"}}
    yield "calma/scen06", {"work": 0.3, "keep": "greedy", "max_changes": 20}
    yield "calma/scen07", {"work": 0.3, "workers": 2}
    yield "rlfap-csp/var2-f25.txt", {"work": 6}


def cells() -> Iterator[Case]:
    for name in ("traffic/B_63_2", "cost259/Swisscom.scen", "cost259/siemens1.scen"):
        for method in ("auto", "gts", "gts-ncl", "gls", "ts", "greedy", "dsatur"):
            yield name, {"method": method, "work": 1.5 if method == "auto" else 0.3}
    for name, objective in product(("philadelphia/P6", "geom/GEOM40b.col"), OBJECTIVES[:-1]):
        yield name, {"objective": objective, "work": 1.5}
    for objective in ("service", "blocking"):
        yield "traffic/B_63_1", {"objective": objective, "work": 0.3}
    yield "cost259/Swisscom.scen", {"objective": "span", "work": 3}
    yield "traffic/B_63_1", {"work": 0.3, "keep": "dsatur", "max_changes": 10}
    yield "traffic/B_63_1", {"work": 0.3, "workers": 2}


def deployments() -> Iterator[Case]:
    for online, combine in product(RULES, ("max", "sum")):
        chosen = {"online": online, "combine": combine, "repair": "none", "kernel": "none", "arrival": "random"}
        yield "scenarios/21", {"method": "deploy", "work": 99, "parameters": chosen}
    for kernel, repair in product(("cnt", "sol", "none"), ("rep", "rep-lbb", "rep-bb", "minimal")):
        chosen = {"kernel": kernel, "repair": repair}
        yield "scenarios/17", {"method": "deploy", "work": 99, "parameters": QUICK | chosen}
    yield "scenarios/17", {"method": "deploy", "work": 0.05, "parameters": QUICK | {"repair": "rep"}}
    yield "scenarios/37", {"work": 99, "parameters": QUICK}


def own(folder: Path) -> Iterator[Case]:
    for path, objective in product(sorted(folder.iterdir()), OBJECTIVES):
        yield str(path), {"objective": objective, "work": 0.05}
        yield str(path), {"objective": objective, "work": 2.1, "method": "exact", "parameters": {"warm_start": False}}


def load(name: str, scratch: Path) -> Any:
    if (DATA / name).exists():
        return solvers.read(DATA / name)
    if not (scratch / name).exists():
        with contextlib.redirect_stdout(io.StringIO()):
            freqlab(["generate", name, str(scratch / name)])
    return solvers.read(scratch / name)


def describe(instance: Any, arguments: dict[str, Any]) -> str:
    if "keep" in arguments:
        arguments = arguments | {"keep": solvers.solve(instance, arguments["keep"])}
    try:
        got = solvers.solve(instance, seed=5, **arguments)
    except solvers.InputError as error:
        return f"refused: {error}"
    facts = [got.plan, got.score, got.bound, got.gap, got.conflict, got.log, got.kept]
    if "workers" not in arguments:  # threads reach the trace in any order
        facts += [float(got.work), [(float(point.work), point.objective, point.span) for point in got.trace]]
    return f"{got.verdict} {got.score.objective} {hashlib.sha256(repr(facts).encode()).hexdigest()[:16]}"


def main(folders: list[str]) -> None:
    cases = [*links(), *cells(), *deployments(), *(case for folder in folders for case in own(Path(folder).resolve()))]
    with tempfile.TemporaryDirectory() as scratch:
        for name, arguments in cases:
            print(Path(name).name, arguments, describe(load(name, Path(scratch)), arguments), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
