"""A deployment: sites.csv, links.csv in the order of arrival, and settings.csv; gaps.csv for particular pairs."""

from collections import Counter
from decimal import Decimal
from itertools import product
from typing import Any

import numpy as np

from solvers.core.arrays import ints
from solvers.core.errors import InputError
from solvers.formats.table import Row
from solvers.formats.tables.common import Domains, Folder, Sheets, certain, frequencies_text, settings_sheet
from solvers.problems.deployment.scenario import DOMAINS, MOST_FREQUENCIES, MOST_LINKS, Gaps, Scenario, require_room

TABLES = ("sites", "links", "gaps", "settings")


def read_deployment(folder: Folder) -> Scenario:
    settings = folder.settings(("frequencies", *Gaps._fields))
    values, gaps = _spectrum(folder, settings)
    sites: dict[str, int] = {}
    links: dict[str, int] = {}
    positions = [
        [float(row.real(axis, signed=True) or 0) for axis in "xy"]
        for row in folder.named_rows("sites", sites, ("x", "y"))
    ]
    ends = _read_ends(folder, sites, links)
    rows = []
    for row in folder.rows("gaps", ("link", "other", "gap"), ("from", "other_from")):
        mine, theirs = (
            _paths(row, *columns, links, sites, ends) for columns in (("link", "from"), ("other", "other_from"))
        )
        gap = row.number("gap") or Decimal()
        rows += [(a, b, gap) for a, b in product(mine, theirs)]
    scale = folder.scale([*values, *gaps, *(row[2] for row in rows)])
    return Scenario(
        **folder.labels(settings),
        scale=scale,
        sites=tuple(sites),
        positions=np.array(positions),
        links=tuple(links),
        ends=np.array(ends, np.int64),
        domain=np.unique(ints(map(scale.gap, values))),
        gaps=Gaps(*map(scale.gap, gaps)),
        pair_gaps=np.array([(a, b, scale.gap(gap)) for a, b, gap in rows], np.int64).reshape(-1, 3),
    )


def _spectrum(folder: Folder, settings: dict[str, Row]) -> tuple[list[Decimal], list[Decimal]]:
    """The papers' gaps are the default only with the papers' domains."""
    row = settings.get("frequencies")
    built_in = DOMAINS.get(row.text("value").upper()) if row else None
    missing = [key for key in ("frequencies", *Gaps._fields) if key not in settings]
    if row is None or (missing and built_in is None):
        raise InputError.at(
            folder.files.get("settings", folder.path / "settings.csv"), None, f"it must give {', '.join(missing)}"
        )
    values = (
        Domains(folder).parse(row, "value") if built_in is None else [Decimal(value) for value in built_in.tolist()]
    )
    if not row.table.problems and not 0 < len(set(values)) <= MOST_FREQUENCIES:
        row.complain("value", f"a deployment needs 1 to {MOST_FREQUENCIES} frequencies, not {len(set(values))}")
    row.table.finish()
    defaults = Gaps()._asdict().items()
    return values, [
        certain(row, settings[key].number("value")) if key in settings else Decimal(gap) for key, gap in defaults
    ]


def _read_ends(folder: Folder, sites: dict[str, int], links: dict[str, int]) -> list[list[Any]]:
    ends, names, degree = [], list(sites), Counter[int]()
    joined: dict[frozenset[int], str] = {}
    for row in folder.named_rows("links", links, ("first", "second")):
        if len(links) > MOST_LINKS:
            raise InputError.at(row.table.path, row.line, f"a deployment may have at most {MOST_LINKS:,} links")
        a, b = (row.member(column, sites, "site") for column in ("first", "second"))
        ends.append([a, b])
        if a is not None and b is not None:
            try:
                require_room(
                    row.text("id"), (names[a], names[b]), (degree[a], degree[b]), joined.get(frozenset((a, b)))
                )
            except InputError as error:
                row.complain("second", str(error))
            degree.update((a, b))
            joined[frozenset((a, b))] = row.text("id")
    return ends


def _paths(
    row: Row, column: str, sender: str, links: dict[str, int], sites: dict[str, int], ends: list[list[int]]
) -> list[int]:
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
    return {
        "sites": (
            ("id", "x", "y"),
            [(name, *place) for name, place in zip(sites, scenario.positions.tolist(), strict=True)],
        ),
        "links": (
            ("id", "first", "second"),
            [(name, sites[a], sites[b]) for name, (a, b) in zip(scenario.links, ends, strict=True)],
        ),
        "gaps": (
            ("link", "from", "other", "other_from", "gap"),
            [(*paths[a], *paths[b], scale.distance(gap)) for a, b, gap in scenario.pair_gaps.tolist()],
        ),
        **settings_sheet(scenario, frequencies=frequencies_text(scenario.domain, scale), **gaps),
    }
