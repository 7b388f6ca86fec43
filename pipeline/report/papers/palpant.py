"""The claims and Tables 4 and 5 of Palpant et al. (2006)."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from pipeline.report.claims import Claim, Test, catching_up, column, lead_by_instance, repeated, versus
from pipeline.report.papers.published import PALPANT
from pipeline.report.selecting import mean, twin, where
from pipeline.report.statistics import Comparison, Effect, compare_groups
from pipeline.report.table import ReportTable, cells, paper_table, published
from solvers.model.links.generator import GROUPS, MANY_COMPONENTS

PAPER = "Palpant et al. (2006): cumulative interference"
PAPERS_WORK = 120
"""The paper gave each run an hour on a processor of 350 MHz, which is about so many CPU seconds today."""
SIDES = [
    *({"method": method, "model": "cumulative"} for method in ("lns", "sa", "ts")),
    {"method": "lns", "model": "binary"},
]
_AGAINST_SA_AND_TS = [(SIDES[0], rival) for rival in SIDES[1:3]]
_TABLES_4_AND_5 = pd.DataFrame(
    {"instance": name, "group": group, "objective": max(-figure, 0), "span": max(figure, 0), **side}
    for name, group in GROUPS.items()
    for side, figure in zip(SIDES, PALPANT[name[:2]], strict=True)
).assign(feasible=True, objective_name=None)


def _test(name: str, rival: int, **changed: str) -> Test:
    as_published = versus(name, 0, SIDES[0], SIDES[rival], "objective", Effect.WINS).run(_TABLES_4_AND_5).effect
    return versus(name, as_published, SIDES[0], SIDES[rival] | changed, "objective", Effect.WINS)


def _by_components(runs: pd.DataFrame) -> Comparison:
    wins = [lead_by_instance(runs, *pair).map(np.sign) for pair in _AGAINST_SA_AND_TS]
    net = pd.concat(wins, axis=1).dropna().mean(axis=1)
    many = net.index.isin(where(runs, group=MANY_COMPONENTS).instance)
    return compare_groups(net[many].to_numpy(float), net[~many].to_numpy(float))


def _stopped(runs: pd.DataFrame) -> pd.Series:
    """The runs that their budget ended, and not a bound that they met."""
    return (column(runs, "work_spent") >= column(runs, "work")) | runs.seconds.notna()


def _our_limits(claim: Claim, runs: pd.DataFrame) -> dict[str, pd.Series]:
    shorter = runs[["work", "seconds"]].min(axis=1) < PAPERS_WORK
    return {"our shorter time": shorter & _stopped(runs) & catching_up(claim, runs)}


def _unstarted(runs: pd.DataFrame) -> dict[str, pd.Series]:
    return {"the exact search of LNS": _stopped(runs) & (column(runs, "subproblems_solved") == 0)}


_claim = partial(Claim, own_table=_TABLES_4_AND_5, our_limits=_our_limits, unstarted=_unstarted)
CLAIMS = [
    _claim("LNS beats SA and TS", "net wins", [_test("lns against sa", 1), _test("lns against ts", 2)]),
    _claim(
        "LNS beats SA and TS",
        "net wins",
        [_test("lns against sa-plus", 1, method="sa-plus")],
        reading="with our additions to SA",
        own_table=None,
    ),
    _claim(
        "LNS gains most on instances with many components",
        "more net wins",
        [repeated("nine or more against fewer", _by_components, _TABLES_4_AND_5, _AGAINST_SA_AND_TS)],
    ),
    _claim("The cumulative model beats the binary one", "net wins", [_test("cumulative against binary", 3)]),
]


def tables(runs: pd.DataFrame) -> Iterator[ReportTable]:
    remark = "Means over seeds. Span is shown where no seed left interference; x marks a run without a feasible plan."
    yield _table(4, "the three methods", runs, {"LNS": 0, "SA": 1, "TS": 2}, remark)
    remark += " The cumulative constraints score both plans; 'in own model' counts the binary ones, like the paper."
    if len(where(runs, model="binary")):
        yield _table(5, "the two models, by LNS", runs, {"cumulative": 0, "binary": 3}, remark)


def _table(number: int, title: str, runs: pd.DataFrame, sides: dict[str, int], remark: str) -> ReportTable:
    rows = []
    for instance, own in runs.groupby("instance", sort=False):
        row = cells({"instance": instance})
        kind, _, code = twin(instance).partition("-")
        figures = PALPANT.get(code[:2]) if kind == "fappg" else None
        for name, side in sides.items():
            here = where(own, **SIDES[side])
            interference = mean(here, "objective") if here.feasible.all() else "x"
            in_own_model = {"in own model": mean(here, "model_objective")} if name == "binary" else {}
            span = mean(here, "span") if interference == 0 else None
            theirs = [max(-figures[side], 0), figures[side] if figures[side] > 0 else None] if figures else []
            row |= cells({"interference": interference, **in_own_model, "span": span}, name)
            row |= published(["interference", "span"], theirs, name)
        rows.append(row)
    return paper_table("Palpant", number, title, rows, remark)
