from dataclasses import replace

import numpy as np
import pytest

from solvers.compiled.rng import new_rng
from solvers.search.flat_cells import flatten_cells
from solvers.search.packing.ejection import NONE, fit, list_victims, new_packing
from tests.support.by_definition import carriers_of, score_cells, separation
from tests.support.instances import plain_cells, random_cells


def packing_of(network, seed=0):
    flat = flatten_cells(network)
    return flat, new_packing(flat, new_rng(seed))


@pytest.mark.parametrize("seed", range(8))
def test_the_placed_keep_their_separations_and_the_tables_name_who_is_in_the_way(seed):
    network = replace(random_cells(seed, cells=6, channels=6), demand=np.full(6, 3), sites=tuple("XXXYYZ"))
    (flat, packing), carriers = packing_of(network, seed), carriers_of(network)
    gaps = np.array([[separation(network, one, other) for other in carriers] for one in carriers])
    for _ in range(5):
        assert not fit(flat, packing, packing.counters.steps + 50_000)
        placed, channels = packing.channel != NONE, packing.channel
        assert not np.triu((abs(channels[:, None] - channels) < gaps) & placed & placed[:, None], 1).any()
        assert sorted(packing.waiting[: packing.counters.waiting]) == np.flatnonzero(~placed).tolist()
        for k in np.flatnonzero(~placed):
            cell, role = carriers[k]
            for channel in network.domain(cell) - flat.base:
                victims = np.flatnonzero(placed & (abs(channels - channel) < gaps[k]))
                assert sorted(packing.victims[: list_victims(flat, packing, k, channel)]) == victims.tolist()
                row = packing.in_the_way[min(role, len(packing.in_the_way) - 1), cell]
                assert row[channel] == packing.weight[victims].sum()


@pytest.mark.parametrize(("channels", "fits"), [(11, True), (10, False)])
def test_a_band_is_filled_to_its_last_channel(channels, fits):
    """Six carriers on one site, all 2 apart, need the channels 1, 3, ..., 11."""
    network = plain_cells(
        [3, 2, 1], sites=("X",) * 3, co_site=2, co_cell=np.full(3, 2), domains=(np.arange(1, channels + 1),)
    )
    flat, packing = packing_of(network)
    assert fit(flat, packing, 10**6) == fits
    assert not fits or score_cells(network, packing.channel + flat.base) == (0, 0)
