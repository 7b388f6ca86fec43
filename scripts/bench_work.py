"""The CPU seconds that a unit of work takes, for each method of each study.

python scripts/bench_work.py RUNS.parquet     reads a launch
python scripts/bench_work.py +grid=NAME ...   runs a grid here, with the methods in turn on each instance

A launch runs similar methods together, so a shared host that slows down for a while distorts the first figure more.
"""

import json
import sys

import pandas as pd

from pipeline.grids.config import compose_request
from pipeline.grids.grid import expand
from pipeline.report.selecting import by_set, where
from pipeline.run import execute

COMPARED = {
    "dynamic": ["online", "kernel", "repair"],
    "availability": ["online"],
    "cumulative": ["method", "model"],
    "traffic": ["method"],
}


def in_turn(overrides: list[str]) -> pd.DataFrame:
    grid = expand(compose_request(overrides))
    warm, rows = set(), []
    for row in grid.rows:
        job = grid.runs[row["run_id"]]
        instance = grid.instances[job.recipe.instance]
        if (row["study"], row["variant"]) not in warm:
            warm.add((row["study"], row["variant"]))
            execute(job, instance)
        record = execute(job, instance)
        work = json.loads(record["metrics"])["work_spent"]
        rows.append(row | {"status": record["status"], "cpu_seconds": record["cpu_seconds"], "work_spent": work})
    return pd.DataFrame(rows)


def show(title: str, rate: pd.Series) -> None:
    each = ", ".join(f"{key if isinstance(key, str) else ' '.join(key)} {x:.2f}" for key, x in rate.items())
    print(f"{title}: the slowest takes {rate.max() / rate.min() - 1:.0%} longer than the fastest; {each}")


def main(runs: pd.DataFrame) -> None:
    surveyed = runs[runs.study.str.startswith("survey") & (runs.work_spent > runs.work / 2)]
    for study, own in surveyed.groupby("study", sort=False):
        totals = own.groupby("method", sort=False)[["cpu_seconds", "work_spent"]].sum()
        show(str(study), totals.cpu_seconds / totals.work_spent)
    for study, keys in COMPARED.items():
        own = where(runs, study=study, status="ok", part=[study, f"{study}_public"])
        for name, some in by_set(own).items():
            totals = some.groupby(keys, sort=False)[["cpu_seconds", "work_spent"]].sum()
            show(f"{study}, {name}", totals.cpu_seconds / totals.work_spent)


if __name__ == "__main__":
    main(pd.read_parquet(sys.argv[1]) if sys.argv[1].endswith(".parquet") else in_turn(sys.argv[1:]))
