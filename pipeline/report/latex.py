"""A table as LaTeX that fits an A4 article, and needs only booktabs.

Long texts wrap. If a table is still too wide, its methods become rows, or else it goes on below with its first columns
repeated. One that is too long goes on on the next page. Nothing is scaled down.

Widths are in em, and are those of Computer Modern.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

from pipeline.records.folders import file_name
from pipeline.report.table import DOWN, Cell, ReportTable

PAGE, COLUMN, GAP = 38.5, 26.5, 0.8
"""The width of the text at 10 to 12 points, that of one of two columns, and the space between a table's columns."""
LINES, RULES, CAPTION_LINE = 47, 3, 1.25
"""Of a page; taken by the rules and spaces of one tabular; and the height of a caption's line. All in lines."""
NARROWEST = 12.0
"""A text is not wrapped more narrowly."""
BOLDER = 0.15
"""By so much is a bold figure wider."""
_BETWEEN = rf"@{{\hspace{{{GAP}em}}}}"

_WIDTHS = {
    **dict.fromkeys("il.,:;!'[]|", 0.28), **dict.fromkeys("fj -", 0.34), **dict.fromkeys("rst()I_", 0.4),
    **dict.fromkeys("cez†", 0.45), **dict.fromkeys("0123456789ago/*", 0.5), **dict.fromkeys("bdhknpquvxyJS", 0.56),
    **dict.fromkeys("m%#", 0.84), **dict.fromkeys("MW", 1.03),
}  # fmt: skip
_ESCAPED = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*"},  # after a line break, these would be read as its options
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "†": r"\dag{}",
    "±": r"$\pm$",
}


def escaped(text: str) -> str:
    return re.sub("-(?=-)", "-{}", " ".join(text.split()).translate(str.maketrans(_ESCAPED)))


def _width(text: str) -> float:
    return sum(_WIDTHS.get(letter, 0.78 if letter.isascii() else 1) for letter in text)


def _wrapped(text: str, width: float) -> list[str]:
    """A word is cut only if it is wider than a line."""
    lines = [""]
    for word in text.split():
        if _width(joined := f"{lines[-1]} {word}".strip()) <= width + 1e-9:
            lines[-1] = joined
            continue
        lines += [""] * bool(lines[-1])
        for letter in word:
            lines += [""] * (bool(lines[-1]) and _width(lines[-1] + letter) > width + 1e-9)
            lines[-1] += letter
    return lines


def _stacked(lines: Sequence[str], side: str, at: str) -> str:
    """TeX is not left to break the lines, so their number is known."""
    inner = r" \\ ".join(map(escaped, lines))
    return inner if len(lines) == 1 else rf"\begin{{tabular}}[{at}]{{@{{}}{side}@{{}}}}{inner}\end{{tabular}}"


def _decimals(cell: Cell) -> str:
    """All that follows the whole part of a number."""
    return cell.text.lstrip("-,0123456789") if cell.is_number else ""


@dataclass(frozen=True)
class _Column:
    heading: str
    group: str
    cells: Sequence[Cell]
    is_numeric: bool
    width: float = 0

    @cached_property
    def longest_decimals(self) -> str:
        return max(map(_decimals, self.cells), key=len)

    @cached_property
    def has_deviations(self) -> bool:
        return any(cell.deviation for cell in self.cells)

    @cached_property
    def natural_width(self) -> float:
        numbers = [cell for cell in self.cells if cell.is_number]
        whole = [_width(cell.text.removesuffix(_decimals(cell)).replace("-", "+")) for cell in numbers]
        parts = [
            [width * (1 + BOLDER * cell.is_best) for width, cell in zip(whole, numbers, strict=True)],
            [_width(_decimals(cell)) for cell in numbers],
            [0.2 + _width(f"+ {cell.deviation}") for cell in numbers if cell.deviation],
        ]
        texts = [_width(cell.text) for cell in self.cells if not cell.is_number]
        words = [min(NARROWEST, _width(word)) for word in self.heading.split()]
        return max([sum(max(own, default=0) for own in parts), *texts, *words])

    def cell(self, row: int) -> tuple[str, int]:
        """With its number of lines."""
        cell = self.cells[row]
        if not cell.is_number:
            lines = _wrapped(cell.text, self.width)
            text = "--" if cell.text == "-" else _stacked(lines, "r" if self.is_numeric else "l", "t")
            return self.spanning(text), len(lines)
        own, longest = _decimals(cell), self.longest_decimals
        text = re.sub("^-", "$-$", cell.text)
        if cell.is_best:  # bold decimals are wider, which would push the point to the left
            text = rf"\textbf{{{text}}}" + rf"\kern-{BOLDER * _width(own):.2f}em" * bool(own)
        text += rf"\phantom{{{longest[len(own) :]}}}" * (len(longest) > len(own))
        return text + (" & " + rf"\;$\pm$\,{cell.deviation}" * bool(cell.deviation)) * self.has_deviations, 1

    def spanning(self, text: str) -> str:
        return rf"\multicolumn{{2}}{{c{_BETWEEN}}}{{{text}}}" if self.has_deviations else text


def _total(columns: Sequence[_Column]) -> float:
    return sum(column.width + GAP for column in columns) - GAP


def _columns(table: ReportTable) -> list[_Column]:
    named = enumerate(zip(table.columns, table.numeric, strict=True))
    return [_Column(own.heading, own.group, [row[k] for row in table.cells], numeric) for k, (own, numeric) in named]


def _folded(columns: list[_Column]) -> tuple[list[_Column], int] | None:
    """Groups with like columns as rows, so that rivals stand together. Also returns how many rows each row becomes."""
    groups: dict[str, dict[str, _Column]] = {}
    for column in (column for column in columns if column.group):
        groups.setdefault(column.group, {})[column.heading] = column
    headings, blank = dict.fromkeys(name for own in groups.values() for name in own), Cell("", False, "", False)
    if len(groups) < 2 or len(headings) > max(map(len, groups.values())) or columns[0].group:
        return None
    rows, others = range(len(columns[0].cells)), [blank] * (len(groups) - 1)
    folded = [
        replace(own, cells=[c for cell in own.cells for c in (cell, *others)]) for own in columns if not own.group
    ]
    folded.append(_Column("", "", [blank._replace(text=name) for _ in rows for name in groups], False))
    for name in headings:
        cells = [own[name].cells[row] if name in own else blank for row in rows for own in groups.values()]
        folded.append(_Column(name, "", cells, any(own[name].is_numeric for own in groups.values() if name in own)))
    return folded, len(groups)


def _panels(columns: list[_Column], is_key: Sequence[bool]) -> list[list[_Column]]:
    """Each fits the width of the page, and begins with the keys."""
    for k, own in enumerate(columns):
        has_numbers = any(cell.is_number for cell in own.cells)
        columns[k] = replace(own, width=own.natural_width if has_numbers else min(NARROWEST, own.natural_width))
    if _total(columns) <= PAGE:
        return [_widened(columns)]
    columns, count = [own for _, own in sorted(zip(is_key, columns, strict=True), key=lambda p: not p[0])], sum(is_key)
    keys, panels = columns[:count], [columns[:count]]
    for group, members in groupby(columns[count:], lambda column: column.group):
        block = list(members)
        for part in [block] if group and _total(keys + block) <= PAGE else ([column] for column in block):
            panels += [list(keys)] * (len(panels[-1]) > count and _total(panels[-1] + part) > PAGE)
            panels[-1] += part
    return list(map(_widened, panels))


def _laid_out(table: ReportTable) -> tuple[list[list[_Column]], int]:
    """The panels, and how many of their rows belong together."""
    columns = _columns(table)
    is_told_apart = len({cell.text for cell in columns[0].cells}) == len(table.rows)
    keys = 1 if is_told_apart or len(columns) < 3 or table.numeric[1] else 2
    panels = _panels(list(columns), [k < keys for k in range(len(columns))])
    has_rivals = any(column.rivals not in ("", DOWN) for column in table.columns)
    if len(panels) > 1 and has_rivals and (folded := _folded(columns)):
        long = _panels(folded[0], [k < keys or not own.heading for k, own in enumerate(folded[0])])
        if len(long) < len(panels):
            return long, folded[1]
    return panels, 1


def _widened(panel: list[_Column]) -> list[_Column]:
    """The room that is left goes to the texts that are wrapped, and then to the headings."""
    for wanted in (lambda column: column.natural_width, lambda column: _width(column.heading)):
        lacking = [max(0, wanted(column) - column.width) for column in panel]
        share = min(1, max(0, PAGE - _total(panel)) / (sum(lacking) or 1))
        panel = [replace(own, width=own.width + share * more) for own, more in zip(panel, lacking, strict=True)]
    return panel


def _head(panel: list[_Column]) -> tuple[list[str], int]:
    sides = ["r@{}l" if own.has_deviations else "r" if own.is_numeric else "l" for own in panel]
    lines, height = [rf"\begin{{tabular}}{{@{{}}{_BETWEEN.join(sides)}@{{}}}}", r"\toprule"], 0
    if any(column.group for column in panel):
        upper, rules, first = [], "", 1
        for group, members in groupby(panel, lambda column: column.group):
            block = list(members)
            span, wrapped = sum(1 + own.has_deviations for own in block), _wrapped(group, max(_total(block), 1.5))
            upper.append(rf"\multicolumn{{{span}}}{{@{{}}c{_BETWEEN}}}{{{_stacked(wrapped, 'c', 'b')}}}")
            rules += rf"\cmidrule(r){{{first}-{first + span - 1}}}" * bool(group)
            first, height = first + span, max(height, len(wrapped) + 1)
        lines.append(" & ".join(upper) + rf" \\ {rules}")
    headings = [_wrapped(column.heading, column.width) for column in panel]
    texts = (own.spanning(_stacked(text, side[0], "b")) for own, text, side in zip(panel, headings, sides, strict=True))
    return [*lines, " & ".join(texts) + r" \\", r"\midrule"], height + max(map(len, headings)) + RULES


def _tabulars(panel: list[_Column], together: int, room: float) -> Iterator[tuple[list[str], float]]:
    """Each with its height, which is within the room."""
    (head, head_height), foot = _head(panel), [r"\bottomrule", r"\end{tabular}\par\medskip"]
    lines, height = list[str](), float(head_height)
    for first in range(0, len(panel[0].cells), together):
        rows = [[column.cell(row) for column in panel] for row in range(first, first + together)]
        needed = sum(max(count for _, count in row) for row in rows) + 0.6 * (together > 1)
        if lines and height + needed > room:
            yield head + lines + foot, height
            lines, height = [], head_height
        lines += [r"\addlinespace"] * (together > 1 and bool(lines))
        lines, height = lines + [" & ".join(text for text, _ in row) + r" \\" for row in rows], height + needed
    yield head + lines + foot, height


def latex(table: ReportTable) -> str:
    (panels, together), caption = _laid_out(table), f"{table.title}. {table.budget}".strip()
    widest = max(map(_total, panels))
    kind, across = ("table*", PAGE) if widest > COLUMN else ("table", COLUMN)
    note = table.note_without_budget
    taken = CAPTION_LINE * (1 + math.ceil(1.3 * _width(caption) / across)) + math.ceil(1.1 * _width(note) / across)
    floats, free = list[list[str]](), 0.0
    for lines, height in (tabular for panel in panels for tabular in _tabulars(panel, together, LINES - taken)):
        if height > free:
            floats, free = [*floats, []], LINES - taken
        floats[-1], free = floats[-1] + lines, free - height
    label = re.sub(r"[^A-Za-z0-9_-]", lambda found: f".{ord(found[0]):X}", file_name(table.key))
    text = [r"% Needs \usepackage{booktabs}."]
    for k, body in enumerate(floats):
        text.append(rf"\begin{{{kind}}}[!tbp]\centering")
        if k == 0:
            text.append(rf"\caption{{{_breakable(caption)}}}\label{{tab:{label}}}")
        else:
            text.append(rf"\addtocounter{{table}}{{-1}}\caption[]{{{_breakable(table.title)}, continued.}}")
        text += [r"\smallskip\footnotesize", *body]
        text += [rf"\parbox{{\linewidth}}{{\raggedright {_breakable(note)}}}"] * bool(note and body is floats[-1])
        text += [rf"\end{{{kind}}}", *[r"\clearpage"] * (len(floats) > 2)]  # LaTeX can hold back only so many
    return "\n".join(text) + "\n"


def _breakable(text: str) -> str:
    return escaped(text).replace(r"\_", r"\_\allowbreak{}")
