"""Deployments, as the library and the pipeline see them."""

from solvers.deployment.checker import check_scenario, replay
from solvers.deployment.scenario import with_domain
from solvers.family import Family, Method

_DEPLOY = Method("solvers.deployment.deploy:deploy", estimate="solvers.deployment.deploy:expected_seconds")

FAMILY = Family(
    name="deployments",
    check=check_scenario,
    replay=replay,
    methods={"auto": _DEPLOY, "deploy": _DEPLOY},
    axes={"domain": with_domain},
    lacks=lambda scenario, objective: "a deployment is judged by its blockings and repairs",
)
