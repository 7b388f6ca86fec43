import numpy as np
import pytest

from solvers.model.arrays import ints
from solvers.model.links.checker import check_links
from solvers.model.links.network import HARD, Rule
from solvers.papers.common.cn_tabu import cn_tabu, new_memory
from solvers.papers.common.flat_links import flatten_links, frequencies_of
from solvers.papers.common.link_state import FREE, adopt, new_link_state
from tests.support.brute_force import feasible_link_plans
from tests.support.by_definition import score_links
from tests.support.instances import plain_links, random_links


def searching(network, seed=0, **more):
    flat = flatten_links(network)
    return flat, new_link_state(flat, seed), new_memory(flat, **more)


def one_move(flat, state, memory, bound):
    return cn_tabu(flat, state, memory, bound, memory.counters.iteration + 1, 2**60)


@pytest.mark.parametrize("seed", range(12))
def test_it_meets_the_least_cost_of_brute_force_and_no_lower_bound(seed):
    network = random_links(seed)
    least = min((score.objective for _, score in feasible_link_plans(network)), default=None)
    for bound in {0} if least is None else {least, max(0, least - 1)}:
        flat, state, memory = searching(network, seed)
        assert cn_tabu(flat, state, memory, bound, 20_000, 2**60) == (bound == least)
        assert bound != least or score_links(network, frequencies_of(flat, state.choice)) == (0, least)


@pytest.mark.parametrize("seed", range(6))
def test_what_is_placed_is_always_consistent(seed):
    network = random_links(seed, count=10, values=4)
    flat, state, memory = searching(network, seed)
    bound = flat.unavoidable % (1 << flat.shift) + 5
    for _ in range(60):
        one_move(flat, state, memory, bound)
        got = check_links(network, state.frequency)
        assert [v.message for v in got.violations if v.cost is None and not v.missing] == []
        assert got.interference <= bound
        assert sorted(memory.free[: memory.counters.freed]) == np.flatnonzero(state.choice == FREE).tolist()


def test_a_move_evicts_the_fewest_and_forbids_their_return():
    """`d` must be 2 from the rest, which are on 0, 0 and 3. On 2 or 3 it only evicts `c`."""
    network = plain_links(4, range(4), [(other, 3, Rule.AT_LEAST, 2, HARD) for other in range(3)])
    flat, state, memory = searching(network, tenure=1)
    adopt(flat, state, ints([0, 4, 8 + 3, FREE]))
    one_move(flat, state, memory, 0)
    a, b, c, d = state.frequency
    assert (a, b, c) == (0, 0, FREE) and d in (2, 3)
    # Until the iteration after next, and one more for the one time that `d` has had this frequency.
    assert memory.tabu_until[8:12].tolist() == [3 * (abs(value - d) < 2) for value in range(4)]


@pytest.mark.parametrize(("last", "placed"), [(10**9 - 1, FREE), (10**9, 2)])
def test_while_every_move_is_tabu_it_skips_to_the_first_expiry_and_no_further(last, placed):
    flat, state, memory = searching(plain_links(2, range(3), [(0, 1, Rule.AT_LEAST, 1, HARD)]))
    adopt(flat, state, ints([0, FREE]))
    memory.counters.fewest = 0  # so that no move is let through as a record
    memory.tabu_until[3:6] = [10**9 + 5, 10**9 + 1, 10**9]
    cn_tabu(flat, state, memory, 0, last, 10**5)
    assert (memory.counters.iteration, state.frequency[1]) == (last, placed)
