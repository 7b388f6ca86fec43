"""Deployments, as the library and the pipeline see them."""

from solvers.deployment.checker import check_scenario, replay
from solvers.deployment.scenario import with_domain
from solvers.family import Family, Method

_MODULE = "solvers.deployment.deploy"

FAMILY = Family(
    name="deployments",
    check=check_scenario,
    replay=replay,
    methods={
        "auto": Method(f"{_MODULE}:auto", estimate=f"{_MODULE}:expected_seconds_of_auto"),
        "deploy": Method(f"{_MODULE}:deploy", estimate=f"{_MODULE}:expected_seconds"),
    },
    axes={"domain": with_domain},
    lacks=lambda scenario, objective: "a deployment is judged by its blockings and repairs",
)
