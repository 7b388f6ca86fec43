"""No method does better or worse by the order in which an instance is written."""

from functools import cache

import numpy as np
import pytest

import solvers
from pipeline.report.statistics import ratios_test, sign_test, totals_test
from solvers.deployment.choices import KERNELS, REPAIRS, RULES
from solvers.methods import METHODS
from solvers.model.built_in import generated
from solvers.model.objectives import Aim
from tests.support.respelling import shuffled, with_ends_swapped

CHANCE = 0.002
"""With some sixty tests, one of them would fail by chance on one change of the solvers in ten."""
ALONE = {"kernel": "none", "repair": "none", "arrival": "random"}
QUICK = {"backtrack_limit": 10_000, "backtrack_cap": 20_000, "tabu_seeds": 2, "repair_work": 0.05}
DEPLOYED = [ALONE | {"online": rule} for rule in RULES]
DEPLOYED += [QUICK | {"kernel": kernel} for kernel in KERNELS] + [QUICK | {"repair": repair} for repair in REPAIRS]


@cache
def both_ways(collection, name, draw):
    instance = generated(collection, name, draw)
    return instance, shuffled(instance, draw)


@pytest.mark.parametrize("parameters", DEPLOYED, ids=lambda own: " ".join(v for v in own.values() if type(v) is str))
def test_swapped_ends_change_nothing_but_the_order_of_a_links_two_frequencies(parameters):
    scenario = generated("scenarios", "17", 0)
    swapped = with_ends_swapped(scenario, np.random.default_rng(0))
    plans = [solvers.solve(one, "deploy", seed=3, work=99, parameters=parameters).plan for one in (scenario, swapped)]
    turned = dict(zip(scenario.links, swapped.ends[:, 0] != scenario.ends[:, 0], strict=True))
    assert len(plans[0]) > 40
    assert {link: list(pair)[:: -1 if turned[link] else 1] for link, pair in plans[0].items()} == {
        link: list(pair) for link, pair in plans[1].items()
    }


def test_the_site_that_is_listed_first_gets_the_lower_frequency_half_the_time():
    """The generator lists the future hubs first. Ties by that order would give 62%, and hardly move the failures."""
    lower = []
    for seed in range(100):
        scenario = both_ways("scenarios", f"1{seed % 10}", 0)[0]
        plan = solvers.solve(scenario, "deploy", seed=seed, work=99, parameters=ALONE | {"online": "min-freq"}).plan
        placed = [(plan[link], ends) for link, ends in zip(scenario.links, scenario.ends, strict=True) if link in plan]
        lower += [np.argmin(pair) == np.argmin(ends) for pair, ends in placed]
    assert np.mean(lower) == pytest.approx(0.5, abs=0.05)


@pytest.mark.parametrize("rule", RULES)
def test_shuffled_sites_do_not_move_a_rules_failures(rule):
    seeds = range(12 if rule == "min-freq" else 2)
    pairs = [
        (both_ways("scenarios", f"1{k}", draw), 99 * k + seed) for k in range(10) for draw in (0, 1) for seed in seeds
    ]
    given = {"work": 99, "parameters": ALONE | {"online": rule}}
    failures = [
        [[solvers.solve(one, "deploy", seed=seed, **given).score.objective] for one in pair] for pair, seed in pairs
    ]
    assert totals_test(*np.array(failures, float).transpose(1, 0, 2)).p > CHANCE


def heuristics(family):
    proving = ("exact", "ilp", "prove", "russian-doll", "tree-decomposition")
    return [own.name for own in METHODS[family] if Aim.INTERFERENCE in own.aims and own.name not in proving]


def costs(pairs, method):
    scores = [
        [solvers.solve(one, method, seed=seed, work=0.02).score for one in pair] for seed, pair in enumerate(pairs)
    ]
    return np.array([[score.objective if score.feasible else 1e9 for score in pair] for pair in scores]).round(6).T


@pytest.mark.parametrize("method", heuristics("links"))
def test_shuffled_links_do_not_move_a_methods_cost(method):
    plain, other = costs([both_ways("fappg", "16_0038", draw) for draw in range(20)], method)
    assert sign_test(np.sign(other - plain)).p > CHANCE


@pytest.mark.parametrize("method", heuristics("cells"))
def test_shuffled_cells_do_not_move_a_methods_cost(method):
    plain, other = costs([both_ways("traffic", "B_63_1", draw) for draw in range(20)], method)
    assert ratios_test(np.log(other / plain)).p > CHANCE


def test_dsatur_gives_shuffled_cells_the_same_channels():
    """On cells that are listed row by row, ties by that order made TS 12% better on network D."""
    plain, other = (solvers.solve(network, "dsatur").plan for network in both_ways("traffic", "B_63_1", 0))
    assert plain == other
