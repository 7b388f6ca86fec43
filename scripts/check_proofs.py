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
UNSUITED = ("cannot pursue", "needs tables of costs")
ATTEMPTS: list[tuple[str, dict[str, Any]]] = [
    ("exact", COLD),
    ("ilp", COLD),
    ("exact", {"work": 0.05}),
    ("ilp", {"work": 0.05}),
    ("auto", {"work": 2.01}),  # just enough for it to try a proof
    ("russian-doll", COLD),
    ("tree-decomposition", COLD),
    ("tree-decomposition", {"work": 0.05}),
    ("prove", {"work": 0.5}),  # too little for CP-SAT on the whole network, which would leave nothing to prove
    ("columns", {"work": 0.2}),
]


def questions(seed: int) -> Iterator[tuple[str, Any, str]]:
    other = OBJECTIVES[seed % len(OBJECTIVES)]
    large = instances.links_with_large_values(seed)
    yield "large values", large, "interference-only"
    yield "large values", large, other
    yield "links", instances.random_links(seed, count=4), other if seed % 3 else "interference-only"
    yield "pairs", instances.paired_links(seed, count=5, values=4), other if seed % 3 == 0 else "interference-only"
    yield "duplex", instances.duplex_links(seed), other if seed % 2 else "order"
    yield "crowded", instances.crowded_cells(seed), ("interference-only", "blocking", other)[seed % 3]
    cells = instances.random_cells(seed, cells=4, periods=2 * (seed % 5 > 0), channels=4 + seed % 3, most_demand=1)
    yield "cells", cells, "interference-only"
    yield "cells", cells, "blocking" if seed % 5 == 1 else other


def judged(network: Any, method: str, objective: str, best: float | None, arguments: dict[str, Any]) -> str:
    """The verdict, if it is true. Only a question that has no answer, or does not suit the method, may be refused."""
    try:
        return str(brute_force.assert_claims_are_true(network, method, objective, best, **arguments).verdict)
    except solvers.InputError as error:
        if best is not None and not any(cause in str(error) for cause in UNSUITED):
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
                verdicts[f"{method}: {verdict}"] += 1
        if time.monotonic() > end:
            break
    print(f"seeds {first} to {seed}", *(f"{kind} {verdicts[kind]}" for kind in sorted(verdicts)), sep="\n")
    return int(any("WRONG" in kind for kind in verdicts))


if __name__ == "__main__":
    sys.exit(main(float(sys.argv[1]) if sys.argv[1:] else 600, int(sys.argv[2]) if sys.argv[2:] else 100))
