import numpy as np
import pytest

from solvers.model.links.generator import FappgShape, synthetic_fappg
from solvers.papers.common.flat_links import flatten_links
from solvers.papers.common.link_state import FREE, adopt, new_link_state, place, price
from solvers.papers.palpant.gains import bound_all_gains, bound_gains_around, new_gains, unit_of_best_gain


@pytest.mark.parametrize("name", ["01_0016", "23_0034"])
def test_the_best_gain_is_that_of_pricing_every_unit_after_every_move(name):
    flat, rng = flatten_links(synthetic_fappg(name, shape=FappgShape(2.5, 400))), np.random.default_rng(0)
    state, gains, units = new_link_state(flat, 0), new_gains(flat), len(flat.option_start) - 1
    adopt(flat, state, rng.integers(flat.option_start[:-1], flat.option_start[1:]))
    bound_all_gains(flat, state, gains)
    for _ in range(400):
        true = []
        for unit in range(units):
            count = price(flat, state, unit)
            true.append(state.row[state.choice[unit] - flat.option_start[unit]] - state.row[:count].min())
        assert unit_of_best_gain(flat, state, gains, max(true)) == FREE
        assert unit_of_best_gain(flat, state, gains, -1) == np.argmax(true)
        assert (gains.most >= true).all() and (gains.most == true)[gains.priced].all()
        moved = rng.integers(units)
        place(flat, state, moved, rng.integers(*flat.option_start[moved : moved + 2]))
        bound_gains_around(flat, state, gains, moved)
