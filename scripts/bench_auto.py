"""The quality of `auto` on one core, beside peers and published records. Every cost is the checker's.

python scripts/bench_auto.py calma|cost259|spectrum|philadelphia|teaching|scale|record [NAME ...]
"""

import json
import statistics
import sys
from dataclasses import replace

import numpy as np
from measuring import DATA, ROOT, python

import solvers
from pipeline.grids.best_known import BEST_KNOWN
from solvers.core.instance import Instance
from solvers.problems.cells.network import CellNetwork, Relations
from solvers.problems.cells.philadelphia import VARIANTS, philadelphia
from solvers.problems.links.network import LinkNetwork, Pairs

WEIGHTED = ("scen06", "scen07", "scen08", "scen09", "graph05", "graph06", "graph07", "graph11")
TEACHING = ("2-f24", "3-f10", "7-w1-f4", "11", "2-f25", "3-f11", "7-w1-f5")


def reached(solution: solvers.Solution, cost: float) -> float:
    return next((point.seconds for point in solution.trace if point.objective <= cost), np.inf)


def calma(names: list[str]) -> None:
    ratios = []
    for name in names or WEIGHTED:
        folder = DATA / "calma" / name
        ours = [solvers.solve(solvers.read(folder), seconds=10, seed=seed) for seed in range(5)]
        rival, cp_sat = (
            json.loads(python(ROOT / "scripts" / "peers.py", peer, folder, 10, 0).output.splitlines()[-1])
            for peer in ("toulbar2", "cp-sat")
        )
        theirs = next(when for when, cost in rival["trace"] if cost <= rival["cost"])
        mine = statistics.median(reached(solution, rival["cost"]) for solution in ours)
        ratios.append(theirs / mine)
        costs = sorted(solution.score.objective or 0 for solution in ours)
        known = BEST_KNOWN["interference"][name]
        print(f"{name}: best known {known}, auto {costs[2]} of {costs}, CP-SAT {cp_sat['cost']}")
        print(f"  toulbar2 {rival['cost']} after {theirs:.2f} s, auto as good after {mine:.3f} s", flush=True)
    print(f"sooner by a geometric mean of {np.exp(np.mean(np.log(ratios))):.1f}")


def cost259(names: list[str]) -> None:
    for name in names or ("siemens1", "siemens3", "siemens4", "Swisscom"):
        network = solvers.read(DATA / "cost259" / f"{name}.scen")
        costs = sorted(solvers.solve(network, seconds=60, seed=seed).score.objective or np.inf for seed in range(3))
        print(
            f"{name}: published {BEST_KNOWN['interference'][name]}, auto {costs[1]:.3f} of {np.round(costs, 3)}",
            flush=True,
        )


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
        show(name, "-", solvers.solve(network, objective="interference", seconds=60))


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
    solution = solvers.solve(solvers.read(DATA / "cost259" / "siemens1.scen"), seconds=1200, workers=2)
    print(f"20 minutes on two cores: {solution.score.objective}; published {BEST_KNOWN['interference']['siemens1']}")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (calma, cost259, spectrum, teaching, scale, record)} | {
        "philadelphia": span
    }
    parts[sys.argv[1]](sys.argv[2:])
