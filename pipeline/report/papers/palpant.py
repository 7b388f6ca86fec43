"""The claims and Tables 4 and 5 of Palpant et al. (2006)."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from pipeline.report.claims import Claim, Test, versus
from pipeline.report.papers.published import PALPANT
from pipeline.report.selecting import mean, where
from pipeline.report.statistics import Comparison, Effect, compare_groups, mean_criteria, signed_differences
from pipeline.report.table import Table, columns
from solvers.problems.links.generator import GROUPS, MANY_COMPONENTS

SIDES = [
    *({"method": method, "model": "cumulative"} for method in ("lns", "sa", "ts")),
    {"method": "lns", "model": "binary"},
]


def _published_wins(rival: int) -> np.ndarray:
    """By instance: 1 where LNS was better, -1 where it was worse."""
    keys = [[(max(-value, 0), max(value, 0)) for value in (row[0], row[rival])] for row in PALPANT.values()]
    return np.array([(ours < theirs) - (ours > theirs) for ours, theirs in keys])


def _test(name: str, rival: int) -> Test:
    return versus(name, _published_wins(rival).mean(), SIDES[0], SIDES[rival], "objective", Effect.WINS)


def _by_components(runs: pd.DataFrame) -> Comparison:
    wins = []
    for rival in SIDES[1:3]:
        a, b = mean_criteria(where(runs, **SIDES[0])).align(mean_criteria(where(runs, **rival)), join="inner", axis=0)
        wins.append(pd.Series(np.sign(signed_differences(a, b)), a.index))
    net = pd.concat(wins, axis=1).dropna().mean(axis=1)
    many = net.index.isin(where(runs, group=MANY_COMPONENTS).instance)
    return compare_groups(net[many].to_numpy(float), net[~many].to_numpy(float))


_NET = (_published_wins(1) + _published_wins(2)) / 2
_MANY = np.array([group == MANY_COMPONENTS for group in GROUPS.values()])
CLAIMS = [
    Claim("LNS beats SA and TS", "", [_test("lns against sa", 1), _test("lns against ts", 2)]),
    Claim(
        "LNS gains most on instances with many components",
        "more",
        [Test("nine or more components against fewer", _NET[_MANY].mean() - _NET[~_MANY].mean(), _by_components)],
    ),
    Claim("The cumulative model beats the binary one", "", [_test("cumulative against binary", 3)]),
]


def tables(runs: pd.DataFrame) -> Iterator[Table]:
    remark = "Means over seeds. Span is shown where no seed left interference; x marks a run without a feasible plan."
    yield _table("palpant-4", "Table 4: the three methods", runs, {"LNS": 0, "SA": 1, "TS": 2}, remark)
    remark += " The cumulative constraints score both plans; 'in own model' counts the binary ones, like the paper."
    yield _table("palpant-5", "Table 5: the two models, by LNS", runs, {"cumulative": 0, "binary": 3}, remark)


def _table(key: str, title: str, runs: pd.DataFrame, sides: dict[str, int], remark: str) -> Table:
    head, rows = columns("instance"), []
    for name in sides:
        head += columns("interference", *["in own model"] * (name == "binary"), "span", group=name)
        head += columns("interference", "span", group=name, published=True)
    for instance, own in runs.groupby("instance", sort=False):
        row: list[Any] = [instance]
        figures = PALPANT.get(str(instance).removeprefix("fappg-")[:2]) if str(instance).startswith("fappg-") else None
        for name, side in sides.items():
            here = where(own, **SIDES[side])
            row.append(interference := mean(here, "objective") if here.feasible.all() else "x")
            row += [mean(here, "model_objective")] * (name == "binary")
            row.append(mean(here, "span") if interference == 0 else None)
            row += [max(-figures[side], 0), figures[side] if figures[side] > 0 else None] if figures else [None, None]
        rows.append(row)
    return Table(key, f"Palpant et al., {title}", head, rows, remark)
