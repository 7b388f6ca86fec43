"""A table of the report, and its forms as CSV and Markdown. In each, a name stays text."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, product, zip_longest
from typing import Any, NamedTuple

import pandas as pd

from solvers.formats.csv_text import table_text

PUBLISHED_NOTE = (
    "Columns marked † are published figures. They come from other instances, so compare patterns, not values."
)


DOWN = "down"
"""As `rivals`: the column's own rows."""


class Mean(float):
    """Over seeds, with their standard deviation. That is NaN for a single one."""

    deviation: float

    def __new__(cls, by_seed: Any, value: float | None = None) -> "Mean":
        mean = super().__new__(cls, by_seed.mean() if value is None else value)
        mean.deviation = by_seed.std() if by_seed.nunique() > 1 else 0 if by_seed.count() > 1 else math.nan
        return mean


class Cell(NamedTuple):
    text: str
    is_number: bool
    deviation: str
    is_best: bool

    def __str__(self) -> str:
        return self.text + f" ± {self.deviation}" * bool(self.deviation)


class ReportColumn(NamedTuple):
    name: str
    group: str = ""
    published: bool = False
    rivals: str = ""
    """In each row, the lowest of the columns that have the same word here is the best."""

    @property
    def heading(self) -> str:
        return self.name + "†" * self.published

    @property
    def full_name(self) -> str:
        return f"{self.group} {self.name}".strip() + " (published, other instances)" * self.published


@dataclass(frozen=True)
class ReportTable:
    key: str
    title: str
    columns: Sequence[ReportColumn]
    rows: Sequence[Sequence[Any]]
    remark: str = ""
    budget: str = ""
    """What its runs were allowed, as a sentence."""

    @property
    def note(self) -> str:
        return f"{self.budget} {self.note_without_budget}".strip()

    @property
    def note_without_budget(self) -> str:
        is_published = any(column.published for column in self.columns)
        spread, bold = "After ± is the standard deviation over seeds.", "The best is in bold."
        parts = self.remark.strip(), spread * bool(self._varied), bold * bool(self._best), PUBLISHED_NOTE * is_published
        return " ".join(filter(None, parts))

    @property
    def groups(self) -> list[tuple[str, int]]:
        """The upper row of the header, if there is one."""
        spans = [(name, len(list(members))) for name, members in groupby(column.group for column in self.columns)]
        return spans if any(name for name, _ in spans) else []

    @property
    def numeric(self) -> list[bool]:
        return [k > 0 and not all(isinstance(row[k], str) for row in self.rows) for k in range(len(self.columns))]

    @cached_property
    def cells(self) -> list[list[Cell]]:
        return [[self._cell(i, k) for k in range(len(self.columns))] for i in range(len(self.rows))]

    def _cell(self, row: int, column: int) -> Cell:
        """A deviation has two digits or is whole, and its mean has the same decimals."""
        value = self.rows[row][column]
        text, spread = shown(value), ""
        if column in self._varied and (deviation := getattr(value, "deviation", math.nan)) >= 0:
            spread = "0"
            if deviation > 1e-9 * abs(value):
                decimals = max(0, 1 - math.floor(math.log10(deviation)))
                text, spread = f"{value:,.{decimals}f}", f"{deviation:,.{decimals}f}"
        return Cell(text, _is_number(value), spread, (row, column) in self._best)

    @cached_property
    def _varied(self) -> list[int]:
        """The columns in which seeds make a difference."""
        return [k for k in range(len(self.columns)) if any(getattr(row[k], "deviation", 0) > 0 for row in self.rows)]

    @cached_property
    def _best(self) -> set[tuple[int, int]]:
        """The lowest of each set of rivals. One without a number, for lack of a plan say, has lost."""
        rivals = defaultdict(list)
        for (i, row), (k, column) in product(enumerate(self.rows), enumerate(self.columns)):
            if column.rivals:
                rivals[k if column.rivals == DOWN else (i, column.rivals)].append((row[k], i, k))
        best = set()
        for own in (own for own in rivals.values() if len(own) > 1):
            numbers = [place for place in own if _is_number(place[0])]
            least = min((value for value, _, _ in numbers), default=None)
            best |= {(i, k) for value, i, k in numbers if math.isclose(value, least or 0, rel_tol=1e-9)}
        return best

    def csv(self) -> str:
        """The deviations come last."""
        names = [column.full_name for column in self.columns] + [
            f"{self.columns[k].full_name} SD" for k in self._varied
        ]
        rows = [[*row, *(getattr(row[k], "deviation", None) for k in self._varied)] for row in self.rows]
        return table_text(
            names, [["" if pd.isna(v) else float(v) if isinstance(v, Mean) else v for v in row] for row in rows]
        )

    def markdown(self) -> str:
        def line(cells: Sequence[Cell | str]) -> str:
            texts = (f"**{own}**" if getattr(own, "is_best", False) else _markdown(str(own)) for own in cells)
            return f"| {' | '.join(texts)} |"

        rule = "|" + "|".join("--:" if numeric else "---" for numeric in self.numeric) + "|"
        header = line([f"{column.group} {column.heading}".strip() for column in self.columns])
        lines = [f"**{_markdown(self.title)}**", "", header, rule, *map(line, self.cells), "", _markdown(self.note)]
        return "\n".join(lines) + "\n"


def columns(*names: str, group: str = "", published: bool = False, rivals: str = "") -> list[ReportColumn]:
    return [ReportColumn(name, group, published, rivals) for name in names]


def cells(
    values: Mapping[str, Any], group: str = "", across: Sequence[str] = (), down: Sequence[str] = ()
) -> dict[ReportColumn, Any]:
    """A part of a row of `paper_table`. Those named `across` compete with their namesakes in the other groups."""
    rivals = {name: name for name in across} | dict.fromkeys(down, DOWN)
    return {ReportColumn(name, group, rivals=rivals.get(name, "")): value for name, value in values.items()}


def published(names: Sequence[str], figures: Sequence[Any], group: str = "") -> dict[ReportColumn, Any]:
    """The same for a paper's figures. Without any, the cells are empty."""
    return dict(zip_longest(columns(*names, group=group, published=True), figures))


def paper_table(
    author: str, number: int, title: str, rows: Sequence[dict], budget: str, remark: str = ""
) -> ReportTable:
    return keyed_table(f"{author.lower()}-{number}", f"{author} et al., Table {number}: {title}", rows, budget, remark)


def keyed_table(key: str, title: str, rows: Sequence[dict], budget: str, remark: str) -> ReportTable:
    """Each row has the same columns as its keys."""
    return ReportTable(key, title, list(rows[0]) if rows else [], [list(row.values()) for row in rows], remark, budget)


def _is_number(value: Any) -> bool:
    return not isinstance(value, str) and not pd.isna(value)


def shown(value: Any) -> str:
    if isinstance(value, str):
        return value
    if pd.isna(value):
        return "-"
    if abs(value) >= 10_000 or value == int(value):
        return f"{value:,.0f}"
    if abs(value) >= 10:
        return f"{value:,.2f}"
    return f"{value:.3g}" if abs(value) < 1 else f"{value:.3f}".rstrip("0").rstrip(".")


def _markdown(text: str) -> str:
    text = " ".join(text.split()).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"([\\`*_|$~\[\]])", r"\\\1", text)
