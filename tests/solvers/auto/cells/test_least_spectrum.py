import numpy as np
import pytest

import solvers
from solvers.auto.cells import least_spectrum
from solvers.auto.costs.narrowing import extending
from solvers.model.search import Search
from solvers.search.flat_cells import flatten_cells
from solvers.search.from_cells import lower_cells
from tests.support.instances import plain_cells

RING = [(k, (k + 1) % 5, False, 1) for k in range(5)]
"""With two carriers a cell, two neighbours need four channels, and the ring needs five."""


def test_extending_narrows_to_the_optimum_from_a_plan_high_in_the_band():
    cells = plain_cells([2] * 5, RING)
    lowered, plans, clique = lower_cells(cells, flatten_cells(cells)), [np.arange(10, 20)], np.arange(10) < 4
    search = Search(work=5)
    attempts = extending(lowered.network, clique, lambda: plans[-1], lambda own: plans.append(own.copy()), search)
    for _ in range(8):
        next(attempts)
    assert sorted(set(plans[-1])) == [0, 1, 2, 3, 4] and clique.sum() == 4
    assert solvers.check(cells, dict(zip(cells.ids, (plans[-1].reshape(5, 2) + 1).tolist(), strict=True))).feasible


@pytest.mark.parametrize(
    ("demand", "band", "extends"), [(2, range(3, 21), True), (1, range(3, 21), False), (2, [1, *range(3, 21)], False)]
)
def test_a_core_is_extended_only_for_several_carriers_in_a_band_without_holes(demand, band, extends, monkeypatch):
    calls = []
    monkeypatch.setattr(least_spectrum, "extending", lambda *given: calls.append(given) or extending(*given))
    cells = plain_cells([demand] * 5, RING, domains=(np.array(band),))
    solution = solvers.solve(cells, objective="span", work=0.1)
    assert (bool(calls), solution.score.objective) == (extends, 2 * demand)
