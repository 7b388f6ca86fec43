"""What `plan` and `audit` return for any kind of network, and their summary in words."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import TYPE_CHECKING, Any, NamedTuple

from solvers.model.score import Violation

if TYPE_CHECKING:
    from pandas import DataFrame

MOST_NAMED = 12
OFFERED = (0.05, 0.15, 0.4)
"""Further changes that are tried, as shares of all old values."""
WORTH_OFFERING = 0.98
"""A plan with more changes is named only if it leaves less than this share of the interference."""


@dataclass(frozen=True)
class Breach:
    """Of a hard rule."""

    kind: str
    cells: tuple[int, ...]
    message: str


class Figure(NamedTuple):
    key: str
    label: str
    value: float
    unit: str = ""
    """A value in % is held as a share."""

    def __str__(self) -> str:
        if isinstance(self.value, int):
            return f"{self.value:,}"
        value = self.value * (100 if self.unit == "%" else 1)
        digits = format(Decimal(f"{value:.2e}"), "f") if value else "0"
        return f"{digits}{' ' * (self.unit != '%')}{self.unit}".rstrip()


def listed(names: Iterable[str]) -> str:
    *first, last = names = list(names)
    if len(names) > MOST_NAMED:
        first, last = first[: MOST_NAMED - 1], f"{len(names) - MOST_NAMED + 1:,} more"
    return f"{', '.join(first)} and {last}" if first else last


@dataclass(frozen=True)
class Audit:
    about: Sequence[str]
    """The network, and what is assumed of it."""
    broken: Mapping[str, Sequence[Violation]]
    """The hard rules that are broken, by kind."""
    measures: Sequence[Figure]
    """The one that matters most is first."""

    @classmethod
    def of(
        cls, about: Sequence[str], breaches: Iterable[Breach], ids: Sequence[str], measures: Sequence[Figure]
    ) -> "Audit":
        broken: dict[str, list[Violation]] = {}
        for own in breaches:
            broken.setdefault(own.kind, []).append(Violation(tuple(ids[cell] for cell in own.cells), own.message))
        return cls(about, broken, measures)

    def with_work(self, outside: str, values: str, blank: str) -> "Audit":
        """For a plan that is being replaced. Two kinds of broken rule are then work to do, and no faults."""
        work = {outside: ("given_up", f"cells on {values} that are given up"), blank: ("blank", "cells with blanks")}
        counts = [
            Figure(*work[kind], len({own.ids for own in self.broken[kind]})) for kind in work if kind in self.broken
        ]
        return Audit(
            self.about, {kind: own for kind, own in self.broken.items() if kind not in work}, [*self.measures, *counts]
        )

    @property
    def feasible(self) -> bool:
        return not self.broken

    @property
    def figures(self) -> dict[str, float]:
        return {own.key: own.value for own in self.measures}

    @property
    def summary(self) -> str:
        return "\n".join([*self.about, *_aligned(compared([self]))])


def compared(audits: Sequence[Audit]) -> list[list[str]]:
    """A row for each figure and each kind of broken rule: its label, and a column for each audit."""
    known = {own.key: own for audit in reversed(audits) for own in audit.measures}
    shown = [{own.key: str(own) for own in audit.measures} for audit in audits]
    absent = {key: "0" if isinstance(own.value, int) else "-" for key, own in known.items()}
    rows = [[known[key].label, *(own.get(key, absent[key]) for own in shown)] for key in known]
    rows.append(["hard rules broken", *(f"{sum(map(len, audit.broken.values())):,}" for audit in audits)])
    kinds = dict.fromkeys(kind for audit in audits for kind in audit.broken)
    return rows + [[f"  {kind}", *(f"{len(audit.broken.get(kind, ())):,}" for audit in audits)] for kind in kinds]


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        row[0].ljust(widths[0]) + "".join(own.rjust(3 + width) for own, width in zip(row[1:], widths[1:], strict=True))
        for row in rows
    ]


class Offer(NamedTuple):
    """What a plan with more changes has reached."""

    max_changes: int
    changes: int
    figure: Figure


def worthwhile(offers: Iterable[Offer], reached: Figure) -> list[Offer]:
    """Those that gain on the plan itself, and on the offers before them."""
    kept: list[Offer] = []
    for offer in offers:
        kept += [offer] * (offer.figure.value < WORTH_OFFERING * (kept[-1].figure if kept else reached).value)
    return kept


@dataclass(frozen=True)
class Planned:
    verdict: str
    """`best found`; or without a plan `infeasible`, which is proved, or `none found`."""
    conflict: Sequence[str] = ()
    before: Audit | None = None
    """None if the sheet had no values."""
    after: Audit | None = None
    counts: Mapping[str, int] = field(default_factory=dict)
    """The old values that have changed, by role."""
    first_values: int = 0
    """Blanks that were filled. They are no changes."""
    offers: Sequence[Offer] = ()
    changes: Sequence[Mapping[str, Any]] = ()
    """The rows of the list of changes."""
    frame: "Callable[[], DataFrame] | None" = field(default=None, repr=False)

    @property
    def feasible(self) -> bool:
        return self.after is not None

    def to_frame(self) -> "DataFrame":
        """The new sheet. That of a file has all its values as text."""
        if self.frame is None:
            raise ValueError(self.summary)
        return self.frame()

    @property
    def remarks(self) -> list[str]:
        """On the changes."""
        roles = ", ".join(f"{count:,} {role}" for role, count in self.counts.items())
        made = f"changes: {sum(self.counts.values()):,}" + f" ({roles})" * bool(roles)
        lines = [made + f"; blanks filled: {self.first_values:,}" * bool(self.first_values)]
        if self.offers:
            lines.append(f"more changes would lower the {self.offers[0].figure.label} to about:")
        return lines + [f"  {own.figure} with {own.changes:,} (--max-changes {own.max_changes})" for own in self.offers]

    @property
    def summary(self) -> str:
        if self.after is None:
            head = (
                "no plan exists. These do not hold together:" if self.verdict == "infeasible" else "no plan was found:"
            )
            return "\n  ".join([head, *self.conflict])
        rows = (
            [["", "before", "after"], *compared([self.before, self.after])] if self.before else compared([self.after])
        )
        return "\n".join([*self.after.about, *_aligned(rows), *self.remarks])


class NoPlanError(Exception):
    def __init__(self, conflict: Sequence[str], is_proved: bool = False) -> None:
        self.result = Planned("infeasible" if is_proved else "none found", conflict)


def require_lockable(breaches: Sequence[Breach], ids: Sequence[str]) -> None:
    """These are the rules that the locked values break on their own."""
    if breaches:
        names = listed(ids[cell] for cell in sorted({cell for own in breaches for cell in own.cells}))
        raise NoPlanError([f"locked: {names}", *(own.message for own in breaches)], is_proved=True)
