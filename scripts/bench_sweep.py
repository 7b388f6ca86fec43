"""What the pipeline costs: against a bare process pool, for each run of a huge grid, and in the driver.

python scripts/bench_sweep.py [pool] [huge] [driver]
"""

import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import median

import pyarrow.parquet as pq
from measuring import freqlab

from pipeline.execution import cluster
from pipeline.grids.config import compose_request
from pipeline.grids.grid import expand
from pipeline.records.store import Store
from pipeline.run import execute
from pipeline.tracking.tracker import Tracker
from pipeline.views import Follower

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
ANNEALING = ["+grid=cumulative", "instances=fappg/13_0306", "methods=sa", "studies.cumulative.axes.model=cumulative"]
PAIRS = 5
FIGURES = "{}: runs of {:.2f} s; two cores {:.2f} times as fast, {:+.1%} over a bare pool; with start and report {:.2f}"


def seconds_a_run(finished_at: list[float]) -> float:
    """From the second result to the last, so that start-up is left out."""
    ends = sorted(finished_at)
    return (ends[-1] - ends[1]) / (len(ends) - 2)


def against_a_pool(folder: Path) -> None:
    """The order alternates, so that a host that speeds up or slows down favours nothing."""
    grid = expand(compose_request([*ANNEALING, "work=1", "seeds=3"]))
    (instance,) = grid.instances.values()
    a_unit = median(execute(run, instance)["cpu_seconds"] for run in grid.runs.values())
    second_long = [*ANNEALING, f"work={1 / a_unit:.3f}", "seeds=30"]
    runs = list(expand(compose_request(second_long)).runs.values())

    def in_a_pool() -> float:
        with ProcessPoolExecutor(2, get_context("spawn")) as pool:
            return seconds_a_run([record["finished_at"] for record in pool.map(execute, runs, [instance] * len(runs))])

    rounds = []
    for pair in range(PAIRS):
        seconds, whole = {}, {}
        for cpus in (1, 2, 0)[:: -1 if pair % 2 else 1]:
            if not cpus:
                bare = in_a_pool()
                continue
            out = folder / f"pair{pair}-cpus{cpus}"
            whole[cpus] = freqlab(*second_long, f"ray.num_cpus={cpus}", f"out={out}", "mlflow.enabled=false").seconds
            seconds[cpus] = seconds_a_run(Store(out).read([])["finished_at"].to_pylist())
        rounds.append((seconds[1], seconds[1] / seconds[2], seconds[2] / bare - 1, whole[1] / whole[2]))
        print(FIGURES.format(f"pair {pair + 1}", *rounds[-1]), flush=True)
    print(FIGURES.format("median", *map(median, zip(*rounds, strict=True))), flush=True)


def huge_grids(folder: Path) -> None:
    for size, is_tracked in ((10_000, True), (10_000, False), (100_000, False)):
        out = folder / f"{size}-{is_tracked}"
        command = ("+grid=trivial", "-cd", folder, f"seeds={size}", f"out={out}", f"mlflow.enabled={is_tracked}")
        first, again = freqlab(*command), freqlab(*command)
        assert pq.read_metadata(out / "trivial" / "runs.parquet").num_rows == size
        if is_tracked:
            with Tracker(out, None) as tracker:
                (experiment,) = tracker.client.search_experiments(filter_string="name = 'trivial'")
                assert len(tracker.runs.logged(experiment.experiment_id)) == size
        each = f"{1000 * first.seconds / size:.2f} ms each, all included; {first.megabytes:.0f} MB"
        print(f"{size:,} runs, MLflow {'on' if is_tracked else 'off'}: {each}")
        print(f"  recognised as done in {again.seconds:.1f} s; {again.megabytes:.0f} MB", flush=True)


def driver_rate(folder: Path) -> None:
    """Runs that are expected to be long get a task each, which is the driver's worst case."""
    from pipeline.sweep import _compute

    request = compose_request(["+grid=trivial", "studies.trivial.work=1", "studies.trivial.seeds=4000"], folder)
    grid, store = expand(request), Store(folder / "rate")
    with store.writing(), cluster.connected(request.config.ray):
        began = time.process_time()
        _compute(list(grid.runs.values()), [grid], store, request.config, Follower(folder, None, None, enabled=False))
        print(f"the driver handles {len(grid.runs) / (time.process_time() - began):,.0f} tasks a CPU second")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "grid").mkdir()
        (folder / "grid" / "trivial.yaml").write_text(GRID)
        (folder / "trivial.py").write_text(TRIVIAL)
        parts = {"pool": against_a_pool, "huge": huge_grids, "driver": driver_rate}
        for part in sys.argv[1:] or parts:
            parts[part](folder)


if __name__ == "__main__":
    main()
