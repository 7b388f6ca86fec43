from dataclasses import replace

import numpy as np
import pytest

from solvers.problems.cells.checker import check_cells, lost_traffic
from tests.support.instances import random_cells


def test_lost_traffic_starts_as_the_damage_and_never_exceeds_the_traffic():
    assert lost_traffic(np.array([10.0, 10, 0]), np.array([1e-4, 1e4, 0])) == pytest.approx([1e-4, 10, 0], rel=1e-4)


def test_f3_is_the_damage_that_a_cell_suffers():
    network = random_cells(0, cells=3, periods=2)
    damage = np.array([[[1.0, 0], [2, 0]], [[4, 0], [1, 0]]])
    relations = network.relations._make([np.array([0, 0]), np.array([1, 2]), np.zeros(2, bool), np.full(2, -1), damage])
    metrics = check_cells(replace(network, demand=np.ones(3, int), relations=relations), np.full(3, 5)).metrics
    assert (metrics["f1"], metrics["f2"], metrics["f3"]) == (8, 5, 8)
