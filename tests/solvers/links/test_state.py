import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from solvers.links.checker import check_links
from solvers.links.model import build_model, frequencies_of
from solvers.links.state import COST, lift, new_state, place, price
from tests.support import random_links


def checked_cost(network, model, choice):
    score = check_links(network, frequencies_of(model, choice))
    return (score.metrics["broken"] << model.shift) + score.interference


@given(st.integers(0, 10**6))
def test_incremental_cost_and_prices_equal_the_checker_along_a_random_walk(seed):
    network, rng = random_links(seed, count=8, values=12), np.random.default_rng(seed)
    model = build_model(network)
    state, first = new_state(model, 0), model.option_start
    units = range(len(state.choice))
    for _ in range(15):
        for unit in rng.permutation(units)[:3]:
            lift(model, state, unit)
        for unit in rng.permutation(units):
            if state.choice[unit] < 0 or rng.random() < 0.3:
                place(model, state, unit, rng.integers(first[unit], first[unit + 1]))
        assert state.totals[COST] == checked_cost(network, model, state.choice)

        unit = rng.choice(units)
        option = rng.integers(price(model, state, unit))
        moved = state.choice.copy()
        moved[unit] = first[unit] + option
        change = state.row[option] - state.row[state.choice[unit] - first[unit]]
        assert state.totals[COST] + change == checked_cost(network, model, moved)
