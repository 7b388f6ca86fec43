"""The survey's searches by the clock, on one core and with seed 0. Every cost is the checker's.

python scripts/bench_survey.py short|long|span [METHOD ...]

short   5 s on each weighted CALMA network, beside `greedy`
long    30 s on the eight large ones, beside the best known value
span    5 s on Philadelphia and on the CALMA networks that ask for the largest frequency, beside `greedy`
"""

import math
import sys

from bench_auto import WEIGHTED, public

import solvers
from pipeline.grids.best_known import BEST_KNOWN
from solvers.model.instance import Instance

SEARCHES = ("local-search", "guided", "threshold", "kolen", "hopfield", "ants", "orientation")
NEAR = 1.1


def value(network: Instance, method: str, objective: str, seconds: float) -> float:
    found = solvers.solve(network, method, objective=objective, seconds=seconds).score.objective
    return math.inf if found is None else found


def table(tasks: list[tuple[Instance, str]], methods: list[str], seconds: float) -> None:
    print("network", "best known", "greedy", *methods, sep=" | ")
    beats, near = dict.fromkeys(methods, 0), dict.fromkeys(methods, 0)
    for network, objective in tasks:
        known, greedy = (
            BEST_KNOWN[objective.removesuffix("-only")][network.name],
            value(network, "greedy", objective, seconds),
        )
        values = {method: value(network, method, objective, seconds) for method in methods}
        print(network.name, *(f"{own:,.0f}" for own in (known, greedy, *values.values())), sep=" | ", flush=True)
        for method, own in values.items():
            beats[method] += own < greedy
            near[method] += own <= NEAR * known
    for method in methods:
        print(
            f"{method}: of {len(tasks)}, {beats[method]} below greedy, and {near[method]} within 10% of the best known"
        )


if __name__ == "__main__":
    part, chosen = sys.argv[1], sys.argv[2:]
    if part == "span":
        tasks = [(network, "span") for network in public("philadelphia", [])]
        tasks += [(network, "largest") for network in public("calma", ["scen05", "graph0[34]"])]
        table(tasks, chosen or ["solve-and-extend"], 5)
    else:
        names, methods, seconds = {
            "short": ([*WEIGHTED, "CELAR*"], SEARCHES, 5),
            "long": (list(WEIGHTED), ("kolen", "guided", "threshold"), 30),
        }[part]
        table([(network, "interference-only") for network in public("calma", names)], chosen or list(methods), seconds)
