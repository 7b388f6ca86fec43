"""The quality of `auto` on one core, beside peers and published records. Every cost is the checker's.

python scripts/bench_auto.py PART [NAME ...]

The parts: calma, one-second, cost259, fixed-spectrum, bandwidth, spectrum, philadelphia, teaching, scale, workers,
longer and record. A name with * after it is held out from tuning.
"""

import json
import statistics
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from measuring import DATA, ROOT, python

import solvers
from pipeline.grids.best_known import BEST_KNOWN
from pipeline.grids.catalogue import find
from solvers.formats.outputs import write_plan
from solvers.model.cells.network import CellNetwork, Relations
from solvers.model.cells.philadelphia import VARIANTS, philadelphia
from solvers.model.instance import Instance
from solvers.model.links.network import LinkNetwork, Pairs

WEIGHTED = ("scen06", "scen07", "scen08", "scen09", "graph05", "graph06", "graph07", "graph11")
COST259 = ("siemens1", "siemens3", "siemens4", "Swisscom")
HELD_OUT = (
    *("45-17", "GSM2-184", "P06b-3", "GEOM30", "GEOM60", "GEOM80", "GEOM100b", "GEOM120b"),
    *("scen08", "graph06", "siemens4"),
)
"""Every third file of each collection."""
TEACHING = ("2-f24", "3-f10", "7-w1-f4", "11", "2-f25", "3-f11", "7-w1-f5")


def reached(solution: solvers.Solution, cost: float) -> float:
    return next((point.seconds for point in solution.trace if point.objective <= cost), np.inf)


def peer(name: str, folder: Path, seed: int) -> dict:
    return json.loads(python(ROOT / "scripts" / "peers.py", name, folder, 10, seed).output.splitlines()[-1])


def calma(names: list[str]) -> None:
    """Each run of `auto` is timed to the cost at which toulbar2 ended with the same seed."""
    ratios = []
    for name in names or WEIGHTED:
        folder = DATA / "calma" / name
        ours = [solvers.solve(solvers.read(folder), seconds=10, seed=seed) for seed in range(5)]
        rivals = [peer("toulbar2", folder, seed) for seed in range(5)]
        theirs = statistics.median(next(when for when, cost in own["trace"] if cost <= own["cost"]) for own in rivals)
        mine = statistics.median(reached(own, rival["cost"]) for own, rival in zip(ours, rivals, strict=True))
        ratios.append(theirs / mine)
        costs = sorted(solution.score.objective or 0 for solution in ours)
        known = BEST_KNOWN["interference"][name]
        print(f"{name}: best known {known}, auto {costs}, CP-SAT {peer('cp-sat', folder, 0)['cost']}")
        print(f"  toulbar2 {sorted(rival['cost'] for rival in rivals)}")
        print(f"  toulbar2 got there after {theirs:.2f} s, auto matched it after {mine:.3f} s", flush=True)
    print(f"sooner by a geometric mean of {np.exp(np.mean(np.log(ratios))):.1f}")


def public(collection: str, names: Sequence[str]) -> list[Instance]:
    return [entry.load() for name in names or ["*"] for entry in find(f"{collection}/{name}", str(DATA))]


def median_of_three(network: Instance, objective: str, seconds: float) -> tuple[float, float]:
    """It prints and returns the median cost, and the published one."""
    runs = (solvers.solve(network, objective=objective, seconds=seconds, seed=seed) for seed in range(3))
    low, median, high = sorted(np.inf if run.score.objective is None else run.score.objective for run in runs)
    known = BEST_KNOWN[objective.removesuffix("-only")][network.name]
    name = network.name + "*" * (network.name.split("_")[0] in HELD_OUT)
    print(f"{name}, {seconds:g} s: published {known}, auto {median:.6g} ({low:.6g} to {high:.6g})", flush=True)
    return median, known


def one_second(names: list[str]) -> None:
    for network in public("calma", names or WEIGHTED):
        median_of_three(network, "interference-only", 1)


def cost259(names: list[str]) -> None:
    for network in public("cost259", names or COST259):
        median_of_three(network, "interference-only", 60)


def fixed_spectrum(names: list[str]) -> None:
    results = [median_of_three(network, "interference-only", 30) for network in public("fixed-spectrum", names)]
    reached, far = sum(ours <= known for ours, known in results), sum(a > b + max(2, b / 20) for a, b in results)
    print(f"{reached} of {len(results)} at the published value or below; {far} above it by more than 5% and 2")


def bandwidth(names: list[str]) -> None:
    above = [np.subtract(*median_of_three(network, "largest", 30)) for network in public("bandwidth", names)]
    print(f"{above.count(0)} of {len(above)} at the optimum; at most {max(above)} above it")


def workers(names: list[str]) -> None:
    """The differences are small, so there are more seeds, and the budgets take turns while the host's speed drifts."""
    budgets = ((30, 1), (55, 1), (30, 2))
    for name in names or ("cost259/siemens3", "fixed-spectrum/GSM2-272_39"):
        for network in public(name.split("/")[0], name.split("/")[1:]):
            runs = [[solvers.solve(network, seconds=s, workers=n, seed=seed) for s, n in budgets] for seed in range(9)]
            for (seconds, count), own in zip(budgets, zip(*runs, strict=True), strict=True):
                costs = [np.inf if run.score.objective is None else run.score.objective for run in own]
                print(f"{network.name}, {seconds} s x {count}: median {np.median(costs):.6g}, of", end=" ")
                print(*(f"{cost:.6g}" for cost in costs), flush=True)


def longer(names: list[str]) -> None:
    for name in names or ("cost259/Swisscom", "fixed-spectrum/GSM2-272_39"):
        for network in public(name.split("/")[0], name.split("/")[1:]):
            for seconds in (60, 600):
                median_of_three(network, "interference-only", seconds)


def show(name: str, known: object, solution: solvers.Solution) -> None:
    when = f"after {solution.trace[-1].seconds:.2f} s" if solution.trace else f"{len(solution.conflict)} in conflict"
    proof = f"{solution.verdict}, bound {solution.bound}, {solution.seconds:.1f} s"
    print(f"{name}: known {known}, auto {solution.score.objective} {when}; {proof}", flush=True)


def spectrum(names: list[str]) -> None:
    for objective in ("order", "largest"):
        for name, known in BEST_KNOWN[objective].items():
            if name in (names or [name]) and (folder := DATA / "calma" / name).exists():
                show(name, known, solvers.solve(solvers.read(folder), objective=objective, seconds=10))


def span(names: list[str]) -> None:
    for name in names or VARIANTS:
        show(name, BEST_KNOWN["span"][name], solvers.solve(philadelphia(name), objective="span", seconds=60))


def teaching(names: list[str]) -> None:
    for name in names or TEACHING:
        network = solvers.read(DATA / "rlfap-csp" / f"var{name}.txt")
        show(name, "-", solvers.solve(network, objective="interference-only", seconds=60))


def tiled(network: Instance, copies: int) -> Instance:
    """Copies in a ring. One constraint in fifty leads into the next copy, so that it is one network."""
    assert isinstance(network, LinkNetwork | CellNetwork)
    count, rng = len(network.ids), np.random.default_rng(0)
    ids = tuple(f"{name}-{copy}" for copy in range(copies) for name in network.ids)

    def joined(columns: tuple[np.ndarray, ...], soft: np.ndarray) -> list[np.ndarray]:
        first, second, *rest = (np.concatenate([column] * copies) for column in columns)
        copy = np.repeat(np.arange(copies), len(soft))
        onward = np.tile(soft, copies) & (rng.random(len(copy)) < 0.02)
        return [first + count * copy, second + count * ((copy + onward) % copies), *rest]

    if isinstance(network, LinkNetwork):
        pairs = Pairs(*joined(network.pairs, network.pairs.weight > 0))
        return replace(network, ids=ids, domain_of=np.tile(network.domain_of, copies), pairs=pairs)
    return replace(
        network,
        ids=ids,
        sites=tuple(f"{site}-{copy}" for copy in range(copies) for site in network.sites),
        relations=Relations(*joined(network.relations, ~network.relations.handover)),
        positions=np.tile(network.positions, (copies, 1)),
        demand=np.tile(network.demand, copies),
        domain_of=np.tile(network.domain_of, copies),
        co_cell=np.tile(network.co_cell, copies),
    )


def scale(names: list[str]) -> None:
    if names:
        network, copies = solvers.read(names[0]), int(names[1])
        solution = solvers.solve(tiled(network, copies), work=copies)
        print(solution.seconds, solution.score.objective)
        return
    for path in (DATA / "calma" / "scen08", DATA / "cost259" / "siemens1.scen"):
        one, ten = (python(__file__, "scale", path, copies) for copies in (1, 10))
        seconds, costs = zip(one.output.split(), ten.output.split(), strict=True)
        print(f"{path.stem} times ten: time x{float(seconds[1]) / float(seconds[0]):.1f}, cost {costs}")
        print(f"  memory {one.megabytes:.0f} MB to {ten.megabytes:.0f} MB", flush=True)


def record(names: list[str]) -> None:
    """A plan replaces the one in plans/ only if it is better."""
    for network in public("cost259", names or COST259):
        solution, file = solvers.solve(network, seconds=900, workers=2), ROOT / "plans" / f"{network.name}.csv"
        cost, kept = solution.score.objective, solvers.check(network, file).objective if file.exists() else None
        print(f"{network.name}, 15 minutes on two cores: {cost}; {file.name} had {kept}", flush=True)
        if cost is not None and (kept is None or cost < kept):
            write_plan(file, network, solution.plan)


if __name__ == "__main__":
    named = (calma, one_second, cost259, fixed_spectrum, bandwidth, spectrum, teaching, scale, workers, longer, record)
    parts = {part.__name__.replace("_", "-"): part for part in named} | {"philadelphia": span}
    parts[sys.argv[1]](sys.argv[2:])
