"""Why a network has no feasible plan: a small set of its constraints that cannot hold together."""

from collections.abc import Callable
from itertools import chain
from typing import TypeVar

import numpy as np

from solvers.core.arrays import components, ints
from solvers.core.search import Search
from solvers.exact.programme import on_cp_sat
from solvers.exact.question import Question
from solvers.problems.links.derived import hard_part, select
from solvers.problems.links.network import HARD, LinkNetwork, Rule

T = TypeVar("T")
_DEMAND = {Rule.AT_LEAST: "must be at least", Rule.EXACTLY: "must be exactly", Rule.NOT: "may not be"}


def is_feasible(network: LinkNetwork, search: Search) -> bool | None:
    """None if the budget ends first."""
    result = on_cp_sat(Question(network)).solve(search)
    return False if result.infeasible else None if result.frequencies is None else True


def shrink(items: list[T], refuted: Callable[[list[T], Search], bool], search: Search) -> list[T]:
    """Drop ever smaller runs of items, the last first, while the rest is still proved to conflict."""
    size = max(1, len(items) // 2)
    while size and search.running:
        end = len(items)
        while end > 0 and search.running:
            rest = items[: max(0, end - size)] + items[end:]
            if rest and refuted(rest, search.part(0.15)):
                items = rest
            end -= size
        size //= 2
    return items


def conflicting_links(network: LinkNetwork, groups: list[list[int]], search: Search) -> list[list[int]]:
    """Some of the groups of links, whose union is known to be infeasible."""
    return shrink(groups, lambda some, part: is_feasible(select(network, ints(chain(*some))), part) is False, search)


def explain(question: Question, links: np.ndarray, search: Search) -> list[str]:
    """`links`, with those that they need, are known to be infeasible. The likeliest culprits come first."""
    network, wanted = hard_part(question.network), links.tolist()
    for link in wanted:
        wanted += [a for a, b in question.follows if b == link and a not in wanted]
    pairs = network.pairs
    unit_of = components(
        len(network.ids), pairs.first[pairs.rule == Rule.EXACTLY], pairs.second[pairs.rule == Rule.EXACTLY]
    )
    groups: dict[int, list[int]] = {}
    for link in wanted:
        groups.setdefault(unit_of[link], []).append(link)
    core = select(
        network,
        ints(
            link
            for group in conflicting_links(network, list(groups.values()), search.part(0.7, most=20))
            for link in group
        ),
    )
    count, total = len(core.pairs.first), len(core.pairs.first) + len(core.cumulative.victim)

    def refuted(some: list[int], part: Search) -> bool:
        marked = np.isin(np.arange(total), some)
        return is_feasible(select(core, np.arange(len(core.ids)), marked[:count], marked[count:]), part) is False

    return _describe(core, shrink(list(range(total)), refuted, search.part(1, most=5)))


def _describe(network: LinkNetwork, constraints: list[int]) -> list[str]:
    pairs, sums, ids, lines, named = network.pairs, network.cumulative, network.ids, [], set()
    for k in constraints:
        if k < len(pairs.first):
            a, b, distance = pairs.first[k], pairs.second[k], network.scale.distance(pairs.distance[k])
            lines.append(f"{ids[a]} and {ids[b]} {_DEMAND[pairs.rule[k]]} {distance} apart")
            named |= {a, b}
        else:
            k -= len(pairs.first)
            others = sums.disturber[sums.terms(k)].tolist()
            bearable = network.scale.load(sums.threshold[k])
            lines.append(f"{ids[sums.victim[k]]} bears at most {bearable} from {', '.join(ids[o] for o in others)}")
            named |= {sums.victim[k], *others}
    for link, frequency, price in zip(*network.preassigned, strict=True):
        if price == HARD and link in named:
            lines.append(f"{ids[link]} must stay on {network.scale.frequency(frequency)}")
    return lines
