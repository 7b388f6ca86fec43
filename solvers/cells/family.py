"""Cells, as the library and the pipeline see them."""

from solvers.cells.checker import check_cells, check_service
from solvers.cells.network import CellNetwork
from solvers.cells.traffic import lay_traffic, second_busy_hour
from solvers.family import Family, Method, shared_methods

_GENERATIONS = "solvers.cells.gts:expected_seconds"


def _lacks(network: CellNetwork, objective: str) -> str | None:
    return (
        "it needs the traffic of each cell, in traffic.csv"
        if objective == "blocking" and network.traffic is None
        else None
    )


FAMILY = Family(
    name="cells",
    check=check_cells,
    service=check_service,
    lacks=_lacks,
    methods={
        **shared_methods("solvers.cells"),
        "gts": Method("solvers.cells.gts:gts", estimate=_GENERATIONS),
        "gts-ncl": Method("solvers.cells.gts:gts_ncl", estimate=_GENERATIONS),
        "gls": Method("solvers.cells.gts:gls", estimate=_GENERATIONS),
        "ts": Method("solvers.cells.ts:ts", deterministic=True),
    },
    models={"dynamic": None, "2bh": second_busy_hour},
    axes={"traffic_pattern": lay_traffic},
)
