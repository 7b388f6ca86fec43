"""Table 3 of Linhares et al."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pipeline.report.papers.published import GROUPS, LINHARES_3, as_runs
from pipeline.report.selecting import budget_of, mean, where
from pipeline.report.table import ReportTable, cells, paper_table, published

AUTHOR, TOPIC = "Linhares et al.", "links that arrive one by one, without repairs"
TERMS = (
    "A link that fits nowhere is dropped. Min-Freq takes the lowest frequencies that fit. The DISP rules take those "
    "that leave the link's two sites the most room, counted as (1) all frequencies, (2) the single paths that fit "
    "together, or (3) the whole links that do. DISP(4) to (6) are the same, weighted by what the sites nearby could "
    "use."
)
COMBINING = ("disp1", "disp2", "disp4", "disp5")
"""The rules that join a site's two availabilities: by the sum in Section 3, and by the larger in Table 2."""
PUBLISHED = [
    as_runs(
        (
            {"instance": group, "group": group, "online": rule, "combine": combine, "dropped": failures * scenarios}
            for rule, figures in LINHARES_3.items()
            for group, failures, scenarios in zip(GROUPS, figures, (6, 10, 10, 10), strict=False)
            for combine in ("sum", "max")
        ),
        pooled=True,
    )
]


def prepared(runs: pd.DataFrame) -> pd.DataFrame:
    return runs


def exhibits(runs: pd.DataFrame) -> Iterator[ReportTable]:
    groups, rows = list(runs.group.unique()), []
    for (rule, combine), own in runs.groupby(["online", "combine"], sort=False) if "online" in runs else ():
        means = {group: mean(where(own, group=group, feasible=True), "blockings") for group in groups}
        ours = means | {"mean": np.mean(list(means.values())), "unfinished": len(where(own, feasible=False))}
        name = f"{rule}, by the larger" if combine == "max" and rule in COMBINING else rule
        row = cells({"rule": name}) | cells(ours, "ours", down=[*means, "mean"])
        rows.append(row | published([*GROUPS, "mean"], LINHARES_3.get(rule, ()), "paper"))
    yield paper_table(
        "Linhares", 3, "dropped links", rows, budget_of(runs), "The mean is that of the groups, as in the paper."
    )
