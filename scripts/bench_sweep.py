"""What the pipeline costs: against a bare process pool, for each run of a huge grid, and in the driver."""

import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import pyarrow.parquet as pq
from measuring import freqlab

from pipeline.execution import cluster
from pipeline.grids.config import compose_request
from pipeline.grids.grid import expand
from pipeline.records.store import Store
from pipeline.run import execute

TRIVIAL = """
import solvers
PLAN = []
def trivial(network, search):
    PLAN[:] = PLAN or [int(network.domain(k)[0]) for k in range(len(network.ids))]
    return solvers.Found(PLAN, None)
"""
GRID = """# @package _global_
mlflow: {enabled: false}
studies:
  trivial: {instances: [fappg/01_0016], methods: [{_target_: trivial.trivial}], work: 0.001, seeds: 1}
"""
SECOND_LONG = ["+grid=cumulative", "studies.cumulative.instances=[fappg/13_0306]", "studies.cumulative.methods=[sa]"]
SECOND_LONG += ["studies.cumulative.axes.model=cumulative", "budget.link_seeds=30", "budget.link_work=1.3"]


def seconds_a_run(finished_at: list[float]) -> float:
    """From the second result to the last, so that start-up is left out."""
    ends = sorted(finished_at)
    return (ends[-1] - ends[1]) / (len(ends) - 2)


def against_a_pool(folder: Path) -> None:
    grid = expand(compose_request(SECOND_LONG))
    runs, (instance,) = list(grid.runs.values()), grid.instances.values()
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        bare = seconds_a_run([record["finished_at"] for record in pool.map(execute, runs, [instance] * len(runs))])
    seconds = {}
    for cpus in (1, 2):
        out = folder / f"cpus{cpus}"
        freqlab(*SECOND_LONG, f"ray.num_cpus={cpus}", f"out={out}", "mlflow.enabled=false")
        seconds[cpus] = seconds_a_run(Store(out).read([])["finished_at"].to_pylist())
    print(f"runs of {seconds[1]:.2f} s: two cores are {seconds[1] / seconds[2]:.2f} times as fast as one")
    print(f"over a bare pool of two processes: {seconds[2] / bare - 1:+.1%}")


def huge_grids(folder: Path) -> None:
    for size in (10_000, 100_000):
        out = folder / str(size)
        command = ("+grid=trivial", "--config-dir", folder, f"studies.trivial.seeds={size}", f"out={out}")
        first, again = freqlab(*command), freqlab(*command)
        assert pq.read_metadata(out / "trivial" / "runs.parquet").num_rows == size
        print(f"{size:,} runs: {1000 * first.seconds / size:.2f} ms each, all included; {first.megabytes:.0f} MB")
        print(f"  recognised as done in {again.seconds:.1f} s; {again.megabytes:.0f} MB", flush=True)


def driver_rate(folder: Path) -> None:
    """Runs that are expected to be long get a task each, which is the driver's worst case."""
    from pipeline.sweep import _compute

    request = compose_request(["+grid=trivial", "studies.trivial.work=1", "studies.trivial.seeds=4000"], folder)
    grid, store = expand(request), Store(folder / "rate")
    with store.writing(), cluster.connected(request.config.ray):
        began = time.process_time()
        _compute(list(grid.runs.values()), grid, store, request.config)
        print(f"the driver handles {len(grid.runs) / (time.process_time() - began):,.0f} tasks a CPU second")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "grid").mkdir()
        (folder / "grid" / "trivial.yaml").write_text(GRID)
        (folder / "trivial.py").write_text(TRIVIAL)
        against_a_pool(folder)
        huge_grids(folder)
        driver_rate(folder)


if __name__ == "__main__":
    main()
