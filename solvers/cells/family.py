"""Cells, as the library and the pipeline see them."""

from solvers.cells.checker import check_cells
from solvers.cells.traffic import lay_traffic, second_busy_hour
from solvers.family import Family, Method

_GENERATIONS = "solvers.cells.gts:expected_seconds"

FAMILY = Family(
    name="cells",
    check=check_cells,
    methods={
        "auto": Method("solvers.cells.gts:gts"),
        "gts": Method("solvers.cells.gts:gts", estimate=_GENERATIONS),
        "gts-ncl": Method("solvers.cells.gts:gts_ncl", estimate=_GENERATIONS),
        "gls": Method("solvers.cells.gts:gls", estimate=_GENERATIONS),
        "ts": Method("solvers.cells.ts:ts", deterministic=True),
    },
    models={"dynamic": None, "2bh": second_busy_hour},
    axes={"traffic_pattern": lay_traffic},
)
