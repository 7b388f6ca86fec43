"""The experiments behind the causes in docs/verdicts.md: python scripts/causes.py [NAME ...]

Each changes one thing about a comparison on the fitted look-alikes. None of these changes is part of a paper's method.
"""

import sys
from collections.abc import Callable, Mapping
from concurrent.futures import ProcessPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from typing import Any, NamedTuple
from unittest import mock

import numpy as np
import pandas as pd

from pipeline.grids.catalogue import find
from pipeline.report.statistics import Effect, compare, describe, mean_criteria
from solvers.core.instance import Instance
from solvers.core.search import Search
from solvers.engines.deployment.arrived import Arrived
from solvers.methods import method_named, model_named
from solvers.papers.linhares import disp
from solvers.problems.deployment.scenario import MOST_LINKS_A_SITE
from solvers.running import run


class Side(NamedTuple):
    method: str
    parameters: Mapping[str, Any]
    work: float = 1e4
    patch: Callable[[], AbstractContextManager] = nullcontext
    model: str | None = None
    change: Callable[[Any], Instance] | None = None


def one_run(side: Side, pattern: str, job: tuple[int, int]) -> dict[str, Any]:
    entry = find(pattern)[job[0]]
    instance = side.change(entry.load()) if side.change else entry.load()
    with side.patch():
        solver = method_named(instance, side.method).load(side.parameters)
        score = run(instance, solver, Search(job[1], side.work), model_named(instance, side.model)).score
    labels = {"instance": instance.name, "group": entry.group, "objective_name": None}
    return {**score.metrics, **labels, "feasible": score.feasible, "objective": score.objective}


def runs(side: Side, pattern: str, seeds: int = 1) -> pd.DataFrame:
    jobs = [(k, seed) for k in range(len(find(pattern))) for seed in range(seeds)]
    return pd.DataFrame(POOL.map(partial(one_run, side, pattern), jobs))


def show(text: str, first: pd.DataFrame, second: pd.DataFrame, scale: Effect, metric: str = "objective") -> None:
    c = compare(mean_criteria(first, metric), mean_criteria(second, metric), scale)
    print(f"{text}: {describe(c, scale.value)}, {c.wins}/{c.ties}/{c.losses}, p = {c.p:.2g}", flush=True)


_WEIGHTS = disp.neighbourhood_weights


def _levelled(arrived: Arrived, site: int) -> np.ndarray:
    return _WEIGHTS(arrived, site) * 840 // max(1, MOST_LINKS_A_SITE - len(arrived.partners(site)))


def _weighed(weights: Callable[[Arrived, int], np.ndarray]) -> AbstractContextManager:
    return mock.patch.object(disp, "neighbourhood_weights", weights)


def _by_degree(arrived: Arrived, site: int) -> np.ndarray:
    return np.full((2, len(arrived.domain)), MOST_LINKS_A_SITE - len(arrived.partners(site)))


def availability() -> None:
    def failures(
        rule: str, patch: Callable[[], AbstractContextManager] = nullcontext, cap: bool = False
    ) -> pd.DataFrame:
        given = {"kernel": "none", "repair": "none", "arrival": "random", "combine": "sum", "degree_cap": cap}
        return runs(Side("deploy", given | {"online": rule}, patch=patch), "fitted/scenarios/*", 3)

    min_freq, disp3 = failures("min-freq"), failures("disp3")
    for rule in ("disp2", "disp5"):
        show(f"{rule} added, with the cap, against min-freq", failures(rule, cap=True), min_freq, Effect.TOTAL)
    for text, weights in (("8 less the degree", _by_degree), ("the neighbours", _levelled)):
        show(
            f"disp6 weighed by {text} alone, against disp3",
            failures("disp6", partial(_weighed, weights)),
            disp3,
            Effect.TOTAL,
        )


EXPERIMENTS = {experiment.__name__: experiment for experiment in (availability,)}

if __name__ == "__main__":
    with ProcessPoolExecutor() as POOL:
        for name in sys.argv[1:] or EXPERIMENTS:
            EXPERIMENTS[name]()
