"""A deployment: sites.csv, links.csv in the order of arrival, and settings.csv; gaps.csv for particular pairs."""

from collections import Counter
from dataclasses import replace
from decimal import Decimal
from itertools import product
from typing import Any

import numpy as np

from solvers.formats.sheets import headers
from solvers.formats.sheets.form import Form, fits
from solvers.formats.sheets.ids import Ids
from solvers.formats.sheets.places import positions_of
from solvers.formats.sheets.table import Row
from solvers.formats.tables.common import Folder, Sheets, by_columns, settings_sheet
from solvers.formats.tables.pairs import pair_tables
from solvers.formats.tables.spectrum import SETTINGS, Spectrum, frequencies_text
from solvers.model.arrays import ints
from solvers.model.deployment.scenario import (
    DOMAINS,
    DUPLEX_RULES,
    MOST_FREQUENCIES,
    MOST_LINKS,
    Gaps,
    Scenario,
    require_room,
)
from solvers.model.errors import InputError, errors_at

TABLES = ("sites", "links", "gaps", "settings")
SITES = Form("sites", ("id", "x", "y"))
LINKS = Form("links", ("id", "first", "second"))
GAPS = Form("gaps", ("link", "other", "gap"), ("from", "other_from"))


def read_deployment(folder: Folder) -> Scenario:
    settings = folder.settings((*SETTINGS, *Gaps._fields, "duplex_rule"))
    spectrum, sites, links = Spectrum(folder, settings), Ids(), Ids()
    gaps = _read_spectrum(folder, spectrum)
    on_globe = replace(SITES, required=("id", "latitude", "longitude"))
    sheet = folder.tables["sites"]
    site_rows = list(folder.named_rows(on_globe if fits(sheet, on_globe) and not fits(sheet, SITES) else SITES, sites))
    positions, degrees = positions_of(site_rows, needed=True)
    site_rows[0].table.finish()
    ends = _read_ends(folder, sites, links)
    rows = []
    for _, table in pair_tables(folder, GAPS, links, "link", spectrum, needed=False):
        for row in table:
            mine = _paths(row, "link", "from", links, sites, ends)
            theirs = _paths(row, "other", "other_from", links, sites, ends)
            gap = spectrum.distance(row, "gap") or Decimal()
            rows += [(a, b, gap) for a, b in product(mine, theirs)]
    values, rule = spectrum.values(), _duplex_rule(settings.get("duplex_rule"))
    scale, labels = folder.scale([*values, *gaps, *(row[2] for row in rows)]), folder.labels(settings)
    line = settings["duplex_rule"].line if "duplex_rule" in settings else None
    with errors_at(folder.place("settings"), line):  # all but the duplex rule has been checked row by row
        return Scenario(
            **labels,
            scale=scale,
            sites=tuple(sites),
            positions=positions,
            links=tuple(links),
            ends=np.array(ends, np.int64),
            domain=np.unique(ints(map(scale.gap, values))),
            gaps=Gaps(*map(scale.gap, gaps)),
            pair_gaps=np.array([(a, b, scale.gap(gap)) for a, b, gap in rows], np.int64).reshape(-1, 3),
            duplex_rule=rule,
            degrees=degrees,
        )


def _duplex_rule(row: Row | None) -> str:
    """Any other word is left for the scenario to refuse."""
    if row is None:
        return DUPLEX_RULES[0]
    for rule in DUPLEX_RULES:
        if headers.key_of(row.text("value")) in (headers.key_of(rule), rule.removesuffix("ly")):
            return rule
    return row.text("value")


def _read_spectrum(folder: Folder, spectrum: Spectrum) -> list[Decimal]:
    """Returns the four gaps. The papers' gaps are the default only with the papers' domains."""
    settings = spectrum.settings
    row = settings.get("frequencies")
    built_in = DOMAINS.get((row.text("value") if row else folder.band or "").upper())
    missing = ["frequencies"] * (row is None and folder.band is None)
    missing += [key for key in Gaps._fields if key not in settings]
    if missing and built_in is None:
        raise InputError.at(folder.place("settings"), None, f"it must give {', '.join(missing)}")
    count = len(set(spectrum.sets[spectrum.band(values=None if built_in is None else built_in.tolist())]))
    spectrum.close()
    if count > MOST_FREQUENCIES:
        cause = f"a deployment needs 1 to {MOST_FREQUENCIES} frequencies, not {count}"
        raise InputError.at(folder.place("settings"), row.line if row else None, cause)
    given = [spectrum.setting(key) for key in Gaps._fields]
    return [Decimal(usual) if own is None else own for own, usual in zip(given, Gaps(), strict=True)]


def _read_ends(folder: Folder, sites: Ids, links: Ids) -> list[list[Any]]:
    ends, names, degree = [], sites.names, Counter[int]()
    for row in folder.named_rows(LINKS, links):
        if len(links) > MOST_LINKS:
            raise row.error(f"a deployment may have at most {MOST_LINKS:,} links")
        a, b = (row.member(column, sites, "site") for column in ("first", "second"))
        ends.append([a, b])
        if a is not None and b is not None:
            try:
                require_room(row.text("id"), (names[a], names[b]), (degree[a], degree[b]))
            except InputError as error:
                row.complain("second", str(error))
            degree.update((a, b))
    return ends


def _paths(row: Row, column: str, sender: str, links: Ids, sites: Ids, ends: list[list[int]]) -> list[int]:
    """Both of a link's paths, unless the row names the site that sends one."""
    link = row.member(column, links, "link")
    if link is None or not row.text(sender):
        return [] if link is None else [2 * link, 2 * link + 1]
    if (site := row.member(sender, sites, "site")) is not None and site not in ends[link]:
        row.complain(sender, f"link {row.text(column)} is not at site {row.text(sender)}")
    return [2 * link + direction for direction in (0, 1) if ends[link][direction] == site]


def deployment_sheets(scenario: Scenario) -> Sheets:
    scale, sites, ends = scenario.scale, scenario.sites, scenario.ends.tolist()
    paths = [(name, sites[site]) for name, pair in zip(scenario.links, ends, strict=True) for site in pair]
    gaps = {name: scale.distance(gap) for name, gap in scenario.gaps._asdict().items()}
    rule = {"duplex_rule": scenario.duplex_rule} if scenario.exact_duplex else {}
    axes = ("x", "y") if scenario.degrees is None else ("latitude", "longitude")
    between = [(*paths[a], *paths[b], scale.distance(gap)) for a, b, gap in scenario.pair_gaps.tolist()]
    return {
        "sites": by_columns(id=sites, **dict(zip(axes, scenario.given_places.T.tolist(), strict=True))),
        "links": by_columns(id=scenario.links, first=[sites[a] for a, _ in ends], second=[sites[b] for _, b in ends]),
        "gaps": (("link", "from", "other", "other_from", "gap"), between),
        **settings_sheet(scenario, frequencies=frequencies_text(scenario.domain, scale), **gaps, **rule),
    }
