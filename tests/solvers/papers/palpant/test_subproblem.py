"""The exact search of LNS, against trying every plan."""

from itertools import product

import numpy as np
import pytest

from solvers.model.arrays import ints
from solvers.model.links.network import Cumulative, LinkNetwork, Pairs
from solvers.papers.common.flat_links import flatten_links
from solvers.papers.common.link_state import FREE, NEVER, adopt, band, new_link_state
from solvers.papers.palpant.subproblem import close, free, new_subproblem, solve_exactly
from tests.support.instances import random_links


def freed(flat, start, units):
    state = new_link_state(flat, 0)
    adopt(flat, state, start)
    plan, sub = state, new_subproblem(flat, len(units))
    sub.units[:], sub.before[units] = units, start[units]
    free(flat, plan, sub, len(units))
    sub.windows[0].floor, sub.windows[0].ceiling = 0, NEVER - 1
    return plan, sub


@pytest.mark.parametrize("seed", range(60))
def test_it_finds_a_plan_exactly_when_there_is_one_within_the_bound_and_the_span(seed):
    flat = flatten_links(random_links(seed, count=6))
    rng, full = np.random.default_rng(seed), new_link_state(flat, 0)
    start = rng.integers(flat.option_start[:-1], flat.option_start[1:])
    units = rng.permutation(len(start))[: rng.integers(2, 5)]
    outcomes = set()
    for options in product(*(range(*flat.option_start[unit : unit + 2]) for unit in units)):
        choice = start.copy()
        choice[units] = options
        adopt(flat, full, choice)
        outcomes.add((int(full.totals.cost), int(np.ptp(band(flat.options, ints(options))))))
    for span in (2, 4, 99):
        least = min((cost for cost, width in outcomes if width <= span), default=None)
        for bound in [1 << 60] if least is None else [least - 1, least, least + 7]:
            plan, sub = freed(flat, start, units)
            found = solve_exactly(flat, plan, sub, len(units), bound, span, 10**6)
            assert found == (least is not None and bound >= least)
            close(flat, plan, sub, len(units))
            adopt(flat, full, plan.choice.copy())
            assert plan.totals.cost == full.totals.cost and (plan.load == full.load).all()
            assert plan.totals.cost <= bound if found else (plan.choice == start).all()
            assert (sub.counts.solved, sub.counts.cut) == (1, 0)


def deaf_to_nothing(count, victims, band):
    """Each victim is disturbed by all other links within 9, and bears none of it."""
    sums = [(k, 0, 1, [(other, 1, 0) for other in range(count) if other != k]) for k in range(victims)]
    cumulative = Cumulative.from_rows(sums, [(1,) * 10])
    domains, ids = (np.arange(band),), tuple(map(str, range(count)))
    network = LinkNetwork(
        ids=ids, domains=domains, domain_of=ints([0] * count), pairs=Pairs.from_rows(), cumulative=cumulative
    )
    return flatten_links(network)


@pytest.mark.parametrize("bound", [0, 1])
def test_a_sum_that_each_free_disturber_must_tip_is_paid_for_once(bound):
    flat = deaf_to_nothing(3, victims=1, band=5)
    plan, sub = freed(flat, flat.option_start[:-1].copy(), ints([1, 2]))
    assert solve_exactly(flat, plan, sub, 2, bound, 99, 100) == (bound == 1)


@pytest.mark.parametrize(("nodes", "solved"), [(6, True), (5, False)])
def test_cumulative_constraints_are_propagated_so_that_no_node_is_wasted(nodes, solved):
    flat = deaf_to_nothing(6, victims=6, band=51)  # which just holds them
    plan, sub = freed(flat, flat.option_start[:-1].copy(), np.arange(6))
    assert solve_exactly(flat, plan, sub, 6, 0, 99, nodes) == solved
    assert (sub.counts.solved, sub.counts.cut) == (solved, not solved)
    assert sorted(plan.frequency) == (list(range(0, 60, 10)) if solved else [FREE] * 6)
