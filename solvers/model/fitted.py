"""The second set of synthetic instances: the same generators, with shapes that were fitted to published figures.

`fitted.json` holds the shapes, and `scripts/fit_look_alikes.py` finds them. No figure that expresses a claim was used.
"""

import json
from dataclasses import replace
from pathlib import Path

from solvers.model.cells import generator as traffic
from solvers.model.deployment import generator as scenarios
from solvers.model.instance import FITTED, Instance
from solvers.model.links import generator as fappg

SHAPES = Path(__file__).with_suffix(".json")
PREFIX = "fitted-"
"""An instance's name is this, followed by the name of the same one in the first set."""
GROUPS = {
    f"{collection}/{name}": group
    for collection, generator in (("traffic", traffic), ("scenarios", scenarios), ("fappg", fappg))
    for name, group in generator.GROUPS.items()
}


def fitted_look_alike(path: str, seed: int = 0) -> Instance:
    """`path` names the same instance in the first set, such as `fappg/01_0016`."""
    collection, name = path.split("/")
    shapes = json.loads(SHAPES.read_text(encoding="utf-8"))[collection]
    instance: Instance
    if collection == "fappg":
        instance = fappg.fappg_look_alike(name, seed, fappg.FappgShape(**shapes[name]))
    elif collection == "scenarios":
        instance = scenarios.scenario_look_alike(name, seed, scenarios.ScenarioShape(**shapes[GROUPS[path]]))
    else:
        instance = traffic.traffic_look_alike(name, seed, traffic.TrafficShape(**shapes))
    return replace(instance, name=PREFIX + instance.name, origin=FITTED)
