"""How long a number of generations will take."""

import math
from collections.abc import Mapping
from typing import Any

from solvers.papers.mabed.gts import STEPS_PER_WORK
from solvers.problems.cells.network import CellNetwork


def expected_seconds(network: CellNetwork, parameters: Mapping[str, Any]) -> float:
    neighbours = len(network.relations.victim) / len(network.ids) * (3 + network.demand.mean())
    return (
        parameters["generations"] * 2 * parameters["mutation_length"] * (200 + 3 * neighbours) / STEPS_PER_WORK
        or math.inf
    )
