"""Cells, as the library and the pipeline see them."""

from solvers.core.family import Family
from solvers.core.objectives import Objective
from solvers.problems.cells.checker import check_cells, check_service
from solvers.problems.cells.network import CellNetwork
from solvers.problems.cells.traffic import lay_traffic


def _lacks(network: CellNetwork, objective: Objective) -> str | None:
    missing = objective.needs_traffic and network.traffic is None
    return "it needs the traffic of each cell, in traffic.csv" if missing else None


FAMILY = Family(
    name="cells", check=check_cells, service=check_service, lacks=_lacks, axes={"traffic_pattern": lay_traffic}
)
