from itertools import combinations

import numpy as np
import pytest

import solvers
from solvers.model.arrays import ints
from solvers.model.links.generator import synthetic_fappg
from solvers.model.links.network import LinkNetwork, Pairs, Rule
from solvers.papers.common.flat_links import flatten_links
from solvers.papers.common.link_state import adopt, band, lift, new_link_state
from solvers.papers.palpant import lns
from solvers.papers.palpant.subproblem import new_subproblem
from tests.support.instances import plain_links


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
    state = new_link_state(flat, 0)
    adopt(flat, state, flat.option_start[:-1] + ints([1, 4, 8, 8]))
    low, high = band(flat.options, state.choice)
    sub = new_subproblem(flat, 4)
    sub.units[: len(freed)] = freed
    for unit in freed:
        sub.before[unit] = state.choice[unit]
        lift(flat, state, unit)
    assert lns.choose_strategy(flat, state, sub, np.arange(4), len(freed), low, high) == strategy


@pytest.mark.parametrize("greedy", [True, False])
def test_only_a_strict_gain_is_kept(greedy):
    """Equation 33. Three links that must differ share two frequencies, so this plan is one of several that cost 1."""
    flat = flatten_links(plain_links(3, [0, 1], [(a, b, Rule.AT_LEAST, 1, 1) for a, b in combinations(range(3), 2)]))
    state, start = new_link_state(flat, 0), flat.option_start[:-1] + ints([1, 1, 0])
    adopt(flat, state, start)
    parts = lns._parts(flat, np.arange(3), lns.LnsParameters(size=3))
    for _ in range(20):
        arguments = state, new_subproblem(flat, 3), parts, 0
        lns._greedy_rounds(flat, *arguments) if greedy else lns._exact_rounds(flat, *arguments)
        assert state.choice.tolist() == start.tolist()


def test_it_reaches_the_proved_optimum_of_a_small_synthetic_instance():
    scores = [solvers.solve(synthetic_fappg("23_0034"), "lns", work=1, seed=seed).score for seed in range(2)]
    assert min((score.objective, score.metrics["span"]) for score in scores) == (0, 362)


def test_it_describes_the_network_and_what_preprocessing_gained():
    network = synthetic_fappg("25_0106")
    values, pairs = [set(own.tolist()) for own in network.candidates()], network.pairs
    tied = [(a, b, gap) for a, b, rule, gap, _ in zip(*pairs, strict=True) if rule == Rule.EXACTLY]
    ends = [(a, b, gap) for one, other, gap in tied for a, b in ((one, other), (other, one))]
    lonely = sum(not {value - gap, value + gap} & values[b] for a, b, gap in ends for value in values[a])
    metrics = solvers.solve(network, "lns", work=0.01).score.metrics
    names = ["components", *(f"{kind}_constraints" for kind in ("imperative", "binary", "cumulative"))]
    assert [metrics[name] for name in (*names, "violated_by_fixed_distances")] == [1, 68, 181, 63, 2]
    assert lonely and metrics["values_removed"] == pytest.approx(lonely / sum(map(len, values)))


def test_even_a_short_run_on_a_large_network_reaches_the_exact_search():
    assert solvers.solve(synthetic_fappg("20_1930"), "lns", work=0.5).score.metrics["subproblems_solved"] > 0
