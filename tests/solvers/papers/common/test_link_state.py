import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from solvers.model.links.checker import check_links
from solvers.papers.common.flat_links import flatten_links, frequencies_of
from solvers.papers.common.link_state import lift, new_link_state, place, price
from tests.support.instances import random_links


def checked_cost(network, flat, choice):
    score = check_links(network, frequencies_of(flat, choice))
    return (score.metrics["broken"] << flat.shift) + score.interference


@given(st.integers(0, 10**6))
def test_incremental_cost_and_prices_equal_the_checker_along_a_random_walk(seed):
    network, rng = random_links(seed, count=8, values=12), np.random.default_rng(seed)
    flat = flatten_links(network)
    state, first = new_link_state(flat, 0), flat.option_start
    units = range(len(state.choice))
    for _ in range(15):
        for unit in rng.permutation(units)[:3]:
            lift(flat, state, unit)
        for unit in rng.permutation(units):
            if state.choice[unit] < 0 or rng.random() < 0.3:
                place(flat, state, unit, rng.integers(first[unit], first[unit + 1]))
        assert state.totals.cost == checked_cost(network, flat, state.choice)

        unit = rng.choice(units)
        option = rng.integers(price(flat, state, unit))
        moved = state.choice.copy()
        moved[unit] = first[unit] + option
        change = state.row[option] - state.row[state.choice[unit] - first[unit]]
        assert state.totals.cost + change == checked_cost(network, flat, moved)
