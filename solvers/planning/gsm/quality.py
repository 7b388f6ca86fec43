"""How much of each cell falls below a ratio of carrier to interference, with all interferers summed.

It is a simulation with a fixed seed. At each test point every site's signals fade together, the phone takes the
strongest cell that is on air, and hopping carriers are caught in a random frame.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.compiled.structs import Rows, Struct
from solvers.model.arrays import ints, starts
from solvers.planning.grid import OFFSETS, OWNED, POINTS, Grid
from solvers.planning.gsm.carriers import Setting
from solvers.planning.gsm.checker import carriers_of
from solvers.planning.gsm.network import Network
from solvers.planning.progress import Progress

MARGIN_DB = 3
"""Beside the needed ratio, one that is so much higher is reported: 12 dB beside 9."""
FINEST, FINE_UP_TO, COARSEST = 2.0, 25, 0.3
"""Times --resolution: the grid is the finest up to so many sites, and then keeps its number of points."""
FAINTEST = 1e-4
"""Of the carrier's power. A weaker interferer is left out."""
PATCH = 6
"""The map shows squares of so many test points a side."""


class Quality(NamedTuple):
    areas: np.ndarray  # (cells,) the square km that each serves
    below: np.ndarray  # (cells, 2) of those, the ones below each ratio
    patches: dict[int, np.ndarray]
    """By band, (patches, 4): east, north and side in km, and the share that is below the higher ratio."""


class _Carrier(Struct):
    begin: int  # into `channels`
    length: int
    maio: int
    sequence: int  # the same for carriers that hop in step


class _OnAir(NamedTuple):
    start: np.ndarray  # (cells + 1,) into `carriers`
    carriers: Rows
    channels: np.ndarray  # from 1, and rising with the frequency
    heard: np.ndarray  # (channels + 2,) scratch


def simulate(network: Network, plans: Sequence[Sequence[Setting]], progress: Progress) -> list[Quality]:
    """All plans meet the same fading."""
    derived, count, rng = network.derived, len(network.ids), np.random.default_rng(0)
    assumed, on_air = derived.assumed, [_on_air(network, own) for own in plans]
    ratios = 10 ** ((assumed.co_channel_ratio + np.array([0, MARGIN_DB])) / 10)
    leak = 10 ** ((assumed.adjacent_ratio - assumed.co_channel_ratio) / 10)
    found = [Quality(np.zeros(count), np.zeros((count, 2)), {}) for _ in plans]
    patch_of = ((OFFSETS[OWNED] + 0.5) * POINTS // PATCH).astype(np.int64) @ (POINTS // PATCH, 1)
    for band, (cells, antennas) in derived.layers.items():
        grid, patches = (
            Grid(antennas, assumed, assumed.co_channel_ratio + MARGIN_DB),
            [[np.zeros((0, 4))] for _ in plans],
        )
        fineness = np.clip(FINEST * np.sqrt(FINE_UP_TO / len(set(antennas.sites.tolist()))), COARSEST, FINEST)
        squares = grid.squares(fineness * assumed.resolution)
        for tile in grid.tiles(progress.through(f"simulating C/I at {derived.mhz[band]:g} MHz", squares)):
            if not (used := tile.served & OWNED).any():
                continue
            points, heard = tile.points[used], np.append(tile.near, tile.far)
            levels = np.hstack([tile.levels[used], antennas.levels(points, tile.far)])
            sites, site_of = np.unique(antennas.sites[heard], return_inverse=True)
            levels += assumed.shadowing * rng.standard_normal((len(points), len(sites)), np.float32)[:, site_of]
            powers, frames = (
                np.exp(levels * np.float32(np.log(10) / 10), order="C"),
                rng.integers(2**62, size=len(points)),
            )
            server, below, patch = np.zeros(len(points), np.int64), np.zeros((len(points), 2)), patch_of[used[OWNED]]
            sizes = np.maximum(np.bincount(patch), 1)
            middles = [np.bincount(patch, own) / sizes for own in points.T]
            for own, quality, poor in zip(on_air, found, patches, strict=True):
                _judge(own, cells[heard], powers, frames, ratios, leak, server, below)
                area = (tile.side / POINTS) ** 2 * (server >= 0)
                np.add.at(quality.areas, server, area)
                np.add.at(quality.below, server, below * area[:, None])
                shares = np.bincount(patch, below[:, 1]) / sizes
                poor.append(np.column_stack([*middles, tile.side / POINTS * np.sqrt(sizes), shares])[shares > 0])
        for quality, poor in zip(found, patches, strict=True):
            quality.patches[band] = np.vstack(poor)
    return found


def _on_air(network: Network, settings: Sequence[Setting]) -> _OnAir:
    """A cell without a BCCH is off the air."""
    by_cell = [carriers_of(cell, own) if own.bcch is not None else [] for cell, own in enumerate(settings)]
    carriers, sites = [carrier for own in by_cell for carrier in own], network.derived.cells.site_numbers
    channels, lengths = (
        ints(network.place(channel) for own in carriers for channel in own.channels),
        [len(own.channels) for own in carriers],
    )
    channels += 1 - channels.min(initial=channels.max(initial=0))
    rows = _Carrier.rows(
        len(carriers),
        begin=starts(lengths)[:-1],
        length=ints(lengths),
        maio=ints(own.maio or 0 for own in carriers),
        sequence=ints((sites[own.cell] * 64 + (own.hsn or 0)) * 1024 + len(own.channels) for own in carriers),
    )
    return _OnAir(starts(map(len, by_cell)), rows, channels, np.zeros(channels.max(initial=0) + 2))


@inlined
def _channel(on_air: _OnAir, carrier: int, frame: int) -> int:
    own = on_air.carriers[carrier]
    if own.length == 1:
        return on_air.channels[own.begin]
    mixed = (frame ^ own.sequence) * 0x2545F4914F6CDD1D
    mixed = (mixed ^ mixed >> 32) * 0x2545F4914F6CDD1D >> 33 & 0x3FFFFFFF
    return on_air.channels[own.begin + (mixed + own.maio) % own.length]


@compiled
def _judge(
    on_air: _OnAir,
    cells: np.ndarray,
    powers: np.ndarray,
    frames: np.ndarray,
    ratios: np.ndarray,
    leak: float,
    server: np.ndarray,
    below: np.ndarray,
) -> None:
    """For each point, fills in the cell that serves it or -1, and the share of its carriers below each ratio."""
    start, heard = on_air.start, on_air.heard
    for point in range(len(powers)):
        best, strongest = -1, 0.0
        for k, cell in enumerate(cells):
            if powers[point, k] > strongest and start[cell] < start[cell + 1]:
                best, strongest = cell, powers[point, k]
        server[point], below[point, 0], below[point, 1] = best, 0, 0
        if best < 0:
            continue
        for carrier in range(start[best], start[best + 1]):
            channel = _channel(on_air, carrier, frames[point])
            heard[channel - 1] = heard[channel] = heard[channel + 1] = 0
        for k, cell in enumerate(cells):
            if powers[point, k] > FAINTEST * strongest:
                for carrier in range(start[cell], start[cell + 1]):
                    heard[_channel(on_air, carrier, frames[point])] += powers[point, k]
        for carrier in range(start[best], start[best + 1]):
            channel = _channel(on_air, carrier, frames[point])
            interference = heard[channel] - strongest + leak * (heard[channel - 1] + heard[channel + 1])
            for kind in range(2):
                below[point, kind] += (interference * ratios[kind] > strongest) / (start[best + 1] - start[best])
