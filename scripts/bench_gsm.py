"""`freqlab plan` on synthetic GSM sheets, judged by the tests' own checker and simulation.

python scripts/bench_gsm.py PART

The parts: quality, hopping and size.
"""

import importlib
import json
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from bench_derive import even, towns, write_sheet
from measuring import ROOT, freqlab

import solvers

sys.path.insert(0, str(ROOT))
gsm = importlib.import_module("tests.support.gsm")

TRXS = [3] * 40 + [2] * 35
LAYOUTS = ((0, 0.0), (11, 0.1), (12, 0.15), (13, 0.15), (14, 0.25))
"""A seed, and the standard deviation of each site from the grid, in spacings."""
POINTS, CELLS = 400_000, 5000


def planned(folder: Path, rows: list[dict[str, str]], *flags: object) -> tuple[list[dict[str, str]], dict[str, Any]]:
    (new := folder / "new.csv").unlink(missing_ok=True)
    output = freqlab("plan", gsm.save(folder / "cells.csv", rows), new, "--json", *flags).output
    return gsm.load(new), json.loads(output)["after"]


def quality(folder: Path) -> None:
    """75 cells with 190 carriers on 49 channels, with no other flag."""
    for seed, shake in LAYOUTS:
        new, figures = planned(folder, gsm.hexagons(5, seed, shake, TRXS), "--frequencies=1..49")
        printed = figures["area_below_9_db"]
        shares = [gsm.simulated_share(new, points=POINTS, by_site=own) for own in (True, False)]
        simulated = ", ".join(f"{own:.3%} (x{printed / own:.2f})" for own in shares)
        wide = solvers.audit(folder / "new.csv", outskirts=100).figures["area_below_9_db"]
        print(f"shaken by {shake}: printed {printed:.3%}; fading by site, by cell: {simulated}; all served {wide:.1%}")


def hopping(folder: Path) -> None:
    rows = gsm.hexagons(5, *LAYOUTS[2], TRXS)
    pairs = gsm.neighbours_of(rows)
    listed = gsm.save(folder / "listed.csv", [{"Cell": a, "Neighbour": b} for a, b in pairs])
    for flag in ("--no-hopping", "--lists=one", "--lists=sector", "--lists=free"):
        new, figures = planned(folder, rows, "--bcch=1..20", "--tch=23..49", "--neighbours", listed, flag)
        broken = gsm.broken_rules(new, pairs, range(1, 21), range(23, 50))
        counted = sum(gsm.counted_collisions(new, pairs))
        met = f"{figures.get('collisions', 0):.2f} collisions expected, {counted:.2f} counted"
        shares = f"{figures['area_below_9_db']:.2%} printed, {gsm.simulated_share(new, points=POINTS):.2%} simulated"
        print(f"{flag:15} {len(broken)} broken; {met}; {shares}", flush=True)


def size(folder: Path) -> None:
    for layout in (even, towns):
        rng, sheet = np.random.default_rng(0), folder / f"{layout.__name__}.csv"
        write_sheet(sheet, layout(-(-CELLS // 3), rng), CELLS, rng)
        fresh, more = sheet.with_suffix(".1.csv"), ("--changes", folder / "changes.csv", "--picture", folder / "p.html")
        for name, *words in (
            ("fresh", sheet, fresh, "--frequencies=1..60"),
            ("giving up a third", fresh, sheet.with_suffix(".2.csv"), "--frequencies=1..40", "--keep", *more),
            ("free lists", sheet, sheet.with_suffix(".3.csv"), "--frequencies=1..70", "--hopping"),
        ):
            seconds, megabytes, output = freqlab("plan", *words, "--ncc=3", "--json")
            share = json.loads(output)["after"]["traffic_below_9_db"]
            print(f"{layout.__name__}, {name}: {seconds:.0f} s, {megabytes:.0f} MB, {share:.2%} below 9 dB", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        {"quality": quality, "hopping": hopping, "size": size}[sys.argv[1]](Path(temporary))
