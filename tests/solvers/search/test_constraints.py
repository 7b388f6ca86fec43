"""The running state of constraints, and their prices, against the checker."""

from dataclasses import replace
from itertools import combinations, permutations

import numpy as np
import pytest

from solvers.model.arrays import ints
from solvers.model.links.checker import check_links
from solvers.model.links.network import HARD, Cumulative, Pairs, Preassigned, Rule
from solvers.model.links.rules import Crossings, Penalties, Prices, Products
from solvers.search.breaches import assign, new_breaches
from solvers.search.constraint_costs import add_prices
from solvers.search.constraints import FREE, JOINT
from solvers.search.from_links import lower_links
from solvers.search.network import burdens, components_of, rank_of, subnetwork
from solvers.search.ranks import leading
from solvers.search.tabulation import tabulated
from tests.support.instances import plain_links

WALL, COUNT = 10_000, 9


def every_rule(seed):
    """Nine links with ties and every kind of rule. Odd seeds are polarised, and each third has a far outlier."""
    rng, ends = np.random.default_rng(seed), list(combinations(range(COUNT), 2))
    domains = tuple(np.sort(rng.choice(40, 25, replace=False)) for _ in range(3))
    domains = (np.append(domains[0], 10**9), *domains[1:]) if seed % 3 == 0 else domains

    def weight():
        return HARD if rng.random() < 0.2 else rng.integers(9)

    def some(share):
        return [pair[:: rng.choice((1, -1))] for pair in ends if rng.random() < share]

    pairs = [(0, 1, Rule.EXACTLY, 3, HARD), (2, 3, Rule.EXACTLY, 5, HARD), (3, 4, Rule.EXACTLY, 2, HARD)]
    pairs += [(a, b, rule, rng.integers(12), rng.integers(9)) for a, b in some(0.3) for rule in [rng.choice(4)]]
    pairs += [(a, b, Rule.AT_LEAST, rng.integers(6), HARD) for a, b in some(0.1)]
    sums = [
        (
            victim,
            rng.integers(40),
            weight(),
            [(k, rng.integers(1, 4), rng.integers(2)) for k in rng.choice(COUNT, size)],
        )
        for victim, size in zip(rng.choice(COUNT, 5), rng.integers(1, 6, 5), strict=True)
    ]
    products = [
        (weight(), *three, rng.integers(1, 5), 0) for three in permutations(range(COUNT), 3) if rng.random() < 0.02
    ]
    listed = [(weight(), a, rng.integers(40), b, rng.integers(40)) for a, b in some(0.2) for _ in range(300)]
    return replace(
        plain_links(COUNT, ()),
        domains=domains,
        domain_of=rng.integers(0, 3, COUNT),
        pairs=Pairs.from_rows(pairs),
        preassigned=Preassigned.from_rows([(5, domains[0][3], 4)]),
        cumulative=Cumulative.from_rows(sums, [(9, 9, 7, 4, 4, 2, 1), (20, 5, 0)]),
        polarisation=ints(rng.choice((-1, 0, 0, 1), COUNT)) if seed % 2 else None,
        crossings=Crossings.from_rows([(weight(), a, b, *rng.integers(0, 9, 2)) for a, b in some(0.3)]),
        penalties=Penalties.from_rows(list({row[1:]: row for row in listed if row[0] != HARD}.values())),
        prices=Prices.from_rows([(3, link, value) for link in (0, 6) for value in range(0, 40, 3)]),
        products=Products.from_rows(products),
        sites=("hill",),
    )


def options_of(network, variable):
    return np.flatnonzero(network.own[network.domain_of[variable]] < np.inf)


def any_choice(network, rng):
    return ints(rng.choice(options_of(network, variable)) for variable in range(len(network.domain_of)))


def test_a_price_is_the_change_that_the_checker_finds():
    joint = 0
    for seed in range(12):
        links, rng = every_rule(seed), np.random.default_rng(seed)
        lowering = lower_links(links)
        network, constraints, choice = lowering.network, lowering.network.constraints, any_choice(lowering.network, rng)
        breaches = new_breaches(constraints, network.domain_of, np.minimum(constraints.costs, WALL))
        joint += np.sum(constraints.shares.link == JOINT)
        for variable in [*range(len(choice)), *rng.integers(len(choice), size=6)]:
            assign(breaches, variable, choice[variable])
        for variable in rng.permutation(len(choice)):
            row, rest = np.zeros(network.width, np.int32), set()
            add_prices(breaches, variable, row, 0, network.width)
            for option in [*rng.permutation(options_of(network, variable))[:8], *[FREE] * (seed % 4 == 1)]:
                choice[variable] = option
                score = check_links(links, lowering.plan_of(choice))
                broken = sum(own.cost is None and not own.missing for own in score.violations)
                if option != FREE:
                    rest.add(
                        score.interference
                        + WALL * broken
                        - row[option]
                        - network.own[network.domain_of[variable], option]
                    )
            assign(breaches, variable, choice[variable])
            assert len(rest) == 1 and not breaches.line.any() and not breaches.heard.any()
    assert joint > 20


@pytest.mark.parametrize("seed", range(12))
def test_a_rank_is_the_checkers_score_and_a_plan_leads_back_to_its_choice(seed):
    links, rng = every_rule(seed), np.random.default_rng(seed)
    lowering = lower_links(links)
    for choice in (any_choice(lowering.network, rng) for _ in range(10)):
        rank, score = rank_of(lowering.network, choice), check_links(links, lowering.plan_of(choice))
        assert (rank.broken > 0 or len(lowering.hopeless) > 0, rank.cost) == (not score.feasible, score.interference)
        assert lowering.choice_of(lowering.plan_of(choice)).tolist() == choice.tolist()


@pytest.mark.parametrize("seed", range(12))
def test_a_part_changes_in_cost_as_the_whole_does(seed):
    network, rng = lower_links(every_rule(seed)).network, np.random.default_rng(seed)
    choice, variables = any_choice(network, rng), np.sort(rng.choice(len(network.domain_of), 4, replace=False))
    part, differences = subnetwork(network, variables, choice), set()
    inner = subnetwork(part, ints([0, 2]), choice[variables])
    assert (burdens(inner, choice[variables[[0, 2]]]) == burdens(network, choice)[variables[[0, 2]]]).all()
    for _ in range(10):
        choice[variables] = any_choice(part, rng)
        differences.add(tuple(np.subtract(rank_of(network, choice), rank_of(part, choice[variables]))))
    assert len(differences) == 1


def test_a_component_with_edges_is_cut_out_with_its_own_costs():
    pairs = [(0, 2, Rule.AT_LEAST, 2, 5), (1, 3, Rule.AT_LEAST, 3, 7), (1, 3, Rule.NOT, 1, HARD)]
    network = tabulated(lower_links(plain_links(4, range(4), pairs))).network
    assert components_of(network).tolist() in ([0, 1, 0, 1], [0, 0, 1, 1])
    first, second = (subnetwork(network, np.flatnonzero(components_of(network) == k), None) for k in (0, 1))
    assert [rank_of(own, ints([1, 2]))[:2] for own in (first, second)] == [(0, 5), (1, 7)]


def test_a_leading_criterion_counts_its_own_units_alone():
    pairs = [(0, 1, Rule.AT_LEAST, 1, 201), (1, 2, Rule.AT_LEAST, 1, 3), (0, 2, Rule.AT_LEAST, 1, 100)]
    network = lower_links(plain_links(3, range(3), pairs), rank=100).network
    assert [rank_of(leading(network, 100), ints(own)).cost for own in ([0, 0, 0], [1, 0, 0], [0, 1, 0])] == [3, 0, 1]


def test_a_forbidden_pair_on_the_lowest_frequency_makes_a_table_of_its_own():
    listed = [(HARD, a, f, a + 1, f) for a, values in ((0, [1]), (2, [0, 1])) for f in values]
    network = tabulated(lower_links(replace(plain_links(4, range(3)), penalties=Penalties.from_rows(listed)))).network
    assert [rank_of(network, ints(own)).broken for own in ([0, 0, 1, 2], [1, 2, 0, 0])] == [0, 1]


def test_links_with_the_same_options_share_them():
    ties = [(k, k + 1, Rule.EXACTLY, 500, HARD) for k in range(0, 16, 2)]
    network = lower_links(replace(plain_links(16, range(2000), ties), polarisation=np.zeros(16, np.int64))).network
    assert network.own.shape == (1, 2 * 1500 * 4)
