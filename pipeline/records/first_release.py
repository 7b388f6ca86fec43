"""A store of format version 1 holds no instances. Its synthetic ones are made again, in the shapes that they had."""

from solvers.model.built_in import built_in, full_names
from solvers.model.cells.generator import TrafficShape, synthetic_traffic
from solvers.model.deployment.generator import GROUPS, ScenarioShape, synthetic_scenario
from solvers.model.instance import Instance
from solvers.model.links.generator import SIZES, FappgShape, synthetic_fappg

CROWDED = ("03", "07", "13", "15", "16", "17", "19", "20", "25", "27", "30")


def instance_named(called: str) -> Instance | None:
    collection, _, name = full_names().get(called, "").partition("/")
    match collection:
        case "scenarios":
            shape = ScenarioShape(6, 0.6) if GROUPS[name] == "01-06" else ScenarioShape(5, 0.15)
            return synthetic_scenario(name, 0, shape)
        case "fappg":
            return synthetic_fappg(name, 0, FappgShape(1.5 if name[:2] in CROWDED else 0.62, SIZES[name].band))
        case "traffic":
            return synthetic_traffic(name, 0, TrafficShape(1.0, 8, 0.0, 0.12))
    return built_in(called) if collection else None
