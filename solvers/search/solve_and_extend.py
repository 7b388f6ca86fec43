"""Solve and extend (Aardal et al. 2003, Section 5.9.1): a plan without any cost, for a hard core first."""

import numpy as np

from solvers.model.search import Search
from solvers.search.evaluator import FREE
from solvers.search.network import CostNetwork, burdens, set_groups, strict
from solvers.search.weighting.search import ConstraintWeighting

GROWTH, PATIENCE = 0.2, 0.15


def extend(
    network: CostNetwork,
    core: np.ndarray,
    plan: np.ndarray,
    search: Search,
    rng: np.random.Generator,
    growth: float = GROWTH,
    patience: float = PATIENCE,
) -> np.ndarray | None:
    """`core` marks variables. After each failed extension it grows in place, by the groups that fitted worst.

    The core's search starts from `plan`, in which variables may be FREE. An extension gets the share `patience`.
    """
    network = strict(network)
    group_of, whole = network.sets_of[:, 0], ConstraintWeighting(network, int(rng.integers(2**62)), graded=True)
    while search.running:
        groups = np.bincount(group_of, core) > 0
        inner = ConstraintWeighting(_within(network, groups), int(rng.integers(2**62)), graded=True)
        inner.start_from(plan)
        if not inner.mend(search):
            break
        whole.start_from(np.where(groups[group_of], inner.choice, FREE))
        trouble = np.bincount(group_of, burdens(whole.network, whole.choice))
        if whole.mend(search.part(patience)):
            return whole.choice
        groups[np.argsort(np.where(groups, np.inf, -trouble), kind="stable")[: 1 + int(growth * groups.sum())]] = True
        core[:], plan = groups[group_of], whole.choice.copy()
    return None


def _within(network: CostNetwork, groups: np.ndarray) -> CostNetwork:
    inside = groups[set_groups(network)]
    return network._replace(edges=network.edges[inside[network.edges.one] & inside[network.edges.other]])
