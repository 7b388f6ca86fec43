"""What a method is given besides its instance: what was asked for, a budget, and a place to report progress."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from copy import copy
from typing import Any, Generic, TypeVar, cast

from solvers.compiled import stopwatch
from solvers.model.budget import Alongside, Budget, Part
from solvers.model.errors import require
from solvers.model.objectives import Objective, objective_named
from solvers.model.scale import Scale
from solvers.model.trace import Improvement, Trace

T = TypeVar("T")
Map = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]
SEED_STRIDE = 0x2545F4914F6CDD1D
"""Large and odd, so that the members of one run share no seed with those of a run with the next seed."""


class _Of(Generic[T]):
    """An attribute of a search that is really one of its budget or its trace."""

    def __init__(self, owner: str, name: str) -> None:
        self._owner, self._name = owner, name

    def __get__(self, search: "Search", _: type | None = None) -> T:
        return cast(T, self if search is None else getattr(getattr(search, self._owner), self._name))

    def __set__(self, search: "Search", value: T) -> None:
        setattr(getattr(search, self._owner), self._name, value)


class Search:
    """One run of a method. It only joins a `Budget` and a `Trace`, which do the counting and the recording.

    Methods count their own work, in units of about one CPU second, so a budget of work gives the
    same result on every machine. `cpu_seconds` are measured instead, and take the place of `seconds`.
    """

    def __init__(
        self,
        seed: int = 0,
        work: float | None = None,
        seconds: float | None = None,
        objective: str | None = None,
        workers: int = 1,
        map: Map = map,
        on_improve: Callable[[Improvement], None] | None = None,
        cpu_seconds: float | None = None,
    ) -> None:
        require(isinstance(seed, int) and 0 <= seed < 2**63, f"the seed must be a whole number from 0, not {seed!r}")
        require(isinstance(workers, int) and workers >= 1, f"workers must be at least 1, not {workers!r}")
        self.seed, self.objective, self.workers = seed, objective, workers
        self.map = map
        """Runs independent seeds. It may do so in parallel, but keeps their order."""
        self.budget = Budget(work, seconds) if cpu_seconds is None else Budget(work, cpu_seconds, of_cpu=True)
        self.warm_ups: list[float] = []
        """The CPU seconds of each."""
        self._trace, self._silent = Trace(self.budget, on_improve), False
        self._offset: float = 0
        self._has_bounds = True

    @property
    def pursued(self) -> Objective:
        """The definition of the objective that `objective` names."""
        return objective_named(self.objective)

    def start(self, scale: Scale | None = None) -> None:
        """Start the clock. `scale` turns what is recorded into the user's units."""
        self.budget.start_clock()
        self._trace.scale = scale or Scale()

    def stop(self) -> None:
        """Ask the method to return its best plan. Safe in a signal handler."""
        self.budget.stopped = True

    @contextmanager
    def warm_up(self) -> Iterator[None]:
        """For loading a library or a model, which the budget leaves out. Meanwhile the search is not `running`."""
        began, self.budget.is_warming_up = stopwatch.all_cpu_seconds(), True
        try:
            with stopwatch.loading():
                yield
        finally:
            self.budget.is_warming_up = False
            self.warm_ups.append(stopwatch.all_cpu_seconds() - began)

    def spend(self, work: float) -> None:
        self.budget.spend(work)

    def record(self, objective: float, span: float | None = None) -> None:
        """Note the cost of a feasible plan. The trace keeps it if it is the best so far."""
        if not self._silent:
            self._trace.add(self.pursued, objective + self._offset, span)

    def record_bound(self, bound: float) -> None:
        """Note that no plan is better than this, for those who watch the search. Its result must still say so."""
        if not self._silent and self._has_bounds:
            self._trace.add_bound(self.pursued, bound + self._offset)

    def part(self, share: float, most: float = math.inf, silent: bool = False) -> "Search":
        """A search with a share of what remains, and at `most` so much. What a `silent` one records is dropped."""
        return self._with(Part(self.budget, share, most), silent)

    def shifted(self, offset: float, bounds: bool, silent: bool = False) -> "Search":
        """All that remains, for a problem whose costs are lower by `offset`. `bounds` says if its bounds hold here."""
        part = self.part(1, silent=silent)
        part._offset, part._has_bounds = self._offset + offset, self._has_bounds and bounds
        return part

    def limited(self, work: float) -> "Search":
        """A silent part on one worker with so much work, even if this search has no budget; at most half of one."""
        part = self.part(0.5, silent=True)
        part.work, part.workers = min(work, part.work or math.inf), 1
        return part

    def member(self, number: int) -> "Search":
        """One of several searches that run side by side, each with all that remains and a seed of its own."""
        member = self._with(Alongside(self.budget), silent=False)
        member.seed, member.workers = (self.seed + number * SEED_STRIDE) % 2**63, 1
        return member

    def _with(self, budget: Budget, silent: bool) -> "Search":
        part = copy(self)
        part.budget, part._silent = budget, silent or self._silent
        return part

    @property
    def running(self) -> bool:
        return not self.budget.interrupted and self.budget.progress < 1.0

    work = _Of[float | None]("budget", "work")
    seconds = _Of[float | None]("budget", "seconds")
    spent = _Of[float]("budget", "spent")
    elapsed = _Of[float]("budget", "elapsed")
    progress = _Of[float]("budget", "progress")
    """The share of the budget that is used, from 0 to 1."""
    left = _Of[float]("budget", "left")
    """The budget that remains, in work or seconds."""
    stopped = _Of[bool]("budget", "stopped")
    interrupted = _Of[bool]("budget", "interrupted")
    """Whether this search, or one that it is a part of, was stopped."""
    trace = _Of[list[Improvement]]("_trace", "points")
    on_improve = _Of[Callable[[Improvement], None] | None]("_trace", "on_improve")
    bound = _Of[float | None]("_trace", "bound")
    """The tightest that was recorded, in the user's units."""
    on_bound = _Of[Callable[[], None] | None]("_trace", "on_bound")
