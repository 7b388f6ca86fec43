"""Deployments, as the library and the pipeline see them."""

from solvers.core.family import Family
from solvers.problems.deployment.checker import check_scenario, replay
from solvers.problems.deployment.scenario import with_domain

FAMILY = Family(
    name="deployments",
    check=check_scenario,
    replay=replay,
    axes={"domain": with_domain},
    lacks=lambda scenario, objective: "a deployment is judged by its blockings and repairs",
)
