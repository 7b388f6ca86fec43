"""Measure the synthetic instances against the published figures that they were fitted to, or fit them again.

    python scripts/fit_synthetic.py [fappg] [traffic] [scenarios]        measure; about 10 minutes on two cores
    python scripts/fit_synthetic.py --fit [fappg] [traffic] [scenarios]  print new shapes for the generators

Only `auto` and Min-Freq are run, which no claim favours. Measuring uses the generator seeds of `budget=standard`, which
fitting never sees.
"""

import math
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product

import numpy as np

import solvers
from pipeline.grids.config import compose_request
from pipeline.report.papers.published import DUPONT_MEANS, GROUPS, LINHARES_3, MABED_3, PALPANT
from solvers.model.cells import generator as traffic
from solvers.model.deployment import generator as scenarios
from solvers.model.deployment.scenario import with_domain
from solvers.model.links import generator as fappg

FITTING_SEED = 1000
FITTING_DRAWS = [0, 1, 2]
"""Generator seeds for deployments. The other two collections are fitted on the first alone."""
MEASURING_DRAWS = compose_request(["+grid=paper", "budget=standard"]).config.budget.generator_seeds
ORDERS = 5
RATIOS = [("B_63_1", "B_63_1_log"), *((f"RGG_50_{k}", "RGG_50_3") for k in (2, 4, 1))]


def published_best(name: str) -> int:
    """A span, or if negative, interference."""
    return min(PALPANT[name[:2]][:3], key=lambda figure: (max(-figure, 0), figure))


def best_of_auto(name: str, shape: fappg.FappgShape, work: float, draw: int = 0) -> float:
    score = solvers.solve(fappg.synthetic_fappg(name, draw, shape), work=work, seed=FITTING_SEED).score
    return -score.objective if score.objective else int(str(score.metrics["span"]))


def too_hard_by(ours: float, published: int) -> float:
    """In tolerances: 15% of a span, or a factor of 2 of interference."""
    if (ours < 0) != (published < 0):
        return math.copysign(math.inf, published)
    return math.log2(ours / published) if ours < 0 else (ours / published - 1) / 0.15


def fit_fappg(name: str) -> fappg.FappgShape:
    """Bisect the gaps with little work, then correct them with as much as is used for measuring."""
    target = published_best(name)
    span, low, high = target if target > 0 else fappg.SIZES[name].band, 0.2, 3.0
    for _ in range(7):
        middle = round(math.sqrt(low * high), 3)
        harder = too_hard_by(best_of_auto(name, fappg.FappgShape(middle, span), 1), target) > 0
        low, high = (low, middle) if harder else (middle, high)
    tried, crowding, step = {}, low, 0.04
    for _ in range(4):
        tried[crowding] = off = too_hard_by(best_of_auto(name, fappg.FappgShape(crowding, span), 10), target)
        if abs(off) < 0.4:
            break
        step /= 1 + (min(tried.values()) < 0 < max(tried.values()))
        crowding = round(crowding * (1 - math.copysign(step, off)), 3)
    return fappg.FappgShape(min(tried, key=lambda value: abs(tried[value])), span)


def published_ratios() -> np.ndarray:
    return np.array([MABED_3[a][0][1] / MABED_3[b][0][1] for a, b in RATIOS])


def ratios(shape: traffic.TrafficShape, pairs: list[tuple[str, str]], work: float = 1, draw: int = 0) -> np.ndarray:
    made = {name: traffic.synthetic_traffic(name, draw, shape) for pair in pairs for name in pair}
    found = {name: solvers.solve(network, work=work, seed=FITTING_SEED) for name, network in made.items()}
    cost = {name: one.score.objective or math.nan for name, one in found.items()}
    return np.array([cost[a] / cost[b] for a, b in pairs])


def fit_traffic() -> traffic.TrafficShape:
    def nearest(shapes: list[traffic.TrafficShape], part: slice) -> traffic.TrafficShape:
        def error(shape: traffic.TrafficShape) -> float:
            return np.square(np.log(ratios(shape, RATIOS[part]) / published_ratios()[part])).sum()

        return min(shapes, key=error)

    scales = [traffic.SHAPE._replace(units_an_erlang=units) for units in (4000.0, 5000.0, 6000.0, 7000.0)]
    units = nearest(scales, slice(1)).units_an_erlang
    # With more than 17 carriers, a cell's own separations would fill the band.
    graphs = [traffic.TrafficShape(units, *knobs) for knobs in product((8, 11), (1.2, 1.6, 2.0), (0.12, 0.5))]
    return nearest(graphs, slice(1, None))


def min_freq(group: str, shape: scenarios.ScenarioShape, draws: list[int], repaired_on: str | None = None) -> float:
    """The mean failures without kernel or repair; or with both, the blockings on a domain."""
    given = {"repair": "rep"} if repaired_on else {"kernel": "none", "repair": "none", "arrival": "random"}
    given["online"], seeds = "min-freq", range(FITTING_SEED, FITTING_SEED + (1 if repaired_on else ORDERS))
    names = [name for name in scenarios.GROUPS if scenarios.GROUPS[name] == group]
    made = (scenarios.synthetic_scenario(name, draw, shape) for name, draw in product(names, draws))
    runs = product((with_domain(scenario, repaired_on or "D1") for scenario in made), seeds)
    found = [solvers.solve(scenario, "deploy", work=1e3, seed=seed, parameters=given) for scenario, seed in runs]
    return float(np.mean([one.score.objective for one in found if one.score.objective is not None]))


def fit_scenarios(group: str) -> scenarios.ScenarioShape:
    """The group keeps its degree. Failures grow with the far field, so a line through five shares finds the best."""
    shape, shares = scenarios.SHAPES[group], np.array([0, 0.25, 0.5, 1, 1.5]) * scenarios.SHAPES[group].far_field
    failures = [min_freq(group, shape._replace(far_field=share), FITTING_DRAWS) for share in shares]
    print(f"{group}: far field {shares.round(3)} gives {np.round(failures, 2)} failures", flush=True)
    slope, start = np.polyfit(shares, failures, 1)
    share = (LINHARES_3["min-freq"][GROUPS.index(group)] - start) / slope
    return shape._replace(far_field=round(float(np.clip(share, 0, 1)), 2))


def fit(collection: str, pool: ProcessPoolExecutor) -> object:
    if collection == "fappg":
        return dict(zip(fappg.GROUPS, pool.map(fit_fappg, fappg.GROUPS), strict=True))
    if collection == "scenarios":
        return dict(zip(GROUPS, pool.map(fit_scenarios, GROUPS), strict=True))
    return fit_traffic()


def measure_fappg(name: str) -> list[float]:
    return [best_of_auto(name, fappg.SHAPES[name], 10, draw) for draw in MEASURING_DRAWS]


def show_fappg(pool: ProcessPoolExecutor) -> None:
    near = []
    for name, ours in zip(fappg.GROUPS, pool.map(measure_fappg, fappg.GROUPS), strict=True):
        near += [abs(too_hard_by(value, published_best(name))) <= 1 for value in ours]
        *found, theirs = (f"span {x}" if x > 0 else f"interference {-x}" for x in (*ours, published_best(name)))
        print(f"{name}: {', '.join(found)}; published {theirs}", flush=True)
    print(f"{sum(near)} of {len(near)} are within 15% of the span or a factor of 2 of the interference")


def show_traffic(pool: ProcessPoolExecutor) -> None:
    measured = np.array(list(pool.map(partial(ratios, traffic.SHAPE, RATIOS, 3), MEASURING_DRAWS)))
    for (a, b), ours, theirs in zip(RATIOS, measured.T, published_ratios(), strict=True):
        print(f"{a} / {b}: {ours.round(2)}, published {theirs:.2f}")


def measure_scenarios(group: str) -> list[float]:
    return [min_freq(group, scenarios.SHAPES[group], MEASURING_DRAWS, domain) for domain in (None, "D1", "D2")]


def show_scenarios(pool: ProcessPoolExecutor) -> None:
    blockings = DUPONT_MEANS["min-freq"]["blockings"]
    for k, ours in enumerate(pool.map(measure_scenarios, GROUPS)):
        theirs = LINHARES_3["min-freq"][k], blockings[k], blockings[4 + k]
        figures = zip(("failures", "blockings on D1", "on D2"), ours, theirs, strict=True)
        print(f"{GROUPS[k]}: " + "; ".join(f"{what} {a:.2f}, published {b:.2f}" for what, a, b in figures))


SHOW = {"fappg": show_fappg, "traffic": show_traffic, "scenarios": show_scenarios}

if __name__ == "__main__":
    with ProcessPoolExecutor() as workers:
        for chosen in [word for word in sys.argv[1:] if word != "--fit"] or SHOW:
            if "--fit" in sys.argv:
                print(fit(chosen, workers))
            else:
                SHOW[chosen](workers)
