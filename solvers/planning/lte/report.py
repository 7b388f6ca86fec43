"""PCIs and roots in a manager's figures, and as the page shows them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solvers.formats.tables.spectrum import frequencies_text
from solvers.model.arrays import ints
from solvers.model.scale import Scale
from solvers.model.score import Score, Violation
from solvers.planning.lte.checker import BLANK, OUTSIDE, block_text, blocks_of, breaches, clashes, measures, moduli_of
from solvers.planning.lte.network import OVERLAP_UNITS, SECTORS, Network
from solvers.planning.lte.sheet import Codes
from solvers.planning.pictures.scene import REMAINDERS, Scene, Shown, scene_of_sheet
from solvers.planning.results import Audit
from solvers.planning.stages import coloured

ROLES = ("PCI", "root")


def audit_of(network: Network, codes: Codes, is_replaced: bool = False) -> Audit:
    """In a plan that `is_replaced`, blanks and codes that are given up are work to do, and no faults."""
    audit = Audit.of(_about(network), breaches(network, codes), network.cells.ids.names, measures(network, codes))
    return audit.with_work(OUTSIDE, "codes", BLANK) if is_replaced else audit


def _text(codes: frozenset[int]) -> str:
    return frequencies_text(ints(sorted(codes)), Scale())


def _about(network: Network) -> list[str]:
    cells, lines = network.cells, []
    for layer, carrier in enumerate(cells.carriers):
        members = np.flatnonzero(cells.layers == layer).tolist()
        pcis = frozenset[int]().union(*{cells.pcis[cell] for cell in members})
        lines.append(f"{carrier}: {len(members):,} cells, with PCIs from {_text(pcis)}")
    if cells.roots:
        least, most = cells.lengths.min(), cells.lengths.max()
        lengths = f"{least}" + f" to {most}" * int(most > least)
        lines.append(f"{cells.root_format} root sequences from {_text(cells.roots)}, {lengths} a cell")
    else:
        lines.append("no root sequences: the sheet has no column for them; --roots adds one")
    source = "overlap as measured" if network.given.measured else "overlap estimated without terrain"
    source = "handovers as counted" if network.is_counted else source
    lines.append(f"{source}, {network.given.source_of_neighbours}")
    return [cells.described(), *(f"  {line}" for line in lines)]


def _shown(network: Network, codes: Codes, audit: Audit) -> Shown:
    """The damage is that of the clashes modulo 3."""
    ids, pcis, unit = network.cells.ids.names, codes.pcis.tolist(), 1 if network.is_counted else OVERLAP_UNITS
    violations, equal = [own for some in audit.broken.values() for own in some], clashes(network, codes.pcis, SECTORS)
    for (a, b), weight in zip(network.weighed[equal].tolist(), network.weights[equal].tolist(), strict=True):
        message = f"{pcis[a]} and {pcis[b]} are equal modulo {SECTORS if (pcis[a] - pcis[b]) % 30 else 30}"
        violations.append(Violation((ids[a], ids[b]), message, weight / unit))
    plan = {name: [pci] for name, pci in zip(ids, pcis, strict=True)}
    texts = zip(codes.pcis.astype(str).tolist(), map(block_text, blocks_of(network, codes.roots.tolist())), strict=True)
    values = [{role: own for role, own in zip(ROLES, both, strict=True) if own[:1].isdigit()} for both in texts]
    total = float(network.weights @ equal) / unit
    return Shown(plan, Score.of(total, total, violations, {}), values, (), {})


def scene_of_codes(
    network: Network, name: str, plans: Sequence[Codes], audits: Sequence[Audit], remarks: Sequence[str]
) -> Scene:
    cells, nothing = network.cells, np.zeros((0, 2), np.int64)
    drawn = replace(
        coloured(cells.pcis, network.near, nothing, np.zeros(0)),
        name=name,
        ids=tuple(cells.ids),
        sites=tuple(cells.sites),
        positions=cells.places.copy(),
        azimuths=cells.bearings.copy(),
    )
    shown = [_shown(network, own, audit) for own, audit in zip(plans, audits, strict=True)]
    layers, unit = [str(cells.carriers[own]) for own in cells.layers], "handovers" * network.is_counted
    scene = scene_of_sheet(drawn, shown, audits, remarks, layers, unit)
    return replace(scene, moduli=[own for own in moduli_of(network) if own <= len(REMAINDERS)])
