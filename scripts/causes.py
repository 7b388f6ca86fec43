"""Experiments on the causes of the verdicts in docs/papers.md: python scripts/causes.py [NAME ...]

Each changes one thing about a comparison on the fitted look-alikes. None of these changes is part of a paper's method.
"""

import json
import sys
from collections.abc import Callable, Mapping
from concurrent.futures import ProcessPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from typing import Any, NamedTuple
from unittest import mock

import numba
import numpy as np
import pandas as pd
from solvers.model.fitted import SHAPES

from pipeline.grids.catalogue import find
from pipeline.report.papers import dupont, palpant
from pipeline.report.statistics import Effect, compare, describe, mean_criteria
from solvers.compiled.rng import below
from solvers.methods import method_named, model_named
from solvers.model.deployment import generator as scenarios
from solvers.model.deployment.arrived import Arrived
from solvers.model.deployment.scenario import MOST_LINKS_A_SITE, Scenario, with_domain
from solvers.model.instance import Instance
from solvers.model.search import Search
from solvers.papers.common.flat_links import FlatLinks
from solvers.papers.common.link_state import NEVER, LinkState
from solvers.papers.common.move_matrix import MoveMatrix, update
from solvers.papers.linhares import disp
from solvers.papers.mabed import ts as cell_ts
from solvers.papers.mabed.state import CellState, move
from solvers.papers.palpant import lns
from solvers.papers.palpant.subproblem import Subproblem, close, free, solve_exactly
from solvers.running import run
from solvers.search.flat_cells import FlatCells, random_channels

_AS_COMPILED: dict[str, Any] = {"_nrt": False}
AS_PUBLISHED: dict[str, dict[str, bool]] = {
    "lns": {},
    "sa": dict.fromkeys(("cool_restarts", "conflict_focus", "one_unit", "sliding_window"), False),
    "ts": dict.fromkeys(("random_eviction", "sliding_window"), False),
}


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


def _on_domain(domain: str, shape: Mapping[str, Any], scenario: Scenario) -> Scenario:
    name = scenario.name[-2:]
    fitted = json.loads(SHAPES.read_text())["scenarios"][scenarios.GROUPS[name]]
    return with_domain(scenarios.synthetic_scenario(name, 0, scenarios.ScenarioShape(**fitted | shape)), domain)


def _deployed(shape: Mapping[str, Any], **given: Any) -> pd.DataFrame:
    sides = {domain: Side("deploy", given, change=partial(_on_domain, domain, shape)) for domain in ("D1", "D2")}
    return pd.concat([runs(side, "fitted/scenarios/*").assign(domain=domain) for domain, side in sides.items()])


def domains() -> None:
    (test,) = dupont.CLAIMS[-1].tests
    for shape in ({"far_field": 0.15}, {"hubs_first": 0}, {"busy": 0.0}):
        c = test.run(_deployed(shape).assign(**dupont.BASE))
        print(f"D2 against D1 with {shape}: {describe(c, 'fewer repairs a blocking')}, p = {c.p:.2g}", flush=True)


@numba.njit(**_AS_COMPILED)
def _rounds_with_equals(flat: FlatLinks, plan: LinkState, sub: Subproblem, parts: Any, pause: int) -> None:
    """Like those of LNS, but a plan of equal interference is kept too, against equation 33."""
    while plan.effort.steps < pause and plan.totals.cost > flat.unavoidable:
        for part in range(len(parts.patience)):
            count, bound = lns._around_a_violation(flat, plan, sub, parts, part), plan.totals.cost
            if count:
                free(flat, plan, sub, count)
                sub.windows[0].floor, sub.windows[0].ceiling = 0, NEVER - 1
                solve_exactly(flat, plan, sub, count, bound - below(plan.rng, 2), NEVER - 1, parts.nodes)
                close(flat, plan, sub, count)
        plan.effort.steps += 4 * len(parts.patience)


def _keeping_equals() -> AbstractContextManager:
    return mock.patch.object(lns, "_exact_rounds", _rounds_with_equals)


def lns_against_ts() -> None:
    ts = runs(Side("ts", AS_PUBLISHED["ts"], 4), "fitted/fappg/*")
    for text, patch in (("as published", nullcontext), ("keeping equal plans", _keeping_equals)):
        show(f"lns {text}, against ts", runs(Side("lns", {}, 4, patch), "fitted/fappg/*"), ts, Effect.WINS)


def components() -> None:
    (test,) = palpant.CLAIMS[2].tests
    for work in (0.1, 0.4):
        sides = [
            runs(Side(method, given, work), "fitted/fappg/*").assign(method=method, model="cumulative")
            for method, given in AS_PUBLISHED.items()
        ]
        c = test.run(pd.concat(sides))
        print(f"many components against few, at {work} work: {describe(c, 'more net wins')}, p = {c.p:.2g}", flush=True)


def _as_gts_starts(flat: FlatCells, matrix: MoveMatrix) -> tuple[np.ndarray, int]:
    channels = random_channels(flat, np.random.default_rng(1))
    return channels, sum(update(flat, matrix, carrier, channel, 1) for carrier, channel in enumerate(channels))


_ADVANCE = cell_ts.advance


@numba.njit(**_AS_COMPILED)
def _advance_and_return(flat: FlatCells, state: CellState, matrix: MoveMatrix, walk: Any, pause: int) -> None:
    """Like a mutation, TS goes back to its best plan after 30 moves. It keeps its list."""
    while walk.counters.steps < pause:
        for _ in range(30):
            _ADVANCE(flat, state, matrix, walk, walk.counters.steps + 1)
        for carrier, channel in enumerate(walk.best):
            if state.channel[carrier] != channel:
                update(flat, matrix, carrier, state.channel[carrier], -1)
                update(flat, matrix, carrier, channel, 1)
                move(flat, state, carrier, channel)


def _ts_returning() -> AbstractContextManager:
    return mock.patch.object(cell_ts, "advance", _advance_and_return)


def _ts_from_random() -> AbstractContextManager:
    return mock.patch.object(cell_ts, "place_by_saturation", _as_gts_starts)


def gts_against_ts() -> None:
    def costs(method: str, patch: Callable[[], AbstractContextManager] = nullcontext, **given: Any) -> pd.DataFrame:
        return runs(Side(method, given, 4, patch), "fitted/traffic/*")

    gts, ts = costs("gts"), costs("ts")
    show("gts against ts", gts, ts, Effect.RELATIVE)
    show("gts against ts from a random start", gts, costs("ts", _ts_from_random), Effect.RELATIVE)
    show("gts against ts that returns to its best plan", gts, costs("ts", _ts_returning), Effect.RELATIVE)
    for given in ({"may_stay": True}, {"population": 50}, {"crossover_rate": 1.0}):
        show(f"gts with {given}, against ts", costs("gts", nullcontext, **given), ts, Effect.RELATIVE)


def gts_parameters() -> None:
    """On the two instances of Tables 1 and 2, with several seeds."""
    for tabu_size, length in ((200, 30), (20, 30), (2000, 30), (200, 5), (200, 500)):
        given = {"tabu_size": tabu_size, "mutation_length": length, "generations": 100_000}
        costs = runs(Side("gts", given, 12), "fitted/traffic/B_63_?", 5).groupby("instance").objective
        figures = (f"{mean:.1f} ± {deviation:.1f}" for mean, deviation in zip(costs.mean(), costs.std(), strict=True))
        print(f"list {tabu_size}, length {length}: {' and '.join(figures)}", flush=True)


def traffic_models() -> None:
    dynamic, static = (runs(Side("auto", {}, 2, model=model), "fitted/traffic/*", 3) for model in ("dynamic", "2bh"))
    for metric in ("objective", "lost_erlang_estimate"):
        show(f"dynamic against 2bh by auto, in {metric}", dynamic, static, Effect.RELATIVE, metric)


_ALL = domains, availability, lns_against_ts, components, gts_against_ts, gts_parameters, traffic_models
EXPERIMENTS = {experiment.__name__: experiment for experiment in _ALL}

if __name__ == "__main__":
    with ProcessPoolExecutor() as POOL:
        for name in sys.argv[1:] or EXPERIMENTS:
            EXPERIMENTS[name]()
