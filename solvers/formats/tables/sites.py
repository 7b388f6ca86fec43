"""Which cells share a site, although its name is spelt in several ways or left blank."""

import math
from collections import Counter
from collections.abc import Sequence

from solvers.formats.sheets.ids import Ids, is_same_number
from solvers.formats.sheets.table import Row

DASHES = "-\u2013\u2014"
"""A cell with only these has no site. A word such as NA may be a site's name."""
WIDEST_SITE_KM = 0.5

Place = tuple[float, float] | None
"""In km, if it is known."""


def sites_of(rows: Sequence[Row], places: Sequence[Place]) -> list[str | None]:
    """None for a cell that stands alone."""
    known, sites = Ids(), list[str | None]()
    first: dict[str, int] = {}
    for k, row in enumerate(rows):
        if not row.text("site").strip(DASHES) or (name := row.id("site")) is None:
            sites.append(None)
            continue
        for alike in () if name in known else known.like(name):
            here, there = places[k], places[first[alike]]
            if not is_same_number(name, alike):
                if here and there and math.dist(here, there) > WIDEST_SITE_KM:
                    continue
                both = f"the site '{name[:40]}' is spelt almost like '{alike[:40]}'"
                row.warn("site spelt", f"{both} in {rows[first[alike]].where}, and is read as that")
            name = alike
            break
        known.add(name)
        first.setdefault(name, k)
        sites.append(name)
    return _with_blanks_filled(rows, sites, places)


def _with_blanks_filled(rows: Sequence[Row], sites: list[str | None], places: Sequence[Place]) -> list[str | None]:
    """Merged cells, saved as CSV, name each site once and leave the rows below it blank."""
    may_be_merged = sites[0] is not None and max(Counter(filter(None, sites)).values()) == 1
    above: int | None = None
    for k, row in enumerate(rows):
        if row.text("site"):
            above = k
        elif above is not None and (site := sites[above]) is not None:
            here, there = places[k], places[above]
            if there and (here == there if here else may_be_merged):
                sites[k] = site
            elif may_be_merged and not (here and there):
                both = f"is this cell on '{site[:40]}', as under merged cells, or does it stand alone?"
                row.complain("site", f"it is blank: {both} Write the site's name, or a dash")
    return sites
