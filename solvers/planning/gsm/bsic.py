"""BSICs as a sheet writes them: as 8 NCC + BCC, as the two digits NCC and BCC, or in two columns."""

import numpy as np
from scipy.spatial import KDTree

from solvers.planning.assumptions import Practice
from solvers.planning.gsm.sheet import CellSheet

BASES = {"decimal": 8, "octal": 10}
"""What the NCC is multiplied by in the written number."""
COLUMNS = ("bsic", "ncc", "bcc")


class Bsics:
    """Where the values fit both notations, new ones are chosen that keep the NCC in both."""

    def __init__(self, cells: CellSheet, practice: Practice) -> None:
        self._rows, table = cells.rows, cells.table
        self.are_planned = practice.ncc is not None or any(name in table.columns for name in COLUMNS)
        most = {"bsic": 77, "ncc": 7, "bcc": 7}
        self._written = [
            [row.whole(name, most[name]) if row.has(name) else None for name in COLUMNS] for row in cells.rows
        ]
        self._bases = self._notations(practice.bsic_notation)
        table.finish()
        parts = [(ncc, bcc) if bsic is None else divmod(bsic, self._bases[0]) for bsic, ncc, bcc in self._written]
        known = [k for k, (ncc, _) in enumerate(parts) if ncc is not None]
        self._model = list(range(len(parts)))
        """The cell whose NCC each takes."""
        if known and practice.ncc is None:
            nearest = np.array(known)[KDTree(cells.places[known]).query(cells.places)[1]].tolist()
            self._model = [nearest[k] if ncc is None else k for k, (ncc, _) in enumerate(parts)]
        self.ncc = [(practice.ncc or 0) if (own := parts[k][0]) is None else own for k in self._model]
        self.today = [None if bcc is None else 8 * ncc + bcc for ncc, (_, bcc) in zip(self.ncc, parts, strict=True)]

    def _notations(self, named: str | None) -> list[int]:
        """The bases that all rows fit."""
        bases, told = [BASES[named]] if named else list(BASES.values()), f"--bsic-notation {named}" if named else ""
        for row, (bsic, *parts) in zip(self._rows, self._written, strict=True):
            if bsic is None:
                continue
            fitting = [base for base in BASES.values() if _fits(divmod(bsic, base), parts)]
            if not fitting:
                row.complain(
                    "bsic", f"{bsic} is no BSIC" + " with this NCC and BCC" * any(own is not None for own in parts)
                )
            elif not set(fitting) & set(bases):
                own = "8 NCC + BCC" if fitting == [8] else "the two digits NCC and BCC"
                row.complain("bsic", f"{bsic} can only be {own}, unlike {told}; write all BSICs in one way")
            elif len(fitting) < len(bases):
                bases, told = fitting, f"the {bsic} in {row.where}"
        return bases if any(own[0] is not None for own in self._written) else bases[:1]

    @property
    def notation(self) -> str:
        """The one that values are read and written in."""
        return next(name for name, base in BASES.items() if base == self._bases[0])

    @property
    def is_ambiguous(self) -> bool:
        """Whether some cell cannot have all BCCs for that reason."""
        return any(len(self.allowed(cell)) < 8 for cell in range(len(self.ncc)))

    def allowed(self, cell: int) -> list[int]:
        values, model = range(8 * self.ncc[cell], 8 * self.ncc[cell] + 8), self._written[self._model[cell]][0]
        if len(self._bases) == 1 or model is None:
            return list(values)
        return [value for value in values if value // 10 == model // 10 and value % 10 < 8]

    def number(self, bsic: int) -> int:
        """As the column BSIC has it."""
        return bsic // 8 * self._bases[0] + bsic % 8

    def text(self, bsic: int) -> str:
        """For a message."""
        if (columns := self._rows[0].table.columns.keys() & COLUMNS) and "bsic" not in columns:
            return f"{bsic // 8}-{bsic % 8}"
        return f"{self.number(bsic):0{1 + (self.notation == 'octal')}}"

    def values(self, cell: int, bsic: int) -> dict[str, int]:
        """By column. The sheet may lack one of them so far."""
        row, values = self._rows[cell], {"bsic": self.number(bsic), "ncc": bsic // 8, "bcc": bsic % 8}
        columns = [name for name in COLUMNS if name in row.table.columns]
        if not {"bsic", "bcc"} & set(columns):
            columns.append("bcc" if columns else "bsic")
        return {name: values[name] for name in columns if values[name] != self._written[cell][COLUMNS.index(name)]}


def _fits(parts: tuple[int, int], written: list[int | None]) -> bool:
    return all(part < 8 and own in (None, part) for part, own in zip(parts, written, strict=True))
