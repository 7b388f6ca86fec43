import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers.model.cells.checker import check_cells
from solvers.papers.mabed.state import assign, cost, new_cell_state
from solvers.search.flat_cells import flatten_cells, random_channels
from tests.support.instances import random_cells


@given(st.integers(0, 10**6))
def test_incremental_sums_equal_the_checker_after_a_long_walk(seed):
    network, rng = random_cells(seed, cells=8, periods=3), np.random.default_rng(seed)
    flat = flatten_cells(network)
    state = new_cell_state(flat)
    for _ in range(200):
        assign(flat, state, random_channels(flat, rng))
    metrics = check_cells(network, state.channel + flat.base).metrics
    sums = np.array([state.totals.f1, state.by_period.max(), state.by_cell.max()]) / flat.per_damage
    assert sums == pytest.approx([metrics["f1"], metrics["f2"], metrics["f3"]], abs=1e-12)
    assert state.totals.broken == metrics["broken"] == state.clashes.sum() / 2
    assert cost(flat, state) / flat.per_damage == pytest.approx(sums.sum())
