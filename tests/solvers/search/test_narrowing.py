from itertools import islice

import numpy as np
import pytest

import solvers
from solvers.auto import spectrum
from solvers.model.arrays import ints
from solvers.model.links.network import HARD, Rule
from solvers.search.incumbent import Incumbent
from solvers.search.narrowing import Windows, by_extending, by_weighting, narrow
from solvers.search.network import strict
from solvers.search.weighting.search import ConstraintWeighting
from tests.support.costs import lowered
from tests.support.instances import plain_cells, plain_links

RING = [(k, (k + 1) % 5, False, 1) for k in range(5)]
"""With two carriers a cell, two neighbours need four channels, and the ring needs five."""


def narrowed(instance, plan, objective, attempts, edges=True, attempt=None):
    """The last plan, and the number of attempts that were made."""
    lowering, search = lowered(instance, edges).lowering, solvers.Search(work=9, objective=objective)
    network = strict(lowering.network)
    best = Incumbent(spectrum.SpectrumGoal(lowering, network, search.pursued), search)
    best.offer(lowering.choice_of(ints(plan)))
    attempt = attempt(network) if attempt else by_weighting(ConstraintWeighting(network, 0))
    made = len(list(islice(narrow(best, Windows(lowering, network, objective == "largest"), attempt), attempts)))
    return lowering.plan_of(best.choice), made


@pytest.mark.parametrize("edges", [True, False])
@pytest.mark.parametrize(("objective", "narrowest"), [("span", [20, 22, 24]), ("largest", [0, 5, 9])])
def test_it_gets_past_holes(objective, narrowest, edges):
    pairs = [(0, 1, Rule.AT_LEAST, 2, HARD), (1, 2, Rule.AT_LEAST, 2, HARD), (0, 2, Rule.AT_LEAST, 2, HARD)]
    network = plain_links(3, [0, 5, 9, 10, 14, 17, 20, 22, 24], pairs)
    assert sorted(narrowed(network, [0, 9, 24], objective, 60, edges)[0]) == narrowest


@pytest.mark.parametrize("edges", [True, False])
def test_it_ends_where_no_narrower_window_has_room(edges):
    network = plain_links(3, range(9), [(0, 1, Rule.AT_LEAST, 1, HARD)], [(0, 2, HARD), (1, 6, HARD)])
    plan, made = narrowed(network, [2, 6, 0], "span", 50, edges)
    assert made < 50 and np.ptp(plan) == 4


def test_extending_narrows_to_the_optimum():
    cells, clique = plain_cells([2] * 5, RING), np.arange(10) < 4
    plan = narrowed(cells, range(10, 20), "largest", 20, attempt=lambda network: by_extending(network, clique, 0))[0]
    assert sorted(set(plan)) == [1, 2, 3, 4, 5] and clique.sum() == 4
    assert solvers.check(cells, dict(zip(cells.ids, plan.reshape(5, 2).tolist(), strict=True))).feasible


@pytest.mark.parametrize(
    ("demand", "band", "extends"), [(2, range(3, 21), True), (1, range(3, 21), False), (2, [1, *range(3, 21)], False)]
)
def test_a_core_is_extended_only_for_several_carriers_in_a_band_without_holes(demand, band, extends, monkeypatch):
    calls = []
    monkeypatch.setattr(spectrum, "by_extending", lambda *given: calls.append(given) or by_extending(*given))
    cells = plain_cells([demand] * 5, RING, domains=(np.array(band),))
    solution = solvers.solve(cells, objective="span", work=0.1)
    assert (bool(calls), solution.score.objective) == (extends, 2 * demand)
