"""The best plan of one of the survey's searches, by the true objective."""

import math

import numpy as np

from solvers.model.family import family_of
from solvers.model.instance import Instance
from solvers.model.plan import bare, span_of
from solvers.model.search import Search
from solvers.model.solution import Found
from solvers.papers.aardal.costs.ground import Ground
from solvers.search.network import pair_count, rank_of

WORK_A_RANK, WORK_A_PAIR, WORK_A_CHECKED_PAIR = 5e-5, 5e-9, 5e-7
SCORING_SHARE = 0.05
"""Of the work, at most, while a search goes on. Its last plan is always scored."""


class Best:
    def __init__(self, instance: Instance, search: Search) -> None:
        self.instance, self.search = instance, search
        self.rng = np.random.default_rng(search.seed)
        """For the seeds of the attempts."""
        self.plan: np.ndarray | None = None
        self.key = math.inf, math.inf, math.inf
        """What is broken, the objective, and the span where that is a second criterion."""
        self.due = 0.0
        """The work from which another plan may be scored."""

    @property
    def clean(self) -> bool:
        """Whether it has no interference at all."""
        return self.key[0] == 0 and (self.search.pursued.strict or self.key[1] == 0)

    def offer(self, ground: Ground, choice: np.ndarray) -> None:
        """Where the ground only stands in for the instance, the checker scores."""
        objective, plan, pairs = self.search.pursued, ground.plan_of(choice), pair_count(ground.network)
        (broken, value), work = rank_of(ground.network, choice), WORK_A_RANK + WORK_A_PAIR * pairs
        if not ground.exact:
            score = family_of(self.instance).score(self.instance, plan, objective)
            broken, value = sum(violation.cost is None for violation in score.violations), score.objective or 0
            work += 10 * WORK_A_RANK + WORK_A_CHECKED_PAIR * pairs
        elif objective.of_spectrum:
            broken, value = broken + (value > 0), value if broken or value else objective.of_spectrum(bare(plan))
        self.search.spend(work)
        self.due = self.search.spent + work / SCORING_SHARE
        span = span_of(plan) if objective.then_span and not broken and not value else None
        if (key := (broken, value, span or 0)) <= self.key:
            self.key, self.plan = key, plan
            if not broken:
                self.search.record(value, span)

    def found(self) -> Found:
        assert self.plan is not None
        return Found(self.plan, None if self.key[0] else self.key[1])
