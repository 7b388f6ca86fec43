"""The hard rules that codes break, and how good they are, from nothing but the definitions."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from solvers.model.plan import UNASSIGNED
from solvers.planning.lte.network import SECTORS, Network
from solvers.planning.lte.sheet import Codes
from solvers.planning.results import Breach, Figure, listed
from solvers.planning.reuse import least_repeat

COLLISION, CONFUSION, SITE, OVERLAP = "collision", "confusion", "modulo 3 on a site", "overlap of roots"
OUTSIDE, BLANK = "code that is not allowed", "blank"


def breaches(network: Network, codes: Codes) -> list[Breach]:
    return [*_of_identities(network, codes.pcis.tolist()), *_of_roots(network, codes.roots.tolist())]


def _of_identities(network: Network, pcis: list[int]) -> Iterator[Breach]:
    ids, layers, neighbours = network.cells.ids.names, network.cells.layers.tolist(), network.neighbours
    for a, b in network.near.tolist():
        if pcis[a] == pcis[b] != UNASSIGNED:
            yield Breach(COLLISION, (a, b), f"{ids[a]} and {ids[b]} are neighbours, and both have PCI {pcis[a]}")
    confused: dict[tuple[int, int], list[str]] = {}
    for cell, name in enumerate(ids):
        having: dict[tuple[int, int], list[int]] = {}
        for other in sorted(neighbours.indices[neighbours.indptr[cell] : neighbours.indptr[cell + 1]].tolist()):
            having.setdefault((layers[other], pcis[other]), []).append(other)
        for pair in (pair for (_, pci), own in having.items() if pci != UNASSIGNED for pair in combinations(own, 2)):
            confused.setdefault(pair, []).append(name)
    for (a, b), names in sorted(confused.items()):
        both = f"{ids[a]} and {ids[b]} both have PCI {pcis[a]}"
        yield Breach(CONFUSION, (a, b), f"{both}, and are neighbours of {listed(names)}")
    for a, b in network.sectors.tolist():
        if UNASSIGNED not in (pcis[a], pcis[b]) and (pcis[a] - pcis[b]) % SECTORS == 0:
            both = f"{ids[a]} and {ids[b]} share a site"
            yield Breach(SITE, (a, b), f"{both}, and their PCIs {pcis[a]} and {pcis[b]} are equal modulo 3")
    for cell, (pci, allowed) in enumerate(zip(pcis, network.cells.pcis, strict=True)):
        if pci == UNASSIGNED:
            yield Breach(BLANK, (cell,), f"{ids[cell]} has no PCI")
        elif pci not in allowed:
            yield Breach(OUTSIDE, (cell,), f"{ids[cell]} has PCI {pci}, which it may not have")


def blocks_of(network: Network, roots: list[int]) -> list[list[int]]:
    cells = network.cells
    sizes = zip(roots, cells.lengths.tolist(), strict=True)
    return [[(first + k) % cells.cycle for k in range(length) if first != UNASSIGNED] for first, length in sizes]


def block_text(block: list[int]) -> str:
    return f"{block[0]} to {block[-1]}" if len(block) > 1 else "".join(map(str, block))


def _of_roots(network: Network, roots: list[int]) -> Iterator[Breach]:
    if not network.cells.roots:
        return
    ids, blocks = network.cells.ids.names, blocks_of(network, roots)
    for a, b in network.near.tolist():
        if not set(blocks[a]).isdisjoint(blocks[b]):
            both = f"{ids[a]} and {ids[b]} are neighbours"
            yield Breach(
                OVERLAP, (a, b), f"{both}, and have the roots {block_text(blocks[a])} and {block_text(blocks[b])}"
            )
    for cell, block in enumerate(blocks):
        if not block:
            yield Breach(BLANK, (cell,), f"{ids[cell]} has no root")
        elif not network.cells.roots.issuperset(block):
            yield Breach(OUTSIDE, (cell,), f"{ids[cell]} has the roots {block_text(block)}, which are not all allowed")


def moduli_of(network: Network) -> dict[int, np.ndarray]:
    """Each, with marks on the weighed pairs for which it counts."""
    is_nr, every = network.cells.is_nr, np.ones(len(network.weighed), np.bool_)
    return {3: every, **({4: is_nr[network.weighed[:, 0]]} if is_nr.any() else {}), 30: every}


def clashes(network: Network, pcis: np.ndarray, modulus: int) -> np.ndarray:
    """Marks the weighed pairs that are equal by it."""
    one, other = pcis[network.weighed.T]
    return (np.minimum(one, other) != UNASSIGNED) & ((one - other) % modulus == 0) & moduli_of(network)[modulus]


def clash_share(network: Network, pcis: np.ndarray, modulus: int) -> Figure:
    counted = (pcis[network.weighed] != UNASSIGNED).all(axis=1) & moduli_of(network)[modulus]
    share = float(network.weights @ clashes(network, pcis, modulus) / (network.weights @ counted or 1))
    measure = "handovers" if network.is_counted else "overlap"
    return Figure(f"modulo_{modulus}", f"{measure} between cells equal modulo {modulus}", share, "%")


def measures(network: Network, codes: Codes) -> list[Figure]:
    cells, pcis = network.cells, codes.pcis.tolist()
    figures = [clash_share(network, codes.pcis, modulus) for modulus in moduli_of(network)]
    groups = (
        {pcis[k] // SECTORS for k in mast if pcis[k] != UNASSIGNED} for mast in cells.masts if len(mast) <= SECTORS
    )
    figures.append(Figure("split_sites", "sites with PCIs of several groups", sum(len(own) > 1 for own in groups)))
    held = {"pci": [[own] * (own != UNASSIGNED) for own in pcis]}
    held["root"] = blocks_of(network, codes.roots.tolist())
    for (key, values), noun in zip(held.items(), ("PCI", "root"), strict=True):
        keys = [(layer, value) for layer, own in zip(cells.layers.tolist(), values, strict=True) for value in own]
        if (km := least_repeat(np.repeat(cells.places, list(map(len, values)), axis=0), keys)) is not None:
            figures.append(Figure(f"{key}_repeat_km", f"nearest repeat of a {noun}", km, "km"))
    return figures
