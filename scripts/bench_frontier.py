"""`lookahead` and `minimal`: python scripts/bench_frontier.py [RESULTS of +grid=frontier]

Without a folder it times them on the 300-link scenarios. With one it gives the grid's totals.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import solvers
from pipeline.report.comparing import means, signs
from solvers.compiled import stopwatch
from solvers.deployment.lookahead import lookahead
from solvers.deployment.minimal import minimal
from solvers.model.deployment.arrived import Arrivals
from solvers.model.deployment.generator import synthetic_scenario
from solvers.model.deployment.online import RepairLimits, choose
from solvers.model.deployment.scenario import DOMAINS, with_domain


def timings() -> None:
    decisions, repairs = [], []
    for scenario in (with_domain(synthetic_scenario(f"3{k}"), domain) for k in range(10) for domain in DOMAINS):
        arrivals = Arrivals(scenario)
        arrived = arrivals.nothing_yet()
        for link in range(len(scenario.links)):
            arrivals.connect(arrived, link)
            began = stopwatch.seconds()
            if values := choose(arrived, link, lookahead):
                decisions.append(stopwatch.seconds() - began)
            else:
                values = minimal(arrived, link, RepairLimits(), solvers.Search()).values
                repairs.append(stopwatch.seconds() - began)
            assert values
            arrived.assign(values)
    print(f"{len(decisions)} decisions: {1000 * np.quantile(decisions, 0.99):.1f} ms at the 99th percentile")
    print(f"{len(repairs)} repairs: {np.median(repairs):.3f} s at the median, {max(repairs):.1f} s at worst")


def totals(out: Path) -> None:
    studies = dict(list(pd.read_parquet(out / "frontier" / "runs.parquet").groupby("study")))
    if (runs := studies.pop("frontier_deployment", None)) is not None:
        print(runs.groupby(["online", "repair"]).feasible.agg(["sum", "size"]))
        common = runs.groupby("case").filter(lambda own: own.feasible.all())
        for (origin, domain), own in common.groupby(["origin", "domain"]):
            sums = own.groupby(["online", "repair"])[["blockings", "repairs", "proved_repairs"]].sum()
            ratios = (sums / sums.loc["avail", "rep-lbb"])[["blockings", "repairs"]].round(3).add_suffix(" ratio")
            print(f"{origin} on {domain}", pd.concat([sums, ratios], axis=1).to_string(), sep="\n")
    if (runs := studies.pop("frontier_availability", None)) is not None:
        print(runs.groupby(["origin", "online"]).blockings.sum().sort_values())
    for study, runs in studies.items():
        runs = runs.assign(graph=runs.case)
        ours = means(runs[runs.method == "auto"])
        rivals = [means(own).loc[ours.index] for method, own in runs.groupby("method") if method != "auto"]
        worse = np.any([signs(ours, rival) < 0 for rival in rivals], axis=0)
        print(f"{study}: auto is at least as good as the best paper method on {np.sum(~worse)} of {len(worse)}")


if __name__ == "__main__":
    totals(Path(sys.argv[1])) if sys.argv[1:] else timings()
