import json

import numpy as np
import pytest

from pipeline.grids.catalogue import find
from solvers.model.built_in import built_in
from solvers.model.deployment.checker import check_scenario
from solvers.model.deployment.generator import GROUPS, SIZES, ScenarioShape, planted
from solvers.model.deployment.scenario import with_domain
from solvers.model.fitted import SHAPES


@pytest.mark.parametrize("name", ["fappg/07_0182", "scenarios/15", "traffic/B_63_1_log", "traffic/RGG_50_2"])
def test_a_fitted_look_alike_is_labelled_and_is_not_its_released_twin(name):
    fitted, released = built_in(f"fitted/{name}"), built_in(name)
    assert (fitted.name, fitted.origin) == (f"fitted-{released.name}", "fitted look-alike")
    assert fitted.fingerprint() != released.fingerprint()
    assert fitted.fingerprint() != built_in(f"fitted/{name}", seed=1).fingerprint()
    assert built_in(name.partition("/")[2]) is released


def test_the_set_has_a_twin_of_every_look_alike():
    assert [len(find(f"fitted/{part}")) for part in ("fappg/*", "scenarios/*", "traffic/*", "*")] == [30, 36, 9, 75]


@pytest.mark.parametrize("name", SIZES)
def test_a_scenario_has_the_published_size_two_solutions_and_its_first_hubs_in_the_kernel(name):
    scenario, plans = planted(name, 0, ScenarioShape(**json.loads(SHAPES.read_text())["scenarios"][GROUPS[name]]))
    degrees = np.bincount(scenario.ends.ravel())
    assert (len(scenario.links), np.count_nonzero(degrees), np.sum(degrees == 8)) == SIZES[name][:3]
    assert [check_scenario(with_domain(scenario, d), plan).feasible for d, plan in plans.items()] == [True, True]
    assert np.sum(np.bincount(scenario.ends[:17].ravel()) == 8) >= min(2, SIZES[name].cart8)
