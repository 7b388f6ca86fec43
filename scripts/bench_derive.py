"""Precision, time and memory of `freqlab derive`: python scripts/bench_derive.py [CELLS ...]

The layouts are generated: three sectors a site, on a shaken hexagonal grid or in towns of very different density.
"""

import json
import sys
import tempfile
from collections.abc import Callable
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from measuring import freqlab

import solvers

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


def write_sheet(path: Path, places: np.ndarray, cells: int, rng: np.random.Generator, latitude: float = 48) -> None:
    lines = ["Site,Cell,Latitude,Longitude,Azimuth,TRX,Height (m),Power (dBm),Traffic (Erl)"]
    for site, (x, y) in enumerate(places):
        north = latitude + y / KM_A_DEGREE
        where = f"{north:.6f},{9 + x / KM_A_DEGREE / np.cos(np.radians(north)):.6f}"
        turn, height = rng.integers(120), rng.integers(18, 50)
        for k in range(3):
            load = f"{rng.integers(1, 5)},{height},{rng.integers(40, 46)},{rng.uniform(1, 20):.1f}"
            lines.append(f"S{site},S{site}-{k},{where},{turn + 120 * k},{load}")
    path.write_text("\n".join(lines[: cells + 1]) + "\n")


def shares(folder: Path, latitude: float, *flags: str) -> np.ndarray:
    """Of the area, between each two of 60 cells."""
    rng, tables = np.random.default_rng(0), Path(tempfile.mkdtemp(dir=folder))
    places = even(20, rng)
    write_sheet(folder / "cells.csv", places - places.mean(axis=0), 60, rng, latitude)
    freqlab("derive", folder / "cells.csv", tables, "--frequencies=60", "--damage=area", *flags)
    network: Any = solvers.read(tables)
    matrix = np.zeros((60, 60))
    matrix[network.relations.victim, network.relations.other] = network.relations.damage[:, 0, 0]
    return matrix


def precision(folder: Path) -> None:
    usual = shares(folder, 0)
    for what, other in (
        ("60 degrees north", shares(folder, 60)),
        ("a fine grid", shares(folder, 0, "--resolution=300")),
    ):
        errors, total = abs(other - usual)[other + usual > 0], other.sum() / usual.sum() - 1
        print(f"{what}: shares differ by {errors.mean():.4f}, and {errors.max():.4f} at most; their sum {total:+.2%}")


def cost(folder: Path, layout: Callable[[int, np.random.Generator], np.ndarray], cells: int) -> None:
    rng, tables = np.random.default_rng(0), Path(tempfile.mkdtemp(dir=folder))
    write_sheet(folder / "cells.csv", layout(-(-cells // 3), rng), cells, rng)
    seconds, megabytes, output = freqlab("derive", folder / "cells.csv", tables, "--frequencies=60", "--json")
    relations = json.loads(output)["relations"]
    print(
        f"{layout.__name__:6}{cells:7,} cells {seconds:6.1f} s {megabytes:5.0f} MB {relations:10,} relations",
        flush=True,
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        precision(Path(scratch))
        for own, size in product((even, towns), list(map(int, sys.argv[1:])) or [500, 5000, 50_000]):
            cost(Path(scratch), own, size)
