"""Measure the fitted look-alikes against the published figures that they were fitted to, or fit them again.

    python scripts/fit_look_alikes.py [fappg] [traffic] [scenarios]        measure; about 4 minutes on two cores
    python scripts/fit_look_alikes.py --fit [fappg] [traffic] [scenarios]  rewrite solvers/model/fitted.json first

Only `auto` and Min-Freq are run, which no claim favours, and fitting uses other seeds than measuring. Fitting again
changes what the names `fitted/...` mean, so a released set stays as it is.
"""

import json
import math
import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import product

import numpy as np

import solvers
from pipeline.report.papers.published import DUPONT_MEANS, GROUPS, LINHARES_3, MABED_3, PALPANT
from solvers.model.cells import generator as traffic
from solvers.model.deployment import generator as scenarios
from solvers.model.deployment.scenario import with_domain
from solvers.model.fitted import SHAPES
from solvers.model.links import generator as fappg

FITTING_SEED, MEASURING_SEED = 1000, 0
ORDERS = 20
RATIOS = [("B_63_1", "B_63_1_log"), *((f"RGG_50_{k}", "RGG_50_3") for k in (2, 4, 1))]


def published_best(name: str) -> int:
    """A span, or if negative, interference."""
    return min(PALPANT[name[:2]][:3], key=lambda figure: (max(-figure, 0), figure))


def best_of_auto(name: str, shape: fappg.FappgShape, work: float, seed: int) -> float:
    score = solvers.solve(fappg.fappg_look_alike(name, 0, shape), work=work, seed=seed).score
    return -score.objective if score.objective else int(str(score.metrics["span"]))


def too_hard_by(ours: float, published: int) -> float:
    """In tolerances: 15% of a span, or a factor of 2 of interference."""
    if (ours < 0) != (published < 0):
        return math.copysign(math.inf, published)
    return math.log2(ours / published) if ours < 0 else (ours / published - 1) / 0.15


def fit_fappg(name: str) -> dict:
    """Bisect the gaps with little work, then correct them with as much as is used for measuring."""
    target = published_best(name)
    span, low, high = target if target > 0 else fappg.SIZES[name].band, 0.2, 3.0
    for _ in range(7):
        middle = round(math.sqrt(low * high), 3)
        harder = too_hard_by(best_of_auto(name, fappg.FappgShape(middle, span), 1, FITTING_SEED), target) > 0
        low, high = (low, middle) if harder else (middle, high)
    tried, crowding, step = {}, low, 0.04
    for _ in range(4):
        tried[crowding] = off = too_hard_by(
            best_of_auto(name, fappg.FappgShape(crowding, span), 10, FITTING_SEED), target
        )
        if abs(off) < 0.4:
            break
        step /= 1 + (min(tried.values()) < 0 < max(tried.values()))
        crowding = round(crowding * (1 - math.copysign(step, off)), 3)
    return fappg.FappgShape(min(tried, key=lambda value: abs(tried[value])), span)._asdict()


def measure_fappg(name: str, shape: dict) -> float:
    return best_of_auto(name, fappg.FappgShape(**shape), 10, MEASURING_SEED)


def published_ratios() -> np.ndarray:
    return np.array([MABED_3[a][0][1] / MABED_3[b][0][1] for a, b in RATIOS])


def ratios(shape: traffic.TrafficShape, pairs: list[tuple[str, str]], seed: int, work: float = 1) -> np.ndarray:
    names = {name for pair in pairs for name in pair}
    found = {name: solvers.solve(traffic.traffic_look_alike(name, 0, shape), work=work, seed=seed) for name in names}
    cost = {name: one.score.objective or math.nan for name, one in found.items()}
    return np.array([cost[a] / cost[b] for a, b in pairs])


def fit_traffic() -> dict:
    def nearest(shapes: list[traffic.TrafficShape], part: slice) -> traffic.TrafficShape:
        def error(shape: traffic.TrafficShape) -> float:
            return np.square(np.log(ratios(shape, RATIOS[part], FITTING_SEED) / published_ratios()[part])).sum()

        return min(shapes, key=error)

    units = nearest(
        [traffic.TrafficShape(units) for units in (4000.0, 5000.0, 6000.0, 7000.0)], slice(1)
    ).units_an_erlang
    # With more than 17 carriers, a cell's own separations would fill the band.
    graphs = [traffic.TrafficShape(units, *knobs) for knobs in product((8, 11), (1.2, 1.6, 2.0), (0.12, 0.5))]
    return nearest(graphs, slice(1, None))._asdict()


def min_freq(group: str, shape: scenarios.ScenarioShape, seeds: range, domain: str = "D1", **parameters: str) -> float:
    """Failures without kernel or repair, unless `parameters` say otherwise."""
    given = {"online": "min-freq"} | (parameters or {"kernel": "none", "repair": "none", "arrival": "random"})
    names = [name for name in scenarios.GROUPS if scenarios.GROUPS[name] == group]
    made = [with_domain(scenarios.scenario_look_alike(name, 0, shape), domain) for name in names]
    found = [solvers.solve(one, "deploy", work=1e3, seed=seed, parameters=given) for one, seed in product(made, seeds)]
    return float(np.mean([one.score.objective for one in found if one.score.objective is not None]))


def fit_scenarios(group: str) -> dict:
    """By the degrees, and only where they do not suffice by the least far field that does."""
    target, seeds = LINHARES_3["min-freq"][GROUPS.index(group)], range(FITTING_SEED, FITTING_SEED + ORDERS // 2)
    shapes = [scenarios.ScenarioShape(5, 0.0, 2, busy) for busy in (0.0, 0.05, 0.1, 0.15, 0.2, 0.3)]
    off = {shape: min_freq(group, shape, seeds) - target for shape in shapes}
    while abs(off[best := min(off, key=lambda shape: abs(off[shape]))]) > 0.75 and max(off.values()) < 0:
        farther = best._replace(far_field=round(max(shape.far_field for shape in off) + 0.02, 2))
        off[farther] = min_freq(group, farther, seeds) - target
    return best._asdict()


def measure_scenarios(group: str, given: dict) -> list[float]:
    shape, seeds = scenarios.ScenarioShape(**given), range(MEASURING_SEED, MEASURING_SEED + ORDERS)
    return [min_freq(group, shape, seeds), *(min_freq(group, shape, seeds[:1], d, repair="rep") for d in ("D1", "D2"))]


def fit(collection: str, pool: ProcessPoolExecutor) -> None:
    if collection == "fappg":
        found = dict(zip(fappg.GROUPS, pool.map(fit_fappg, fappg.GROUPS), strict=True))
    elif collection == "scenarios":
        found = dict(zip(GROUPS, pool.map(fit_scenarios, GROUPS), strict=True))
    else:
        found = fit_traffic()
    shapes = json.loads(SHAPES.read_text()) if SHAPES.exists() else {}
    SHAPES.write_text(json.dumps(shapes | {collection: found}, indent=1) + "\n")


def show_fappg(shapes: dict, pool: ProcessPoolExecutor) -> None:
    near = 0
    for name, ours in zip(shapes, pool.map(measure_fappg, shapes, shapes.values()), strict=True):
        near += (within := abs(too_hard_by(ours, best := published_best(name))) <= 1)
        figures = (f"span {x}" if x > 0 else f"interference {-x}" for x in (ours, best))
        print(f"{name}: {', published '.join(figures)}{'' if within else '  (not near)'}", flush=True)
    print(f"{near} of {len(shapes)} are within 15% of the span or a factor of 2 of the interference")


def show_traffic(shape: dict, pool: ProcessPoolExecutor) -> None:
    measured = ratios(traffic.TrafficShape(**shape), RATIOS, MEASURING_SEED, work=10)
    for (a, b), ours, theirs in zip(RATIOS, measured, published_ratios(), strict=True):
        print(f"{a} / {b}: {ours:.2f}, published {theirs:.2f}")


def show_scenarios(shapes: dict, pool: ProcessPoolExecutor) -> None:
    blockings = DUPONT_MEANS["min-freq"]["blockings"]
    for k, ours in enumerate(pool.map(measure_scenarios, shapes, shapes.values())):
        theirs = LINHARES_3["min-freq"][k], blockings[k], blockings[4 + k]
        figures = zip(("failures", "blockings on D1", "on D2"), ours, theirs, strict=True)
        print(f"{GROUPS[k]}: " + "; ".join(f"{what} {a:.2f}, published {b:.2f}" for what, a, b in figures))


SHOW = {"fappg": show_fappg, "traffic": show_traffic, "scenarios": show_scenarios}

if __name__ == "__main__":
    with ProcessPoolExecutor() as workers:
        for chosen in [word for word in sys.argv[1:] if word != "--fit"] or SHOW:
            if "--fit" in sys.argv:
                fit(chosen, workers)
            SHOW[chosen](json.loads(SHAPES.read_text())[chosen], workers)
