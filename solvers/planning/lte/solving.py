"""The networks of links that codes are planned in, and their searches. A link's id is its cell's number."""

from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from solvers.auto.auto import heuristic, pursue
from solvers.auto.feasibility import Feasibility
from solvers.auto.keep import Keeper
from solvers.auto.problem import LinkProblem
from solvers.model.arrays import ints
from solvers.model.links.network import LinkNetwork, Pairs
from solvers.model.links.rules import Remainders
from solvers.model.objectives import INTERFERENCE
from solvers.model.plan import UNASSIGNED
from solvers.model.search import Search
from solvers.planning.results import NoPlanError
from solvers.planning.stages import LEAST_WORK, MOST_WORK, domains_of, id_of, numbers_in

TRIAL_WORK, TRIAL_A_CELL = 0.3, 1e-4
"""For a first plan in a network that only has neat ones."""


def linked(
    allowed: Iterable[Iterable[int]], pairs: Sequence[np.ndarray], remainders: Sequence[np.ndarray] = ()
) -> LinkNetwork:
    """From blocks of rows, as `Pairs` and `Remainders` have them."""
    domains = domains_of(allowed)
    return LinkNetwork(
        ids=tuple(map(id_of, range(len(domains["domain_of"])))),
        **domains,
        pairs=Pairs.from_rows(np.vstack(pairs)),
        remainders=Remainders.from_rows(np.vstack(remainders) if remainders else ()),
    )


def stage(search: Search, share: float) -> Search:
    """A share of what is left. No plan is whole without each stage, so it gets a little even after Ctrl-C."""
    part = search.part(share, silent=True) if search.running else Search(search.seed, LEAST_WORK)
    part.objective = INTERFERENCE.name
    return part


def old_plan(values: np.ndarray) -> dict[str, int]:
    return {id_of(cell): value for cell, value in enumerate(values.tolist()) if value != UNASSIGNED}


def anyhow(
    network: LinkNetwork, old: Mapping[str, int], search: Search, explain: Callable[[list[int]], list[str]]
) -> tuple[np.ndarray, int]:
    """A plan with the fewest changes to any `old` one, and a bound on those. `explain` gets the cells of a conflict."""
    keeper = Keeper(network, old, None) if old else None
    for part in (search, Search(search.seed, MOST_WORK, objective=INTERFERENCE.name)):
        found = keeper.search(network, part) if keeper else heuristic(network, part)
        if found.cost is not None:
            return ints(np.asarray(found.frequencies)), keeper.least if keeper else 0
        if found.conflict is not None:
            raise NoPlanError(explain(numbers_in(found.conflict)), is_proved=True)
    raise NoPlanError([*explain([]), "a longer search (--seconds) may yet find a plan"])


def neatly(network: LinkNetwork, search: Search, known: np.ndarray | None = None) -> np.ndarray | None:
    """The best plan that is found from a `known` feasible one, or else from one that comes easily."""
    problem = LinkProblem(network, search)
    if known is None:
        trial = Feasibility(problem, Search(search.seed, TRIAL_WORK + TRIAL_A_CELL * len(network.ids)))
        if not trial.attempt(np.inf):
            return None
        known = trial.plan
    return ints(np.asarray(pursue(problem, search, known).frequencies))
