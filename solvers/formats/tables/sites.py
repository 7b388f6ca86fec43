"""Which cells share a site, although its name is spelt in several ways or left blank."""

from collections import Counter
from collections.abc import Hashable, Sequence

from solvers.formats.sheets.ids import Ids, is_same_number
from solvers.formats.sheets.table import Row

DASHES = "-\u2013\u2014"
"""A cell with only these has no site. A word such as NA may be a site's name."""


def sites_of(rows: Sequence[Row], places: Sequence[Hashable | None]) -> list[str | None]:
    """None for a cell that stands alone. `places` are the same for cells in one spot, and None where unknown."""
    known, sites = Ids(), list[str | None]()
    first: dict[str, int] = {}
    for k, row in enumerate(rows):
        name = row.id("site") if row.text("site").strip(DASHES) else None
        if name is not None and name not in known and (alike := known.like(name)):
            at = first[alike[0]]
            apart = None not in (places[k], places[at]) and places[k] != places[at]
            both = f"the site '{name[:40]}' is spelt almost like '{alike[0][:40]}' in line {rows[at].line}"
            if is_same_number(name, alike[0]):
                name = alike[0]
            elif apart:
                row.warn("sites apart", f"{both}, but lies elsewhere, so they are read as two sites")
            else:
                row.warn("site spelt", f"{both}, so they are read as one site. If they are two, rename one")
                name = alike[0]
        if name is not None:
            known.add(name)
            first.setdefault(name, k)
        sites.append(name)
    return _with_blanks_filled(rows, sites, places)


def _with_blanks_filled(
    rows: Sequence[Row], sites: list[str | None], places: Sequence[Hashable | None]
) -> list[str | None]:
    """Merged cells, saved as CSV, name each site once and leave the rows below it blank."""
    merged = sites[0] is not None and max(Counter(filter(None, sites)).values()) == 1
    above: int | None = None
    for k, row in enumerate(rows):
        if row.text("site"):
            above = k
        elif above is not None and sites[above] is not None:
            site, placed = f"'{(sites[above] or '')[:40]}'", None not in (places[k], places[above])
            if places[k] == places[above] if placed else merged:
                sites[k] = sites[above]
                row.warn(
                    "filled",
                    f"the site is blank, as under merged cells, so it is read as {site} from above. "
                    "If this cell stands alone, give it a site of its own",
                )
            elif not placed:
                row.warn(
                    "alone",
                    f"the site is blank, so this cell stands alone. If it is on {site}, like the one above, write that",
                )
    return sites
