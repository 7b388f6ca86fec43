"""The further tables of radio links: levels.csv, penalties.csv and intermodulation.csv."""

import re
from collections.abc import Callable
from decimal import Decimal
from functools import cache
from itertools import pairwise, permutations
from typing import Any

import numpy as np

from solvers.formats.sheets import headers
from solvers.formats.sheets.form import Form
from solvers.formats.sheets.ids import Ids
from solvers.formats.sheets.table import InputTable, Row
from solvers.formats.tables.common import Folder, Repeats, Sheets, Weight, weight_in, write_weight
from solvers.formats.tables.spectrum import Spectrum
from solvers.model.errors import InputError
from solvers.model.links.network import LinkNetwork
from solvers.model.links.rules import Levels, Penalties, Prices, Products
from solvers.model.scale import Scale

LEVELS = Form("levels", ("first", "second"), series=("crossed_level", "level"), one_of=("level",))
PENALTIES = Form("penalties", ("link", "frequency"), ("other", "other_frequency", "weight"))
INTERMODULATION = Form("intermodulation", ("site", "link", "role"), ("gap", "weight"))
FORMS = {form.name: form for form in (LEVELS, PENALTIES, INTERMODULATION)}
ROLES = {
    **dict.fromkeys(("sends", "send", "sent", "sender", "transmits", "transmit", "transmitter", "tx"), "sends"),
    **dict.fromkeys(("receives", "receive", "received", "receiver", "rx"), "receives"),
}
MOST_PRODUCTS = 1_000_000


class LinkRules:
    """They are read as decimals, and become whole numbers once the instance's scale is known."""

    def __init__(
        self, folder: Folder, ids: Ids, spectrum: Spectrum, repeats: Repeats, may_have: Callable[[int, Decimal], bool]
    ) -> None:
        self._folder, self._ids, self._spectrum = folder, ids, spectrum
        self.values, self.weights = set[Decimal](), set[Decimal]()
        """Every frequency and gap, and every weight."""
        self.is_polarised = False
        columns = cache(_level_columns)
        self._levels = [level for row in folder.rows(LEVELS) if (level := self._level(row, *columns(row.table)))]
        self._penalties = self._read_penalties(repeats, may_have)
        self._sites = self._read_sites()

    def _level(self, row: Row, plain: list[str], crossed: list[str]) -> tuple[int, int, list[Decimal]] | None:
        a, b = (row.member(column, self._ids, "link") for column in ("first", "second"))
        gaps = [self._spectrum.distance(row, column) for column in plain]
        given = any(map(row.has, crossed))
        gaps += [self._spectrum.distance(row, column) for column in crossed] if given else gaps
        if a is None or b is None or len(known := [gap for gap in gaps if gap is not None]) < len(gaps):
            return None
        if a == b:
            row.complain("second", "a link cannot be constrained against itself")
        for columns, own in ((plain, known[: len(plain)]), (crossed * given, known[len(plain) :])):
            for column, (before, gap) in zip(columns[1:], pairwise(own), strict=False):
                if gap > before:
                    row.complain(column, f"the gap rises from {before} to {gap}, but each level must relax the last")
        self.values.update(known)
        self.is_polarised |= given
        return a, b, known

    def _read_penalties(
        self, repeats: Repeats, may_have: Callable[[int, Decimal], bool]
    ) -> list[tuple[Decimal, tuple[Any, ...]]]:
        """The table may have millions of rows, so what two cells say is worked out once."""
        found, known = [], dict[tuple[str, ...], Any]()

        def end(row: Row, link: str, frequency: str) -> tuple[int, Decimal, bool] | None:
            if (key := (frequency, row.text(link), row.text(frequency))) not in known:
                who, value = row.member(link, self._ids, "link"), self._spectrum.frequency(row, frequency)
                if who is None or value is None:
                    return None
                known[key] = who, value, may_have(who, value)
            return known[key]

        for row in self._folder.rows(PENALTIES):
            is_pair = row.has("other") or row.has("other_frequency")
            ends = (end(row, "link", "frequency"), *([end(row, "other", "other_frequency")] if is_pair else []))
            weight, given = weight_in(row), [own for own in ends if own]
            if len(given) < len(ends):
                continue
            if is_pair and given[0][0] == given[1][0]:
                row.complain("other", "a link cannot be constrained against itself")
            elif outside := [own for own in given if not own[2]]:
                link, value, _ = outside[0]
                row.warn("outside", f"link {self._ids.names[link]} cannot have {value}, so this row has no effect")
            elif repeats.counts(row, frozenset(ends), weight):
                found.append((weight, ends))
                self.weights.add(weight)
        return found

    def _read_sites(self) -> dict[str, tuple[list[int], list[tuple[int, Decimal, Decimal]]]]:
        """Each site's senders, and its receivers with their gaps and weights."""
        names, first, asking = Ids(), dict[tuple[str, int], Row](), list[tuple[str, Row]]()
        sites: dict[str, tuple[list[int], list[tuple[int, Decimal, Decimal]]]] = {}
        almost: dict[str, str] = {}
        for row in self._folder.rows(INTERMODULATION):
            name, link = row.id("site"), row.member("link", self._ids, "link")
            if (role := ROLES.get(row.text("role").lower())) is None:
                row.complain("role", f"write sends or receives, not '{row.text('role')[:40]}'")
            if name is None or link is None or role is None:
                continue
            if (site := row.spelt(name, names, "site")) is None:
                if meant := names.mistyped(name):
                    almost |= {name: meant, meant: name}
                site = names.names[names.add(name)]
            senders, receivers = sites.setdefault(site, ([], []))
            if (before := first.setdefault((site, link), row)) is not row:
                row.complain("link", f"{before.where} has this link at this site too, and a link has one frequency")
            elif role == "receives":
                gap, weight = self._asked(row)
                receivers.append((link, gap, weight))
                self.values.add(gap)
                self.weights.add(weight)
            else:
                senders.append(link)
                asking += [(site, row)] * (row.has("gap") or row.has("weight"))
        for site, row in asking:  # as when a column is filled down
            if self._asked(row) not in {own[1:] for own in sites[site][1]}:
                row.complain(None, "a gap and a weight belong to a link that receives; move them there, or delete them")
            row.table.finish()
        products = {name: len(heard) * len(sent) * (len(sent) - 1) for name, (sent, heard) in sites.items()}
        if sum(products.values()) > MOST_PRODUCTS:
            cause = f"the sites have more than the limit of {MOST_PRODUCTS:,} products"
            raise InputError.at(self._folder.place(INTERMODULATION.name), None, cause)
        for (site, _), row in first.items():
            if not products[site] and site in sites:
                del sites[site]
                if site in almost:
                    both = f"are '{site[:40]}' and '{almost[site][:40]}' one site, or two?"
                    row.complain("site", f"{both} Correct the name, or delete this one's rows: it has no product")
                cause = f"site {site} has no effect: a product takes two links that send and one that receives"
                row.warn("idle", cause)
                row.table.finish()
        return sites

    def _asked(self, row: Row) -> tuple[Decimal, Decimal]:
        """The gap and the weight in a row of intermodulation."""
        gap = self._spectrum.distance(row, "gap") if row.has("gap") else None
        return gap or Decimal(), weight_in(row)

    def on(self, scale: Scale, weight: Weight) -> dict[str, Any]:
        """The network's fields."""
        whole, place, weight = cache(scale.gap), cache(scale.whole), cache(weight)
        rows: tuple[list[int], list[int]] = [], []
        for cost, ends in self._penalties:
            own = rows[len(ends) - 1]
            own.append(weight(cost))
            for link, value, _ in ends:
                own += link, place(value) or 0
        products = [
            (weight(cost), victim, doubled, other, max(1, whole(gap)), site)
            for site, (senders, receivers) in enumerate(self._sites.values())
            for victim, gap, cost in receivers
            for doubled, other in permutations(senders, 2)
        ]
        return {
            "levels": Levels.from_rows([(a, b, *map(whole, gaps)) for a, b, gaps in self._levels]),
            "prices": Prices.from_rows(np.array(rows[0], np.int64)),
            "penalties": Penalties.from_rows(np.array(rows[1], np.int64)),
            "products": Products.from_rows(products),
            "sites": tuple(self._sites),
        }


def _level_columns(table: InputTable) -> tuple[list[str], list[str]]:
    """A level that is left out would shift those after it."""
    plain, crossed = table.series("level"), table.series("crossed_level")
    for columns, name in ((plain, "gap"), (crossed, "crossed_gap")):
        titles = (headers.readings(table.title(column))[-1].key for column in columns)
        if columns and [int(re.sub(r"\D", "", title) or -1) for title in titles] != list(range(len(plain))):
            raise table.error(f"the columns of the levels must be {name}_0 to {name}_{len(plain) - 1}, each once")
    return plain, crossed


def rule_sheets(network: LinkNetwork) -> Sheets:
    scale, ids, levels, products = network.scale, network.ids, network.levels, network.products
    frequency, weight = cache(scale.frequency), cache(lambda value: write_weight(scale, value))
    kinds = {"gap": levels.gaps, **({"crossed_gap": levels.crossed_gaps} if network.is_polarised else {})}
    titles = [f"{kind}_{level}" for kind in kinds for level in range(levels.gaps.shape[1])]
    by_level = [
        (ids[a], ids[b], *map(scale.distance, gaps))
        for a, b, *gaps in np.column_stack([*levels.links, *kinds.values()]).tolist()
    ]

    penalties: list[Any] = [
        (ids[link], frequency(value), "", "", weight(cost))
        for cost, link, value in zip(*network.prices.columns, strict=True)
    ]
    penalties += [
        (ids[a], frequency(mine), ids[b], frequency(theirs), weight(cost))
        for cost, a, mine, b, theirs in zip(*(column.tolist() for column in network.penalties.columns), strict=True)
    ]
    at_sites: dict[tuple[Any, ...], None] = {}
    for cost, victim, doubled, _, gap, site in zip(*(column.tolist() for column in products.columns), strict=True):
        at_sites[network.sites[site], ids[doubled], "sends", "", ""] = None
        shown = scale.distance(gap) if gap > 1 else ""
        at_sites[network.sites[site], ids[victim], "receives", shown, weight(cost)] = None
    sheets: Sheets = {
        LEVELS.name: ((*LEVELS.required, *titles), by_level),
        PENALTIES.name: ((*PENALTIES.required, *PENALTIES.optional), penalties),
        INTERMODULATION.name: ((*INTERMODULATION.required, *INTERMODULATION.optional), list(at_sites)),
    }
    return {name: sheet for name, sheet in sheets.items() if sheet[1]}
