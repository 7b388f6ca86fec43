"""The rules DISP(1) to DISP(6): how much room a link's two sites would have left (Linhares et al., Table 2)."""

from collections.abc import Callable
from functools import partial

import numpy as np

from solvers.model.deployment.arrived import Arrived
from solvers.model.deployment.online import at_both_ends, values_left
from solvers.model.deployment.scenario import MOST_LINKS_A_SITE
from solvers.papers.linhares.stable_sets import NONE, stable_set_scores

Measure = Callable[[Arrived, int, np.ndarray, np.ndarray, bool, bool], np.ndarray]


def _heuristic(
    arrived: Arrived, site: int, weight: np.ndarray, pairs: np.ndarray, add: bool, capped: bool
) -> np.ndarray:
    """All values that are left count, whether or not they could be used together."""
    by_role = values_left(arrived, weight.clip(0))
    return by_role.sum(axis=0) if add else by_role.max(axis=0)


def _disp(
    measure: Measure,
    weighted: bool,
    arrived: Arrived,
    link: int,
    pairs: np.ndarray,
    combine: str = "sum",
    degree_cap: bool = True,
) -> np.ndarray:
    def score(site: int, own: np.ndarray) -> np.ndarray:
        weight = np.where(arrived.available(site), neighbourhood_weights(arrived, site) if weighted else 1, NONE)
        return measure(arrived, site, weight, own, combine == "sum", degree_cap)

    return at_both_ends(arrived, link, pairs, score)


_asynchronous, _synchronous = partial(stable_set_scores, False), partial(stable_set_scores, True)
disp1 = partial(_disp, _heuristic, False)
disp2 = partial(_disp, _asynchronous, False)
disp3 = partial(_disp, _synchronous, False)
disp4 = partial(_disp, _heuristic, True)
disp5 = partial(_disp, _asynchronous, True)
disp6 = partial(_disp, _synchronous, True)


def neighbourhood_weights(arrived: Arrived, site: int) -> np.ndarray:
    """Equations 1 and 2: a value is worth as many nearby sites as could be at its other end."""
    here, linked = arrived.position[site], arrived.partners(site)
    radius = 1.1 * max(abs(arrived.position[other] - here) for other in linked)
    near = sorted(
        (abs(position - here), other)
        for other, position in arrived.position.items()
        if abs(position - here) <= radius and other != site and other not in linked and arrived.sent_from[other]
    )[: MOST_LINKS_A_SITE - len(linked)]
    weights = np.full((2, len(arrived.domain)), MOST_LINKS_A_SITE - len(linked) - len(near))
    for _, other in near:
        weights += arrived.available(other)[::-1]
    return weights
