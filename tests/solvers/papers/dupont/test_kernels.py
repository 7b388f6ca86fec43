import numpy as np
import pytest

import solvers
from solvers.model.arrays import ints
from solvers.model.deployment.scenario import Gaps, Scenario

# With two frequencies, Min-Freq turns AB and CD the same way. A later link AC needs them opposite.
SCENARIO = Scenario(
    sites=tuple("ABCD"),
    positions=np.zeros((4, 2)),
    links=("AB", "CD", "AC"),
    ends=np.array([(0, 1), (2, 3), (0, 2)]),
    domain=ints([10, 20]),
    gaps=Gaps(duplex=1, transmit_receive=1, transmit_transmit=0, receive_receive=0),
    pair_gaps=np.zeros((0, 3), np.int64),
)


@pytest.mark.parametrize(("kernel", "last"), [("cnt", "dropped"), ("sol", "placed")])
def test_only_sol_sees_the_links_to_come(kernel, last):
    log = solvers.solve(SCENARIO, "deploy", parameters={"kernel": kernel, "kernel_links": 2, "repair": "none"}).log
    assert [event["outcome"] for event in log] == ["kernel", "kernel", last]
