"""The integer programme for SCIP, whose floating point cannot tell 10**9 from 10**9 + 1.

SCIP only ever sees small whole numbers. Large disturbances, weights and frequencies are divided and rounded so
that no plan is lost and none gets dearer, which keeps its bounds and its proofs of infeasibility true. Each plan
that it returns is then verified in exact arithmetic. One that only the rounding allowed is cut off, and SCIP goes on.
"""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from solvers.exact.backends import Backend, Scip
from solvers.exact.booleans import Booleans
from solvers.exact.programme import WORK_PER_COEFFICIENT, Programme, Result
from solvers.exact.question import Question
from solvers.model.objectives import Aim
from solvers.model.plan import UNASSIGNED, bare
from solvers.model.search import Search

LARGEST_IN_A_ROW = 100_000
"""SCIP takes a row as kept within a millionth of its size, so at this size a whole unit is still ten times that."""
LARGEST_WEIGHT = 2**20
"""Its tolerance on costs is absolute and far below 1, so this only has to leave a float enough digits."""


def divisor(values: Iterable[int], size: int, largest: int) -> int:
    """What brings `size` down to `largest`. It is the values' common divisor if that will do, which loses nothing."""
    common = math.gcd(*values) or 1
    return common * max(1, -(-size // (common * largest)))


class SmallBooleans(Booleans):
    def __init__(self, question: Question, backend: Backend) -> None:
        super().__init__(question, backend)
        frequencies = np.unique(np.concatenate(self.values))
        self.origin, above = int(frequencies[0]), (frequencies - frequencies[0]).tolist()
        self.step = divisor(above, above[-1], LARGEST_IN_A_ROW)
        self.most_lost = max(value % self.step for value in above)
        """By rounding a frequency down to whole steps."""
        self._broken: dict[int, Any] = {}

    def frequency(self, link: int) -> Any:
        """In whole steps above the origin."""
        return self.backend.total(self.x[link], ((self.values[link] - self.origin) // self.step).tolist())

    def cumulative(self, k: int, unless: list[Any]) -> None:
        self._broken[k] = sum(unless)
        super().cumulative(k, unless)

    def _coefficients(self, loads: list[np.ndarray], threshold: int) -> tuple[list[np.ndarray], int]:
        """A sum that is within its threshold still is when its terms and the threshold are all rounded down."""
        capped = [np.minimum(load, threshold + 1) for load in loads]
        by = divisor((), sum(int(load.max()) for load in capped), LARGEST_IN_A_ROW)
        return [np.where(load > threshold, threshold // by + 1, load // by) for load in loads], threshold // by

    def cuts(self, plan: np.ndarray, value: Callable[[Any], int]) -> list[Any]:
        """For each sum that is over its threshold unpaid: its disturbers may not all be this loud, or louder, again.

        That is the cover inequality (18) of Palpant et al., lifted to the louder frequencies.
        """
        sums, cuts = self.network.cumulative, []
        for k, broken in self._broken.items():
            victim, heard, together = sums.victim[k], 0, []
            if plan[victim] == UNASSIGNED or value(broken):
                continue
            for term, load in zip(sums.terms(k), self._loads(k, plan[victim]), strict=True):
                other = sums.disturber[term]
                if now := int(load[self.values[other] == plan[other]].sum()):
                    heard += now
                    together.append(self._any([self.x[other][j] for j in np.flatnonzero(load >= now)]))
            if heard > sums.threshold[k]:
                cuts.append(self._any([self.takes(victim, plan[victim]), *together]) <= len(together) + broken)
        return cuts


class CoverBooleans(SmallBooleans):
    """Without the big M of equation 10: a sum enters only by the cover inequalities (18) that plans have broken."""

    def cumulative(self, k: int, unless: list[Any]) -> None:
        self._broken[k] = sum(unless)


class GuardedProgramme(Programme):
    form: SmallBooleans

    def __init__(self, question: Question, cover_cuts: bool = False) -> None:
        super().__init__(question, CoverBooleans if cover_cuts else SmallBooleans, Scip())

    def _range(self, values: list[int]) -> tuple[int, int]:
        return 0, (values[-1] - self.form.origin) // self.form.step

    def solve(self, search: Search, start: np.ndarray | None = None, least: float = 0) -> Result:
        search.spend(self.form.size * WORK_PER_COEFFICIENT)
        if start is not None:
            self.rules.hint(start)
        best, known, bound = None, math.inf, least
        while True:
            cost, unit, offset = self._small_cost(known)
            answer = self.backend.solve(self._no_less_than(cost, least and max(0, least - offset) // unit), search)
            if answer.infeasible:  # what is left after the cuts, that is
                return Result(best, known + self.question.base, False) if known < math.inf else Result(None, 0, True)
            if answer.value is None:
                break
            plan = self.rules.read(answer.value)
            bound = max(bound, min(known, unit * self._proved(answer) + offset))
            best = plan if known == math.inf else best
            cuts = self.form.cuts(bare(plan), answer.value)
            if not cuts and self._weighted:
                paid = [(x, int(weight)) for x, weight in self.terms if answer.value(x)]
                if (price := sum(weight for _, weight in paid)) < known:
                    best, known = plan, price
                # Weights that were rounded away may hide a cheaper plan, and that cannot pay for all of these.
                cuts = [self._sum([(x, 1) for x, _ in paid]) <= len(paid) - 1] if bound < known else []
            if not cuts or not search.running:
                break
            for cut in cuts:
                self.backend.add(cut)
        return Result(best, bound + self.question.base, False)

    @property
    def _weighted(self) -> bool:
        return self.whole and self.question.measure is None

    def _small_cost(self, known: float) -> tuple[Any, int, int]:
        """A cost, a unit and an offset, such that no plan really costs less than `offset + unit * cost`."""
        measure = self.question.measure
        if measure and measure.aim is not Aim.COUNT:
            return self.cost, self.form.step, self.form.origin if measure.aim is Aim.TOP else -self.form.most_lost
        if not self._weighted:
            return self.cost, 1, 0
        # A weight above the cost of a known plan only says "never", and would crowd out the digits that matter.
        weights = [int(min(weight, known)) for _, weight in self.terms]
        unit = divisor(weights, max(weights, default=0), LARGEST_WEIGHT)
        return self._sum([(x, weight // unit) for (x, _), weight in zip(self.terms, weights, strict=True)]), unit, 0
