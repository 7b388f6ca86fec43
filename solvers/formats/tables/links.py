"""Radio links: links.csv and constraints.csv; cumulative.csv and curves.csv if sums are limited."""

from decimal import Decimal
from typing import Any

import numpy as np

from solvers.core.arrays import ints
from solvers.core.errors import InputError
from solvers.core.scale import Scale, decimals_of
from solvers.formats.table import Row
from solvers.formats.tables.common import Domains, Folder, Sheets, domain_sheet, settings_sheet
from solvers.problems.links.network import HARD, Cumulative, LinkNetwork, Pairs, Preassigned, Rule

TABLES = ("links", "constraints", "cumulative", "curves", "domains", "settings")
RULES = {"at least": Rule.AT_LEAST, "exactly": Rule.EXACTLY, "not": Rule.NOT}
MOST_CURVE_STEPS = 2_000_000
MOST_LOAD = 2**55

Curves = dict[str, list[tuple[Decimal, Decimal]]]
Sums = dict[str, tuple[tuple[int, Decimal, Decimal], list[tuple[int, Decimal, int]]]]

_HARD = Decimal(HARD)


def _weight(row: Row, column: str, word: str) -> Decimal:
    return _HARD if row.text(column).lower() in ("", word) else row.number(column) or Decimal(0)


def read_links(folder: Folder) -> LinkNetwork:
    labels, domains = folder.labels(folder.settings(())), Domains(folder)
    ids: dict[str, int] = {}
    domain_of, given = [], []
    for row in folder.named_rows("links", ids, ("frequencies",), ("current", "price")):
        domain_of.append(domains.of(row))
        if not domains.sets[domain_of[-1]] and row.text("frequencies") and not row.table.problems:
            row.complain("frequencies", "this domain is empty")
        if row.text("current") or row.text("price"):
            given.append((len(ids) - 1, row.number("current") or Decimal(0), _weight(row, "price", "frozen")))
    pairs = _read_constraints(folder, ids)
    curves = _read_curves(folder)
    sums = _read_sums(folder, ids, {name: k for k, name in enumerate(curves)})

    distances = [distance for steps in curves.values() for distance, _ in steps]
    scale = folder.scale([*domains.values(), *(row[1] for row in given), *(row[3] for row in pairs), *distances])
    weights = [*(row[2] for row in given), *(row[4] for row in pairs), *(head[2] for head, _ in sums.values())]
    scale = scale._replace(weight_decimals=folder.scale(weights).decimals)

    def weight(value: Decimal) -> int:
        return HARD if value < 0 else int(value.scaleb(scale.weight_decimals))

    cumulative, load_decimals = _cumulative(folder, sums, curves, scale, weight)
    return LinkNetwork(
        **labels,
        scale=scale._replace(load_decimals=load_decimals),
        ids=tuple(ids),
        domains=domains.on(scale),
        domain_of=ints(domain_of),
        pairs=Pairs.from_rows([(a, b, rule, scale.gap(gap), weight(cost)) for a, b, rule, gap, cost in pairs]),
        preassigned=Preassigned.from_rows([(link, scale.gap(value), weight(price)) for link, value, price in given]),
        cumulative=cumulative,
    )


def _read_constraints(folder: Folder, ids: dict[str, int]) -> list[tuple[Any, ...]]:
    pairs = []
    for row in folder.rows("constraints", ("first", "second", "gap"), ("rule", "weight"), needed=True):
        a, b = (row.member(column, ids, "link") for column in ("first", "second"))
        word = " ".join(row.text("rule").lower().replace("-", " ").replace("_", " ").split()) or "at least"
        if a == b and a is not None:
            row.complain("second", "a link cannot be constrained against itself")
        if word not in RULES:
            row.complain("rule", f"'{row.text('rule')[:40]}' is none of: {', '.join(RULES)}")
        pairs.append((a, b, RULES.get(word), row.number("gap"), _weight(row, "weight", "hard")))
    return pairs


def _read_curves(folder: Folder) -> Curves:
    """A disturbance holds from its distance up to the next row's."""
    curves: Curves = {}
    last: dict[str, Row] = {}
    for row in folder.rows("curves", ("curve", "distance", "disturbance")):
        name, distance, disturbance = row.id("curve"), row.number("distance"), row.number("disturbance")
        if name is None or distance is None or disturbance is None:
            continue
        steps, last[name] = curves.setdefault(name, []), row
        if distance <= steps[-1][0] if steps else distance != 0:
            row.complain("distance", "a curve's distances must start at 0 and rise")
        elif steps and disturbance > steps[-1][1]:
            row.complain("disturbance", "a disturbance cannot grow with distance")
        steps.append((distance, disturbance))
    for name, row in last.items():
        if curves[name][-1][1]:
            raise InputError.at(
                row.table.path, row.line, f"curve {name} must end with a disturbance of 0; is it cut off?"
            )
    return curves


def _read_sums(folder: Folder, ids: dict[str, int], curves: dict[str, int]) -> Sums:
    sums: dict[Any, Any] = {}
    for row in folder.rows(
        "cumulative", ("victim", "threshold", "disturber", "curve"), ("constraint", "multiplier", "weight")
    ):
        head = row.member("victim", ids, "link"), row.number("threshold"), _weight(row, "weight", "hard")
        first, terms = sums.setdefault(row.id("constraint") if row.text("constraint") else (head[0],), (head, []))
        if head != first:
            row.complain("threshold", "the rows of one constraint must agree in victim, threshold and weight")
        multiplier = row.number("multiplier") if row.text("multiplier") else Decimal(1)
        terms.append((row.member("disturber", ids, "link"), multiplier, row.member("curve", curves, "curve")))
        if terms[-1][0] == head[0] and head[0] is not None:
            row.complain("disturber", "a link cannot disturb itself")
    return sums


def _cumulative(folder: Folder, sums: Sums, curves: Curves, scale: Scale, weight: Any) -> tuple[Cumulative, int]:
    """With the decimals of its loads."""
    by_multiplier = decimals_of(term[1] for _, terms in sums.values() for term in terms)
    by_curve = decimals_of(value for steps in curves.values() for _, value in steps)
    total = max(by_multiplier + by_curve, decimals_of(head[1] for head, _ in sums.values()))
    peaks = [steps[0][1] for steps in curves.values()]
    loads = [*peaks, *(head[1] + sum(m * (1 + peaks[c]) for _, m, c in terms) for head, terms in sums.values())]
    if sum(scale.gap(steps[-1][0]) for steps in curves.values()) > MOST_CURVE_STEPS:
        raise InputError.at(
            folder.files["curves"], None, f"the curves span more than {MOST_CURVE_STEPS:,} steps of frequency"
        )
    if max(loads, default=Decimal()).scaleb(total) > MOST_LOAD:
        raise InputError.at(folder.files["curves"], None, "disturbances have too many digits to be added up exactly")
    tables = [
        np.repeat(
            ints(int(value.scaleb(total - by_multiplier)) for _, value in steps[:-1]),
            ints(np.diff([scale.gap(d) for d, _ in steps])),
        )
        for steps in curves.values()
    ]
    rows = [
        (
            victim,
            int(threshold.scaleb(total)),
            weight(cost),
            [(link, int(m.scaleb(by_multiplier)), c) for link, m, c in terms],
        )
        for (victim, threshold, cost), terms in sums.values()
    ]
    return Cumulative.from_rows(rows, tables), total


def link_sheets(network: LinkNetwork) -> Sheets:
    scale, ids, sums = network.scale, network.ids, network.cumulative

    def weight(value: int, word: str = "hard") -> Any:
        return word if value == HARD else scale.weight(int(value))

    given = {
        link: (scale.frequency(value), weight(price, "frozen"))
        for link, value, price in zip(*network.preassigned, strict=True)
    }
    links: list[Any] = [(name, f"D{network.domain_of[k] + 1}", *given.get(k, ("", ""))) for k, name in enumerate(ids)]
    pairs: list[Any] = [
        (ids[a], ids[b], list(RULES)[rule], scale.distance(gap), weight(cost))
        for a, b, rule, gap, cost in zip(*network.pairs, strict=True)
    ]
    sheets = {
        "links": (("id", "frequencies", "current", "price"), links),
        "constraints": (("first", "second", "rule", "gap", "weight"), pairs),
        **domain_sheet(network.domains, scale),
        **settings_sheet(network),
    }
    if len(sums.victim):
        sheets["cumulative"] = (
            ("constraint", "victim", "threshold", "weight", "disturber", "multiplier", "curve"),
            [
                (
                    f"S{k + 1}",
                    ids[victim],
                    scale.load(sums.threshold[k]),
                    weight(sums.weight[k]),
                    ids[sums.disturber[t]],
                    sums.multiplier[t],
                    f"T{sums.curve[t] + 1}",
                )
                for k, victim in enumerate(sums.victim)
                for t in sums.terms(k)
            ],
        )
    if sums.curves:
        sheets["curves"] = (
            ("curve", "distance", "disturbance"),
            [
                (f"T{k + 1}", scale.distance(at), scale.load(curve[at]) if at < len(curve) else 0)
                for k, curve in enumerate(sums.curves)
                for at in [*np.flatnonzero(np.diff(curve, prepend=-1)).tolist(), len(curve)]
            ],
        )
    return sheets
