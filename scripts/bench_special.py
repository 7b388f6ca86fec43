"""Whether the special searches for a narrow band of cells earn their place beside guided search on the cost network.

python scripts/bench_special.py [philadelphia/P3 geom/GEOM60b bandwidth/GEOM70b ...]

It gives the largest channel that each reaches alone at equal work, as the median of three seeds.
"""

import math
import statistics
import sys
from collections.abc import Iterator, Sequence
from typing import Any
from unittest import mock

from measuring import DATA

import solvers
from pipeline.grids.catalogue import find
from solvers.auto.cells import least_spectrum
from solvers.model.instance import Instance
from solvers.search.threads import take_turns

NETWORKS = ("philadelphia/P1", "philadelphia/P5", "geom/GEOM60b", "geom/GEOM120", "bandwidth/GEOM110b")
WORK, SEEDS = 5, 3
GUIDED, SPECIAL = -2, -1
"""Their places among the searches that take turns."""


def largest(network: Instance, chosen: int) -> float:
    def alone(arms: Sequence[Iterator[None]], *rest: Any) -> bool:
        assert len(arms) > 1, f"{network.name} has too many channels for the cost network"
        return take_turns([arms[chosen]], *rest)

    with mock.patch.multiple(least_spectrum, take_turns=alone, MOST_GUIDED_DEMAND=math.inf, OPENING=0):
        runs = [solvers.solve(network, objective="largest", work=WORK, seed=seed) for seed in range(SEEDS)]
    return statistics.median(run.score.objective or math.inf for run in runs)


if __name__ == "__main__":
    for entry in (entry for name in sys.argv[1:] or NETWORKS for entry in find(name, str(DATA))):
        network = entry.load()
        guided, special = largest(network, GUIDED), largest(network, SPECIAL)
        print(f"{network.name}: guided search {guided:g}, packing and sequences {special:g}", flush=True)
