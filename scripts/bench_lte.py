"""`freqlab plan` on synthetic sheets of LTE and NR, judged by the tests' own checker.

python scripts/bench_lte.py PART

The parts: reuse and size. `size` takes the names of its cases too.
"""

import importlib
import json
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from bench_derive import even, towns
from measuring import ROOT, freqlab

sys.path.insert(0, str(ROOT))
gsm, lte = (importlib.import_module(f"tests.support.{name}") for name in ("gsm", "lte"))

SITES = 6667


def plan(folder: Path, name: str, rows: list[Any], is_listed: bool, *flags: object) -> list[Any]:
    listed, new = lte.handovers(rows, 16), folder / "new.csv"
    more = ["--neighbours", gsm.save(folder / "listed.csv", listed)] * is_listed
    new.unlink(missing_ok=True)
    cost = freqlab("plan", gsm.save(folder / "cells.csv", rows), new, "--json", *more, *flags)
    result, rows = json.loads(cost.output), gsm.load(new)
    shares = ", ".join(f"{key} {value:.1%}" for key, value in result["after"].items() if key.startswith("modulo"))
    facts = "a PCI repeats at {:.2f} km and a root at {:.2f} km".format(*lte.nearest_repeats(rows))
    facts += f"; {lte.split_sites(rows)} split sites; {shares}; changes {result['counts']}"
    facts += f"; {len(lte.broken_rules(rows, listed))} broken rules" * is_listed
    print(f"{name}: {cost.seconds:.0f} s, {cost.megabytes:.0f} MB; {facts}", flush=True)
    return rows


def reuse(folder: Path) -> None:
    for name, rows in (("hexagons", lte.grid(10)), ("squares", lte.grid(10, is_square=True))):
        for seed in range(3):
            plan(folder, f"{name}, seed {seed}", rows, seed == 2, "--pcis", "0..149", "--seed", seed)


def size(folder: Path, *cases: str) -> None:
    rng = np.random.default_rng(0)
    regular, scattered = (lte.sites_at(layout(SITES, rng).tolist()) for layout in (even, towns))
    if not cases or "grid" in cases:
        plan(folder, "grid, estimated", regular, False)
    if not cases or "towns" in cases:
        plan(folder, "towns of NR, estimated", [row | {"EARFCN": 632628} for row in scattered], False)
    if not cases or "listed" in cases:
        rows = plan(folder, "grid, listed", regular, True)
        for site in rng.choice(SITES, SITES // 20, replace=False).tolist():
            for own, other in zip(rows[3 * site : 3 * site + 3], rows[3 * site - 3 : 3 * site], strict=False):
                own |= {"PCI": other["PCI"], "RSI": other["RSI"]}
        plan(folder, "grid, listed, with one site in 20 a copy of the next, kept", rows, True, "--keep")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        {"reuse": reuse, "size": size}[sys.argv[1]](Path(temporary), *sys.argv[2:])
