"""The constraints between two links: as arcs where they join two units, and as own costs within one."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solvers.compiled.structs import Rows
from solvers.core.arrays import group_by, ints, starts
from solvers.core.plan import bare, marks
from solvers.engines.links.flat import LISTED, POLARISED, Arc, Clashes
from solvers.problems.links.network import LinkNetwork, Rule
from solvers.problems.links.rules import Penalties

Priced = Callable[[np.ndarray], np.ndarray]
"""From a network's weights to the flat arrays' costs."""


class _Joins(NamedTuple):
    """Each becomes two arcs."""

    first: np.ndarray
    second: np.ndarray
    rule: np.ndarray
    distance: np.ndarray
    weight: np.ndarray
    detail: np.ndarray


def breaks(rule: int, distance: int, difference: np.ndarray) -> np.ndarray:
    apart = np.abs(difference)
    return (np.less, np.not_equal, np.equal, np.greater)[rule](apart, distance)


def build_arcs(
    network: LinkNetwork, unit_of: np.ndarray, signals: list[np.ndarray], own: list[np.ndarray], priced: Priced
) -> tuple[np.ndarray, Rows, Clashes]:
    """Where each link's arcs begin, the arcs, and their clashes. `own` is by unit, and is added to."""
    pairs, crossings = network.pairs, network.crossings
    depends = (crossings.gap != crossings.crossed_gap) * POLARISED
    gaps = _joined(
        _Joins(*pairs[:4], priced(pairs.weight), pairs.distance),
        _Joins(
            crossings.first, crossings.second, depends, crossings.gap, priced(crossings.weight), crossings.crossed_gap
        ),
    )
    inside = unit_of[gaps.first] == unit_of[gaps.second]
    for a, b, rule, distance, weight, crossed_gap in np.column_stack(gaps)[inside].tolist():
        if rule == POLARISED:
            rule, distance = Rule.AT_LEAST, np.where(marks(signals[a]) == marks(signals[b]), distance, crossed_gap)
        own[unit_of[a]] += weight * breaks(rule, distance, bare(signals[a]) - bare(signals[b]))

    penalties = network.penalties
    within = unit_of[penalties.first] == unit_of[penalties.second]
    inner = penalties.only(within)
    for weight, a, mine, b, theirs in zip(priced(inner.weight), *inner.columns[1:], strict=True):
        own[unit_of[a]] += weight * ((bare(signals[a]) == mine) & (bare(signals[b]) == theirs))
    listed, clashes = _listed(penalties.only(~within & (penalties.weight != 0)), len(signals), priced)

    joins = _joined(_Joins(*(column[~inside & (gaps.weight > 0)] for column in gaps)), listed)
    arc_start, by_link = group_by(np.append(joins.first, joins.second), len(signals))
    backwards, pair = np.divmod(by_link, max(1, len(joins.first)))
    arcs = Arc.rows(
        len(pair),
        other=np.append(joins.second, joins.first)[by_link],
        rule=joins.rule[pair],
        distance=joins.distance[pair],
        weight=joins.weight[pair],
        pair=pair,
        detail=joins.detail[pair] + len(listed.first) * backwards * (joins.rule[pair] == LISTED),
    )
    return arc_start, arcs, clashes


def _joined(one: _Joins, other: _Joins) -> _Joins:
    return _Joins(*map(np.append, one, other))


def _listed(penalties: Penalties, links: int, priced: Priced) -> tuple[_Joins, Clashes]:
    """One join for each two links and each weight. Its list is as its first link sees it; the opposite lists follow."""
    values = np.union1d(penalties.first_frequency, penalties.second_frequency)
    mine, theirs = (np.searchsorted(values, own) for own in (penalties.first_frequency, penalties.second_frequency))
    ends = np.minimum(*penalties.links) * links + np.maximum(*penalties.links)
    both = np.where(penalties.first < penalties.second, mine * len(values) + theirs, theirs * len(values) + mine)

    order = np.lexsort((both, ends))
    firsts = _changes(ends[order], both[order])
    ends, both = ends[order[firsts]], both[order[firsts]]
    weight = np.add.reduceat(priced(penalties.weight)[order], firsts) if len(order) else ints()
    order = np.lexsort((weight, ends))
    firsts = _changes(ends[order], weight[order])
    sizes, (mine, theirs) = np.diff(firsts, append=len(order)), np.divmod(both[order], max(1, len(values)))
    back = np.argsort(np.repeat(np.arange(len(firsts)), sizes) * len(values) + theirs, kind="stable")
    clashes = Clashes(
        starts(np.tile(sizes, 2)), values[np.append(mine, theirs[back])], values[np.append(theirs, mine[back])]
    )
    number, first = np.arange(len(firsts)), order[firsts]
    return _Joins(
        ends[first] // links, ends[first] % links, 0 * number + LISTED, 0 * number, weight[first], number
    ), clashes


def _changes(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """The positions at which either differs from the last. Neither is ever negative."""
    return np.flatnonzero(np.diff(one, prepend=-1) | np.diff(other, prepend=-1))
