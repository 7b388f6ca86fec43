"""How much room a site would have left (Linhares et al., Sections 3 and 4).

The exact measures are stable sets of the greatest weight. Frequencies lie on a line, so dynamic
programming finds them. For pairs of paths it gives a bound that ignores the duplex gap, and a
depth-first search under that bound finds the best set whose paths can also be paired off.
"""

from typing import NamedTuple

import numpy as np

from solvers.arrays import ints
from solvers.deployment.network import Network
from solvers.deployment.scenario import MOST_LINKS_A_SITE
from solvers.jit import kernel

HEURISTIC, ASYNCHRONOUS, SYNCHRONOUS = range(3)
SEND, RECEIVE = range(2)
NONE = -(10**9)


class Site(NamedTuple):
    domain: np.ndarray  # (values,)
    beyond: np.ndarray  # (2, values): the first value far enough above, for a path of the same role and of the other
    weight: np.ndarray  # (2, values) by role; NONE where the value is not available
    best: np.ndarray  # (values + 1, 2, room + 1, room + 1): from a value on, starting in a role, with so many of each
    trail: np.ndarray  # (2 * room + 1, 6): the search's stack
    chosen: np.ndarray  # (2, room): its frequencies by role
    room: int  # further links that the site may take
    duplex: int


def new_site(network: Network, room: int) -> Site:
    domain, gaps = network.domain, network.gaps
    steps = np.maximum(1, [gaps.transmit_transmit, gaps.transmit_receive])
    return Site(
        domain=domain,
        beyond=ints(np.searchsorted(domain, domain + steps[:, None])),
        weight=np.zeros((2, len(domain)), np.int64),
        best=np.full((len(domain) + 1, 2, room + 1, room + 1), NONE),
        trail=np.zeros((2 * room + 1, 6), np.int64),
        chosen=np.zeros((2, room + 1), np.int64),
        room=room,
        duplex=int(gaps.duplex),
    )


def site_scores(network: Network, site: int, pairs: np.ndarray, measure: int, weighted: bool, add: bool) -> np.ndarray:
    """(values, values): the site's availability after sending one value and receiving another."""
    work = new_site(network, MOST_LINKS_A_SITE - len(network.sent_from[site]))
    weight = np.where(network.available(site), neighbourhood_weights(network, site) if weighted else 1, NONE)
    alike, opposite = network.far(network.gaps.transmit_transmit), network.far(network.gaps.transmit_receive)
    scores = np.zeros(pairs.shape, np.int64)
    _score_pairs(work, weight, alike, opposite, np.ascontiguousarray(pairs), measure, add, scores)
    return scores


def neighbourhood_weights(network: Network, site: int) -> np.ndarray:
    """Equations 1 and 2: a value is worth as many nearby sites as could be at its other end."""
    here, linked = network.position[site], network.partners(site)
    radius = 1.1 * max(abs(network.position[other] - here) for other in linked)
    near = sorted(
        (abs(position - here), other)
        for other, position in network.position.items()
        if abs(position - here) <= radius and other != site and other not in linked and network.sent_from[other]
    )[: MOST_LINKS_A_SITE - len(linked)]
    weights = np.full((2, len(network.domain)), MOST_LINKS_A_SITE - len(linked) - len(near))
    for _, other in near:
        weights += network.available(other)[::-1]
    return weights


@kernel
def _score_pairs(
    site: Site,
    weight: np.ndarray,
    alike: np.ndarray,
    opposite: np.ndarray,
    pairs: np.ndarray,
    measure: int,
    add: bool,
    scores: np.ndarray,
) -> None:
    count = len(site.domain)
    for sent in range(count):
        for received in range(count):
            if pairs[sent, received]:
                for k in range(count):
                    site.weight[SEND, k] = weight[SEND, k] if alike[sent, k] and opposite[received, k] else NONE
                    site.weight[RECEIVE, k] = weight[RECEIVE, k] if alike[received, k] and opposite[sent, k] else NONE
                scores[sent, received] = availability(site, measure, add)


@kernel
def availability(site: Site, measure: int, add: bool) -> int:
    """Sending and receiving are added if `add`, and otherwise the larger counts."""
    sending = receiving = 0
    if measure == HEURISTIC:
        for k in range(len(site.domain)):
            sending += max(site.weight[SEND, k], 0)
            receiving += max(site.weight[RECEIVE, k], 0)
    else:
        most = _tabulate(site, measure == SYNCHRONOUS)
        for count in range(most, 0, -1):
            if measure == SYNCHRONOUS:
                sending = _best_pairs(site, count, sending)
            else:
                sending = max(sending, site.best[0, SEND, count, 0])
                receiving = max(receiving, site.best[0, RECEIVE, 0, count])
    return sending + receiving if add else max(sending, receiving)


@kernel
def _tabulate(site: Site, mixed: bool) -> int:
    """Fill `site.best` up to the count that is returned, beyond which nothing fits."""
    best, values = site.best, len(site.domain)
    fits = 0
    for role in range(2):
        count = k = 0
        while k < values and count < site.room:
            count, k = (count + 1, site.beyond[0, k]) if site.weight[role, k] >= 0 else (count, k + 1)
        fits = min(fits, count) if mixed and role else max(fits, count)
    for k in range(values - 1, -1, -1):
        for role in range(2):
            weight, alike, opposite = site.weight[role, k], site.beyond[0, k], site.beyond[1, k]
            for own in range(1, fits + 1):
                for other in range(fits + 1 if mixed else 1):
                    s, r = (own, other) if role == SEND else (other, own)
                    value = best[k + 1, role, s, r]
                    if weight >= 0:
                        s_left, r_left = s - 1 + role, r - role
                        rest = max(best[alike, role, s_left, r_left], best[opposite, 1 - role, s_left, r_left])
                        value = max(value, weight + (rest if s_left + r_left else 0))
                    best[k, role, s, r] = value
    return fits


@kernel
def _best_pairs(site: Site, count: int, record: int) -> int:
    """The heaviest `count` links that fit, if they beat `record`. Values are taken in rising order."""
    # A level holds: the next candidate for each role, the first allowed for each role, weight, paths sent.
    trail, values, depth = site.trail, len(site.domain), 0
    for column in range(6):
        trail[0, column] = 0
    while depth >= 0:
        weight, sent = trail[depth, 4], trail[depth, 5]
        s, r = count - sent, count - (depth - sent)
        if s + r == 0:
            if weight > record and _can_pair(site, count):
                record = weight
            depth -= 1
            continue
        sending, receiving = site.best[trail[depth, SEND], SEND, s, r], site.best[trail[depth, RECEIVE], RECEIVE, s, r]
        if weight + max(sending, receiving) <= record:
            depth -= 1
            continue
        role = SEND if sending >= receiving else RECEIVE
        k = trail[depth, role]
        trail[depth, role] += 1
        if k < values and site.weight[role, k] >= 0:
            site.chosen[role, depth - sent if role else sent] = site.domain[k]
            for next_role in range(2):
                first = max(trail[depth, 2 + next_role], site.beyond[next_role ^ role, k])
                trail[depth + 1, next_role] = trail[depth + 1, 2 + next_role] = first
            trail[depth + 1, 4], trail[depth + 1, 5] = weight + site.weight[role, k], sent + 1 - role
            depth += 1
    return record


@kernel
def _can_pair(site: Site, count: int) -> bool:
    """If any matching keeps the duplex gap, a cyclic shift of the two sorted lists does."""
    for shift in range(count):
        k = 0
        while k < count and abs(site.chosen[SEND, k] - site.chosen[RECEIVE, (k + shift) % count]) >= site.duplex:
            k += 1
        if k == count:
            return True
    return False
