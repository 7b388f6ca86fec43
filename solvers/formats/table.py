"""Writing a table as CSV."""

import csv
import io
from collections.abc import Iterable, Sequence

from solvers.formats.sheets.ids import ESCAPED
from solvers.formats.sheets.numbers import NUMBER


def table_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """CSV in which text that a spreadsheet would run as a formula gets a leading apostrophe."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    for row in (header, *rows):
        writer.writerow([_as_text(cell) if isinstance(cell, str) else cell for cell in row])
    return buffer.getvalue()


def _as_text(cell: str) -> str:
    return f"'{cell}" if ESCAPED.match(cell) and not NUMBER.fullmatch(cell) else cell
