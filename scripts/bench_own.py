"""What a method of one's own gets: equal CPU time in a ranking, and the evaluator's speed.

bench_own.py fairness [CPU_SECONDS]    alone, and beside a busy process for each core
bench_own.py evaluator
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import pandas as pd
from measuring import DATA, ROOT
from numba import njit

import solvers
from pipeline.records.store import Store

METHODS = """
import time
import numpy as np
import solvers

def thrifty(network, search):
    "It declares a hundredth of its work, and reports its time by its own clock."
    plan, rng = solvers.Evaluator(network, search), np.random.default_rng(search.seed)
    with search.warm_up():
        plan.move(0, plan.options(0)[plan.deltas(0).argmin()]), plan.found()
    began, before = time.process_time(), search.elapsed
    while search.running:
        step = time.process_time()
        variable = rng.integers(plan.variables)
        deltas = plan.deltas(variable)
        plan.move(variable, plan.options(variable)[np.argmin(deltas - 50 * rng.gumbel(size=len(deltas)))])
        search.spend((time.process_time() - step) / 100)
    print(f"0m{before + time.process_time() - began:f}s")
    return plan.found()
"""
SCRIPT = """#!/bin/bash
# It never ends by itself, and its work is done by two children.
echo id,frequency > "$1"
trap 'kill $one $other; wait; times; exit' TERM
sha256sum /dev/zero & one=$!
sha256sum /dev/zero & other=$!
wait
"""
GRID = """# @package _global_
studies:
  fair:
    instances: [calma/scen06, calma/scen07, calma/scen08, cost259/siemens1]
    methods: [methods.thrifty, tabu.tabu, {{name: shell, command: "./spin.sh {{plan}}"}}, auto]
    work: {seconds}
    seeds: 3
"""


def fairness(seconds: str = "1") -> None:
    """The grid asks for work, so the budget of CPU time is the default's doing."""
    for busy in (0, os.cpu_count() or 1):
        with tempfile.TemporaryDirectory() as name:
            shutil.copy(ROOT / "examples" / "tabu.py", folder := Path(name))
            (folder / "grid").mkdir()
            files = {"methods.py": METHODS, "spin.sh": SCRIPT, "grid/fair.yaml": GRID.format(seconds=seconds)}
            for file, text in files.items():
                (folder / file).write_text(text)
            (folder / "spin.sh").chmod(0o700)
            load = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(busy)]
            try:
                words = ["+grid=fair", "-cd", name, f"out={name}/out", f"data={DATA}", "mlflow.enabled=false"]
                # At Ray's usual priority, the load would leave the runs almost nothing.
                environment = os.environ | {"RAY_worker_niceness": "0"}
                subprocess.run([sys.executable, "-m", "pipeline", *words], stdout=subprocess.DEVNULL, env=environment)
            finally:
                for process in load:
                    process.kill()
                    process.wait()
            runs = pd.read_parquet(folder / "out" / "fair" / "runs.parquet").set_index("run_id")
            for record in Store(folder / "out").read(["printed"]).to_pylist():
                if times := re.findall(r"0m([\d.]+)s", record["printed"] or ""):  # as bash's `times` has them
                    runs.loc[record["run_id"], "by its own clock"] = sum(map(float, times))
        print(f"beside {busy} busy processes: {(runs.status == 'failed').sum()} of {len(runs)} runs failed")
        shares = runs[["cpu_seconds", "by its own clock"]].div(runs.cpu_budget, axis=0)
        print(shares.groupby(runs.method).agg(["min", "mean", "max"]).round(3))


@njit
def _every_move(plan: Any, rounds: int) -> tuple[int, float]:
    """Each round also makes a move, so that no evaluation can be kept from the last."""
    count, total = 0, 0.0
    for round_ in range(rounds):
        for variable in range(plan.variables):
            for option in plan.options(variable):
                count, total = count + 1, total + plan.delta(variable, option)
        options = plan.options(round_ % plan.variables)
        plan.move(round_ % plan.variables, options[round_ % len(options)])
    return count, total


def evaluator() -> None:
    for name in ("calma/scen06", "cost259/siemens4.scen", "roadef/fapp01_0200.in", "fappg/06_0182"):
        plan = solvers.Evaluator(solvers.read(DATA / name if (DATA / name).exists() else name))
        _every_move(plan, 1)
        plan.delta(0, plan.choice[0])
        rounds, seconds = 1, 0.0
        while seconds < 1:
            rounds, began = 2 * rounds, time.process_time()
            count, seconds = _every_move(plan, rounds)[0], time.process_time() - began
        began, option = time.process_time(), plan.options(0)[-1]
        for _ in range(20_000):
            plan.delta(0, option)
        from_python = 20_000 / (time.process_time() - began)
        print(f"{name}: {count / seconds / 1e6:.2f} million a second from Numba, {from_python / 1e6:.2f} from Python")


if __name__ == "__main__":
    benchmarks: dict[str, Any] = {"fairness": fairness, "evaluator": evaluator}
    benchmarks[sys.argv[1]](*sys.argv[2:])
