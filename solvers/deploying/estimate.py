"""How long a deployment will take."""

from collections.abc import Mapping
from typing import Any

from solvers.deploying.parameters import AutoParameters, DeployParameters
from solvers.problems.deployment.scenario import Scenario

LOOKAHEAD_SECONDS = 1.2e-3
"""A decision takes longer than the work that it is charged, which budgets written for `auto` rely on."""


def expected_seconds(scenario: Scenario, given: Mapping[str, Any]) -> float:
    """A rough fit to both sets of look-alikes: about one link in twenty is blocked."""
    parameters = DeployParameters(**given)
    parameters.kernel_size(scenario)
    decision = LOOKAHEAD_SECONDS if parameters.online == "lookahead" else parameters.work_per_arrival
    limit = {"rep-lbb": parameters.backtrack_limit, "rep-bb": parameters.backtrack_cap}.get(parameters.repair, 0)
    repair = 0 if parameters.repair == "none" else 0.03 + 1.6e-5 * limit**0.5
    repair = 0.1 if parameters.repair == "minimal" else repair
    return len(scenario.links) * (decision + repair / 20)


def expected_seconds_of_auto(scenario: Scenario, given: Mapping[str, Any]) -> float:
    return expected_seconds(scenario, {**given, "kernel_links": AutoParameters(**given).kernel_size(scenario)})
