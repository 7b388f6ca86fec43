"""The rows under a header. Every column and row is handed out, or refused if it may matter, or named in a warning."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from solvers.formats.files import MAX_NUMBER
from solvers.formats.sheets import headers, numbers
from solvers.formats.sheets.form import Form, Header, find_header
from solvers.formats.sheets.ids import Ids, id_in, is_same_number
from solvers.formats.sheets.numbers import MAYBE_THOUSANDS, NUMBER, no_number, plain, ungrouped, without_unit
from solvers.formats.sheets.source import SPLIT, Fault, Numeric, Sheet
from solvers.formats.sheets.titles import may_be_data, require_clear
from solvers.formats.sheets.vocabulary import NO, NOTHING, TOTALS, UNITS_OF, YES
from solvers.model.errors import InputError, Remarks, line_name, warn_at
from solvers.model.scale import MOST_DECIMALS, decimals_of

MAX_PROBLEMS = 10
LISTS_OF_WHOLES = ("bcch", "tch", "neighbour", "ma", "forbidden")
"""Columns in which `5,20` says nothing about decimal marks."""


class InputTable:
    """Problems and warnings are collected, so that `finish` can report several."""

    def __init__(self, sheet: Sheet, header: Header) -> None:
        self.sheet, self.place, self.header, self.columns = sheet, sheet.place, header, header.columns
        self.problems: list[str] = []
        self.remarks = Remarks(sheet.place)

    @classmethod
    def of(cls, sheet: Sheet, form: Form) -> "InputTable":
        table = cls(sheet, header := find_header(sheet, form))
        require_clear(sheet, form, header)
        if unread := header.unread.values():
            absent = [name for name in form.optional if name not in header.columns]
            named = ", ".join(f"'{title[:60]}'" for title in unread)
            cause = f"the columns {named} are not read" if len(unread) > 1 else f"the column {named} is not read"
            others = f" (this table may also have: {', '.join(absent)})" * bool(absent)
            warn_at(sheet.place, header.line, cause + others)
        return table

    def title(self, column: str) -> str:
        return self.header.titles[self.columns[column].at][:60]

    def series(self, kind: str) -> list[str]:
        return [name for name in self.columns if name.startswith(f"{kind} ")]

    def __iter__(self) -> Iterator["Row"]:
        header, used = self.header, {column.at for column in self.columns.values()}
        width, split = len(header.titles), header.delimiter == SPLIT
        # A series, such as the TCHs, ends where its values do.
        last = max(column.at for name, column in self.columns.items() if " " not in name)
        first = min(used)  # a data frame numbers its rows to the left of that
        untitled = [k for k, title in enumerate(header.titles) if not title and k not in used]
        for line, cells in self.sheet.records(header.delimiter, strict=True):
            if line < header.line:
                if self._is_like_data(cells):
                    cause = "is this row above the header data or a title? Move it down, or delete it"
                    self.complain(line, None, cause)
            elif cells == header.titles or line == header.units_line:  # also where a header is repeated on each page
                continue
            elif next(filter(None, cells)).lower().rstrip(":") in TOTALS and line == self._line_of_totals:
                self.remarks.add("total", line, "this row holds the totals of the others, and is not read")
            elif cells[0].startswith("# ") and not any(cells[1:]):
                self.remarks.add("comment", line, "this row is a comment, and is not read")
            elif any(cells[width:]) and not split:
                self.complain(line, None, f"{len(cells)} values under a header of {width}")
            elif len(cells) <= last and line == self.sheet.unfinished_line:
                self.complain(line, None, "the last row is short: the file seems to be cut off")
            else:
                for k in (*untitled, *range(width, len(cells))):
                    if k < len(cells) and cells[k] and k not in used:
                        self._heed_untitled(line, k, cells[k], may_matter=k > first)
                        used.add(k)
                yield Row(self, line, cells)

    def _heed_untitled(self, line: int, at: int, text: str, may_matter: bool) -> None:
        cause = f"column {at + 1} has no title"
        if may_matter and may_be_data(text):
            self.complain(line, None, f"{cause}; is its {text[:40]} data or a note? Give it a title")
        else:
            self.remarks.add("untitled", line, f"{cause}, and is not read")

    def _is_like_data(self, cells: list[str]) -> bool:
        """Whether a row above the header may have been sorted there by a spreadsheet. A title fills few columns."""
        filled = [text for column in self.columns.values() for text in cells[column.at : column.at + 1] if text]
        has_numbers = any(text[0].isdigit() for text in filled)
        return has_numbers and len(filled) >= min(3, max(2, len(self.columns))) and not cells[0].endswith(":")

    def cells_of(self, column: str) -> Iterator[str]:
        at = self.columns[column].at
        records, above = self.sheet.records(self.header.delimiter), self.header.units_line or self.header.line
        return (cells[at] for line, cells in records if line > above and at < len(cells))

    @cached_property
    def _line_of_totals(self) -> int | None:
        """The last, if each of its numbers is the sum of two or more above it."""
        *body, (line, last) = (own for own in self.sheet.records(self.header.delimiter) if own[0] > self.header.line)
        totals = {k: float(text.replace(",", ".")) for k, text in enumerate(last) if NUMBER.fullmatch(text)}
        for k, total in totals.items():
            texts = (text for _, cells in body for text in cells[k : k + 1] if NUMBER.fullmatch(text))
            if not math.isclose(total, sum(float(text.replace(",", ".")) for text in texts), rel_tol=0.005):
                return None
        return line if totals and len(body) > 1 else None

    @cached_property
    def decimal_marks(self) -> Counter[str]:
        """The points and commas in the table's text that can only be decimal marks."""
        lists = {own.at for name, own in self.columns.items() if name.startswith(LISTS_OF_WHOLES)}
        records = self.sheet.records(self.header.delimiter)
        cells = (cell for _, row in records for k, cell in enumerate(row) if k not in lists)
        words = (word for cell in cells if not isinstance(cell, Numeric) for word in cell.split())
        return Counter(filter(None, map(numbers.decimal_mark_in, words)))

    def error(self, cause: str) -> InputError:
        """About the header."""
        return InputError.at(self.place, self.header.line, cause)

    def warn(self, kind: str, cause: str) -> None:
        """About the header."""
        self.remarks.add(kind, self.header.line, cause)

    def complain(self, line: int, column: str | None, cause: str) -> None:
        where = line_name(self.place, line) + f", column {column}" * bool(column)
        self.problems.append(f"{self.place}, {where}: {cause}")
        if len(self.problems) == MAX_PROBLEMS:
            self.problems.append("(stopped looking here)")
            self.finish()

    def finish(self) -> None:
        self.remarks.flush()
        if self.problems:
            raise InputError("\n".join(self.problems))


@dataclass(slots=True)
class Row:
    """A value that is wrong is noted with the table, and read as None."""

    table: InputTable
    line: int
    cells: list[str]

    @property
    def where(self) -> str:
        return line_name(self.table.place, self.line)

    def error(self, cause: str) -> InputError:
        """For a problem after which reading cannot go on."""
        return InputError.at(self.table.place, self.line, cause)

    def complain(self, column: str | None, cause: str) -> None:
        if column and column in self.table.columns:
            if isinstance(fault := self.text(column), Fault):
                cause = str(fault)
            title = self.table.title(column)
            column = column if headers.exact_name(title) == column else title or column
        self.table.complain(self.line, column, cause)

    def warn(self, kind: str, cause: str) -> None:
        self.table.remarks.add(kind, self.line, cause)

    def text(self, column: str) -> str:
        found = self.table.columns.get(column)
        return self.cells[found.at] if found and found.at < len(self.cells) else ""

    def has(self, column: str) -> bool:
        """Whether it holds more than a blank or a dash."""
        return self.text(column).lower() not in NOTHING

    def flag(self, column: str) -> bool:
        if (word := self.text(column).lower()) not in (*YES, *NO):
            self.complain(column, "write yes or no")
        return word in YES

    def id(self, column: str) -> str | None:
        if (text := self.text(column)) and not isinstance(text, Fault):
            return id_in(text)
        self.complain(column, "the id is missing")
        return None

    def spelt(self, name: str, known: Ids, what: str) -> str | None:
        """The known id that a name stands for."""
        found = known.find(name)
        if found is not None and found != name and not is_same_number(found, name):
            self.warn(f"{what} spelt", f"there is no {what} '{name[:40]}', so it is read as '{found[:40]}'")
        return found

    def group(self, column: str, known: Ids) -> int:
        """The number of what this row is a part of, where a second spelling would split it unnoticed."""
        name = self.id(column) or ""
        if (alike := known.find(name)) and not is_same_number(alike, name):
            both = f"are '{name[:40]}' and '{alike[:40]}' one {column}, or two?"
            self.complain(column, f"{both} Spell them the same, or rename one")
        return known.group(name)

    def member(self, column: str, known: Ids, what: str) -> int | None:
        if (name := self.id(column)) is None:
            return None
        if (found := self.spelt(name, known, what)) is None:
            alike = " or ".join(f"'{own[:40]}'" for own in known.like(name)[:2])
            self.complain(column, f"unknown {what} '{name[:40]}'" + f": is it {alike}?" * bool(alike))
        return None if found is None else known.numbers[found]

    def unit(self, column: str) -> str:
        """That of the value, or else that of its column."""
        found = self.table.columns.get(column)
        return without_unit(self.text(column))[1] or (found.unit if found else "")

    def real(self, column: str, signed: bool = False, text: str | None = None) -> Decimal | None:
        """Exactly as written, and without its unit. `text` is a part of the cell."""
        text = self.text(column) if text is None else text
        if not NUMBER.fullmatch(text):
            bare, unit = without_unit(text.replace("\u2212", "-"))
            bare = bare if NUMBER.fullmatch(bare) else Numeric(ungrouped(bare) or "")
            quantity = "gap" if column == "value" else column.partition(" ")[0]
            if not bare or (unit and unit not in UNITS_OF.get(quantity, ())):
                self.complain(column, no_number(text))
                return None
            text = bare
        if MAYBE_THOUSANDS.fullmatch(text) and not isinstance(text, Numeric) and not self._is_decimal(column, text):
            return None
        if (value := Decimal(text.replace(",", "."))) < 0 and not signed:
            self.complain(column, f"{text} is negative")
        elif abs(value) > MAX_NUMBER:
            self.complain(column, f"{text} is beyond the limit of {MAX_NUMBER}")
        else:
            return value
        return None

    def _is_decimal(self, column: str, text: str) -> bool:
        """Whether the mark in `1,500` or `1.500` is surely decimal, by the table's delimiter and its other numbers."""
        marks, semicolons = self.table.decimal_marks, self.table.header.delimiter == ";"
        both = f"is it {plain(Decimal(text.replace(',', '.')))} or {text.replace(',', '').replace('.', '')}?"
        own, other = (marks[","], marks["."]) if "," in text else (marks["."], marks[","])
        is_usual = semicolons == ("," in text)  # semicolons go with decimal commas
        if (other and ("." in text or not own)) or not (own or is_usual):
            cause = f"'{text}' is ambiguous: {both} Write it without a thousands mark, or with a fourth decimal"
            self.complain(column, cause)
            return False
        return True

    def number(self, column: str, text: str | None = None) -> Decimal | None:
        """A number from 0 that will be compared exactly."""
        value = self.real(column, text=text)
        if value is not None and -int(value.as_tuple().exponent) > MOST_DECIMALS:
            value = numbers.without_noise(value)
            if decimals_of([value]) > MOST_DECIMALS:
                self.complain(column, f"{value} has more than {MOST_DECIMALS} decimals")
                return None
        return value

    def whole(self, column: str, most: int = MAX_NUMBER) -> int | None:
        value = self.real(column)
        if value is not None and (value != int(value) or value > most):
            self.complain(column, f"{self.text(column)} is not a whole number up to {most:,}")
            return None
        return None if value is None else int(value)

    def amount(self, column: str) -> float:
        """A damage or a traffic, which is 0 where none is given."""
        if not self.has(column):
            return 0.0
        return float((self.real(column) or Decimal()).scaleb({"%": -2, "mErlang": -3}.get(self.unit(column), 0)))
