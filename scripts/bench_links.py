"""Start-up, memory and speed of the papers' methods for radio links. With the argument `quality`, their costs."""

import sys
import tempfile
import timeit

import numpy as np
from measuring import DATA, freqlab, python

import solvers
from solvers.core.plan import to_frequencies
from solvers.problems.links.network import LinkNetwork

METHODS = ("lns", "sa", "ts")
WEIGHTED = ("CELAR6-SUB*", "scen0[6-9]", "graph0[5-7]", "graph11")
LARGEST = """
import solvers, solvers.problems.links.generator as g
for method in ("lns", "sa", "ts"):
    solvers.solve(g.fappg_look_alike("15_2454"), method, work=1)
"""


def main() -> None:
    scen08 = DATA / "calma" / "scen08"
    network = solvers.read(scen08)
    assert isinstance(network, LinkNetwork)
    solutions = {method: solvers.solve(network, method, seconds=2) for method in METHODS}

    # The baseline is the cost alone in vectorised NumPy, which is far quicker than the checker.
    plan, pairs = to_frequencies(network, solutions["sa"].plan), network.pairs

    def recompute() -> int:
        return int(pairs.weight @ (np.abs(plan[pairs.first] - plan[pairs.second]) < pairs.distance))

    full = 2000 / timeit.timeit(recompute, number=2000)
    print(f"full recomputation on scen08: {full:,.0f} a second")
    for method, solution in solutions.items():
        rate = float(str(solution.score.metrics["moves"])) / solution.seconds
        print(f"{method}: {rate:,.0f} evaluated moves a second, {rate / full:,.0f} times as many")

    with tempfile.NamedTemporaryFile(suffix=".csv") as file:
        solve = freqlab("solve", scen08, "--seconds", 3, "--plan", file.name)
        print(f"solve --seconds 3: {solve.seconds:.2f} s; check: {freqlab('check', scen08, file.name).seconds:.2f} s")
    print(f"the 2,454-link look-alike: {python('-c', LARGEST).megabytes:.0f} MB")


def quality() -> None:
    for folder in sorted(folder for pattern in WEIGHTED for folder in (DATA / "calma").glob(pattern)):
        costs = {m: solvers.solve(solvers.read(folder), m, seconds=3).score.objective for m in METHODS}
        print(f"{folder.name}, 3 s: {costs}", flush=True)


if __name__ == "__main__":
    quality() if sys.argv[1:] == ["quality"] else main()
