import numpy as np
import pytest

from solvers.core.arrays import ints
from solvers.engines.links.flatten import flatten_links
from solvers.engines.links.tally import adopt, band, lift, new_link_tally
from solvers.papers.palpant import lns
from solvers.papers.palpant.subproblem import new_subproblem
from solvers.problems.links.network import LinkNetwork, Pairs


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
    flat = flatten_links(network)
    tally = new_link_tally(flat, 0)
    adopt(flat, tally, flat.option_start[:-1] + ints([1, 4, 8, 8]))
    low, high = band(flat.options, tally.choice)
    sub = new_subproblem(tally, 4)
    for unit in freed:
        sub.before[unit] = tally.choice[unit]
        lift(flat, tally, unit)
    assert lns.choose_strategy(flat, tally, sub, np.arange(4), low, high) == strategy
