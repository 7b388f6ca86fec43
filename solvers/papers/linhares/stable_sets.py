"""The exact measures of a site's availability (Linhares et al., Sections 3 and 4).

They are stable sets of the greatest weight. Frequencies lie on a line, so dynamic
programming finds them. For pairs of paths it gives a bound that ignores the duplex gap, and a
depth-first search under that bound finds the best set whose paths can also be paired off.
"""

from typing import Annotated, NamedTuple

import numpy as np

from solvers.compiled.jit import compiled
from solvers.compiled.structs import Rows, Struct
from solvers.model.arrays import ints
from solvers.model.deployment.arrived import Arrived
from solvers.model.deployment.online import RECEIVE, SEND
from solvers.model.deployment.scenario import MOST_LINKS_A_SITE

NONE = -(10**9)


class Level(Struct):
    """One depth of the search for whole links."""

    candidate: Annotated[np.ndarray, (np.int64, 2)]  # by role: the next value to try
    allowed: Annotated[np.ndarray, (np.int64, 2)]  # by role: the first value that keeps the gaps
    weight: int
    sent: int  # how many of the paths above are transmitters


class Site(NamedTuple):
    domain: np.ndarray  # (values,)
    beyond: np.ndarray  # (2, values): the first value far enough above, for a path of the same role and of the other
    weight: np.ndarray  # (2, values) by role; NONE where the value is not available
    best: np.ndarray  # (values + 1, 2, room + 1, room + 1): from a value on, starting in a role, with so many of each
    trail: Rows  # (2 * room + 1,) of Level
    chosen: np.ndarray  # (2, room): its frequencies by role
    room: int  # further links that the site may take
    duplex: int


def new_site(arrived: Arrived, room: int) -> Site:
    domain, gaps = arrived.domain, arrived.gaps
    return Site(
        domain=domain,
        beyond=_beyond(arrived),
        weight=np.zeros((2, len(domain)), np.int64),
        best=np.full((len(domain) + 1, 2, room + 1, room + 1), NONE),
        trail=Level.rows(2 * room + 1),
        chosen=np.zeros((2, room + 1), np.int64),
        room=room,
        duplex=int(gaps.duplex),
    )


def _beyond(arrived: Arrived) -> np.ndarray:
    steps = np.maximum(1, [arrived.gaps.transmit_transmit, arrived.gaps.transmit_receive])
    return ints(np.searchsorted(arrived.domain, arrived.domain + steps[:, None]))


def stable_set_scores(
    synchronous: bool, arrived: Arrived, site: int, weight: np.ndarray, pairs: np.ndarray, add: bool, capped: bool
) -> np.ndarray:
    """(values, values): the site's availability after sending one value and receiving another."""
    room = MOST_LINKS_A_SITE - len(arrived.sent_from[site]) if capped else _most_of_a_role(arrived, weight)
    work = new_site(arrived, room)
    alike, opposite = arrived.far(arrived.gaps.transmit_transmit), arrived.far(arrived.gaps.transmit_receive)
    scores = np.zeros(pairs.shape, np.int64)
    _score_pairs(work, weight, alike, opposite, np.ascontiguousarray(pairs), synchronous, add, scores)
    return scores


def _most_of_a_role(arrived: Arrived, weight: np.ndarray) -> int:
    """How many of the available values fit together, for sending or for receiving."""
    beyond = _beyond(arrived)
    return max(_fitting(weight, beyond, role, len(arrived.domain)) for role in (SEND, RECEIVE))


@compiled
def _fitting(weight: np.ndarray, beyond: np.ndarray, role: int, most: int) -> int:
    """How many of a role's available values fit together, up to `most`."""
    count = k = 0
    while k < weight.shape[1] and count < most:
        count, k = (count + 1, beyond[0, k]) if weight[role, k] >= 0 else (count, k + 1)
    return count


@compiled
def _score_pairs(
    site: Site,
    weight: np.ndarray,
    alike: np.ndarray,
    opposite: np.ndarray,
    pairs: np.ndarray,
    synchronous: bool,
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
                scores[sent, received] = availability(site, synchronous, add)


@compiled
def availability(site: Site, synchronous: bool, add: bool) -> int:
    """Whole links if `synchronous`. Otherwise sending and receiving are added if `add`, or else the larger counts."""
    sending = receiving = 0
    for count in range(_tabulate(site, synchronous), 0, -1):
        if synchronous:
            sending = _best_pairs(site, count, sending)
        else:
            sending = max(sending, site.best[0, SEND, count, 0])
            receiving = max(receiving, site.best[0, RECEIVE, 0, count])
    return sending + receiving if add else max(sending, receiving)


@compiled
def _tabulate(site: Site, mixed: bool) -> int:
    """Fill `site.best` up to the count that is returned, beyond which nothing fits."""
    best, values = site.best, len(site.domain)
    fits = 0
    for role in range(2):
        count = _fitting(site.weight, site.beyond, role, site.room)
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


@compiled
def _best_pairs(site: Site, count: int, record: int) -> int:
    """The heaviest `count` links that fit, if they beat `record`. Values are taken in rising order."""
    trail, values, depth = site.trail, len(site.domain), 0
    trail[0].candidate[SEND] = trail[0].candidate[RECEIVE] = 0
    while depth >= 0:
        weight, sent = trail[depth].weight, trail[depth].sent
        s, r = count - sent, count - (depth - sent)
        if s + r == 0:
            if weight > record and _can_pair(site, count):
                record = weight
            depth -= 1
            continue
        candidate = trail[depth].candidate
        sending, receiving = site.best[candidate[SEND], SEND, s, r], site.best[candidate[RECEIVE], RECEIVE, s, r]
        if weight + max(sending, receiving) <= record:
            depth -= 1
            continue
        role = SEND if sending >= receiving else RECEIVE
        k = candidate[role]
        candidate[role] += 1
        if k < values and site.weight[role, k] >= 0:
            site.chosen[role, depth - sent if role else sent] = site.domain[k]
            for next_role in range(2):
                first = max(trail[depth].allowed[next_role], site.beyond[next_role ^ role, k])
                trail[depth + 1].candidate[next_role] = trail[depth + 1].allowed[next_role] = first
            trail[depth + 1].weight, trail[depth + 1].sent = weight + site.weight[role, k], sent + 1 - role
            depth += 1
    return record


@compiled
def _can_pair(site: Site, count: int) -> bool:
    """If any matching keeps the duplex gap, a cyclic shift of the two sorted lists does."""
    for shift in range(count):
        k = 0
        while k < count and abs(site.chosen[SEND, k] - site.chosen[RECEIVE, (k + shift) % count]) >= site.duplex:
            k += 1
        if k == count:
            return True
    return False
