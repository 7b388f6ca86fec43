"""Time and memory of `freqlab derive`: python scripts/bench_derive.py [CELLS ...]

The layouts are generated: three sectors a site, on a shaken hexagonal grid or in towns of very different density.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from measuring import ROOT

KM_A_DEGREE = 111.195
SPACING_KM = 1.5


def even(sites: int, rng: np.random.Generator) -> np.ndarray:
    row, column = np.divmod(np.arange(sites), int(np.sqrt(sites)))
    return SPACING_KM * (np.column_stack([column + row % 2 / 2, row * np.sqrt(0.75)]) + rng.normal(0, 0.15, (sites, 2)))


def towns(sites: int, rng: np.random.Generator) -> np.ndarray:
    """A fifth of the sites are in open country, about 10 km apart. A town has about 40, within 2 km of its middle."""
    side, count = 4.5 * np.sqrt(sites), max(1, sites // 50)
    in_towns = rng.uniform(0, side, (count, 2))[rng.integers(count, size=sites)] + rng.normal(0, 1.2, (sites, 2))
    return np.where(rng.random((sites, 1)) < 0.2, rng.uniform(0, side, (sites, 2)), in_towns)


def write_sheet(path: Path, places: np.ndarray, cells: int, rng: np.random.Generator) -> None:
    lines = ["Site,Cell,Latitude,Longitude,Azimuth,TRX,Height (m),Power (dBm),Traffic (Erl)"]
    for site, (x, y) in enumerate(places):
        where = f"{48 + y / KM_A_DEGREE:.6f},{9 + x / KM_A_DEGREE / np.cos(np.radians(48)):.6f}"
        turn, height = rng.integers(120), rng.integers(18, 50)
        for k in range(3):
            load = f"{rng.integers(1, 5)},{height},{rng.integers(40, 46)},{rng.uniform(1, 20):.1f}"
            lines.append(f"S{site},S{site}-{k},{where},{turn + 120 * k},{load}")
    path.write_text("\n".join(lines[: cells + 1]) + "\n")


def main(sizes: list[int]) -> None:
    for layout in (even, towns):
        for cells in sizes:
            with tempfile.TemporaryDirectory() as folder:
                rng, sheet = np.random.default_rng(0), Path(folder) / "cells.csv"
                write_sheet(sheet, layout(-(-cells // 3), rng), cells, rng)
                command = [sys.executable, "-m", "pipeline", "derive", str(sheet), f"{folder}/out", "--frequencies=60"]
                began = time.perf_counter()
                process = subprocess.Popen(command, cwd=ROOT, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
                _, status, usage = os.wait4(process.pid, 0)
                seconds = time.perf_counter() - began
                if status:
                    sys.exit(f"derive failed on {cells} cells of the layout {layout.__name__}")
                relations = (Path(folder) / "out" / "relations.csv").read_text().count("\n") - 1
                print(
                    f"{layout.__name__:6}{cells:7,} cells {seconds:6.1f} s {usage.ru_maxrss / 1024:5.0f} MB "
                    f"{relations:10,} relations",
                    flush=True,
                )


if __name__ == "__main__":
    main(list(map(int, sys.argv[1:])) or [500, 5000, 50_000])
