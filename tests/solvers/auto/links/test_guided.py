from itertools import combinations

import pytest

from solvers.auto.links.guide import new_guide
from solvers.auto.links.guided import begin, forget, mend
from solvers.model.links.network import Rule
from solvers.papers.common.flat_links import frequencies_of, least_cost
from solvers.papers.common.flatten import flatten_links
from solvers.papers.common.link_state import adopt, new_link_tally
from tests.support.by_definition import score_links
from tests.support.instances import plain_links, random_links


def guided(network, seed):
    flat = flatten_links(network)
    own, guide = new_guide(flat)
    tally = new_link_tally(own, seed)
    adopt(own, tally, flat.option_start[:-1].copy())
    begin(own, tally, guide)
    return flat, own, tally, guide


def true_cost(network, flat, choice):
    broken, cost = score_links(network, frequencies_of(flat, choice))
    return (broken << flat.shift) + cost


@pytest.mark.parametrize("seed", range(15))
def test_the_true_cost_is_kept_whatever_the_weights_become(seed):
    network = random_links(seed, count=9, values=5)
    flat, own, tally, guide = guided(network, seed)
    seen = []
    for _ in range(40):
        seen.append(true_cost(network, flat, tally.choice))
        assert least_cost(flat) + guide.cost.sum() == seen[-1]
        assert least_cost(flat) + guide.best_cost.sum() == true_cost(network, flat, guide.best_choice) <= min(seen)
        mend(own, tally, guide, 10, tally.effort.steps + 3000)


@pytest.mark.parametrize("seed", range(5))
def test_forgetting_everything_restores_the_first_weights(seed):
    network = random_links(seed, count=9, values=4)
    _, own, tally, guide = guided(network, seed)
    mend(own, tally, guide, 10**6, 10**5)
    assert guide.constraints.extra.sum() > 0
    forget(own, tally, guide, 0.0)
    _, fresh, fresh_tally, _ = guided(network, seed)
    adopt(fresh, fresh_tally, tally.choice)
    assert (own.arcs.tolist(), own.sums.tolist()) == (fresh.arcs.tolist(), fresh.sums.tolist())
    assert tally.table.tolist() == fresh_tally.table.tolist()


def test_weights_lead_out_of_a_local_optimum():
    """All start on 0, and any one that leaves breaks 50 to gain 1. The best plan has all on 1."""
    pairs = [(a, b, Rule.EXACTLY, 0, 10) for a, b in combinations(range(6), 2)]
    flat, own, tally, guide = guided(plain_links(6, [0, 1], pairs, [(link, 1, 1) for link in range(6)]), 0)
    assert mend(own, tally, guide, 1000, 10**6)
    assert frequencies_of(flat, guide.best_choice).tolist() == [1] * 6
