"""Tables 1 to 5 of Palpant et al. (2006)."""

from collections.abc import Iterator

import pandas as pd

from pipeline.report.papers.published import PALPANT, PALPANT_2, PALPANT_3, as_runs
from pipeline.report.selecting import budget_of, mean, where
from pipeline.report.table import ReportTable, cells, paper_table, published
from solvers.model.links.generator import GROUPS, MANY_COMPONENTS, SIZES

AUTHOR, TOPIC = "Palpant et al. (2006)", "sums of interference"
TERMS = (
    "LNS is the paper's large neighbourhood search, SA is simulated annealing, and TS is tabu search. A plan wins by "
    "less interference or, where neither has any, by a narrower span."
)
SIDES = [
    *({"method": method, "model": "cumulative"} for method in ("lns", "sa", "ts")),
    {"method": "lns", "model": "binary"},
]
COUNTS = {"components": "components"} | {kind: f"{kind}_constraints" for kind in ("imperative", "binary", "cumulative")}


def prepared(runs: pd.DataFrame) -> pd.DataFrame:
    return runs.assign(many_components=runs.group == MANY_COMPONENTS)


_TABLES_4_AND_5 = as_runs(
    {"instance": name, "group": group, "objective": max(-figure, 0), "span": max(figure, 0), **side}
    for name, group in GROUPS.items()
    for side, figure in zip(SIDES, PALPANT[name[:2]], strict=True)
)
PUBLISHED = [prepared(_TABLES_4_AND_5.assign(part="cumulative"))]


def exhibits(runs: pd.DataFrame) -> Iterator[ReportTable]:
    proofs = where(runs, method="prove", feasible=True)
    runs = where(runs, part=["cumulative", "cumulative_public"])
    yield _characteristics(where(runs, **SIDES[0]))
    yield _bounds(proofs)
    yield _spans(where(proofs, objective=0))
    remark = "Means over seeds. Span is shown where no seed left interference; x marks a run without a feasible plan."
    yield _table(4, "the three methods", runs, {"LNS": 0, "SA": 1, "TS": 2}, remark)
    remark += " The cumulative constraints score both plans; 'in own model' counts the binary ones, like the paper."
    if len(where(runs, model="binary")):
        yield _table(5, "the two models, by LNS", runs, {"cumulative": 0, "binary": 3}, remark)


def _name(runs: pd.DataFrame) -> str:
    """The paper's name for the instance that these runs' one is like. Empty if there is none."""
    name = runs.instance.iloc[0].removeprefix("fappg-")
    return name if name in SIZES else ""


def _characteristics(runs: pd.DataFrame) -> ReportTable:
    rows = []
    for instance, own in runs.groupby("instance", sort=False) if "components" in runs else ():
        row = cells({"instance": instance}) | cells({name: mean(own, key) for name, key in COUNTS.items()}, "ours")
        row |= published(list(COUNTS), SIZES[_name(own)][:4] if _name(own) else (), "paper")
        gains = {"values removed %": round(100 * mean(own, "values_removed"), 1)}
        rows.append(row | cells(gains | {"sums violated": mean(own, "violated_by_fixed_distances")}, "by Section 5.2"))
    remark = (
        "Means over draws. Section 5.2 removes the values that have no partner at a fixed distance, and finds the sums "
        "that fixed distances alone violate. In the paper, 14 instances lose 2% to 33% of their values, and 25 and 27 "
        "have two such sums each."
    )
    return paper_table("Palpant", 1, "the instances, and what preprocessing gains", rows, budget_of(runs), remark)


_PROOFS = "The method prove stands in for the paper's hybrid, at the work that the searches have."


def _bounds(proofs: pd.DataFrame) -> ReportTable:
    rows = []
    for case, own in proofs.groupby("case", sort=False):
        if (theirs := PALPANT_2.get(_name(own)[:2])) or own.bound.max() > 0:
            row = cells({"instance": case, "lower bound": own.bound.max(), "best found": own.objective.min()})
            rows.append(row | published(["lower bound"], [theirs]))
    return paper_table(
        "Palpant", 2, "lower bounds on the violated weight, where above zero", rows, budget_of(proofs), _PROOFS
    )


def _spans(proofs: pd.DataFrame) -> ReportTable:
    rows = []
    for case, own in proofs.groupby("case", sort=False):
        is_proved, bound = (own.verdict == "optimal").any(), mean(own, "span_bound")
        if (theirs := PALPANT_3.get(_name(own)[:2])) or is_proved:
            row = {
                "instance": case,
                "lower bound": bound,
                "span": own.span.min(),
                "proved": "yes" if is_proved else "no",
            }
            rows.append(cells(row) | published(["optimal span"], [theirs]))
    return paper_table("Palpant", 3, "spans that we or the paper proved optimal", rows, budget_of(proofs), _PROOFS)


def _table(number: int, title: str, runs: pd.DataFrame, sides: dict[str, int], remark: str) -> ReportTable:
    rows = []
    for case, own in runs.groupby("case", sort=False):
        row, figures = cells({"instance": case}), PALPANT.get(_name(own)[:2])
        for name, side in sides.items():
            here = where(own, **SIDES[side])
            interference = mean(here, "objective") if here.feasible.all() else "x"
            in_own_model = {"in own model": mean(here, "model_objective")} if name == "binary" else {}
            span = mean(here, "span") if interference == 0 else None
            theirs = [max(-figures[side], 0), figures[side] if figures[side] > 0 else None] if figures else []
            row |= cells({"interference": interference, **in_own_model, "span": span}, name, ["interference", "span"])
            row |= published(["interference", "span"], theirs, name)
        rows.append(row)
    return paper_table("Palpant", number, title, rows, budget_of(runs), remark)
