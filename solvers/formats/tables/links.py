"""Radio links: links.csv, with cumulative.csv and curves.csv if sums are limited. Other rules are read beside this."""

from decimal import Decimal
from functools import cache
from typing import Any

import numpy as np

from solvers.formats.plan_table import letter_in
from solvers.formats.sheets.form import Form
from solvers.formats.sheets.ids import Ids
from solvers.formats.sheets.table import Row
from solvers.formats.tables.common import Folder, Repeats, Sheets, by_columns, settings_sheet, weight_in, write_weight
from solvers.formats.tables.constraints import constraint_sheet, constraints_on, read_constraints
from solvers.formats.tables.link_rules import FORMS, LinkRules, rule_sheets
from solvers.formats.tables.spectrum import NUMBERING, SETTINGS, Spectrum, domain_sheet, numbering_of
from solvers.model.arrays import ints
from solvers.model.errors import InputError
from solvers.model.links.network import HARD, Cumulative, LinkNetwork, Preassigned
from solvers.model.scale import Scale, decimals_of

TABLES = ("links", "constraints", "cumulative", "curves", "domains", "settings")
LINKS = Form("links", ("id", "frequencies"), ("current", "price", "polarisation"))
FREE = ("free", "any", "0", "0.0", "h/v", "either")
CUMULATIVE = Form("cumulative", ("victim", "threshold", "disturber", "curve"), ("constraint", "multiplier", "weight"))
CURVES = Form("curves", ("curve", "distance", "disturbance"))
MOST_CURVE_STEPS = 2_000_000
MOST_LOAD = 2**55

Curves = dict[str, list[tuple[Decimal, Decimal]]]
Sums = dict[str, tuple[tuple[int, Decimal, Decimal], list[tuple[int, Decimal, int]]]]


def read_links(folder: Folder) -> LinkNetwork:
    settings = folder.settings((*SETTINGS, NUMBERING, Repeats.SETTING))
    repeats = Repeats(folder, settings)
    labels, domains, ids = folder.labels(settings), Spectrum(folder, settings), Ids()
    domain_of, rows = [], []
    for row in folder.named_rows(domains.fitted(LINKS), ids):
        domain_of.append(domains.of(row))
        rows.append(row)
        if not domains.sets[domain_of[-1]] and row.text("frequencies") and not row.table.problems:
            row.complain("frequencies", "this domain is empty")
    domains.close()
    given = [
        (link, domains.frequency(row, "current") or Decimal(0), weight_in(row, "price", "frozen"))
        for link, row in enumerate(rows)
        if row.has("current") or row.has("price")
    ]
    rows[0].table.finish()
    constraints = read_constraints(folder, ids, domains, repeats, needed=not FORMS.keys() & folder.tables.keys())
    sets, current = cache(lambda number: set(domains.sets[number])), {link: value for link, value, _ in given}
    rules = LinkRules(
        folder, ids, domains, repeats, lambda link, value: value in sets(domain_of[link]) or current.get(link) == value
    )
    polarisation = _polarisation(rows, rules.is_polarised or any(own.is_polarised for own in constraints))
    curves = _read_curves(folder, domains)
    sums = _read_sums(folder, ids, Ids(curves), repeats)
    if curves and "cumulative" not in folder.tables and not folder.is_format_1:
        raise folder.missing(CUMULATIVE)

    distances = [distance for steps in curves.values() for distance, _ in steps]
    distances += [*rules.values, *(gap for own in constraints for gap in (own.gap, own.crossed_gap or own.gap))]
    scale = domains.scale([*current.values(), *distances])
    weights = [*(row[2] for row in given), *(head[2] for head, _ in sums.values())]
    weights += [*rules.weights, *(own.weight for own in constraints)]
    scale = scale._replace(weight_decimals=folder.scale(weights).decimals)

    def weight(value: Decimal) -> int:
        return HARD if value < 0 else int(value.scaleb(scale.weight_decimals))

    cumulative, load_decimals = _cumulative(folder, sums, curves, scale, weight)
    preassigned = [(link, *scale.wholes([value]), weight(price)) for link, value, price in given]
    return LinkNetwork(
        **labels,
        **rules.on(scale, weight),
        **constraints_on(constraints, scale, weight),
        polarisation=polarisation,
        scale=scale._replace(load_decimals=load_decimals),
        ids=tuple(ids),
        domains=domains.on(scale),
        domain_of=ints(domain_of),
        preassigned=Preassigned.from_rows(preassigned),
        cumulative=cumulative,
    )


def _polarisation(rows: list[Row], is_polarised: bool) -> np.ndarray | None:
    """A network is polarised only if a rule depends on that."""
    table = rows[0].table
    if is_polarised:
        given = (row.has("polarisation") and row.text("polarisation").lower() not in FREE for row in rows)
        letters = [letter_in(row) if fixed else None for row, fixed in zip(rows, given, strict=True)]
    elif "polarisation" in table.columns:
        cause = f"the column '{table.title('polarisation')}' is not read: no rule depends on polarisation"
        table.warn("polarisation", cause)
    table.finish()
    return ints((letter == "V") - (letter == "H") for letter in letters) if is_polarised else None


def _read_curves(folder: Folder, spectrum: Spectrum) -> Curves:
    """A disturbance holds from its distance up to the next row's."""
    names = Ids()
    curves: Curves = {}
    last: dict[str, Row] = {}
    for row in folder.rows(CURVES):
        name, distance, disturbance = row.id("curve"), spectrum.distance(row, "distance"), row.number("disturbance")
        if name is None or distance is None or disturbance is None:
            continue
        name = names.names[names.group(name)]
        steps, last[name] = curves.setdefault(name, []), row
        if distance <= steps[-1][0] if steps else distance != 0:
            row.complain("distance", "a curve's distances must start at 0 and rise")
        elif steps and disturbance > steps[-1][1]:
            row.complain("disturbance", "a disturbance cannot grow with distance")
        steps.append((distance, disturbance))
    for name, row in last.items():
        if curves[name][-1][1]:
            raise row.error(f"curve {name} must end with a disturbance of 0; is it cut off?")
    return curves


def _read_sums(folder: Folder, ids: Ids, curves: Ids, repeats: Repeats) -> Sums:
    sums: dict[Any, Any] = {}
    names = Ids()
    for row in folder.rows(CUMULATIVE):
        head = row.member("victim", ids, "link"), row.number("threshold"), weight_in(row)
        key = row.group("constraint", names) if row.text("constraint") else (head[0],)
        first, terms = sums.setdefault(key, (head, []))
        if head != first:
            row.complain("threshold", "the rows of one constraint must agree in victim, threshold and weight")
        multiplier = row.number("multiplier") if row.text("multiplier") else Decimal(1)
        term = row.member("disturber", ids, "link"), multiplier, row.member("curve", curves, "curve")
        if term[0] == head[0] and head[0] is not None:
            row.complain("disturber", "a link cannot disturb itself")
        if None in term or repeats.counts(row, (key, term), Decimal(1)):
            terms.append(term)
    return sums


def _cumulative(folder: Folder, sums: Sums, curves: Curves, scale: Scale, weight: Any) -> tuple[Cumulative, int]:
    """The sums in whole numbers, and by how many decimals their thresholds and disturbances were shifted for that."""
    by_multiplier = decimals_of(term[1] for _, terms in sums.values() for term in terms)
    by_curve = decimals_of(value for steps in curves.values() for _, value in steps)
    total = max(by_multiplier + by_curve, decimals_of(head[1] for head, _ in sums.values()))
    peaks = [steps[0][1] for steps in curves.values()]
    loads = [*peaks, *(head[1] + sum(m * (1 + peaks[c]) for _, m, c in terms) for head, terms in sums.values())]
    if sum(scale.gap(steps[-1][0]) for steps in curves.values()) > MOST_CURVE_STEPS:
        cause = f"the curves span more than {MOST_CURVE_STEPS:,} steps of frequency"
        raise InputError.at(folder.place("curves"), None, cause)
    if max(loads, default=Decimal()).scaleb(total) > MOST_LOAD:
        raise InputError.at(folder.place("curves"), None, "disturbances have too many digits to be added up exactly")
    tables = [
        np.repeat(
            ints(int(value.scaleb(total - by_multiplier)) for _, value in steps[:-1]),
            ints(np.diff([scale.gap(d) for d, _ in steps])),
        )
        for steps in curves.values()
    ]
    rows = []
    for (victim, threshold, cost), terms in sums.values():
        whole = [(link, int(multiplier.scaleb(by_multiplier)), curve) for link, multiplier, curve in terms]
        rows.append((victim, int(threshold.scaleb(total)), weight(cost), whole))
    return Cumulative.from_rows(rows, tables), total


def _repeats(network: LinkNetwork) -> bool:
    """Whether a rule with a weight, or a disturber of a sum, is there twice."""
    pairs, crossings, penalties, prices = network.pairs, network.crossings, network.penalties, network.prices
    sums, rules = network.cumulative, []
    for weight, one, other, *rest in (
        (pairs.weight, pairs.first, pairs.second, pairs.rule, pairs.distance),
        crossings.columns,
        network.remainders.columns,
        (prices.weight, prices.link, prices.link, prices.frequency),
    ):
        rules.append(np.column_stack([np.minimum(one, other), np.maximum(one, other), *rest])[weight > 0])
    ends = np.column_stack(penalties.columns[1:])
    in_order = np.where((penalties.first < penalties.second)[:, None], ends, np.roll(ends, 2, 1))
    rules.append(in_order[penalties.weight > 0])
    rules.append(np.column_stack([sums.owners, sums.disturber, sums.multiplier, sums.curve]))
    return any(len(np.unique(rows, axis=0)) < len(rows) for rows in rules)


def link_sheets(network: LinkNetwork) -> Sheets:
    scale, ids = network.scale, network.ids
    current: list[Any] = [""] * len(ids)
    price = current.copy()
    for link, value, weight in zip(*network.preassigned, strict=True):
        current[link], price[link] = scale.frequency(value), write_weight(scale, weight, "frozen")
    links = by_columns(
        id=ids,
        frequencies=[f"D{number + 1}" for number in network.domain_of],
        current=current,
        price=price,
        polarisation=None if network.polarisation is None else [("H", "", "V")[k + 1] for k in network.polarisation],
    )
    settings = numbering_of(network.domains, scale) | {Repeats.SETTING: "add" * _repeats(network)}
    return {
        "links": links,
        **constraint_sheet(network),
        **rule_sheets(network),
        **domain_sheet(network.domains, scale),
        **settings_sheet(network, **settings),
        **_sum_sheets(network),
    }


def _sum_sheets(network: LinkNetwork) -> Sheets:
    scale, ids, sums, sheets = network.scale, network.ids, network.cumulative, {}
    if len(sums.victim) or sums.curves:
        sheets["cumulative"] = by_columns(
            constraint=[f"S{k + 1}" for k in sums.owners],
            victim=[ids[link] for link in sums.victim[sums.owners]],
            threshold=map(scale.load, sums.threshold[sums.owners]),
            weight=[write_weight(scale, weight) for weight in sums.weight[sums.owners]],
            disturber=[ids[link] for link in sums.disturber],
            multiplier=sums.multiplier,
            curve=[f"T{k + 1}" for k in sums.curve],
        )
    steps: list[Any] = [
        (f"T{k + 1}", scale.distance(at), scale.load(curve[at]) if at < len(curve) else 0)
        for k, curve in enumerate(sums.curves)
        for at in [*np.flatnonzero(np.diff(curve, prepend=-1)).tolist(), len(curve)]
    ]
    return sheets | ({"curves": (CURVES.required, steps)} if steps else {})
