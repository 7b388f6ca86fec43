"""constraints.csv of radio links: gaps, forbidden distances, remainders, and rules of polarisation."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from solvers.formats.sheets.form import Form
from solvers.formats.sheets.ids import Ids
from solvers.formats.sheets.lists import Lists
from solvers.formats.sheets.matrix import MatrixTable
from solvers.formats.sheets.table import Row
from solvers.formats.tables.common import Folder, Repeats, Sheets, Weight, weight_in, write_weight
from solvers.formats.tables.pairs import pair_tables
from solvers.formats.tables.spectrum import Spectrum
from solvers.model.links.network import LinkNetwork, Pairs, Rule
from solvers.model.links.rules import ENDLESS, Crossings, Remainders, crossing_of
from solvers.model.scale import Scale

MODULO, SAME, CROSSED = "not modulo", "same polarisation", "crossed polarisation"
RULES: dict[str, Any] = {
    "at least": Rule.AT_LEAST,
    "exactly": Rule.EXACTLY,
    "not": Rule.NOT,
    "at most": Rule.AT_MOST,
    MODULO: MODULO,
    SAME: SAME,
    CROSSED: CROSSED,
}
OTHER_WORDS: dict[str, Any] = {
    **dict.fromkeys((">=", "≥", "min", "minimum"), Rule.AT_LEAST),
    **dict.fromkeys(("<=", "≤", "max", "maximum"), Rule.AT_MOST),
    **dict.fromkeys(("=", "==", "exact", "equal"), Rule.EXACTLY),
    **dict.fromkeys(("!=", "<>", "≠"), Rule.NOT),
    "not mod": MODULO,
    **dict.fromkeys(("equal polarisation", "co polar", "copolar"), SAME),
    **dict.fromkeys(("crossed", "different polarisation", "opposite polarisation", "cross polar"), CROSSED),
}
CONSTRAINTS = Form("constraints", ("first", "second", "gap"), ("rule", "weight", "crossed_gap"))


class ConstraintRow(NamedTuple):
    first: int
    second: int
    rule: Any
    gap: Decimal
    crossed_gap: Decimal | None
    weight: Decimal

    @property
    def is_polarised(self) -> bool:
        return self.crossed_gap is not None or self.rule in (SAME, CROSSED)


def read_constraints(
    folder: Folder, ids: Ids, spectrum: Spectrum, repeats: Repeats, needed: bool
) -> list[ConstraintRow]:
    found = []
    for _, table in pair_tables(folder, CONSTRAINTS, ids, "link", spectrum, needed):
        lists, in_matrix = Lists(table, "gap"), set[tuple[Any, ...]]()
        for row in table:
            a, b = (row.member(column, ids, "link") for column in ("first", "second"))
            if a == b and not row.has("gap") and not row.has("rule"):  # the diagonal of a matrix, an entry to a row
                continue
            rule = _rule(row)
            gaps, crossed_gap = _gaps(row, rule, spectrum, lists), _crossed_gap(row, rule, spectrum)
            weight = weight_in(row)
            if a is None or b is None:
                continue
            if a == b and isinstance(table, MatrixTable):
                row.warn("diagonal", "the diagonal of this matrix is not read: a link has one frequency")
                continue
            if rule == MODULO and not all(gaps):
                row.complain("gap", f"under the rule '{MODULO}' this is the divisor, which cannot be 0")
            is_void = rule is Rule.AT_LEAST and not any(gaps) and not crossed_gap
            if a == b and not is_void:
                row.complain("second", "a link cannot be constrained against itself")
            for gap in gaps if a != b else ():
                key = min(a, b), max(a, b), rule, gap, crossed_gap
                if key not in in_matrix and (is_void or repeats.counts(row, key, weight)):
                    found.append(ConstraintRow(a, b, rule, gap, crossed_gap, weight))
                if isinstance(table, MatrixTable):
                    in_matrix.add(key)
    return found


def _rule(row: Row) -> Any:
    word = " ".join(re.sub("[-_]", " ", row.text("rule").lower()).replace("polariz", "polaris").split()) or "at least"
    if (rule := RULES.get(word, OTHER_WORDS.get(word.lstrip("'")))) is None:
        row.complain("rule", f"'{row.text('rule')[:40]}' is none of: {', '.join(RULES)}")
    return rule


def _gaps(row: Row, rule: Any, spectrum: Spectrum, lists: Lists) -> list[Decimal]:
    """Only under the rule `not` may there be several."""
    text = row.text("gap")
    if rule is None and not text:
        return []
    if rule in (SAME, CROSSED):
        if row.has("gap") and row.real("gap"):
            row.complain("gap", f"the rule '{rule}' has no gap; give that a row of its own")
        return [Decimal()]
    if rule is not Rule.NOT or not re.search(r"[0-9][^0-9]+[0-9]", text):
        return [] if (gap := spectrum.distance(row, "gap")) is None else [gap]
    found = (spectrum.as_distance(row, "gap", value) for value in lists.values(row, "distances"))
    return [value for value in dict.fromkeys(found) if value is not None]


def _crossed_gap(row: Row, rule: Any, spectrum: Spectrum) -> Decimal | None:
    if not row.has("crossed_gap"):
        return None
    if rule is not Rule.AT_LEAST:
        row.complain("crossed_gap", "only the rule 'at least' has a crossed gap")
    return spectrum.distance(row, "crossed_gap")


def constraints_on(constraints: Sequence[ConstraintRow], scale: Scale, weight: Weight) -> dict[str, Any]:
    """Three fields of a network."""
    pairs, crossings, remainders = [], [], []
    for a, b, rule, gap, crossed_gap, cost in constraints:
        if rule in (SAME, CROSSED):
            crossings.append((weight(cost), a, b, *crossing_of(rule == CROSSED)))
        elif rule == MODULO:
            remainders.append((weight(cost), a, b, scale.gap(gap)))
        elif crossed_gap is not None:
            crossings.append((weight(cost), a, b, scale.gap(gap), scale.gap(crossed_gap)))
        else:
            pairs.append((a, b, rule, scale.gap(gap), weight(cost)))
    return {
        "pairs": Pairs.from_rows(pairs),
        "crossings": Crossings.from_rows(crossings),
        "remainders": Remainders.from_rows(remainders),
    }


def constraint_sheet(network: LinkNetwork) -> Sheets:
    scale, ids, header = network.scale, network.ids, ("first", "second", "rule", "gap", "weight")
    rows: list[Any] = [
        (ids[a], ids[b], list(RULES)[rule], scale.distance(gap), write_weight(scale, cost))
        for a, b, rule, gap, cost in zip(*network.pairs, strict=True)
    ]
    for cost, a, b, modulus in zip(*network.remainders.columns, strict=True):
        rows.append((ids[a], ids[b], MODULO, scale.distance(modulus), write_weight(scale, cost)))
    if not network.is_polarised:
        return {"constraints": (header, rows)}
    rows = [(*row, "") for row in rows]
    for cost, a, b, *gaps in zip(*network.crossings.columns, strict=True):
        rule = "at least" if ENDLESS not in gaps else CROSSED if gaps[0] == ENDLESS else SAME
        gap, crossed_gap = ("", "") if ENDLESS in gaps else map(scale.distance, gaps)
        rows.append((ids[a], ids[b], rule, gap, write_weight(scale, cost), crossed_gap))
    return {"constraints": ((*header, "crossed_gap"), rows)}
