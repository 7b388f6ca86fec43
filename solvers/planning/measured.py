"""A measured matrix: the share of each victim that another cell disturbs, on the same and on an adjacent channel."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.formats.sheets import headers
from solvers.formats.sheets.form import Form
from solvers.formats.sheets.ids import Ids, id_in
from solvers.formats.sheets.matrix import MatrixTable, table_or_matrix
from solvers.formats.sheets.source import Sheet
from solvers.formats.sheets.table import InputTable
from solvers.formats.tables.folder import table_named
from solvers.formats.tables.relations import DAMAGES

MEASURED = Form("measured", ("cell", "other"), (*DAMAGES, "gap", "handover"), one_of=DAMAGES)


class Measured(NamedTuple):
    shares: tuple[dict[tuple[int, int], float], ...]  # as DAMAGES, by victim and interferer
    named: np.ndarray  # (cells,)


def read_measured(sheets: Sequence[Sheet], ids: Ids, has_traffic: bool) -> Measured:
    found = Measured(({}, {}), np.zeros(len(ids), np.bool_))
    for table in (_table(sheet, ids) for sheet in sheets):
        if has_traffic and headers.key_of(table.title("cell")).startswith(("source", "from")):
            cause = f"does the cell under '{table.title('cell')}' suffer the damage, or cause it?"
            raise table.error(f"{cause} Title the two columns victim and interferer")
        if isinstance(table, MatrixTable):
            found.named[[ids.numbers[own] for name in table.names if (own := ids.find(id_in(name)))]] = True
        for row in table:
            a, b = row.member("cell", ids, "cell"), row.member("other", ids, "cell")
            if row.has("gap") or row.flag("handover"):
                row.complain(None, "this is a rule. A measured matrix holds only shares; list neighbours apart")
            if a is None or b is None or a == b:
                continue
            found.named[[a, b]] = True
            for shares, column in (
                (own, name) for own, name in zip(found.shares, DAMAGES, strict=True) if row.has(name)
            ):
                if (share := row.amount(column)) > 1 or row.unit(column) == "Erlang":
                    how = "A measured matrix holds shares of the victim: from 0 to 1, or titled (%)"
                    row.complain(column, f"is {row.text(column)[:40]} a percentage, or traffic? {how}")
                elif shares.setdefault((a, b), share) != share:
                    row.complain(column, "this pair is there twice, with different values")
        table.finish()
    return found


def _table(sheet: Sheet, ids: Ids) -> InputTable:
    """A square matrix has the victims in its rows. Unless its corner or its name says otherwise, it is co-channel."""
    if not isinstance(table := table_or_matrix(sheet, MEASURED, ids, "cell"), MatrixTable):
        return table
    labels = [table.corner, *table.headings]
    named = [*headers.recognise(labels, MEASURED.name, MEASURED.optional), table_named(sheet.name) or ""]
    units = (title.unit for text in (*labels, sheet.name) for title in headers.readings(text))
    quantity = next((name for name in named if name in MEASURED.optional), DAMAGES[0])
    return table.holding(("cell", "other"), quantity, next((unit for unit in units if unit in ("%", "Erlang")), ""))
