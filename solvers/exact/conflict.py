"""Why a network has no feasible plan: a small set of its constraints that cannot hold together."""

from collections.abc import Callable
from itertools import chain
from typing import TypeVar

import numpy as np

from solvers.exact.programme import on_cp_sat
from solvers.exact.question import Question
from solvers.model.arrays import components, ints, starts
from solvers.model.links.derived import hard_part, select
from solvers.model.links.network import HARD, LinkNetwork, Rule
from solvers.model.links.rules import Penalties
from solvers.model.search import Search

T = TypeVar("T")
_DEMAND = ("must be at least", "must be exactly", "may not be", "must be at most")
MOST_WEIGHED, MOST_SPELT_OUT = 200, 20
"""Forbidden pairs of frequencies. More than the first all stay, and more than the second are told by their links."""


def is_feasible(network: LinkNetwork, search: Search) -> bool | None:
    """None if the budget ends first."""
    result = on_cp_sat(Question(network)).solve(search)
    return False if result.infeasible else None if result.frequencies is None else True


def shrink(
    items: list[T], refuted: Callable[[list[T], Search], bool], search: Search, may_all_go: bool = False
) -> list[T]:
    """Drop ever smaller runs of items, the last first, while the rest is still proved to conflict."""
    size = max(1, len(items) // 2)
    while size and search.running:
        end = len(items)
        while end > 0 and search.running:
            rest = items[: max(0, end - size)] + items[end:]
            if (rest or may_all_go) and refuted(rest, search.part(0.15)):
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
    tied = network.pairs.rule == Rule.EXACTLY
    unit_of = components(len(network.ids), network.pairs.first[tied], network.pairs.second[tied])
    groups: dict[int, list[int]] = {}
    for link in wanted:
        groups.setdefault(unit_of[link], []).append(link)
    core = select(network, ints(chain(*conflicting_links(network, list(groups.values()), search.part(0.7, most=20)))))
    rules = {name: own for name, own in core.rules.items() if name != "penalties" or len(own) <= MOST_WEIGHED}
    *cuts, total = starts([len(core.pairs.first), len(core.cumulative.victim), *map(len, rules.values())])[1:]

    def only(some: list[int]) -> LinkNetwork:
        pairs, sums, *marked = np.split(np.isin(np.arange(total), some), cuts)
        return select(core, np.arange(len(core.ids)), pairs, sums, **dict(zip(rules, marked, strict=True)))

    def refuted(some: list[int], part: Search) -> bool:
        return is_feasible(only(some), part) is False

    return _describe(only(shrink(list(range(total)), refuted, search.part(1, most=5), "penalties" not in rules)))


def _describe(network: LinkNetwork) -> list[str]:
    pairs, sums, ids, lines, named = network.pairs, network.cumulative, network.ids, [], set()
    for a, b, rule, distance, _ in zip(*pairs, strict=True):
        lines.append(f"{ids[a]} and {ids[b]} {_DEMAND[rule]} {network.scale.distance(distance)} apart")
        named |= {a, b}
    for k, victim in enumerate(sums.victim):
        others, bearable = sums.disturber[sums.terms(k)].tolist(), network.scale.load(sums.threshold[k])
        lines.append(f"{ids[victim]} bears at most {bearable} from {', '.join(ids[o] for o in others)}")
        named |= {victim, *others}
    for rules in network.rules.values():
        links = np.unique(rules.links).tolist()
        if isinstance(rules, Penalties) and len(rules) > MOST_SPELT_OUT:
            among = f"these {len(links)} links: {', '.join(ids[link] for link in links)}"
            lines.append(f"the {len(rules):,} forbidden pairs of frequencies among {among}")
        else:
            lines += [rules.demand(row, network) for row in range(len(rules))]
        named |= set(links)
    for link in np.unique(network.crossings.links).tolist():
        if network.polarisation is not None and (fixed := network.polarisation[link]):
            lines.append(f"{ids[link]} must have the polarisation {'V' if fixed > 0 else 'H'}")
    for link, frequency, price in zip(*network.preassigned, strict=True):
        if price == HARD and link in named:
            lines.append(f"{ids[link]} must stay on {network.scale.frequency(frequency)}")
    return lines
