"""An instance and an objective, in the one form that the exact models are built from."""

from dataclasses import dataclass, field, replace

import numpy as np

from solvers.arrays import starts
from solvers.cells.as_links import as_links, pair_count
from solvers.cells.network import CellNetwork, least_service
from solvers.cells.traffic import blocked_share
from solvers.errors import require
from solvers.instance import Instance
from solvers.links.derived import posed
from solvers.links.network import HARD, LinkNetwork, Rule
from solvers.objectives import PARTIAL, is_strict

MOST_CONSTRAINTS = 500_000


@dataclass(frozen=True)
class Problem:
    """To be minimised: a `measure` of the spectrum, or else `base` plus all weights and losses."""

    network: LinkNetwork
    measure: str | None = None
    losses: dict[int, float] = field(default_factory=dict)
    """The links that may go unserved, and what that costs."""
    base: float = 0
    follows: list[tuple[int, int]] = field(default_factory=list)
    """The second link is served only if the first is."""
    rising: list[tuple[int, int]] = field(default_factory=list)
    """Links that could swap frequencies, so the first may be taken to be no higher."""
    damage: np.ndarray | None = None
    """For cells, in place of the weights: (pairs, periods)."""
    victim: np.ndarray | None = None
    """(pairs,) the cell that suffers each damage, if the worst period and the worst cell count too."""


def problem_of(instance: Instance, objective: str | None) -> Problem:
    problem = _cells(instance, objective) if isinstance(instance, CellNetwork) else _links(instance, objective)
    return replace(problem, measure=objective if is_strict(objective) and objective not in PARTIAL else None)


def _require_small(constraints: int) -> None:
    limit = f"the limit for an exact model is {MOST_CONSTRAINTS:,}. The method auto has none."
    require(
        constraints <= MOST_CONSTRAINTS,
        f"the instance has about {constraints:,} pairs of frequencies to relate; {limit}",
    )


def _links(network: Instance, objective: str | None) -> Problem:
    assert isinstance(network, LinkNetwork)
    _require_small(len(network.pairs.first) + len(network.cumulative.disturber))
    network = posed(network, objective)
    if objective not in PARTIAL:
        return Problem(network)
    required = set(network.preassigned.link[network.preassigned.price == HARD].tolist())
    pairs = network.pairs
    tied = np.column_stack([pairs.first, pairs.second])[(pairs.rule == Rule.EXACTLY) & (pairs.weight == HARD)].tolist()
    losses = {link: 1.0 for link in range(len(network.ids)) if link not in required}
    return Problem(network, losses=losses, follows=[pair for a, b in tied for pair in ((a, b), (b, a))])


def _cells(cells: CellNetwork, objective: str | None) -> Problem:
    _require_small(pair_count(cells))
    (network, relation), first = as_links(cells), starts(cells.demand)
    cell_of = np.repeat(np.arange(len(cells.ids)), cells.demand)
    rank = np.arange(len(cell_of)) - first[cell_of]
    if objective in PARTIAL:
        blocking = objective == "blocking"
        left = blocked_share(cells) if blocking else cells.demand[:, None] - np.arange(cells.demand.max() + 1.0)
        gain = left[cell_of, rank] - left[cell_of, rank + 1]
        return Problem(
            posed(network, objective),
            losses={link: float(gain[link]) for link in np.flatnonzero(rank >= least_service(cells)[cell_of]).tolist()},
            base=float(left[np.arange(len(left)), cells.demand].sum()),
            follows=[(link - 1, link) for link in np.flatnonzero(rank).tolist()],
        )
    rising = [(link - 1, link) for link in np.flatnonzero(rank > 1).tolist()]
    if is_strict(objective) or (relation < 0).all():
        return Problem(posed(network, objective), rising=rising)
    damage = cells.relations.damage[relation, :, network.pairs.distance * (relation >= 0)] * (relation >= 0)[:, None]
    victim = None if cells.traffic is None else cells.relations.victim[relation]
    return Problem(network, rising=rising, damage=damage, victim=victim)
