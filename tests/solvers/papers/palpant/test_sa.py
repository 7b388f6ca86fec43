import numpy as np
import pytest

import solvers
from solvers.core.arrays import ints
from solvers.engines.links.flatten import flatten_links
from solvers.engines.links.incumbent import LinkIncumbent
from solvers.engines.links.tally import Best, Totals, adopt, new_link_tally
from solvers.papers.palpant import sa
from solvers.problems.links.network import Rule
from tests.support.instances import plain_links


def test_a_step_draws_by_liking_times_the_boltzmann_factor():
    """Leaving frequency 0 costs link a 2, at a temperature of 2. Link b costs 1, so that the search goes on."""
    flat = flatten_links(plain_links(2, range(3), preassigned=[(0, 0, 2), (1, 9, 1)]))
    tally, liking, drawn = new_link_tally(flat, 0), np.array([1.0, 1, 3, 1, 1, 1]), []
    adopt(flat, tally, ints([0, 3]))
    kept = Best(tally.choice.copy(), Totals.new(cost=1))
    for _ in range(5000):
        sa._sample(flat, tally, ints([0]), liking, np.zeros(3), kept, 2.0, 1.0, 1, 2**60)
        drawn.append(tally.choice[0])
    odds = np.array([1, np.exp(-1), 3 * np.exp(-1)])
    assert np.bincount(drawn) / len(drawn) == pytest.approx(odds / odds.sum(), abs=0.02)


def test_likings_move_towards_each_rounds_best_plan():
    """The best plan is the same in both rounds, so its likings go half the way from 1 to 5, and half the rest."""
    flat = flatten_links(plain_links(2, range(2), [(0, 1, Rule.NOT, 0, 1)], [(0, 1, 5), (1, 1, 5)]))
    tally = new_link_tally(flat, 0)
    annealer = sa._Annealer(LinkIncumbent(flat, tally, solvers.Search()), sa.SaParameters(learning_rate=0.5))
    for expected in ([1, 3, 1, 3], [1, 4, 1, 4]):
        adopt(flat, tally, ints([1, 3]))
        annealer.cool(1, 1.0)
        assert annealer.liking.tolist() == expected
