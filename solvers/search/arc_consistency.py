"""Arc consistency on the hard gaps and ties: a link loses each signal that some neighbour has no answer to."""

from dataclasses import replace

import numpy as np

from solvers.model.arrays import ints
from solvers.model.links.network import HARD, LinkNetwork, Rule
from solvers.model.plan import HORIZONTAL, VERTICAL
from solvers.model.search import Search

MOST_CELLS = 20_000_000
"""Links times different frequencies. A larger network is left as it is."""
WORK_A_CELL, WORK_AN_ARC, WORK_A_TIE = 1.5e-8, 2e-7, 8e-6
NOWHERE = 2**60


def narrowed(network: LinkNetwork, search: Search) -> LinkNetwork | None:
    """It has the same feasible plans. None if it is proved to have none."""
    candidates = network.candidates()
    values = np.unique(np.concatenate(list({id(own): own for own in candidates}.values())))
    if len(candidates) * len(values) > MOST_CELLS:
        return network
    alive, fixed = np.zeros((len(candidates), 2, len(values)), np.bool_), network.fixed_marks()
    for link, own in enumerate(candidates):
        alive[link][:, np.searchsorted(values, own)] = True
    alive[fixed == VERTICAL, 0] = alive[fixed == HORIZONTAL, 1] = False

    pairs, crossings = np.column_stack(network.pairs), np.column_stack(network.crossings.columns)
    gaps, ties = (pairs[(pairs[:, 4] == HARD) & (pairs[:, 2] == rule)] for rule in (Rule.AT_LEAST, Rule.EXACTLY))
    gaps, ties = np.vstack([gaps[:, [0, 1, 3, 3]], crossings[crossings[:, 0] == HARD, 1:]]), ties[:, [0, 1, 3]]
    gaps, ties = np.vstack([gaps, gaps[:, [1, 0, 2, 3]]]), np.vstack([ties, ties[:, [1, 0, 2]]])
    sizes = np.zeros(len(alive), np.int64)
    while (changed := sizes != (now := alive.sum(axis=(1, 2)))).any() and search.running:
        if not now.all():
            return None
        sizes, due, tied = now, gaps[changed[gaps[:, 1]]], ties[changed[ties[:, 1]]]
        _keep_gaps(alive, values, *due.T)
        _keep_ties(alive, values, tied)
        search.spend(2e-4 + WORK_A_CELL * alive.size / 2 + WORK_AN_ARC * len(due) + WORK_A_TIE * len(tied))
    return _restricted(network, alive, values) if now.all() else None


def _keep_gaps(
    alive: np.ndarray, values: np.ndarray, mine: np.ndarray, other: np.ndarray, gap: np.ndarray, crossed: np.ndarray
) -> None:
    """A frequency is too near to all of a neighbour's if it is too near to the lowest and to the highest."""
    some, width = alive.any(axis=2), len(values) + 1
    lowest = np.where(some, values[alive.argmax(axis=2)], NOWHERE)[other]
    highest = np.where(some, values[::-1][alive[..., ::-1].argmax(axis=2)], -NOWHERE)[other]
    for plane, needed in enumerate((np.column_stack([gap, crossed]), np.column_stack([crossed, gap]))):
        begin = np.searchsorted(values, (highest - needed).max(axis=1), "right")
        end = np.searchsorted(values, (lowest + needed).min(axis=1))
        links, row = np.unique(mine[begin < end], return_inverse=True)
        opened, closed = (np.bincount(row * width + at[begin < end], None, len(links) * width) for at in (begin, end))
        alive[links, plane] &= np.cumsum(opened - closed).reshape(-1, width)[:, :-1] == 0


def _keep_ties(alive: np.ndarray, values: np.ndarray, ties: np.ndarray) -> None:
    for distance in np.unique(ties[:, 2]).tolist():
        partners = values + ints([-distance, distance])[:, None]
        at = np.searchsorted(values, partners).clip(max=len(values) - 1)
        exists = values[at] == partners
        for mine, other, _ in ties[ties[:, 2] == distance].tolist():
            alive[mine] &= (alive[other].any(axis=0)[at] & exists).any(axis=0)


def _restricted(network: LinkNetwork, alive: np.ndarray, values: np.ndarray) -> LinkNetwork:
    kinds: dict[bytes, int] = {}
    domain_of = ints(kinds.setdefault(row.tobytes(), len(kinds)) for row in np.asarray(alive.any(axis=1)))
    horizontal, vertical = ints(np.transpose(alive.any(axis=2)))
    return replace(
        network,
        domains=tuple(values[np.frombuffer(row, np.bool_)] for row in kinds),
        domain_of=domain_of,
        polarisation=vertical - horizontal if network.is_polarised else None,
    )
