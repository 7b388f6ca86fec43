"""What a planner waits for: a first command, a later one, and a wide band.

python scripts/bench_planner.py PART

The parts: waiting and wide.
"""

import json
import os
import statistics
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import ROOT, freqlab, python

REPEATS, SECONDS = 5, 3
LINKS, FREQUENCIES, RULES_A_LINK = 10_000, 2000, 10


def waiting(folder: Path) -> None:
    """The README's command, from an empty cache and then with a full one."""
    os.environ["FREQLAB_CACHE"], os.environ["PYTHONDONTWRITEBYTECODE"] = str(folder / "cache"), ""
    outputs = folder / "new.xlsx", "--changes", folder / "changes.csv", "--picture", folder / "plan.html"
    command = "plan", ROOT / "examples/riverton.xlsx", *outputs, "--keep", "--seconds", SECONDS
    cold, *warm = (freqlab(*command).seconds - SECONDS for _ in range(1 + REPEATS))
    print(f"beside the search: {cold:.1f} s at first, then {statistics.median(warm):.1f} s")


def wide(folder: Path) -> None:
    """Synthetic duplex, polarised links. With weights the gaps are wider."""
    ids, rng = np.char.add("L", np.arange(LINKS).astype(str)), np.random.default_rng(0)
    duplex = pd.DataFrame({"first": ids[::2], "second": ids[1::2], "rule": "exactly", "gap": 100})
    first = np.repeat(np.arange(LINKS), RULES_A_LINK)
    pairs = pd.DataFrame({"first": ids[first], "second": ids[(first + rng.integers(2, 200, len(first))) % LINKS]})
    pairs = pairs.drop_duplicates()
    for name, widest, weighted in (("hard", 120, 0.0), ("weighted", 400, 0.8)):
        gap, weight = rng.integers(10, widest, len(pairs)), pd.array(rng.integers(1, 9, len(pairs)))
        weight[rng.random(len(pairs)) >= weighted] = None
        gaps = pairs.assign(rule="at least", gap=gap, crossed_gap=pd.array(gap // 2), weight=weight)
        (network := folder / name).mkdir()
        links = pd.DataFrame({"id": ids, "frequencies": f"1..{FREQUENCIES}", "polarisation": ""})
        links.to_csv(network / "links.csv", index=False)
        pd.concat([duplex, gaps]).to_csv(network / "constraints.csv", index=False)
        solve = "solve", network, "--seconds", SECONDS, "--workers", 1, "--json"
        freqlab(*solve)  # to compile
        reading, cost = python("-c", "import sys, solvers; solvers.read(sys.argv[1])", network), freqlab(*solve)
        late, result = cost.seconds - reading.seconds - SECONDS, json.loads(cost.output)
        found = f"interference {result['interference']}, span {result['span']}"
        print(f"{name}: {found}, {cost.megabytes:.0f} MB; read in {reading.seconds:.1f} s, and {late:.1f} s late")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        {"waiting": waiting, "wide": wide}[sys.argv[1]](Path(temporary))
