"""Compare bounds and verdicts with brute force, on one tiny random network after another.

python scripts/check_proofs.py [SECONDS] [FIRST SEED]
"""

import importlib
import sys
import time
from collections import Counter
from collections.abc import Iterator
from itertools import count
from typing import Any

from measuring import ROOT

import solvers

sys.path.insert(0, str(ROOT))
instances, brute_force = (importlib.import_module(f"tests.support.{name}") for name in ("instances", "brute_force"))

OBJECTIVES = ("span", "largest", "order", "service")
COLD = {"work": 5, "parameters": {"warm_start": False}}
ATTEMPTS: list[tuple[str, dict[str, Any]]] = [
    ("exact", COLD),
    ("ilp", COLD),
    ("exact", {"work": 0.05}),
    ("ilp", {"work": 0.05}),
    ("auto", {"work": 2.01}),  # just enough for it to try a proof
]


def questions(seed: int) -> Iterator[tuple[str, Any, str]]:
    other = OBJECTIVES[seed % len(OBJECTIVES)]
    large = instances.links_with_large_values(seed)
    yield "large values", large, "interference"
    yield "large values", large, other
    yield "links", instances.random_links(seed, count=4), other if seed % 3 else "interference"
    cells = instances.random_cells(seed, cells=4, periods=2 * (seed % 5 > 0), channels=4 + seed % 3, most_demand=1)
    yield "cells", cells, "interference"
    yield "cells", cells, "blocking" if seed % 5 == 1 else other


def judged(network: Any, method: str, objective: str, best: float | None, arguments: dict[str, Any]) -> str:
    """The verdict, if it is true. Only a question that has no answer may be refused."""
    try:
        return str(brute_force.assert_claims_are_true(network, method, objective, best, **arguments).verdict)
    except solvers.InputError:
        if best is not None:
            raise
        return "refused"


def main(seconds: float, first: int) -> int:
    end, verdicts = time.monotonic() + seconds, Counter[str]()
    for seed in count(first):
        for kind, network, objective in questions(seed):
            best = brute_force.optimum(network, objective)
            for method, arguments in ATTEMPTS:
                try:
                    verdict = judged(network, method, objective, best, arguments)
                except Exception as error:
                    verdict = "WRONG"
                    print(f"{kind}, seed {seed}, {objective}, {method} {arguments}: {error!r}", flush=True)
                verdicts[verdict] += 1
        if time.monotonic() > end:
            break
    print(f"seeds {first} to {seed}: {dict(verdicts)}")
    return int("WRONG" in verdicts)


if __name__ == "__main__":
    sys.exit(main(float(sys.argv[1]) if sys.argv[1:] else 600, int(sys.argv[2]) if sys.argv[2:] else 100))
