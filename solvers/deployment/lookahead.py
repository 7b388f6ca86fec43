"""Lookahead: the risk that a link which has not arrived yet will be blocked.

Such a link is likely to join two sites that are near and have room, or a site to one not yet seen. It
needs a frequency that one end can send and the other receive, in each direction, a duplex gap apart.
The fewer such frequencies are left, the greater its risk. A site also counts for the links that it can
no longer take. All of it is computed from the network as it stands.
"""

import math
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.model.arrays import ints
from solvers.model.deployment.arrived import Arrived
from solvers.model.deployment.online import RECEIVE, SEND, choose
from solvers.model.deployment.scenario import MOST_LINKS_A_SITE

# These were tuned on the synthetic instances of generator seeds 1 and 2, by the links dropped without repair.
LOST = 0.47
"""The chance that a frequency which is usable now will not be when the link arrives."""
LOST_LATER, LATER = 0.9, 0.09
"""The same for a link far ahead, and its weight."""
CLOSE_RECEIVERS = 0.26
"""The chance that two receivers may be closer than two transmitters. Their gap is unknown until both are there."""
LEAST_APPETITE = 0.35
UNSEEN_SITE = 0.48
"""The likelihood of a link to a new site, beside 1 for a link to a near and empty one."""
GROWTH, GROWTH_BY_LINK = 0.68, 0.044
"""The chance that a site gets one more link, and how it rises with those that it has."""
SITE_WEIGHT = 0.19

KERNEL_PASSES = 3
MOST_PARTNERS = 10
MOST_CANDIDATES = 1000


class Outlook(NamedTuple):
    """Sites are numbered from 0 here: first those that the choice affects, and last one that is empty."""

    room: np.ndarray  # (sites, 2, values) the chance that a value can be sent, and received
    room_now: np.ndarray  # like room
    leaves: np.ndarray  # (2, 2, values, values): what a path in a role leaves to a role
    ends: np.ndarray  # (paths, 2): where each path of the choice is sent and received
    pairs: np.ndarray  # (future links, 2)
    likelihood: np.ndarray  # (future links,)
    spare: np.ndarray  # (affected sites,) the further links that each may take
    duplex: np.ndarray  # (4, values): where a value's lower partners begin and end, and its higher ones
    beyond: np.ndarray  # (2, values): the first value far enough above, for the same role and for the other
    best: np.ndarray  # (values + 1, 2, 9) scratch
    shared: np.ndarray  # (2, values + 1) scratch: running sums, for the two directions


def risks(arrived: Arrived, paths: Sequence[int], choices: np.ndarray) -> np.ndarray:
    """For each row of values for `paths`, whatever those have now."""
    result = np.zeros(len(choices))
    _risks(_outlook(arrived, paths), ints(choices), result)
    return result.round(10)


def lookahead(arrived: Arrived, link: int, pairs: np.ndarray) -> np.ndarray:
    choices = np.argwhere(pairs)
    choices = choices[:: 1 + (len(choices) - 1) // MOST_CANDIDATES]
    scores = np.full(pairs.shape, -np.inf)
    scores[tuple(choices.T)] = -risks(arrived, (2 * link, 2 * link + 1), choices)
    return scores


def _future_links(arrived: Arrived, number: dict[int, int]) -> list[tuple[int, int, float]]:
    """From the sites in `number`, with their likelihood. Their other ends are added to it; -1 is an unseen site."""
    names, position, sender = list(arrived.position), arrived.position, arrived.sender
    place, degree = np.array(list(position.values())), ints(len(arrived.sent_from[site]) for site in names)
    length = np.mean([abs(position[sender[path]] - position[sender[path ^ 1]]) for path in islice(sender, 0, 200, 2)])
    appetite = np.maximum(1 - degree / MOST_LINKS_A_SITE, LEAST_APPETITE) * (degree > 0) * (degree < MOST_LINKS_A_SITE)
    affected, links = list(number), []
    for k, site in enumerate(affected):
        own, squared = appetite[names.index(site)], (np.abs(place - position[site]) / (1.05 * length + 1e-9)) ** 2
        near, taken = own * appetite / (1 + squared**3.5), {*arrived.partners(site), *affected[: k + 1]}
        for other in np.argsort(-near, kind="stable")[: MOST_PARTNERS + len(taken)].tolist():
            if near[other] > 0.003 and names[other] not in taken:
                links.append((k, number.setdefault(names[other], len(number)), near[other]))
        links.append((k, -1, own * UNSEEN_SITE))
    return links


def _outlook(arrived: Arrived, paths: Sequence[int]) -> Outlook:
    gaps, domain = arrived.gaps, arrived.domain
    affected = list(dict.fromkeys(arrived.sender[path ^ role] for path in paths for role in (0, 1)))
    number = {site: k for k, site in enumerate(affected)}
    links = _future_links(arrived, number)
    alike, opposite = arrived.far(gaps.transmit_transmit), arrived.far(gaps.transmit_receive)
    receivers = arrived.far(gaps.receive_receive) * np.where(alike, 1, CLOSE_RECEIVERS)
    leaves = np.array([[alike, opposite], [opposite, receivers]])
    room, moving = np.ones((len(number) + 1, 2, len(domain))), set(paths)
    for site, k in number.items():
        for path, role in ((sent ^ role, role) for sent in arrived.sent_from[site] for role in (SEND, RECEIVE)):
            if path in arrived.value and path not in moving:
                room[k] *= leaves[role, :, arrived.value[path]]
    spare = ints(MOST_LINKS_A_SITE - len(arrived.sent_from[site]) for site in affected)
    steps = np.maximum(1, [[gaps.transmit_transmit], [gaps.transmit_receive]])
    return Outlook(
        room=room,
        room_now=room.copy(),
        leaves=leaves,
        ends=ints(number[arrived.sender[path ^ role]] for path in paths for role in (0, 1)).reshape(-1, 2),
        pairs=np.array([link[:2] for link in links], np.int64),
        likelihood=np.array([link[2] for link in links]),
        spare=spare,
        duplex=_duplex_partners(arrived),
        beyond=ints(np.searchsorted(domain, domain + steps)),
        best=np.tile(np.append(0.0, np.full(MOST_LINKS_A_SITE, -100.0)), (len(domain) + 1, 2, 1)),
        shared=np.zeros((2, len(domain) + 1)),
    )


def _duplex_partners(arrived: Arrived) -> np.ndarray:
    domain, least = arrived.domain, arrived.gaps.duplex
    most = least if arrived.exact_duplex else int(np.ptp(domain)) + least
    return ints(np.searchsorted(domain, domain + np.array([[-most], [1 - least], [max(least, 1)], [most + 1]])))


@compiled
def _risks(outlook: Outlook, choices: np.ndarray, result: np.ndarray) -> None:
    room, values = outlook.room_now, outlook.room.shape[2]
    for c, choice in enumerate(choices):
        for site in range(len(outlook.spare)):
            for role in range(2):
                for k in range(values):
                    room[site, role, k] = outlook.room[site, role, k]
        for path, value in enumerate(choice):
            for role in range(2):
                for left in range(2):
                    for k in range(values):
                        room[outlook.ends[path, role], left, k] *= outlook.leaves[role, left, value, k]
        for k, likelihood in enumerate(outlook.likelihood):
            result[c] += likelihood * _link_risk(outlook, room[outlook.pairs[k, 0]], room[outlook.pairs[k, 1]])
        for site, spare in enumerate(outlook.spare):
            result[c] += SITE_WEIGHT * _site_risk(outlook, room[site], spare)


@inlined
def _link_risk(outlook: Outlook, a: np.ndarray, b: np.ndarray) -> float:
    shared, duplex, values = outlook.shared, outlook.duplex, a.shape[1]
    for k in range(values):
        shared[0, k + 1] = shared[0, k] + a[SEND, k] * b[RECEIVE, k]
        shared[1, k + 1] = shared[1, k] + b[SEND, k] * a[RECEIVE, k]
    free, slow = 1.0, 0.0
    for mine in range(2):
        usable, theirs = 0.0, shared[1 - mine]
        for k in range(values):
            lower = theirs[np.uint64(duplex[1, k])] - theirs[np.uint64(duplex[0, k])]
            partners = lower + theirs[np.uint64(duplex[3, k])] - theirs[np.uint64(duplex[2, k])]
            usable += (shared[mine, k + 1] - shared[mine, k]) * min(1.0, partners)
        free *= 1 - math.exp(usable * math.log(LOST))
        slow += math.exp(usable * math.log(LOST_LATER))
    return 1 - free + LATER * slow


@inlined
def _site_risk(outlook: Outlook, room: np.ndarray, spare: int) -> float:
    """The links that a site is expected to turn away, because each needs a place to send and another to receive.

    `best[k, role, s]` is the most that can be received from value k on, starting in a role, beside s transmitters.
    """
    best = outlook.best
    for k in range(room.shape[1] - 1, -1, -1):
        alike, opposite = np.uint64(outlook.beyond[0, k]), np.uint64(outlook.beyond[1, k])
        for s in range(spare + 1):
            sending, receiving = best[k + 1, SEND, s], best[k + 1, RECEIVE, s]
            if s and room[SEND, k] > 0:
                sending = max(sending, best[alike, SEND, s - 1], best[opposite, RECEIVE, s - 1])
            if room[RECEIVE, k] > 0:
                rest = max(best[alike, RECEIVE, s], best[opposite, SEND, s], receiving - 1 + CLOSE_RECEIVERS)
                receiving = max(receiving, room[RECEIVE, k] + rest)
            best[k, SEND, s], best[k, RECEIVE, s] = sending, receiving
    risk, chance = 0.0, 1.0
    for links in range(1, spare + 1):
        chance *= min(1.0, GROWTH + GROWTH_BY_LINK * (MOST_LINKS_A_SITE - spare))
        surplus = max(best[0, SEND, links], best[0, RECEIVE, links]) - links
        risk += chance / (1 + math.exp(4.5 * min(10.0, surplus + 0.3)))
    return risk


def improve_kernel(arrived: Arrived, links: Sequence[int]) -> None:
    """Move from one kernel to a less risky one, link by link. All its links are known, so this costs no repair."""
    for _ in range(KERNEL_PASSES):
        for link in links:
            old = {path: arrived.value.pop(path) for path in (2 * link, 2 * link + 1)}
            arrived.assign(choose(arrived, link, lookahead) or old)
