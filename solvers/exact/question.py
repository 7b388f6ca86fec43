"""An instance and an objective, in the one form that the programmes are built from."""

from dataclasses import dataclass, field, replace

import numpy as np

from solvers.model.arrays import starts
from solvers.model.cells.network import CellNetwork, least_service
from solvers.model.errors import require
from solvers.model.instance import Instance
from solvers.model.links.derived import posed
from solvers.model.links.levels import Worth, unfolded, worth_of
from solvers.model.links.network import HARD, LinkNetwork, Rule
from solvers.model.objectives import Aim, Objective
from solvers.search.as_links import as_links, pair_count

MOST_CONSTRAINTS = 500_000


@dataclass(frozen=True)
class Question:
    """To be minimised: a `measure` of the spectrum, or else `base` plus all weights and losses.

    For an objective that is maximised, this is its negative.
    """

    network: LinkNetwork
    measure: Objective | None = None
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
    level: np.ndarray | None = None
    """(crossings,) the level whose gap each is, or -1. Then `worth` says what a level and its violations count."""
    worth: Worth | None = None


def question_of(instance: Instance, objective: Objective) -> Question:
    question = _cells(instance, objective) if isinstance(instance, CellNetwork) else _links(instance, objective)
    return replace(question, measure=objective if objective.of_spectrum else None)


def slides(question: Question) -> bool:
    """Whether any plan can be moved down to the bottom of one unbroken band."""
    network = question.network
    unbroken = len(network.domains) == 1 and np.ptp(network.domains[0]) == len(network.domains[0]) - 1
    banded = question.measure is not None and question.measure.aim in (Aim.WIDTH, Aim.TOP)
    return banded and unbroken and not (len(network.preassigned.link) or len(network.penalties) or len(network.prices))


def size_of(network: LinkNetwork) -> int:
    """The number of constraints, sums aside."""
    return len(network.pairs.first) + sum(map(len, network.rules.values())) + network.levels.gaps.size


def _require_small(constraints: int) -> None:
    size = f"the instance has about {constraints:,} pairs of frequencies to relate"
    limit = f"the limit for an exact programme is {MOST_CONSTRAINTS:,}. The method auto has none."
    require(constraints <= MOST_CONSTRAINTS, f"{size}; {limit}")


def _links(network: Instance, objective: Objective) -> Question:
    assert isinstance(network, LinkNetwork)
    network = posed(network, objective)
    _require_small(size_of(network) + len(network.cumulative.disturber))
    if len(network.levels):
        plain, level = unfolded(network)
        return Question(plain, level=level, worth=worth_of(network))
    if not objective.by_served:
        return Question(network)
    required = set(network.preassigned.link[network.preassigned.price == HARD].tolist())
    pairs = network.pairs
    tied = np.column_stack([pairs.first, pairs.second])[(pairs.rule == Rule.EXACTLY) & (pairs.weight == HARD)].tolist()
    cost = objective.sign * objective.by_served(network)
    losses = {link: float(cost[link, 0] - cost[link, 1]) for link in range(len(network.ids)) if link not in required}
    follows = [pair for a, b in tied for pair in ((a, b), (b, a))]
    return Question(network, losses=losses, base=cost[:, 1].sum().item(), follows=follows)


def _cells(cells: CellNetwork, objective: Objective) -> Question:
    _require_small(pair_count(cells))
    (network, relation), first = as_links(cells), starts(cells.demand)
    cell_of = np.repeat(np.arange(len(cells.ids)), cells.demand)
    rank = np.arange(len(cell_of)) - first[cell_of]
    if objective.by_served:
        cost = objective.sign * objective.by_served(cells)
        gain = cost[cell_of, rank] - cost[cell_of, rank + 1]
        return Question(
            posed(network, objective),
            losses={link: float(gain[link]) for link in np.flatnonzero(rank >= least_service(cells)[cell_of]).tolist()},
            base=float(cost[np.arange(len(cost)), cells.demand].sum()),
            follows=[(link - 1, link) for link in np.flatnonzero(rank).tolist()],
        )
    rising = [(link - 1, link) for link in np.flatnonzero(rank > 1).tolist()]
    if objective.strict or (relation < 0).all():
        return Question(posed(network, objective), rising=rising)
    damage = cells.relations.damage[relation, :, network.pairs.distance * (relation >= 0)] * (relation >= 0)[:, None]
    victim = None if cells.traffic is None else cells.relations.victim[relation]
    return Question(network, rising=rising, damage=damage, victim=victim)
