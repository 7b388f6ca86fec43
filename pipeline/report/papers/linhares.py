"""The claims and Table 3 of Linhares et al."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pipeline.report.claims import Claim, Test, lower_by, versus
from pipeline.report.papers.published import GROUPS, LINHARES_3
from pipeline.report.selecting import mean, where
from pipeline.report.statistics import Effect
from pipeline.report.table import Table, columns

DISP = [f"disp{k}" for k in range(1, 7)]


def _test(better: str, worse: str) -> Test:
    published = lower_by(*(float(np.dot(LINHARES_3[rule][:4], (6, 10, 10, 10))) for rule in (better, worse)))
    return versus(
        f"{better} against {worse}", published, {"online": better}, {"online": worse}, "blockings", Effect.TOTAL
    )


CLAIMS = [
    Claim("Availability beats Min-Freq without repair", "failures", [_test(rule, "min-freq") for rule in DISP]),
    Claim("DISP(6) is the best measure", "failures", [_test("disp6", rule) for rule in DISP[:5]]),
]


def tables(runs: pd.DataFrame) -> Iterator[Table]:
    groups, rows = list(runs.group.unique()), []
    for rule in runs.online.unique() if "online" in runs else ():
        means = [mean(where(runs, online=rule, group=group, feasible=True), "blockings") for group in groups]
        unfinished = len(where(runs, online=rule, feasible=False))
        rows.append([rule, *means, np.mean(means), unfinished, *LINHARES_3.get(rule, (None,) * 5)])
    head = (
        columns("rule")
        + columns(*groups, "mean", "unfinished", group="ours")
        + columns(*GROUPS, "mean", group="paper", published=True)
    )
    yield Table(
        "linhares-3",
        "Linhares et al., Table 3: mean failures",
        head,
        rows,
        "The mean is that of the groups, as in the paper.",
    )
