import runpy
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numba import njit

import solvers
from pipeline.grids.catalogue import find
from solvers.model.links.rules import Levels
from tests.support.instances import duplex_links, random_cells, random_links
from tests.support.mixed import mixed_links, optimum_of, value_in
from tests.support.program import ROOT

tabu = runpy.run_path(ROOT / "examples" / "tabu.py")["tabu"]
NETWORKS = {
    "links with sums": random_links,
    "duplex pairs": duplex_links,
    "cells": lambda seed: random_cells(seed, channels=14, most_demand=3),
    "mixed rules": lambda seed: replace(mixed_links(seed), levels=Levels.from_rows()),
}


@njit
def compiled_move(plan, variable, option):
    before, promised = plan.cost(), plan.delta(variable, option)
    plan.move(variable, option)
    return promised, plan.cost() - before


def walk_and_check(network, plan, picks):
    """Half of the moves are the best ones, so that plans are often feasible. Returns how many were."""
    feasible = []
    for k, (one, other) in enumerate(picks):
        options, deltas = plan.options(variable := one % plan.variables), plan.deltas(one % plan.variables)
        place = deltas.argmin() if other % 2 else other // 2 % len(options)
        promised, change = (compiled_move if k % 2 else compiled_move.py_func)(plan, variable, options[place])
        assert promised == deltas[place] == pytest.approx(change, abs=1e-6) and plan.choice[variable] == options[place]
        score = solvers.check(network, plan.plan())
        assert plan.feasible() == score.feasible
        in_conflict = sum(plan.conflicts(each) > 0 for each in range(plan.variables))
        assert not (in_conflict and score.feasible)
        assert in_conflict or score.feasible or len(plan._lowering.hopeless) or network.family == "links"
        if score.feasible:
            assert plan.cost() == pytest.approx(score.objective, abs=1e-6)
            feasible.append(score.objective)
    assert not feasible or plan.found().cost <= min(feasible) + 1e-6
    return len(feasible)


@pytest.mark.parametrize("kind", NETWORKS)
def test_every_move_changes_the_cost_as_the_checker_says(kind):
    feasible = []

    @settings(max_examples=100)
    @given(st.integers(0, 999), st.lists(st.tuples(st.integers(0, 99), st.integers(0, 99)), min_size=20, max_size=40))
    def agrees(seed, picks):
        network = NETWORKS[kind](seed)
        feasible.append(walk_and_check(network, solvers.Evaluator(network, solvers.Search(seed)), picks))

    agrees()
    assert sum(feasible) > 200


@pytest.mark.parametrize("name", ["calma/scen06", "calma/scen09", "cost259/Tiny.scen"])
def test_it_agrees_with_the_checker_on_public_networks(data, name):
    plan = solvers.Evaluator(network := solvers.read(data / name))
    picks = np.random.default_rng(0).integers(10**6, size=(150, 2)) | [0, 1] * (np.arange(150)[:, None] % 5 > 0)
    assert walk_and_check(network, plan, picks.tolist()) > 10


@pytest.mark.parametrize("seed", range(12))
def test_the_example_finds_the_optimum_of_tiny_networks_with_levels_and_polarisation(seed):
    solution = solvers.solve(mixed_links(seed), tabu, work=0.01, parameters={"tenure": 1, "sample": 1})
    assert value_in(solution.score, "interference-only") == optimum_of(seed, "interference-only")


@pytest.mark.parametrize(
    "name",
    [
        *("calma/scen08", "rlfap-csp/2-f24", "cost259/siemens3", "roadef/fapp01_0200", "fixed-spectrum/Test95_36"),
        *("television/post-seed87-st50-ch30", "fappg/06_0182", "traffic/B_63_1"),
    ],
)
def test_the_example_improves_a_plan_of_each_benchmark(data, name):
    network = find(name, str(data))[0].load()
    first, later = (solvers.solve(network, tabu, work=work, parameters={"sample": 5}).score for work in (1e-9, 0.3))
    assert (later.metrics["broken"], later.objective or 0) < (first.metrics["broken"], first.objective or 0)


def test_a_move_that_does_not_exist_is_refused_and_changes_nothing():
    plan = solvers.Evaluator(solvers.read("fappg/01_0016"))
    before = plan.cost()
    for variable, option in ((-1, 0), (plan.variables, 0), (0, -1), (0, plan.width)):
        with pytest.raises(IndexError):
            compiled_move(plan, variable, option)
        with pytest.raises(IndexError):
            plan.move(variable, option)
    with pytest.raises(ValueError, match="read-only"):
        plan.choice[0] = 1
    assert plan.cost() == before
    with pytest.raises(solvers.InputError, match="links or cells"):
        solvers.Evaluator(solvers.read("scenarios/15"))
