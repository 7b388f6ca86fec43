"""Whether packing, the special search for a narrow band of cells, earns its place beside constraint weighting.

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
from solvers.auto import spectrum
from solvers.model.instance import Instance
from solvers.search.threads import take_turns

NETWORKS = ("philadelphia/P1", "philadelphia/P5", "geom/GEOM60b", "geom/GEOM120", "bandwidth/GEOM110b")
WORK, SEEDS = 5, 3
WEIGHTING, PACKING = -2, -1
"""Their places among the searches that take turns."""


def largest(network: Instance, chosen: int) -> float:
    def alone(arms: Sequence[Iterator[None]], *rest: Any) -> bool:
        return take_turns([arms[chosen]], *rest) if len(arms) > 1 else False

    with mock.patch.multiple(
        spectrum, take_turns=alone, MOST_WEIGHTED_DEMAND=math.inf, LEAST_PACKED_DEMAND=0, OPENING=0
    ):
        runs = [solvers.solve(network, objective="largest", work=WORK, seed=seed) for seed in range(SEEDS)]
    return statistics.median(run.score.objective or math.inf for run in runs)


if __name__ == "__main__":
    for entry in (entry for name in sys.argv[1:] or NETWORKS for entry in find(name, str(DATA))):
        network = entry.load()
        weighting, packing = largest(network, WEIGHTING), largest(network, PACKING)
        print(f"{network.name}: constraint weighting {weighting:g}, packing {packing:g}", flush=True)
