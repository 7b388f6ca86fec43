"""toulbar2 and CP-SAT on a CALMA network. Each prints one JSON object.

python scripts/peers.py toulbar2|cp-sat FOLDER SECONDS SEED

Both clocks start after the model is built. toulbar2 needs `pip install pytoulbar2`.
"""

import json
import os
import re
import sys
import tempfile

import numpy as np

import solvers
from solvers.model.arrays import ints
from solvers.model.links.network import LinkNetwork
from solvers.search.from_links import lower_links
from solvers.search.lowering import Lowering
from solvers.search.tables import as_tables
from solvers.search.tabulation import tabulated

Trace = list[tuple[float, float]]
FORBIDDEN = 10**9
"""More than any plan of CALMA costs."""


def toulbar2(lowered: Lowering, seconds: int, seed: int) -> tuple[list[int] | None, Trace]:
    """Its variable neighbourhood search, from the first plan of a depth-first search, on `auto`'s tables."""
    import pytoulbar2

    network = as_tables(lowered.network, 2**27)
    assert network
    options, width = [np.flatnonzero(own < np.inf) for own in network.own], network.width
    with tempfile.TemporaryFile("w+") as log:
        kept = os.dup(1)
        os.dup2(log.fileno(), 1)
        problem = pytoulbar2.CFN(vns=-4, seed=seed + 1, verbose=0)
        for variable, own in enumerate(options):
            problem.AddVariable(f"u{variable}", range(len(own)))
        for variable, own in enumerate(options):
            problem.AddFunction([variable], ints(network.own[variable, own]).tolist())
        for edge in network.edges:
            one, other = network.first[[edge.one, edge.other]].tolist()
            table = network.costs[edge.at :][: width**2].reshape(width, width)[np.ix_(options[one], options[other])]
            problem.AddFunction([one, other], ints(table.clip(max=FORBIDDEN)).ravel().tolist())
        result = problem.Solve(timeLimit=seconds)
        os.dup2(kept, 1)
        log.seek(0)
        found = re.findall(r"New solution: (\d+).*?([\d.]+) seconds", log.read())
    return result and [own[k] for own, k in zip(options, result[0], strict=True)], [
        (float(when), float(cost)) for cost, when in found
    ]


def cp_sat(network: LinkNetwork, seconds: int, seed: int) -> np.ndarray | None:
    """One boolean for each link and frequency, with duplex partners tied by implications both ways."""
    from solvers.exact.programme import on_cp_sat
    from solvers.exact.question import Question

    return on_cp_sat(Question(network)).solve(solvers.Search(seed, seconds=seconds)).frequencies


def main(peer: str, folder: str, seconds: int, seed: int) -> None:
    network, trace = solvers.read(folder), Trace()
    assert isinstance(network, LinkNetwork)
    if peer == "toulbar2":
        lowered = tabulated(lower_links(network))
        assert lowered
        choice, trace = toulbar2(lowered, seconds, seed)
        plan = None if choice is None else lowered.plan_of(ints(choice))
    else:
        plan = cp_sat(network, seconds, seed)
    cost = None if plan is None else solvers.check(network, dict(zip(network.ids, plan, strict=True))).objective
    print(json.dumps({"cost": cost, "trace": trace}))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], int(sys.argv[3]), int(sys.argv[4]))
