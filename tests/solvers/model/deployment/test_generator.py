import numpy as np
import pytest

from solvers.model.deployment.checker import check_scenario
from solvers.model.deployment.generator import SIZES, planted
from solvers.model.deployment.scenario import with_domain


@pytest.mark.parametrize("name", SIZES)
def test_a_synthetic_instance_has_the_published_size_and_a_solution_on_both_domains(name):
    scenario, plans = planted(name, 0)
    degrees = np.bincount(scenario.ends.ravel())
    assert (len(scenario.links), np.count_nonzero(degrees), np.sum(degrees == 8)) == SIZES[name][:3]
    assert [check_scenario(with_domain(scenario, d), plan).feasible for d, plan in plans.items()] == [True, True]
