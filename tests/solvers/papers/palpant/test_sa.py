import numpy as np
import pytest

import solvers
from solvers.model.arrays import ints
from solvers.model.links.generator import synthetic_fappg
from solvers.model.links.network import Rule
from solvers.papers.common.flat_links import flatten_links
from solvers.papers.common.link_state import PlanTotals, adopt, new_link_state
from solvers.papers.palpant import sa
from solvers.papers.palpant.gains import bound_all_gains, new_gains
from solvers.papers.palpant.incumbent import LinkIncumbent
from tests.support.instances import plain_links


def test_a_step_draws_by_liking_times_the_boltzmann_factor():
    """Leaving frequency 0 costs link a 2, at a temperature of 2. Link b costs 1, so that the search goes on."""
    flat = flatten_links(plain_links(2, range(3), preassigned=[(0, 0, 2), (1, 9, 1)]))
    state, liking, drawn = new_link_state(flat, 0), np.array([1.0, 1, 3, 1, 1, 1]), []
    adopt(flat, state, ints([0, 3]))
    kept = sa.KeptPlan(state.choice.copy(), PlanTotals.new(cost=1))
    sampler = sa._Sampler(ints([0]), liking, np.zeros(3), new_gains(flat), 1.0, True, True)
    for _ in range(5000):
        sa._sample(flat, state, sampler, kept, 2.0, 1, 2**60)
        drawn.append(state.choice[0])
    odds = np.array([1, np.exp(-1), 3 * np.exp(-1)])
    assert np.bincount(drawn) / len(drawn) == pytest.approx(odds / odds.sum(), abs=0.02)


def test_likings_move_towards_each_rounds_best_plan():
    """The best plan is the same in both rounds, so its likings go half the way from 1 to 5, and half the rest."""
    flat = flatten_links(plain_links(2, range(2), [(0, 1, Rule.NOT, 0, 1)], [(0, 1, 5), (1, 1, 5)]))
    state = new_link_state(flat, 0)
    rounds = sa._Rounds(
        LinkIncumbent(flat, state, solvers.Search(), sa.STEPS_PER_WORK), sa.SaParameters(learning_rate=0.5)
    )
    for expected in ([1, 3, 1, 3], [1, 4, 1, 4]):
        adopt(flat, state, ints([1, 3]))
        rounds.cool(1, 1.0)
        assert rounds.liking.tolist() == expected


@pytest.mark.parametrize(("one_unit", "expected"), [(False, {5}), (True, {0, 1, 2, 3, 4, 5})])
def test_as_published_a_step_takes_the_best_change_of_any_unit(one_unit, expected):
    """Each link would gain by returning to frequency 0, and the last one most."""
    flat, moved = flatten_links(plain_links(6, range(2), preassigned=[(k, 0, k + 1) for k in range(6)])), set()
    for seed in range(60):
        state, gains = new_link_state(flat, seed), new_gains(flat)
        adopt(flat, state, flat.option_start[:-1] + 1)
        bound_all_gains(flat, state, gains)
        kept = sa.KeptPlan(state.choice.copy(), PlanTotals.new(cost=state.totals.cost))
        sampler = sa._Sampler(np.arange(6), np.ones(12), np.zeros(2), gains, 1.0, False, one_unit)
        sa._sample(flat, state, sampler, kept, 1.0, 1, 2**60)
        moved |= set(np.flatnonzero(state.frequency == 0).tolist())
    assert moved == expected


@pytest.mark.parametrize(
    ("method", "name", "switch"),
    [
        *(("sa", "23_0034", name) for name in ("cool_restarts", "conflict_focus", "one_unit", "sliding_window")),
        ("ts", "23_0034", "sliding_window"),
        ("ts", "03_0066", "random_eviction"),
    ],
)
def test_each_addition_to_sa_and_ts_can_be_switched_off(method, name, switch):
    runs = [solvers.solve(synthetic_fappg(name), method, work=0.3, parameters={switch: on}) for on in (True, False)]
    assert runs[0].score.metrics["moves"] != runs[1].score.metrics["moves"]
