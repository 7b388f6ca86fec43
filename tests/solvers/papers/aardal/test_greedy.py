"""The one-pass methods, against the same rules written in plain loops."""

from collections import Counter
from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pytest

import solvers
from solvers.model.cells.philadelphia import philadelphia
from solvers.model.links.network import HARD, Cumulative, Rule
from solvers.model.plan import to_frequencies
from solvers.papers.aardal.vertex_orders import ASSIGNMENTS, VERTEX_ORDERS, vertex_order
from solvers.search.flat_cells import flatten_cells, separations
from tests.support.by_definition import carriers_of, separation
from tests.support.instances import plain_cells, plain_links


def first_fit(network, cells, uniform):
    carriers, placed, uses = carriers_of(network), {}, Counter()
    for k in (k for cell in cells for k, own in enumerate(carriers) if own[0] == cell):
        gaps = [(channel, separation(network, carriers[k], carriers[other])) for other, channel in placed.items()]
        free = [f for f in network.domain(carriers[k][0]).tolist() if all(abs(f - g) >= gap for g, gap in gaps)]
        placed[k] = min(free, key=lambda f: (uses[f] * uniform, f))
        uses[placed[k]] += 1
    return [placed[k] for k in range(len(carriers))]


@pytest.mark.parametrize(("name", "assignment"), list(product(VERTEX_ORDERS, ASSIGNMENTS)))
def test_greedy_for_cells_is_first_fit_in_its_order(name, assignment):
    network = replace(philadelphia("P1"), demand=philadelphia("P1").demand // 8, domains=(np.arange(1, 201),))
    cells = vertex_order(separations(flatten_cells(network)), name, seed=4)
    parameters = {"vertex_order": name, "assignment": assignment}
    plan = solvers.solve(network, "greedy", objective="span", seed=4, parameters=parameters).plan
    assert to_frequencies(network, plan).tolist() == first_fit(network, cells, assignment == "uniform")


PATH = plain_links(4, range(1, 6), [(k, k + 1, Rule.AT_LEAST, 2, HARD) for k in range(3)])


@pytest.mark.parametrize(("assignment", "expected"), [("exhaustive", [3, 1, 3, 1]), ("uniform", [4, 1, 3, 5])])
def test_greedy_for_links_on_paper(assignment, expected):
    """The two inner links come first, and take 1 and 3."""
    plan = solvers.solve(PATH, "greedy", parameters={"assignment": assignment}).plan
    assert to_frequencies(PATH, plan).tolist() == expected


def test_dsatur_colours_a_crown_with_two_frequencies_where_greedy_needs_four():
    edges = [(2 * a, 2 * b + 1) for a, b in permutations(range(4), 2)]
    links = plain_links(8, range(9), [(a, b, Rule.AT_LEAST, 1, HARD) for a, b in edges])
    for network in (links, plain_cells([1] * 8, [(a, b, False, 1) for a, b in edges])):
        assert [solvers.solve(network, m, objective="order").score.objective for m in ("dsatur", "greedy")] == [2, 4]


def test_a_sum_that_no_plan_keeps_does_not_change_what_dsatur_places_next():
    """Links 0 and 1 are tied, and 1 alone disturbs 0 too much. Counted as a cost, that would put them before 3."""
    gaps = [(2, other, Rule.AT_LEAST, gap, HARD) for other, gap in ((0, 1), (3, 2), (4, 1))]
    network = plain_links(5, range(6), [(0, 1, Rule.EXACTLY, 0, HARD), (0, 3, Rule.AT_LEAST, 3, HARD), *gaps])
    with_sum = replace(network, cumulative=Cumulative.from_rows([(0, 0, 7, [(1, 1, 0)])], [(1,)]))
    assert solvers.solve(with_sum, "dsatur").plan == solvers.solve(network, "dsatur").plan
