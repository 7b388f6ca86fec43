"""A table of the report, and its forms as CSV, Markdown and LaTeX. In each, a name stays text."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby, zip_longest
from typing import Any, NamedTuple

import pandas as pd

from solvers.formats.csv_text import table_text

PUBLISHED_NOTE = (
    "Columns marked † are published figures. They come from other instances, so compare patterns, not values."
)


class ReportColumn(NamedTuple):
    name: str
    group: str = ""
    published: bool = False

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

    @property
    def note(self) -> str:
        return f"{self.remark} {PUBLISHED_NOTE * any(column.published for column in self.columns)}".strip()

    @property
    def groups(self) -> list[tuple[str, int]]:
        """The upper row of the header, if there is one."""
        spans = [(name, len(list(members))) for name, members in groupby(column.group for column in self.columns)]
        return spans if any(name for name, _ in spans) else []

    @property
    def numeric(self) -> list[bool]:
        return [k > 0 and not all(isinstance(row[k], str) for row in self.rows) for k in range(len(self.columns))]

    @property
    def cells(self) -> list[list[str]]:
        return [[shown(value) for value in row] for row in self.rows]

    def csv(self) -> str:
        rows = [["" if pd.isna(value) else value for value in row] for row in self.rows]
        return table_text([column.full_name for column in self.columns], rows)

    def markdown(self) -> str:
        def line(cells: Sequence[str]) -> str:
            return f"| {' | '.join(map(_markdown, cells))} |"

        rule = "|" + "|".join("--:" if numeric else "---" for numeric in self.numeric) + "|"
        header = line([f"{column.group} {column.heading}".strip() for column in self.columns])
        lines = [f"**{_markdown(self.title)}**", "", header, rule, *map(line, self.cells), "", _markdown(self.note)]
        return "\n".join(lines) + "\n"

    def latex(self) -> str:
        def line(cells: Sequence[str]) -> str:
            return " & ".join(map(_latex, cells)) + r" \\"

        upper = " & ".join(rf"\multicolumn{{{count}}}{{c}}{{{_latex(name)}}}" for name, count in self.groups)
        lines = [
            r"% Needs \usepackage{booktabs}.",
            r"\begin{table}\centering",
            rf"\caption{{{_latex(f'{self.title}. {self.note}'.strip())}}}",
            rf"\begin{{tabular}}{{{''.join('r' if numeric else 'l' for numeric in self.numeric)}}}",
            r"\toprule",
            *([upper + r" \\"] if upper else []),
            line([column.heading for column in self.columns]),
            r"\midrule",
            *map(line, self.cells),
            r"\bottomrule",
            r"\end{tabular}",
            r"\end{table}",
        ]
        return "\n".join(lines) + "\n"


def columns(*names: str, group: str = "", published: bool = False) -> list[ReportColumn]:
    return [ReportColumn(name, group, published) for name in names]


def cells(values: Mapping[str, Any], group: str = "") -> dict[ReportColumn, Any]:
    """A part of a row of `paper_table`."""
    return {ReportColumn(name, group): value for name, value in values.items()}


def published(names: Sequence[str], figures: Sequence[Any], group: str = "") -> dict[ReportColumn, Any]:
    """The same for a paper's figures. Without any, the cells are empty."""
    return dict(zip_longest(columns(*names, group=group, published=True), figures))


def paper_table(author: str, number: int, title: str, rows: Sequence[dict], remark: str = "") -> ReportTable:
    return keyed_table(f"{author.lower()}-{number}", f"{author} et al., Table {number}: {title}", rows, remark)


def keyed_table(key: str, title: str, rows: Sequence[dict], remark: str) -> ReportTable:
    """Each row has the same columns as its keys."""
    return ReportTable(key, title, list(rows[0]) if rows else [], [list(row.values()) for row in rows], remark)


def shown(value: Any) -> str:
    if isinstance(value, str):
        return value
    if pd.isna(value):
        return "-"
    if value == int(value) or abs(value) >= 10_000:
        return f"{value:,.0f}"
    if abs(value) >= 10:
        return f"{value:,.2f}"
    return f"{value:.3g}" if abs(value) < 1 else f"{value:.3f}".rstrip("0").rstrip(".")


def _markdown(text: str) -> str:
    text = " ".join(text.split()).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"([\\`*_|$~\[\]])", r"\\\1", text)


_LATEX = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*"},  # after a line break, these would be read as its options
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "†": r"\dag{}",
}


def _latex(text: str) -> str:
    return " ".join(text.split()).translate(str.maketrans(_LATEX))
