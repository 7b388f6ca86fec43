"""What a launch would compute, and what that would cost."""

from pipeline.console import counted, duration, out
from pipeline.execution.cluster import private_cpus
from pipeline.grids.config import Request, compose_request
from pipeline.grids.grid import Grid, expand
from pipeline.grids.schema import Config
from pipeline.records.store import Store
from pipeline.report import summary
from solvers.model.errors import InputError

START_SECONDS = 15
TRACKING_SECONDS = 0.002
SERVER_SECONDS = 0.04


def describe(grid: Grid, store: Store, request: Request) -> None:
    finished = store.finished()
    summary.print_plan(grid.name, grid.rows, finished)
    out.print(_cost(grid, finished, request.config))
    overrides = [word for word in request.overrides if not word.startswith(("budget=", "budget."))]
    for name in ("standard", "full"):
        try:
            if name != request.config.budget.name:
                other = compose_request([*overrides, f"budget={name}"], request.config_dir)
                out.print(_cost(expand(other), finished, other.config))
        except InputError as error:
            out.print(f"budget={name}: {error}")


def _cost(grid: Grid, finished: set[str], config: Config) -> str:
    due, ray = [run.expected_seconds for run in grid.runs.values() if run.run_id not in finished], config.ray
    cpus = (ray.address and (ray.max_cpus or ray.min_cpus)) or private_cpus(ray)
    tracking = (SERVER_SECONDS if config.mlflow.uri else TRACKING_SECONDS) * config.mlflow.enabled
    seconds = len(due) * tracking + 5 + (START_SECONDS + max(sum(due) / cpus, *due) if due else 0)
    cost = f"{duration(sum(due))} of CPU time, about {duration(seconds)} on {counted(cpus, 'CPU')}"
    return f"budget={config.budget.name}: {len(due):,} to compute, {cost}"
