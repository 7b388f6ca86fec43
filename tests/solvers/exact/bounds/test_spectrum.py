"""Each bound, driven on as if the best plan were a poor one, against brute force."""

from dataclasses import replace
from functools import cache, partial
from itertools import combinations, product

import numpy as np
import pytest

import solvers
from solvers.auto.problem import CellProblem, LinkProblem
from solvers.exact.bounds import columns
from solvers.model.cells.philadelphia import philadelphia
from solvers.model.links.network import HARD, Rule
from solvers.model.objectives import OBJECTIVES
from tests.support.brute_force import optimum
from tests.support.instances import crowded_cells, duplex_links, plain_cells, plain_links, random_cells, random_links

KINDS = {
    "links": partial(random_links, count=4, values=4),
    "duplex": partial(duplex_links, pairs=2),
    "cells": lambda seed: replace(random_cells(seed, 3, 1, 5), demand=np.array([2, 1, 1]), slots=2),
    "crowded": lambda seed: replace(crowded_cells(3 * seed + 1), demand=np.array([2, 1, 1, 0])),
}


@cache
def instance_of(kind, seed):
    return KINDS[kind](seed)


def bound_of(instance, objective, with_parts=False):
    search = solvers.Search(work=10, objective=objective)
    problem = (LinkProblem if instance.family == "links" else CellProblem)(instance, search)
    if OBJECTIVES[objective].by_served:
        return problem.service_prover(search, 99 * (objective == "service")).run(
            1 - 2 * (objective == "service"), search
        )
    prover = problem.spectrum_prover(search)
    prover.with_parts = with_parts
    return prover.run(999, search)


@pytest.mark.parametrize(
    ("kind", "objective"),
    [*product(KINDS, ["span", "largest", "order", "service"]), ("cells", "blocking"), ("crowded", "blocking")],
)
def test_no_bound_passes_the_optimum(kind, objective, monkeypatch):
    monkeypatch.setattr(columns, "SIZES", (2, 9))
    instances = [instance_of(kind, seed) for seed in range(4 if OBJECTIVES[objective].by_served else 5)]
    sign, met = OBJECTIVES[objective].sign, 0
    for seed, instance in enumerate(instances):
        if (best := optimum(instance, objective)) is not None:
            bound = bound_of(instance, objective)
            assert sign * bound <= sign * best + 1e-12, seed
            assert sign < 0 or objective == "blocking" or bound_of(instance, objective, True) == best, seed
            met += bound == pytest.approx(best)
    assert met or objective in ("span", "largest") or kind == "links"


def test_an_odd_ring_needs_more_than_its_cliques():
    """Five cells of two carriers. A frequency serves two cells at most, so ten carriers take five."""
    ring = plain_cells([2] * 5, [(k, (k + 1) % 5, 0, 1) for k in range(5)])
    assert bound_of(ring, "order") == 5
    assert bound_of(replace(ring, domains=(np.arange(4),)), "service") == 8


def test_frozen_links_count_with_the_frequencies_that_they_rule_out():
    pairs = [(0, 2, Rule.AT_LEAST, 5, HARD)]
    assert bound_of(plain_links(3, range(9), pairs, [(0, 1, HARD), (1, 3, HARD)]), "order") == 3


def test_duplex_pairs_use_frequencies_in_twos():
    pairs = [(k, k + 3, Rule.EXACTLY, 10, HARD) for k in range(3)]
    pairs += [(a, b, Rule.AT_LEAST, 1, HARD) for a, b in combinations(range(3), 2)]
    assert bound_of(plain_links(6, [0, 1, 2, 10, 11, 12], pairs), "order") == 4
    assert bound_of(plain_links(6, [0, 10, 20], pairs), "order") == 3


def test_adjacent_channels_count_for_service():
    cells = plain_cells([2, 2], [(0, 1, 0, 2)], domains=(np.arange(4),), co_cell=np.array([2, 2]))
    assert bound_of(cells, "service") == optimum(cells, "service") == 2


def test_the_excess_proves_philadelphia_p8():
    search = solvers.Search(work=2, objective="span")
    prover = CellProblem(philadelphia("P8"), search).spectrum_prover(search)
    assert prover.bound < 500 and prover.run(524, search) == 524


@pytest.mark.parametrize(("name", "objective", "best"), [("scen03", "order", 14), ("scen04", "order", 46)])
def test_calma_s_orders_are_proved(data, name, objective, best):
    network, search = solvers.read(data / "calma" / name), solvers.Search(work=2, objective=objective)
    assert LinkProblem(network, search).spectrum_prover(search).run(best, search) == best
