from solvers.engines.deployment.arrived import Arrived
from solvers.engines.deployment.online import choose
from solvers.papers.dupont.avail import avail
from solvers.problems.deployment.scenario import DOMAINS, Gaps


def test_min_freq_and_avail_on_the_first_link():
    arrived = Arrived(DOMAINS["D2"], Gaps())
    arrived.connect(0, {0: 0j, 1: 1j}, [])
    assert choose(arrived, 0) == {0: 0, 1: 9}  # 630 is the first step past the duplex gap
    assert choose(arrived, 0, avail) == {0: 0, 1: 27}  # at the ends, half of each gap costs nothing
