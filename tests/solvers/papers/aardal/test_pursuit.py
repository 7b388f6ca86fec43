"""The way from a search for least cost to each objective, on networks that the cost network holds only in part."""

import pytest

import solvers
from solvers.methods import METHODS
from solvers.model.links.generator import FappgShape, synthetic_fappg
from tests.support.brute_force import optimum
from tests.support.instances import random_cells, random_links
from tests.support.mixed import mixed_links, optimum_of, value_in

SEARCHES = [method.name for method in METHODS["links"] if method.refuses and method.name != "solve-and-extend"]
TINY = [random_cells(seed, cells=2, channels=7) if seed % 2 else random_links(seed, 4, 4) for seed in range(10)]


@pytest.mark.parametrize("objective", ["interference-only", "span", "largest", "order"])
def test_each_search_mostly_reaches_the_optimum_of_brute_force(objective):
    optima = [(own, best) for own in TINY if (best := optimum(own, objective)) is not None]
    for method in SEARCHES:
        values = [solvers.solve(own, method, objective=objective, work=0.02).score.objective for own, _ in optima]
        reached = [value == pytest.approx(best) for value, (_, best) in zip(values, optima, strict=True)]
        assert sum(reached) >= 0.75 * len(optima) > 0, method


def test_every_kind_of_rule_but_intermodulation_is_searched_and_truly_scored():
    seeds, reached = [seed for seed in range(60) if not len(mixed_links(seed).products)][:14], 0
    for seed, method in zip(seeds, 2 * SEARCHES, strict=True):
        score, best = solvers.solve(mixed_links(seed), method, work=0.02).score, optimum_of(seed, "interference-only")
        assert score.feasible == (best is not None)
        reached += value_in(score, "interference-only") == best
    assert reached >= 10


def test_intermodulation_is_refused_by_name():
    network = next(own for own in map(mixed_links, range(50)) if len(own.products))
    with pytest.raises(solvers.InputError, match="guided cannot handle intermodulation"):
        solvers.solve(network, "guided")


def test_long_domains_are_searched_on_samples_of_their_options():
    network = synthetic_fappg("03_0066", shape=FappgShape(1.5, 623))
    assert solvers.solve(network, "guided", work=0.5).score.objective < solvers.solve(network, "greedy").score.objective


@pytest.mark.parametrize(
    ("method", "parameter"),
    [
        ("local-search", "exchange"),
        ("guided", "strength"),
        ("threshold", "acceptance"),
        ("kolen", "members"),
        ("hopfield", "step"),
        ("ants", "ants"),
        ("orientation", "free"),
        ("solve-and-extend", "patience"),
    ],
)
def test_a_bad_parameter_is_named(method, parameter):
    with pytest.raises(solvers.InputError, match=parameter):
        solvers.solve(random_links(0), method, objective="span", parameters={parameter: 0})
