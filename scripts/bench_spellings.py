"""Whether `auto` is as good on a network however it is written: one core, 20 s, the median of three seeds.

python scripts/bench_spellings.py [cost259/siemens1 fixed-spectrum/GSM2-184_49 calma/scen06 PATH ...]

Each plan is scored on the network as it was given. One that pays the huge cost counts as no plan.
"""

import statistics
import sys

import numpy as np
from measuring import DATA
from spellings import Network, Spelling, spellings

import solvers
from pipeline.grids.catalogue import find
from solvers.model.links.network import LinkNetwork
from solvers.model.plan import to_frequencies, to_plan

NETWORKS = ("cost259/siemens1", "cost259/Swisscom", "fixed-spectrum/GSM2-184_49", "calma/scen08")
SECONDS, SEEDS = 20, 3


def cost_of(network: Network, spelling: Spelling, seed: int) -> float:
    solution = solvers.solve(spelling.network, objective="interference-only", seconds=SECONDS, seed=seed)
    frequencies = np.zeros(len(network.carriers), np.int64)
    frequencies[spelling.carriers] = to_frequencies(spelling.network, solution.plan)
    cost = solvers.check(network, to_plan(network, frequencies)).objective
    own = solution.score.objective
    if cost is None or own is None or ("one cost" in spelling.name and own >= largest_cost(spelling.network)):
        return np.inf
    return cost


def largest_cost(network: Network) -> float:
    return network.pairs.weight.max() if isinstance(network, LinkNetwork) else network.relations.damage.max()


def main(names: list[str]) -> None:
    for entry in (entry for name in names for entry in find(name, str(DATA))):
        network, given = entry.load(), None
        assert isinstance(network, Network)
        print(network.name)
        for spelling in spellings(network):
            costs = sorted(cost_of(network, spelling, seed) for seed in range(SEEDS))
            median = statistics.median(costs)
            given = median if given is None else given
            above = 100 * (median / given - 1) if given else 0 if median == 0 else np.inf
            print(f"  {spelling.name:28} {median:10.6g} {above:+6.1f}%   {costs[0]:.6g} to {costs[-1]:.6g}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or list(NETWORKS))
