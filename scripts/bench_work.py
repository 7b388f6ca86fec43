"""The CPU seconds that a unit of work took, for each method of each study: python scripts/bench_work.py RUNS.parquet"""

import sys

import pandas as pd

from pipeline.report.selecting import by_set, where

COMPARED = {
    "dynamic": ["online", "kernel", "repair"],
    "availability": ["online"],
    "cumulative": ["method", "model"],
    "traffic": ["method"],
}


def main(file: str) -> None:
    runs = pd.read_parquet(file)
    for study, keys in COMPARED.items():
        own = where(runs, study=study, status="ok")
        own = where(own, part=["traffic", "traffic_public"]) if study == "traffic" else own
        for name, some in by_set(own).items():
            totals = some.groupby(keys, sort=False)[["cpu_seconds", "work_spent"]].sum()
            rate = totals.cpu_seconds / totals.work_spent
            each = ", ".join(f"{key if isinstance(key, str) else ' '.join(key)} {x:.2f}" for key, x in rate.items())
            print(
                f"{study}, {name}: the slowest takes {rate.max() / rate.min() - 1:.0%} longer than the fastest; {each}"
            )


if __name__ == "__main__":
    main(sys.argv[1])
