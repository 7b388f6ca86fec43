from dataclasses import replace

import numpy as np
import pytest

from solvers.model.arrays import ints
from solvers.model.deployment.checker import check_scenario, replay
from solvers.model.deployment.scenario import Gaps, Scenario
from solvers.model.errors import WrongResultError
from solvers.model.solution import Found
from tests.support.by_definition import score_deployment
from tests.support.instances import random_scenario

# With two frequencies, a site sends on one and receives on the other.
ROW = Scenario(
    sites=tuple("ABCDEF"),
    positions=np.zeros((6, 2)),
    links=("AB", "CD", "EF", "BC", "DE"),
    ends=np.array([(0, 1), (2, 3), (4, 5), (1, 2), (3, 4)]),
    domain=ints([10, 20]),
    gaps=Gaps(duplex=1, transmit_receive=1, transmit_transmit=0, receive_receive=0),
    pair_gaps=np.zeros((0, 3), np.int64),
)


def turned(*links):
    return [
        [link, direction, old, 30 - old] for link, first in links for direction, old in enumerate((first, 30 - first))
    ]


START = [
    {"link": "AB", "outcome": "kernel", "frequencies": [10, 20]},
    {"link": "CD", "outcome": "placed", "frequencies": [20, 10]},
    {"link": "EF", "outcome": "placed", "frequencies": [10, 20]},
]


def counts(log, frequencies):
    got = replay(ROW, Found(frequencies, None, log=START + log))
    return got.objective, *(got.metrics[name] for name in ("blockings", "repairs", "dropped"))


def test_repairs_count_the_paths_that_change_and_not_the_new_ones():
    """B and C both send 20, so AB turns round: 2 paths. D and E both send 10, so three links do: 6 paths."""
    log = [
        {"link": "BC", "outcome": "repaired", "frequencies": [10, 20], "changed": turned(("AB", 10))},
        {
            "link": "DE",
            "outcome": "repaired",
            "frequencies": [20, 10],
            "changed": turned(("AB", 20), ("BC", 10), ("CD", 20)),
        },
    ]
    assert counts(log, [10, 20, 10, 20, 10, 20, 20, 10, 20, 10]) == (2, 2, 8, 0)


def test_a_dropped_link_is_a_blocking_without_repairs():
    log = [
        {"link": "BC", "outcome": "dropped"},
        {"link": "DE", "outcome": "repaired", "frequencies": [10, 20], "changed": turned(("EF", 10))},
    ]
    assert counts(log, [10, 20, 20, 10, 20, 10, -1, -1, 10, 20]) == (2, 2, 2, 1)


@pytest.mark.parametrize("seed", range(10))
def test_any_finished_plan_scores_as_the_manual_defines(seed):
    scenario = replace(random_scenario(seed), gaps=Gaps(4, 3, 2, 1))
    for plan in np.random.default_rng(seed).integers(0, 8, (20, 12)):
        assert check_scenario(scenario, plan).metrics["broken"] == score_deployment(scenario, plan)[0]


def test_links_that_never_arrived_make_it_infeasible():
    assert counts([], [10, 20, 20, 10, 10, 20, -1, -1, -1, -1]) == (None, 0, 0, 0)


def test_the_plan_must_be_the_one_that_the_log_ends_with():
    with pytest.raises(WrongResultError, match="the log ends with"):
        counts([], [20, 10, 20, 10, 10, 20, -1, -1, -1, -1])
