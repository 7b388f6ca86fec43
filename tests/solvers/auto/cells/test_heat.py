from dataclasses import replace
from itertools import combinations, permutations

import numpy as np
import pytest

from solvers.auto.cells.bath import BLOCKED, MARGIN, new_bath
from solvers.auto.cells.heat import reprice, restamp, sweep
from solvers.compiled.rng import new_rng
from solvers.core.arrays import ints
from solvers.engines.cells.flat import flatten_cells
from tests.support.by_definition import carriers_of, score_cells, separation
from tests.support.instances import plain_cells, random_cells

PRICE, PER_DAMAGE = 50_000, 1000  # the random networks' damage has three decimals
NEVER_WHOLE, ALWAYS_WHOLE = 2**31, 1


def bath_of(network):
    flat = flatten_cells(network)
    bath = new_bath(flat, new_rng(0))
    both = flat.arcs.both[flat.period_damage.any(axis=(1, 2))] / flat.per_damage
    bath.harm.damage.reshape(-1, 4)[:, :3] = np.round(PER_DAMAGE * both[:, [1, 0, 1]])
    bath.fines.prices[:] = PRICE
    restamp(bath, True)
    sweep(bath, 1, ALWAYS_WHOLE)
    return bath, flat.base - MARGIN


def energy(network, plan):
    broken, damage = score_cells(network, plan)
    return PRICE * broken + round(PER_DAMAGE * damage)


def heat(bath, temperature, seed):
    bath.noise[:] = -temperature * np.random.default_rng(seed).gumbel(size=len(bath.noise)).clip(-3, 14)


def example(seed, **sizes):
    """Every other one has separations too wide for a window of lanes."""
    network = random_cells(seed, channels=14, **sizes)
    return replace(network, co_site=6) if seed % 2 else network


@pytest.mark.parametrize("seed", range(8))
def test_after_any_walk_the_rows_give_each_moves_true_change(seed):
    network = example(seed, cells=5, most_demand=3)
    (bath, base), carriers = bath_of(network), carriers_of(network)
    heat(bath, PRICE, seed)
    sweep(bath, 50, 3)
    plan, width = bath.channel + base, bath.width
    for k, (cell, role) in enumerate(carriers):
        row = bath.harm.rows[cell * width :][:width] + bath.fines.rows[(2 * cell + role) * width :][:width] % BLOCKED
        own = [plan[j] for j, other in enumerate(carriers) if other[0] == cell and j != k]
        free = [f for f in network.domain(cell) if all(abs(f - g) >= network.co_cell[cell] for g in own)]
        assert plan[k] in free
        for channel in free:
            moved = np.where(np.arange(len(plan)) == k, channel, plan)
            assert row[channel - base] - row[plan[k] - base] == energy(network, moved) - energy(network, plan)


@pytest.mark.parametrize("seed", range(8))
def test_a_cold_cell_takes_the_best_of_all_its_sets_of_channels(seed):
    network = example(seed, cells=4)
    network = replace(network, demand=ints([3, *network.demand[1:]]))
    bath, base = bath_of(network)
    heat(bath, PRICE, seed)
    sweep(bath, 5, ALWAYS_WHOLE)
    bath.noise[:], bath.pace.share[1:] = 0, 0
    sweep(bath, 1, ALWAYS_WHOLE)
    plan = bath.channel + base
    sets = [
        own
        for own in permutations(network.domain(0), 3)
        if own[1] < own[2] and min(np.diff(sorted(own))) >= network.co_cell[0]
    ]
    assert energy(network, plan) == min(energy(network, [*own, *plan[3:]]) for own in sets)


def test_a_warm_carrier_draws_from_the_boltzmann_distribution():
    """Beside a cell fixed on channel 1, channels 1 to 4 cost 2, 1, 0 and 0 times the temperature."""
    network = plain_cells([1, 1], [(0, 1, False, -1)], domains=(np.arange(1, 5), ints([1])), domain_of=ints([0, 1]))
    bath, base = bath_of(replace(network, relations=network.relations._replace(damage=np.array([[[2.0, 1.0]]]))))
    drawn = []
    for seed in range(300):
        heat(bath, PER_DAMAGE, seed)
        for _ in range(20):
            sweep(bath, 1, NEVER_WHOLE)
            drawn.append(bath.channel[0] + base)
    odds = np.exp([-2, -1, 0, 0])
    assert np.bincount(drawn)[1:] / len(drawn) == pytest.approx(odds / odds.sum(), abs=0.02)


@pytest.mark.parametrize("seed", range(6))
def test_just_the_broken_separations_get_dearer(seed):
    network = replace(example(seed, cells=8), sites=tuple("XXXXXYYY"))
    (bath, _), carriers = bath_of(network), carriers_of(network)
    heat(bath, 10 * PRICE, seed)
    sweep(bath, 3, NEVER_WHOLE)
    gaps = {(a, b): separation(network, carriers[a], carriers[b]) for a, b in combinations(range(len(carriers)), 2)}
    broken = {
        (carriers[a][0], carriers[b][0]) for (a, b), gap in gaps.items() if abs(bath.channel[a] - bath.channel[b]) < gap
    }
    assert reprice(bath, 0.6 * PRICE, 2.0, 0.5, int(1.5 * PRICE)) == len(broken) > 0
    mine = np.repeat(np.arange(len(network.ids)), np.diff(bath.fines.start))
    for cell, rule in zip(mine, bath.fines.separations, strict=True):
        dearer = (min(cell, rule.other), max(cell, rule.other)) in broken
        assert bath.fines.prices[rule.pair] == (1.5 if dearer else 0.6) * PRICE
