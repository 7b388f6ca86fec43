import numpy as np
import pytest

from solvers.arrays import ints
from solvers.links import lns
from solvers.links.model import build_model
from solvers.links.network import LinkNetwork, Pairs
from solvers.links.state import adopt, band, lift, new_state
from solvers.links.subproblem import new_subproblem


@pytest.mark.parametrize(
    ("freed", "strategy"),
    [
        ([1], lns.NO_MIN_MAX),
        ([2], lns.NO_MIN_MAX),
        ([2, 3], lns.ALL_MAX),
        ([0], lns.ALL_MIN),
        ([0, 2, 3], lns.ALL_MIN_MAX),
    ],
)
def test_the_strategy_follows_which_ends_of_the_band_are_freed(freed, strategy):
    network = LinkNetwork(ids=tuple("abcd"), domains=(np.arange(10),), domain_of=ints([0] * 4), pairs=Pairs.from_rows())
    model = build_model(network)
    state = new_state(model, 0)
    adopt(model, state, model.option_start[:-1] + ints([1, 4, 8, 8]))
    low, high = band(model, state.choice)
    sub = new_subproblem(state, 4)
    for unit in freed:
        sub.before[unit] = state.choice[unit]
        lift(model, state, unit)
    assert lns.choose_strategy(model, state, sub, np.arange(4), low, high) == strategy
