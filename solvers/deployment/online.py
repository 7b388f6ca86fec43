"""Online rules: the pair of frequencies that a new link gets (Dupont et al., 4.3; Linhares et al., Table 2).

A rule scores every consistent pair, and Min-Freq breaks the ties.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from solvers.deployment.availability import ASYNCHRONOUS, HEURISTIC, SYNCHRONOUS, site_scores
from solvers.deployment.lookahead import lookahead
from solvers.deployment.network import Network

Rule = Callable[[Network, int, np.ndarray, bool], np.ndarray]


def _min_freq(network: Network, link: int, pairs: np.ndarray, add: bool) -> np.ndarray:
    return np.zeros(pairs.shape)


def _disp(measure: int, weighted: bool, network: Network, link: int, pairs: np.ndarray, add: bool) -> np.ndarray:
    first = site_scores(network, network.sender[2 * link], pairs, measure, weighted, add)
    return first + site_scores(network, network.sender[2 * link + 1], pairs.T, measure, weighted, add).T


def _avail(network: Network, link: int, pairs: np.ndarray, add: bool) -> np.ndarray:
    return _disp(HEURISTIC, False, network, link, pairs, True)


RULES: dict[str, Rule] = {
    "min-freq": _min_freq,
    "avail": _avail,
    "lookahead": lookahead,
    "disp1": partial(_disp, HEURISTIC, False),
    "disp2": partial(_disp, ASYNCHRONOUS, False),
    "disp3": partial(_disp, SYNCHRONOUS, False),
    "disp4": partial(_disp, HEURISTIC, True),
    "disp5": partial(_disp, ASYNCHRONOUS, True),
    "disp6": partial(_disp, SYNCHRONOUS, True),
}


def choose(network: Network, link: int, rule: str, add: bool = False) -> dict[int, int] | None:
    """Values for the two paths of a connected link, or None at a blocking."""
    pairs = network.consistent_pairs(link)
    if not pairs.any():
        return None
    scores = RULES[rule](network, link, pairs, add)
    out, back = np.nonzero(pairs & (scores == scores[pairs].max()))
    pick = np.lexsort((np.minimum(out, back), np.maximum(out, back)))[0]
    return {2 * link: int(out[pick]), 2 * link + 1: int(back[pick])}
