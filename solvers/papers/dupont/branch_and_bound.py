"""Rep-LBB and Rep-BB: enumerating the paths at a blocked link's two sites (Dupont et al., Algorithms 5 and 6).

The new link's paths come first, then the others in their order of arrival, each from its lowest
value up, with forward checking. A node is cut when it has changed more paths than the best repair.
Among equally small repairs, the one that leaves the sites around most available wins.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers.compiled.bits import count_bits, pack
from solvers.compiled.jit import compiled, inlined
from solvers.compiled.structs import Struct
from solvers.model.arrays import ints
from solvers.model.budget import CHUNK
from solvers.model.deployment.arrived import Arrived
from solvers.model.deployment.online import Repair, RepairLimits
from solvers.model.search import Search
from solvers.papers.dupont.tabu_repair import tabu_repair

BACKTRACKS_PER_WORK = 3.5e7
"""Only roughly, to set the pauses. Backtracks differ in cost, so work is counted in steps."""
STEPS_PER_WORK = 5e8
NODE_STEPS, CHECK_STEPS = 3, 2
SET_UP_WORK = 1.5e-3


class TreeCounters(Struct):
    depth: int  # -1 when the tree is exhausted
    backtracks: int
    steps: int  # since the last pause
    fewest: int  # the changes of the best repair
    most_available: int  # what it leaves free; -1 while there is none


class Tree(NamedTuple):
    """Sets of values are bits, in `words` words each."""

    keeps: np.ndarray  # (paths, values, paths * words): what a choice leaves to each path
    domains: np.ndarray  # (paths + 1, paths * words) at each depth
    before: np.ndarray  # (paths,) -1 for the new link
    value: np.ndarray  # (paths,)
    changes: np.ndarray  # (paths + 1,) above each depth
    best: np.ndarray  # (paths,)
    room: np.ndarray  # (sites, 2, words): availability beside the paths that stay
    room_now: np.ndarray  # like room
    leaves: np.ndarray  # (2, values, words): what a path leaves to its own role, and to the other
    sites: np.ndarray  # (paths, 2): where each is sent and received
    counters: TreeCounters
    words: int


def limited_branch_and_bound(arrived: Arrived, link: int, limits: RepairLimits, search: Search) -> Repair:
    exact = enumerate_sites(arrived, link, limits.backtrack_limit, search)
    if exact.values is not None:
        return exact
    fallback = tabu_repair(arrived, link, limits, search)
    return replace(fallback, backtracks=exact.backtracks, limit_hit=exact.limit_hit or fallback.limit_hit)


def branch_and_bound(arrived: Arrived, link: int, limits: RepairLimits, search: Search) -> Repair:
    return limited_branch_and_bound(arrived, link, replace(limits, backtrack_limit=limits.backtrack_cap), search)


def freed_paths(arrived: Arrived, link: int) -> list[int]:
    new = [2 * link, 2 * link + 1]
    at_sites = {sent ^ role for path in new for sent in arrived.sent_from[arrived.sender[path]] for role in (0, 1)}
    return new + [path for path in arrived.sender if path in at_sites and path not in new]


def enumerate_sites(arrived: Arrived, link: int, limit: int, search: Search) -> Repair:
    paths = freed_paths(arrived, link)
    tree = _new_tree(arrived, paths)
    counters = tree.counters
    while counters.depth >= 0 and counters.backtracks < limit and search.running:
        _explore(tree, min(limit, counters.backtracks + int(CHUNK * BACKTRACKS_PER_WORK)))
        search.spend(counters.steps / STEPS_PER_WORK)
    search.spend(SET_UP_WORK)
    values = {path: int(v) for path, v, old in zip(paths, tree.best, tree.before, strict=True) if v != old}
    found = counters.most_available >= 0
    return Repair(values if found else None, int(counters.backtracks), limit_hit=bool(counters.depth >= 0))


def _new_tree(arrived: Arrived, paths: list[int]) -> Tree:
    freed, count, gaps = set(paths), len(paths), arrived.gaps
    start = pack(np.array([arrived.allowed(path, freed) for path in paths]))
    sites = list(dict.fromkeys(arrived.sender[path] for path in paths))
    staying = {path: value for path, value in arrived.value.items() if path not in freed}
    room = pack(np.array([arrived.available_beside(site, staying) for site in sites]))
    return Tree(
        keeps=_keeps(arrived, paths),
        domains=np.tile(start.ravel(), (count + 1, 1)),
        before=ints(arrived.value.get(path, -1) for path in paths),
        value=np.zeros(count, np.int64),
        changes=np.zeros(count + 1, np.int64),
        best=np.zeros(count, np.int64),
        room=room,
        room_now=room.copy(),
        leaves=pack(np.array([arrived.far(gaps.transmit_transmit), arrived.far(gaps.transmit_receive)])),
        sites=np.array([[sites.index(arrived.sender[path ^ role]) for role in (0, 1)] for path in paths], np.int64),
        counters=TreeCounters.new(fewest=count, most_available=-1),
        words=start.shape[1],
    )


def _keeps(arrived: Arrived, paths: list[int]) -> np.ndarray:
    gaps = {arrived.gap[a].get(b, 0) for a in paths for b in paths}
    far = {gap: pack(arrived.far(gap)) for gap in gaps}

    def kept(a: int, b: int) -> np.ndarray:
        return pack(arrived.fitting(a, b)) if b == a ^ 1 else far[arrived.gap[a].get(b, 0)]

    return np.array([np.hstack([kept(a, b) for b in paths]) for a in paths])


@compiled
def _explore(tree: Tree, pause: int) -> None:
    """Go on from the depth at which the last call paused. Undoing a choice is a backtrack."""
    keeps, domains, before, changes, words = tree.keeps, tree.domains, tree.before, tree.changes, tree.words
    depth, backtracks, paths = tree.counters.depth, tree.counters.backtracks, len(tree.before)
    steps = 0
    while depth >= 0 and backtracks < pause:
        steps += NODE_STEPS
        here, below = domains[depth], domains[depth + 1]
        word = depth * words
        while word < (depth + 1) * words and here[word] == 0:
            word += 1
        if word == (depth + 1) * words:
            depth -= 1
            backtracks += 1
            continue
        bit = here[word] & -here[word]
        here[word] ^= bit
        value = 64 * (word - depth * words) + count_bits(bit - 1)
        changes[depth + 1] = changes[depth] + (before[depth] != value and before[depth] >= 0)
        if changes[depth + 1] > tree.counters.fewest:
            continue
        tree.value[depth] = value
        keep, alive = keeps[depth, value], True
        for path in range(depth + 1, paths):
            steps += CHECK_STEPS
            left = 0
            for k in range(np.uint64(path * words), np.uint64((path + 1) * words)):
                below[k] = here[k] & keep[k]
                left |= below[k]
            if left == 0:
                alive = False
                break
        if alive and depth + 1 < paths:
            depth += 1
        else:
            backtracks += 1
            if alive:
                _consider(tree)
    tree.counters.depth, tree.counters.backtracks, tree.counters.steps = depth, backtracks, steps


@inlined
def _consider(tree: Tree) -> None:
    room, available = tree.room_now, 0
    for word in range(tree.words):
        for site in range(len(room)):
            room[site, 0, word], room[site, 1, word] = tree.room[site, 0, word], tree.room[site, 1, word]
        for path in range(len(tree.value)):
            for role in range(2):
                room[tree.sites[path, role], role, word] &= tree.leaves[0, tree.value[path], word]
                room[tree.sites[path, role], 1 - role, word] &= tree.leaves[1, tree.value[path], word]
        for site in range(len(room)):
            available += count_bits(room[site, 0, word]) + count_bits(room[site, 1, word])
    if tree.changes[-1] < tree.counters.fewest or available > tree.counters.most_available:
        tree.counters.fewest, tree.counters.most_available = tree.changes[-1], available
        for path in range(len(tree.value)):
            tree.best[path] = tree.value[path]
