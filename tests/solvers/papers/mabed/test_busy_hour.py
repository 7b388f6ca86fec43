import numpy as np
import pytest

import solvers
from solvers.model.cells.traffic import lay_traffic, with_traffic
from solvers.papers.mabed.busy_hour import second_busy_hour
from tests.support.instances import random_cells


def test_the_2bh_model_is_the_damage_at_each_cells_second_highest_traffic():
    static = random_cells(0, periods=0)
    dynamic = lay_traffic(static, "moving")
    expected = with_traffic(static, np.sort(dynamic.traffic)[:, -2:-1])
    assert second_busy_hour(dynamic).relations.damage == pytest.approx(expected.relations.damage)
    assert dynamic.origin == "generated traffic"
    with pytest.raises(solvers.InputError, match="needs traffic"):
        second_busy_hour(static)
