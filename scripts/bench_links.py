"""Start-up, memory and speed of the papers' methods for radio links.

With the argument `quality` it gives their costs, and with `optimum` how often LNS finds a known optimum.
"""

import importlib
import sys
import tempfile
import timeit
from itertools import count, islice

import numpy as np
from measuring import DATA, ROOT, freqlab, python

import solvers
from solvers.model.links.generator import synthetic_fappg
from solvers.model.links.network import LinkNetwork
from solvers.model.plan import to_frequencies
from solvers.model.score import Score

METHODS = ("lns", "sa", "ts")
WEIGHTED = ("CELAR6-SUB*", "scen0[6-9]", "graph0[5-7]", "graph11")
LARGEST = """
import solvers, solvers.model.links.generator as g
for method in ("lns", "sa", "ts"):
    solvers.solve(g.synthetic_fappg("15_2454"), method, work=1)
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
    print(f"the synthetic network of 2,454 links: {python('-c', LARGEST).megabytes:.0f} MB")


def quality() -> None:
    for folder in sorted(folder for pattern in WEIGHTED for folder in (DATA / "calma").glob(pattern)):
        costs = {m: solvers.solve(solvers.read(folder), m, seconds=3).score.objective for m in METHODS}
        print(f"{folder.name}, 3 s: {costs}", flush=True)


def optimum() -> None:
    def rank(score: Score) -> tuple:
        return score.objective, 0 if score.objective else score.metrics["span"]

    smallest = [solvers.solve(synthetic_fappg("01_0016"), "lns", work=1, seed=seed).score for seed in range(10)]
    print(f"fappg/01_0016: span 409 with {sum(rank(score) == (0, 409) for score in smallest)} of 10 seeds")

    sys.path.insert(0, str(ROOT))
    instances, brute_force = (importlib.import_module(f"tests.support.{name}") for name in ("instances", "brute_force"))
    cumulative = (one for seed in count() if len((one := instances.random_links(seed, 6, 6)).cumulative.victim))
    best = ((one, min((rank(s) for _, s in brute_force.feasible_link_plans(one)), default=None)) for one in cumulative)
    solvable = islice(((network, least) for network, least in best if least), 100)
    reached = sum(rank(solvers.solve(network, "lns", work=0.05).score) == least for network, least in solvable)
    print(f"cumulative networks of six links: the optimum of brute force on {reached} of 100")


if __name__ == "__main__":
    {"": main, "quality": quality, "optimum": optimum}["".join(sys.argv[1:])]()
