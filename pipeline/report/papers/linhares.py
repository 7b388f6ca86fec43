"""The claims and Table 3 of Linhares et al."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pipeline.report.claims import Claim, Test, lower_by, versus
from pipeline.report.papers.published import GROUPS, LINHARES_3
from pipeline.report.selecting import mean, where
from pipeline.report.statistics import Effect
from pipeline.report.table import ReportTable, cells, paper_table, published

PAPER = "Linhares et al.: online rules without repair"
DISP = [f"disp{k}" for k in range(1, 7)]
COMBINING = ("disp1", "disp2", "disp4", "disp5")
"""The rules that join a site's two availabilities: by the larger in Table 2, and by the sum in Section 3."""


def _test(better: str, worse: str, combine: str) -> Test:
    effect = lower_by(*(float(np.dot(LINHARES_3[rule][:4], (6, 10, 10, 10))) for rule in (better, worse)))
    first, second = ({"online": rule} | ({"combine": combine} if rule in COMBINING else {}) for rule in (better, worse))
    return versus(f"{better} against {worse}", effect, first, second, "blockings", Effect.TOTAL)


def _both_readings(text: str, pairs: list[tuple[str, str]]) -> Iterator[Claim]:
    for combine, reading in (("max", ""), ("sum", "with availabilities added")):
        yield Claim(text, "fewer failures in total", [_test(*pair, combine) for pair in pairs], reading=reading)


CLAIMS = [
    *_both_readings("Availability beats Min-Freq without repair", [(rule, "min-freq") for rule in DISP]),
    *_both_readings("DISP(6) is the best measure", [("disp6", rule) for rule in DISP[:5]]),
]


def tables(runs: pd.DataFrame) -> Iterator[ReportTable]:
    groups, rows = list(runs.group.unique()), []
    for (rule, combine), own in runs.groupby(["online", "combine"], sort=False) if "online" in runs else ():
        means = {group: mean(where(own, group=group, feasible=True), "blockings") for group in groups}
        ours = means | {"mean": np.mean(list(means.values())), "unfinished": len(where(own, feasible=False))}
        row = cells({"rule": f"{rule} added" if combine == "sum" else rule}) | cells(ours, "ours")
        rows.append(row | published([*GROUPS, "mean"], LINHARES_3.get(rule, ()), "paper"))
    yield paper_table("Linhares", 3, "mean failures", rows, "The mean is that of the groups, as in the paper.")
