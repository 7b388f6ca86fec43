"""The defining step of each of the survey's searches, against enumeration."""

from dataclasses import replace
from functools import partial
from itertools import combinations, product

import numpy as np
import pytest

import solvers
from solvers.exact.bounds.cliques import widest_clique
from solvers.model.arrays import ints
from solvers.model.cells.philadelphia import philadelphia
from solvers.model.links.network import LinkNetwork, Pairs, Rule
from solvers.model.search import Search
from solvers.papers.aardal import ants, guided, hopfield, kolen, local_search, orientation, solve_and_extend, threshold
from solvers.papers.aardal.costs.pursuit import as_violations
from solvers.papers.aardal.costs.stand_ins import BestPlan, stand_ins
from solvers.papers.aardal.costs.state import SearchState
from solvers.papers.aardal.guided import new_features
from solvers.papers.aardal.orientation import new_shifts, solve_oriented
from solvers.search.evaluator import FREE
from solvers.search.network import rank_of
from solvers.search.recombination import couple
from tests.support.costs import instance_of
from tests.support.instances import plain_cells, plain_links


def state_on(instance, seed=0, objective=None, work=10):
    search = Search(seed, work=work, objective=objective)
    stand_in = stand_ins(instance, search)(None)
    network = as_violations(stand_in.lowering.network) if objective else stand_in.lowering.network
    return SearchState(stand_in, network, np.full(len(network.sets_of), FREE), BestPlan(instance, search), search)


def crowded(seed, links=10, channels=4, share=0.6, convex=False):
    """Links in a narrow band, with weights on equal and on adjacent channels."""
    rng, pairs = np.random.default_rng(seed), []
    for a, b in combinations(range(links), 2):
        if rng.random() < share:
            near = int(rng.integers(1, 10))
            pairs += [(a, b, Rule.AT_LEAST, 2, near), (a, b, Rule.AT_LEAST, 1, rng.integers(near * convex, 30) + 1)]
    ids, domain_of = tuple(map(str, range(links))), np.zeros(links, np.int64)
    return LinkNetwork(ids=ids, domains=(ints(range(channels)),), domain_of=domain_of, pairs=Pairs.from_rows(pairs))


def cost(state, choice=None):
    broken, paid, _ = rank_of(state.network, ints(state.choice if choice is None else choice))
    return 10**9 * broken + paid


def changed(choice, *moves):
    choice = choice.copy()
    for variable, option in moves:
        choice[variable] = option
    return choice


def options_of(state, variable):
    return np.flatnonzero(state.network.own[state.role[variable]] < np.inf)


@pytest.mark.parametrize("shape", ["band", "pairs", "cells", "twins"])
def test_local_search_ends_where_no_exchange_of_one_or_two_gains(shape):
    swapped = 0
    for seed in range(12):
        state = state_on(crowded(seed) if shape == "band" else instance_of(shape, seed), seed)
        state.take(state.random_plan())
        state.settle()
        before, shared = cost(state), np.zeros(state.size, np.int64)
        while gain := local_search.swap(state.walk, state.keys, shared):
            assert before >= 10**9 or cost(state) == before - gain / state.patterns.scale
            state.settle()
            before, swapped = cost(state), swapped + 1
        plan, keys = state.choice, state.keys[state.role]
        moves = [[(a, option)] for a in range(state.size) for option in options_of(state, a)]
        for (a, x), (b, y) in combinations([one for (one,) in moves], 2):
            if a != b and keys[a, x] == keys[b, plan[b]] and keys[b, y] == keys[a, plan[a]]:
                moves.append([(a, x), (b, y)])
        assert before >= 10**9 or min(cost(state, changed(plan, *move)) for move in moves) >= before
    assert swapped or shape != "band"


def test_guided_search_penalises_the_feature_of_greatest_utility():
    """Three links on one channel cannot move, so the weights 12, 5 and 1 are penalised in proportion."""
    pairs = [(0, 1, Rule.AT_LEAST, 1, 12), (0, 2, Rule.AT_LEAST, 1, 5), (1, 2, Rule.AT_LEAST, 1, 1)]
    state = state_on(plain_links(3, [7], pairs, []))
    features, seen = new_features(state), []
    for count in range(1, 5):
        guided.advance(state.walk, features, 1, float(count), 2**60)
        seen.append([int(features.each.penalty[features.each.paid == paid][0]) for paid in (12, 5, 1)])
    assert seen == [[1, 0, 0], [2, 0, 0], [2, 1, 0], [3, 1, 0]]


@pytest.mark.parametrize("shape", ["band", "pairs", "cells", "twins"])
def test_guided_search_leaves_local_minima_and_keeps_its_accounts(shape):
    left = 0
    for seed in range(6):
        state = state_on(instance_of(shape, seed) if shape != "band" else crowded(seed), seed)
        features, start = new_features(state), state.choice.copy()
        guided.advance(state.walk, features, 20, 200.0, 2**60)
        left += (state.choice != start).any()
        fresh = new_features(state)
        assert np.array_equal(features.each.paid, fresh.each.paid) and features.counts.cost == fresh.counts.cost
        assert set(features.shown[: features.counts.shown]) == set(np.flatnonzero(fresh.each.paid))
    assert left


def test_a_threshold_takes_every_move_that_adds_less_and_none_that_adds_more():
    """One link may leave its old channel at a price of 10."""
    state, unnoted = state_on(plain_links(1, range(6), [], [(0, 2, 10)])), np.zeros(0, np.int64)

    def visited(level):
        state.take(ints([2]))
        seen = set()
        for _ in range(100):
            threshold.wander(state.walk, state.options, state.counts, level * state.patterns.scale, 1, unnoted)
            seen.add(int(state.choice[0]))
        return seen

    assert (visited(8.0), visited(10.0)) == ({2}, set(range(6)))


def test_a_cooled_region_is_undone_if_it_has_added_more_than_the_slack():
    def costs(slack):
        state = state_on(crowded(1, links=30, channels=8))
        walk, scratch, found = state.walk, np.full((3, state.size), -1), []
        for _ in range(200):
            pause = walk.evaluator.effort.steps + 10
            threshold.cool_regions(walk, state.options, state.counts, scratch, 1e7, 0.5, slack, pause)
            found.append(cost(state))
        return np.diff(found)

    assert costs(0.0).max() == 0 > costs(0.0).min() and costs(1e9).max() > 0


def test_the_first_threshold_lets_the_given_share_of_the_rises_pass():
    state = state_on(crowded(1, links=30, channels=8))
    plan, level = state.choice.copy(), threshold.first_threshold(state, 0.85) / state.patterns.scale
    rises = np.array([cost(state, changed(plan, move)) for move in product(range(30), range(8))]) - cost(state)
    assert np.mean(rises[rises > 0] <= level) == pytest.approx(0.85, abs=0.04)


def hemmed_in(seed):
    """Each cell's three carriers are so close to each other that one can hardly move alone."""
    relations = [(a, b, 0, -1) for a, b in combinations(range(5), 2)]
    cells = plain_cells([3] * 5, relations, domains=(np.arange(1, 11),), co_cell=np.full(5, 3))
    damage = np.random.default_rng(seed).integers(1, 10, cells.relations.damage.shape) * (10.0, 1.0)
    return replace(cells, relations=cells.relations._replace(damage=damage))


@pytest.mark.parametrize("network", [hemmed_in, partial(instance_of, "cells")], ids=["hemmed in", "with all rules"])
@pytest.mark.parametrize("seed", range(4))
def test_one_cell_optimisation_gives_a_cell_its_best_channels(network, seed):
    state = state_on(network(seed), seed)
    state.take(state.random_plan())
    for _ in range(8):
        threshold.optimise_cells(state.walk)
    network, least = state.network, cost(state)
    for group in range(network.groups):
        cell = range(network.first[group], network.end[group])
        for options in product(*(options_of(state, variable) for variable in cell)):
            assert cost(state, changed(state.choice, *zip(cell, options, strict=True))) >= min(least, 10**9)


def test_kolens_crossover_is_the_best_of_all_mixes(monkeypatch):
    """Even where the chains of flips that come first do nothing."""
    for seed, chains in product(range(12), (True, False)):
        state = state_on(crowded(seed, links=11, channels=6, share=0.3 + 0.06 * seed), seed)
        crossover, first, second = kolen.Crossover(state), state.random_plan(), state.random_plan()
        if not chains:
            monkeypatch.setattr(kolen, "recombine", lambda region, flips, a, b, _: couple(region, flips, a, b)[1])
        child, exact = crossover(first, second)
        monkeypatch.undo()
        assert exact and ((child == first) | (child == second)).all()
        assert cost(state, child) == min(
            cost(state, mix) for mix in product(*map(set, zip(first, second, strict=True)))
        )


def test_a_crossover_that_is_too_tangled_to_prove_says_so_and_loses_nothing():
    state = state_on(crowded(0, links=300, channels=6, share=0.3))
    first, second = state.random_plan(), state.random_plan()
    child, exact = kolen.Crossover(state)(first, second)
    assert not exact and cost(state, child) < min(cost(state, first), cost(state, second))


def test_hopfields_neurons_climb_only_at_negative_rates():
    state = state_on(crowded(2, links=20, channels=6))
    neurons, start = hopfield.Neurons(state), cost(state)

    def costs(least_rate):
        for _ in range(60):
            neurons.update(3.0, 4 * state.typical_cost(), least_rate)
            assert neurons.activity.min() >= 0 and neurons.activity.sum(axis=1) == pytest.approx(1, abs=1e-4)
            assert (neurons.output.sum(axis=1) == hopfield.QUANTA).all()
            yield cost(state, neurons.activity.argmax(axis=1))

    assert max(costs(1.0)) == start
    climbed = np.median(list(costs(-1.0)))
    assert climbed > 1.2 * start and list(costs(1.0))[-1] < 0.9 * climbed


def test_trails_rise_for_ants_that_beat_the_mean_and_fade_for_the_others():
    trails, plans = np.full((1, 5), 0.2), ints([[0], [1], [2], [3]])
    ants.lay(trails, ints([0]), plans, np.array([5.0, 10, 30, 80]), 0.5)
    assert trails[0] == pytest.approx(0.1 + 0.5 * np.array([0.5, 0.375, 0.125, 0, 0]))


def test_an_ant_draws_by_trail_and_attractiveness():
    """Channel 0 costs nothing, and each of the two others one typical cost."""
    state, counts = state_on(plain_links(1, range(3), [], [(0, 0, 10)])), np.zeros(3)
    for _ in range(3000):
        ants.build(state.walk, np.array([[1.0, 16, 32]]), ints([0]), 10.0 * state.patterns.scale, np.zeros(3))
        counts[state.choice[0]] += 1
    assert counts / 3000 == pytest.approx([0.25, 0.25, 0.5], abs=0.03)


@pytest.mark.parametrize("seed", range(12))
def test_an_orientation_is_solved_exactly(seed):
    instance = crowded(seed, links=6, channels=5, convex=True)
    state = state_on(instance, seed)
    state.take(state.random_plan())
    shifts, start, before = new_shifts(state, 6), state.choice.copy(), cost(state)
    shifts.free[:] = shifts.place[:] = np.arange(6)
    ends = np.sort(state.stand_in.lowering.variable_of[np.column_stack([instance.pairs.first, instance.pairs.second])])
    low, high = np.where((start[ends[:, 0]] <= start[ends[:, 1]])[:, None], ends, ends[:, ::-1]).T
    plans = ints(np.array(list(product(range(5), repeat=6))))
    gain = solve_oriented(state.walk, shifts, 6) / state.patterns.scale
    assert (state.choice[low] <= state.choice[high]).all() and cost(state) == before - gain
    assert cost(state) == min(cost(state, plan) for plan in plans[(plans[:, low] <= plans[:, high]).all(axis=1)])


def test_turning_edges_gets_past_the_best_plan_of_the_first_orientation():
    state = state_on(crowded(3, links=25, channels=7, convex=True))
    shifts, start = new_shifts(state, 25), cost(state)
    orientation.alternate(state.walk, shifts, np.zeros(25, np.int64), state.evaluator.effort.steps + 10**7)
    assert cost(state) == cost(state, state.walk.best) < start


def test_the_core_begins_as_the_hardest_clique_and_grows_when_it_cannot_be_extended():
    """Four links need a span of 6 among themselves. With a ring of five at a gap of 4 beside them, no plan fits 6."""
    clique = [(a, b, Rule.AT_LEAST, 2, -1) for a, b in combinations(range(4), 2)]
    ring = [(4 + k, 4 + (k + 1) % 5, Rule.AT_LEAST, 4, -1) for k in range(5)]
    state = state_on(plain_links(12, range(7), clique + ring, []), objective="span", work=0.3)
    assert np.flatnonzero(widest_clique(state.stand_in.graph(), Search(work=1))).tolist() == [0, 1, 2, 3]
    core = solve_and_extend.Core(solve_and_extend.ExtendParameters(growth=0))
    core(state)
    assert core.carriers[:4].all() and core.carriers[4:9].sum() >= 2 and not state.solved


def test_solve_and_extend_reaches_the_optimal_span_of_philadelphia_with_some_seed():
    runs = (
        solvers.solve(philadelphia("P1", 0), "solve-and-extend", objective="span", work=1, seed=s) for s in range(4)
    )
    assert any(run.score.objective == 426 for run in runs)
