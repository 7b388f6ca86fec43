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
from solvers.auto.links.dense import build_dense
from solvers.engines.links.flat import FlatLinks, frequencies_of
from solvers.engines.links.flatten import flatten_links
from solvers.problems.links.network import LinkNetwork

Trace = list[tuple[float, float]]


def toulbar2(flat: FlatLinks, seconds: int, seed: int) -> tuple[list[int] | None, Trace]:
    """Its variable neighbourhood search, on the same tables between duplex pairs that `auto` uses."""
    import pytoulbar2

    dense, counts = build_dense(flat), np.diff(flat.option_start)
    assert dense
    with tempfile.TemporaryFile("w+") as log:
        kept = os.dup(1)
        os.dup2(log.fileno(), 1)
        problem = pytoulbar2.CFN(vns=-3, seed=seed + 1, verbose=0)
        for unit, count in enumerate(counts):
            problem.AddVariable(f"u{unit}", range(count))
        for unit, count in enumerate(counts):
            problem.AddFunction([unit], dense.own[unit * dense.width :][:count].tolist())
            for edge in range(dense.start[unit], dense.start[unit + 1]):
                if (other := int(dense.other[edge])) > unit:
                    rows = dense.tables[dense.table_at[edge] :][: counts[other] * dense.width]
                    problem.AddFunction([other, unit], rows.reshape(-1, dense.width)[:, :count].ravel().tolist())
        result = problem.Solve(timeLimit=seconds)
        os.dup2(kept, 1)
        log.seek(0)
        found = re.findall(r"New solution: (\d+).*?([\d.]+) seconds", log.read())
    return result and result[0], [(float(when), float(cost)) for cost, when in found]


def cp_sat(network: LinkNetwork, seconds: int, seed: int) -> np.ndarray | None:
    """One boolean for each link and frequency, with duplex partners tied by implications both ways."""
    from solvers.exact.programme import on_cp_sat
    from solvers.exact.question import Question

    return on_cp_sat(Question(network)).solve(solvers.Search(seed, seconds=seconds)).frequencies


def main(peer: str, folder: str, seconds: int, seed: int) -> None:
    network, trace = solvers.read(folder), Trace()
    assert isinstance(network, LinkNetwork)
    if peer == "toulbar2":
        flat = flatten_links(network)
        choice, trace = toulbar2(flat, seconds, seed)
        plan = None if choice is None else frequencies_of(flat, np.array(choice) + flat.option_start[:-1])
    else:
        plan = cp_sat(network, seconds, seed)
    cost = None if plan is None else solvers.check(network, dict(zip(network.ids, plan, strict=True))).objective
    print(json.dumps({"cost": cost, "trace": trace}))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], int(sys.argv[3]), int(sys.argv[4]))
