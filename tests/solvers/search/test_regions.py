from dataclasses import replace
from itertools import combinations, islice

import numpy as np
import pytest

import solvers
from solvers.model.arrays import ints
from solvers.model.links.network import Pairs, Rule
from solvers.search import regions
from solvers.search.incumbent import Goal, Incumbent
from solvers.search.weighting.least_cost import in_rounds
from tests.support.costs import lowered
from tests.support.instances import plain_links


def cliques(sizes, channels, joined=False, scales=None):
    """Each pair of a clique pays its clique's scale for sharing a channel. If `joined`, they form a chain."""
    first, pairs = np.cumsum([0, *sizes]), []
    for begin, size, scale in zip(first, sizes, scales or [1] * len(sizes), strict=False):
        pairs += [(a, b, Rule.AT_LEAST, 1, scale) for a, b in combinations(range(begin, begin + size), 2)]
        pairs += [(begin - 1, begin, Rule.AT_LEAST, 1, 1)] * bool(joined and begin)
    ids, domain_of = tuple(map(str, range(first[-1]))), np.zeros(first[-1], np.int64)
    return replace(plain_links(1, range(channels)), ids=ids, domain_of=domain_of, pairs=Pairs.from_rows(pairs))


def test_a_region_ends_where_the_cut_is_thinnest():
    around = regions.Neighbourhoods(lowered(cliques([6, 8, 6], 3, joined=True), edges=False).network)
    inside = around.around(9, most=11, fewest=4)
    assert np.flatnonzero(inside).tolist() == list(range(6, 14))
    assert np.flatnonzero(around.border(inside)).tolist() == [5, 14]


def test_small_components_are_searched_together_and_large_ones_alone():
    network = lowered(cliques([70, 2, 61, 3, 30, 29], 3), edges=False).network
    assert [len(own) for own in regions.separate_parts(network)] == [64, 61, 70]


def test_regions_improve_a_large_network_and_its_trace_has_the_whole_cost(monkeypatch):
    monkeypatch.setattr(regions, "REGION", 6)
    case, search = lowered(cliques([6] * 5, 3, joined=True), edges=False), solvers.Search(work=0.2)
    (best := Incumbent(Goal(case.network), search)).offer(ints([0] * 30))
    steps = regions.regions_in_turn(best, np.random.default_rng(0), 0.02, lambda own: in_rounds(own, lambda: None))
    while search.running:
        next(steps)
    assert case.true(best.choice) == (False, best.rank.cost) and best.rank.cost == 15 == search.trace[-1].objective


def test_a_dear_region_that_cannot_gain_does_not_keep_the_others_waiting(monkeypatch):
    monkeypatch.setattr(regions, "REGION", 6)
    network, tried = lowered(cliques([6] * 3, 3, scales=[1, 1000, 1]), edges=False).network, []
    (best := Incumbent(Goal(network), solvers.Search(work=9))).offer(ints([0] * 18))
    steps = regions.regions_in_turn(best, np.random.default_rng(0), 0.02, lambda own: tried.append(own.rank.cost))
    assert len(list(islice(steps, 4))) == 4 and tried == [15_000, 15, 15, 15_000]


@pytest.mark.parametrize("workers", [1, 2])
def test_a_component_is_solved_well_beside_one_whose_costs_dwarf_its_own(workers):
    """Seventy links on seven channels share them in at least 7 x 45 pairs."""
    network = cliques([70, 70], 7, scales=[1, 10**9])
    solution = solvers.solve(network, objective="interference-only", work=0.2, workers=workers)
    assert solution.score.objective == 315 * (1 + 10**9) == solution.trace[-1].objective


def test_every_region_gets_its_turn_and_a_dear_one_gets_more(monkeypatch):
    monkeypatch.setattr(regions, "REGION", 6)
    network = lowered(cliques([6, 6, 6], 3, joined=True, scales=[2, 3, 2]), edges=False).network
    best, centres = Incumbent(Goal(network), solvers.Search(work=1)), []
    best.offer(ints([0, 1, 2] * 6))
    monkeypatch.setattr(regions, "improve_part", lambda _, variables, *rest: centres.append(np.median(variables) // 6))
    list(islice(regions.regions_in_turn(best, np.random.default_rng(0), 0.01, None), 30))
    assert centres.count(1) > 3 * centres.count(0) > 0 and abs(centres.count(0) - centres.count(2)) <= 1
