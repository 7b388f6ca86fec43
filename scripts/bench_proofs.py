"""Bounds and proofs on one core.

python scripts/bench_proofs.py PART [NAME ...]

The parts: early, minute, alone, longer, spectrum, gsm, blocking and stops. SEEDS=0,1,2 repeats each run with those.
"""

import importlib
import json
import os
import random
import signal
import sys
import time
from collections.abc import Sequence

from measuring import DATA, ROOT

import solvers
from pipeline.grids.best_known import BEST_KNOWN
from pipeline.grids.catalogue import find

sys.path.insert(0, str(ROOT))
program, processes = (importlib.import_module(f"tests.support.{name}") for name in ("program", "processes"))

SEEDS = [int(seed) for seed in os.environ.get("SEEDS", "0").split(",")]
HARD = ("CELAR6-SUB1", "CELAR6-SUB2", "CELAR6-SUB4", "scen06", "scen07", "scen08", "graph11")
STOPPED = (
    ("auto", "calma/scen08", "interference-only"),
    ("prove", "calma/scen08", "interference-only"),
    ("prove", "cost259/siemens4.scen", "interference-only"),
    ("prove", "fappg/19_0770", "interference-only"),
    ("prove", "calma/scen01", "order"),
    ("prove", "philadelphia/P6", "span"),
    ("russian-doll", "calma/scen07", "interference-only"),
    ("tree-decomposition", "calma/graph11", "interference-only"),
    ("columns", "cost259/siemens1.scen", "service"),
)


def report(collection: str, names: Sequence[str], method: str, objective: str, seconds: float) -> None:
    for name in names:
        (entry,) = find(f"{collection}/{name}", str(DATA))
        for seed in SEEDS:
            solution = solvers.solve(entry.load(), method, objective=objective, seconds=seconds, seed=seed)
            known, value = entry.best_known(objective), solution.score.objective
            share = (solution.bound or 0) / (known or value or 1)
            facts = f"{value:.6g}, bound {solution.bound:.6g} ({share:.1%} of {known or 'that'}), {solution.verdict}"
            print(f"{method} on {name}, seed {seed}: {facts} after {solution.seconds:.2f} s", flush=True)


def early(names: list[str]) -> None:
    report(
        "calma", names or ("scen09", "graph05", "graph06", "graph07", "CELAR6-SUB0"), "auto", "interference-only", 10
    )


def minute(names: list[str]) -> None:
    report("calma", names or HARD, "prove", "interference-only", 60)


def alone(names: list[str]) -> None:
    """toulbar2 has the whole minute, after the first plan."""
    report("calma", names or HARD, "tree-decomposition", "interference-only", 61.5)


def longer(names: list[str]) -> None:
    report("calma", names or ("scen06", "graph11"), "prove", "interference-only", 600)


def spectrum(names: list[str]) -> None:
    for objective in ("order", "largest"):
        there = [name for name in BEST_KNOWN[objective] if (DATA / "calma" / name).exists()]
        report("calma", [name for name in there if name in (names or there)], "auto", objective, 10)
    report("philadelphia", [name for name in ("P6", "P8") if name in (names or [name])], "auto", "span", 10)


def gsm(names: list[str]) -> None:
    for method in ("auto", "prove"):
        report("cost259", names or ("siemens1", "siemens3", "siemens4"), method, "interference-only", 10)


def blocking(names: list[str]) -> None:
    report("traffic", names or ("B_63_1",), "columns", "blocking", 10)


def stops(names: list[str]) -> None:
    """From Ctrl-C, at a random moment after the first plan, to the end of the whole command."""
    rng = random.Random(0)
    for method, name, objective in STOPPED:
        for _ in SEEDS if method in (names or [method]) else ():
            instance = DATA / name if (DATA / name).exists() else name
            flags = ("--method", method, "--objective", objective, "--workers", 1, "--seconds", 15, "--json")
            with program.started("solve", instance, *flags) as process:
                next(line for line in process.stderr if " best " in line)
                time.sleep(rng.uniform(1, 6))
                helpers, began = processes.descendants(process.pid), time.perf_counter()
                os.killpg(process.pid, signal.SIGINT)
                answer = json.loads(process.communicate()[0])
                seconds, left = time.perf_counter() - began, sum(map(processes.is_alive, helpers))
            kept = f"{answer['objective']:.6g}, bound {answer['bound']:.6g}"
            print(f"{method} on {name}: {seconds:.2f} s; {kept}; {left} of {len(helpers)} helpers left", flush=True)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (early, minute, alone, longer, spectrum, gsm, blocking, stops)}
    parts[sys.argv[1]](sys.argv[2:])
