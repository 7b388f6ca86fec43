"""Radio links, as the library and the pipeline see them."""

from solvers.family import Family, Method, shared_methods
from solvers.links.binary import binary_model
from solvers.links.checker import check_links, check_service
from solvers.links.network import LinkNetwork
from solvers.objectives import is_strict


def _lacks(network: LinkNetwork, objective: str) -> str | None:
    if objective == "blocking":
        return "it needs traffic by cell, and radio links have none; service is the nearest"
    for link, frequency, price in zip(*network.preassigned, strict=True):
        if is_strict(objective) and price > 0 and frequency not in network.domain(link):
            return f"it allows no interference, but link {network.ids[link]} is outside its domain and must pay to move"
    return None


FAMILY = Family(
    name="radio links",
    check=check_links,
    service=check_service,
    lacks=_lacks,
    methods={
        **shared_methods("solvers.links"),
        **{
            name: Method(f"solvers.links.{name}:{name}", objectives=("interference", "span"))
            for name in ("lns", "sa", "ts")
        },
    },
    models={"cumulative": None, "binary": binary_model},
)
