"""Which carrier each cell of a sheet is on, and whether that is one of LTE or of NR."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solvers.formats.sheets import headers
from solvers.formats.sheets.numbers import plain
from solvers.formats.sheets.table import Row

LTE, NR = "LTE", "NR"
PCIS = {LTE: 504, NR: 1008}
"""3GPP TS 36.211, Section 6.11, and TS 38.211, Section 7.4.2.1."""
NUMBERED = ("earfcn", "nr_arfcn", "channel")
LEAST_NR_ARFCN = 100_000
"""All downlink bands of NR lie above this number, and all of LTE below."""
SLIPS = 0.1
"""Where nothing else tells, more than this share of PCIs past LTE's last show a network of NR."""


class Carrier(NamedTuple):
    technology: str
    name: str

    def __str__(self) -> str:
        return f"{self.technology} {self.name}".strip()


def read_carriers(
    rows: Sequence[Row], pcis: np.ndarray, offered: np.ndarray | None, given: str | None
) -> list[Carrier]:
    """Each cell's. `given` is the technology of the flag."""
    table = rows[0].table
    is_titled = any(re.match("nr|gnb|gnodeb|ssb", headers.key_of(title)) for title in table.header.titles)
    is_high = (pcis >= PCIS[LTE]).sum() > SLIPS * (pcis >= 0).sum() or (
        offered is not None and offered[-1] >= PCIS[LTE]
    )
    usual = given or (NR if is_titled or is_high else LTE)
    columns = [name for name in NUMBERED[:2] if name in table.columns] or NUMBERED[2:]
    columns = next((own for own in (columns, ["band"]) if any(row.has(name) for row in rows for name in own)), [])
    carriers = []
    for row in rows:
        filled = list(filter(row.has, columns))
        if columns and len(filled) != 1:
            row.complain(columns[0], f"which carrier is this cell on? Give {'only ' * bool(filled)}one")
        column = next(iter(filled), "")
        name = (
            f"band {row.text(column).lower()}" if column == "band" else plain(row.real(column) or 0) if column else ""
        )
        told = _technology(row, column, name)
        if told and given and told != given:
            row.complain(None, f"this is a cell of {told}, and --technology is {given}")
        carriers.append(Carrier(told or usual, name))
    return carriers


def _technology(row: Row, column: str, carrier: str) -> str | None:
    if word := row.text("technology").lower() * row.has("technology"):
        if not re.search("nr|5g|lte|4g|utra|[ft]dd", word):
            row.complain("technology", f"'{word[:40]}' is neither LTE nor NR; give each technology a sheet of its own")
        if word not in ("fdd", "tdd"):
            return NR if re.search("nr|5g", word) else LTE
    if column == "nr_arfcn":
        return NR
    if column in NUMBERED and re.search("arfcn|频点", row.table.title(column).lower()):
        return NR if float(carrier) >= LEAST_NR_ARFCN else LTE if column == "earfcn" else None
    band = row.text("band").lower()
    return NR if re.match("nr?[ _-]?[0-9]", band) else LTE if re.match("(b|l|lte)[ _-]?[0-9]", band) else None
