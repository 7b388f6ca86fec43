"""A quick guess at the optimum of a patch, and of the patch without some variables, by iterated descent."""

from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import compiled, inlined
from solvers.compiled.rng import below
from solvers.compiled.simd import WIDE, least, load, lower, minus, padded, plus, store
from solvers.compiled.structs import Struct
from solvers.exact.toulbar2.terms import Patch
from solvers.model.arrays import group_by, ints, starts
from solvers.model.search import Search
from solvers.search.network import TABLE

NO_OPTION = 2**30
MOST_KICKED, MOST_CENTRES = 4, 60
STEPS_PER_WORK, STEPS_A_CALL = 5e8, 40_000


class _Arcs(NamedTuple):
    """An arc's costs for its other variable, when its own takes option k, begin at `at + k * stride`."""

    own: np.ndarray  # (variables * width,)
    start: np.ndarray  # (variables + 1,) into the arcs
    other: np.ndarray
    at: np.ndarray
    stride: np.ndarray
    costs: np.ndarray
    width: int


class _Account(Struct):
    change: int
    steps: int


class _Assignment(NamedTuple):
    active: np.ndarray
    choice: np.ndarray
    costs_now: np.ndarray  # (variables * width,) what each option would cost beside the others' choices
    account: _Account
    rng: np.ndarray


class Estimator:
    """Costs from `cap` up all count as that."""

    def __init__(self, patch: Patch, cap: float, rng: np.ndarray, search: Search) -> None:
        self.patch, self.rng, self.search = patch, rng, search
        (count, options), tabled = patch.own.shape, patch.reach == TABLE
        start, by_variable = group_by(np.append(patch.one, patch.other), count)
        scale, width = NO_OPTION / 2 / (2 + np.diff(start).max()) / cap, padded(options)
        costs = (np.minimum(np.append(patch.costs, 0), cap) * scale).astype(np.int32)
        own = np.full((count, width), NO_OPTION, np.int32)
        own[:, :options] = np.where(patch.own < np.inf, np.minimum(patch.own, cap) * scale, NO_OPTION)

        firsts, kind = np.unique(patch.at[tabled], return_inverse=True)
        tables = costs[firsts[:, None] + np.arange(options**2 * bool(len(firsts)))].reshape(-1, options, options)
        apart = np.abs(np.arange(1 - options, options))
        curves = costs[np.where(apart < patch.reach[~tabled, None], patch.at[~tabled, None] + apart, -1)]
        parts = [tables.ravel(), tables.transpose(0, 2, 1).ravel(), curves.ravel(), np.zeros(width, np.int32)]
        at, begin = np.zeros((2, len(tabled)), np.int64), starts(map(len, parts))
        at[:, tabled] = begin[:2, None] + kind * options**2
        at[:, ~tabled] = begin[2] + np.arange(len(curves)) * len(apart) + options - 1
        stride, other = np.tile(np.where(tabled, options, -1), 2), np.append(patch.other, patch.one)
        columns = (ints(column[by_variable]) for column in (other, at.ravel(), stride))
        self._arcs = _Arcs(own.ravel(), start, *columns, np.concatenate(parts), width)  # type: ignore[call-arg, arg-type]
        search.spend((10 * STEPS_A_CALL + 4 * begin[-1]) / STEPS_PER_WORK)

    def neighbours(self, variable: int) -> np.ndarray:
        return self._arcs.other[self._arcs.start[variable] : self._arcs.start[variable + 1]]

    def burdens(self, choice: np.ndarray, active: np.ndarray) -> tuple[float, np.ndarray]:
        """The cost among the active variables, and how much of it each has a part in."""
        patch, count = self.patch, len(choice)
        one, other = np.append(patch.one, np.arange(count)), np.append(patch.other, np.arange(count))
        paid = np.where(active[one] & active[other], patch.paid(choice), 0)
        return float(paid.sum()), np.bincount(one, paid, count) + np.bincount(patch.other, paid[:-count], count)

    def improved(
        self, choice: np.ndarray, active: np.ndarray, centres: np.ndarray, kicks: int
    ) -> tuple[float, np.ndarray]:
        """The cost and the plan, for the active variables alone, after so many kicks for each of the centres."""
        centres, moving = ints(centres[active[centres]]), ints(np.flatnonzero(active))
        trial, plan = choice.copy(), _Assignment(active, choice.copy(), self._arcs.own.copy(), _Account.new(), self.rng)
        kicks *= min(MOST_CENTRES, len(centres))
        _search(self._arcs, plan, moving, np.searchsorted(moving, centres), trial, kicks)
        self.search.spend((plan.account.steps + STEPS_A_CALL) / STEPS_PER_WORK)
        return min(((self.burdens(own, active)[0], own) for own in (trial, choice)), key=lambda pair: pair[0])


@inlined
def _move(arcs: _Arcs, plan: _Assignment, variable: int, new: int) -> None:
    costs_now, old, width = plan.costs_now, plan.choice[variable], arcs.width
    plan.account.change += costs_now[variable * width + new] - costs_now[variable * width + old]
    plan.account.steps += 20 + width + (arcs.start[variable + 1] - arcs.start[variable]) * width // 8
    plan.choice[variable] = new
    for arc in range(arcs.start[variable], arcs.start[variable + 1]):
        if plan.active[arcs.other[arc]]:
            there, at, stride = arcs.other[arc] * width, arcs.at[arc], arcs.stride[arc]
            for k in range(0, width, WIDE):
                change = minus(load(arcs.costs, at + new * stride + k), load(arcs.costs, at + old * stride + k))
                store(costs_now, there + k, plus(load(costs_now, there + k), change))


@inlined
def _improve(arcs: _Arcs, plan: _Assignment, variable: int) -> bool:
    """Move it to one of its cheapest options, unless it has one."""
    here, width = variable * arcs.width, arcs.width
    lowest = load(plan.costs_now, here)
    for k in range(WIDE, width, WIDE):
        lowest = lower(lowest, load(plan.costs_now, here + k))
    cost = least(lowest)
    if cost == plan.costs_now[here + plan.choice[variable]]:
        return False
    option = below(plan.rng, width)
    while plan.costs_now[here + option] != cost:
        option = (option + 1) * (option + 1 < width)
    _move(arcs, plan, variable, option)
    return True


@inlined
def _kick(arcs: _Arcs, plan: _Assignment, variable: int) -> None:
    option = below(plan.rng, arcs.width)
    while arcs.own[variable * arcs.width + option] == NO_OPTION:
        option = below(plan.rng, arcs.width)
    _move(arcs, plan, variable, option)


@compiled
def _search(
    arcs: _Arcs, plan: _Assignment, moving: np.ndarray, centres: np.ndarray, best: np.ndarray, kicks: int
) -> None:
    """Kick a variable and some of its neighbours, descend, and go back unless the plan is as good.

    `centres` are places in `moving`.
    """
    for variable in moving:
        for arc in range(arcs.start[variable], arcs.start[variable + 1]):
            there, at = arcs.other[arc] * arcs.width, arcs.at[arc] + best[variable] * arcs.stride[arc]
            for k in range(0, arcs.width, WIDE):
                store(plan.costs_now, there + k, plus(load(plan.costs_now, there + k), load(arcs.costs, at + k)))
    for _ in range(kicks):
        place, plan.account.change = centres[below(plan.rng, len(centres))], 0
        first, end = arcs.start[moving[place]], arcs.start[moving[place] + 1]
        _kick(arcs, plan, moving[place])
        for _ in range(below(plan.rng, MOST_KICKED) * (end > first)):
            neighbour = arcs.other[first + below(plan.rng, end - first)]
            if plan.active[neighbour]:
                _kick(arcs, plan, neighbour)
        calm = 0
        while calm < len(moving):  # the kicked variable comes last, so that the others can make room for it
            place = (place + 1) * (place + 1 < len(moving))
            calm = (calm + 1) * (not _improve(arcs, plan, moving[place]))
            plan.account.steps += 2 + arcs.width // WIDE
        worse = plan.account.change > 0
        for variable in moving:
            if worse and plan.choice[variable] != best[variable]:
                _move(arcs, plan, variable, best[variable])
            best[variable] = plan.choice[variable]
