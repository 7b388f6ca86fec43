"""A live deployment as plain data in the user's own names and values, and its JSON file."""

import json
from dataclasses import asdict, dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

from solvers.formats.files import MAX_NUMBER, read_text, require_own_kind, write_atomically
from solvers.formats.sheets.places import flat_places
from solvers.model.arrays import ints
from solvers.model.deployment.checker import check_scenario
from solvers.model.deployment.scenario import DUPLEX_RULES, Gaps, Scenario
from solvers.model.errors import InputError, require, unknown
from solvers.model.plan import to_frequencies
from solvers.model.scale import scale_for

FORMAT_VERSION = 1
MOST_PRICE = 10**6


@dataclass
class Link:
    sites: list[str]
    frequencies: list[float]
    """Sent from each of the sites."""
    prices: list[int | None] = field(default_factory=lambda: [1, 1])
    """Of retuning each path. None freezes it."""


@dataclass
class Inventory:
    frequencies: list[float]
    gaps: dict[str, float]
    sites: dict[str, list[float]] = field(default_factory=dict)
    links: dict[str, Link] = field(default_factory=dict)
    pair_gaps: list[list[Any]] = field(default_factory=list)
    """Each: a link and the site that sends its path, the same for another, and their gap."""
    duplex_rule: str = DUPLEX_RULES[0]
    in_degrees: bool = False
    """Whether each site is a latitude and a longitude, and not an x and a y."""

    def scenario(self) -> Scenario:
        """Refuses whatever is wrong, but for the links' own frequencies."""
        require(set(self.gaps) == set(Gaps._fields), f"the gaps must be {', '.join(Gaps._fields)}")
        values = list(map(_exact, (*self.frequencies, *self.gaps.values(), *(row[4] for row in self.pair_gaps))))
        scale, sites, paths = scale_for(values), {name: k for k, name in enumerate(self.sites)}, {}
        for name, position in self.sites.items():
            require(len(position) == 2 and all(_is_number(x) for x in position), f"site {name} needs two coordinates")
            on_globe = not self.in_degrees or (abs(position[0]) <= 90 and abs(position[1]) <= 180)
            require(on_globe, f"site {name} needs a latitude from -90 to 90, and a longitude from -180 to 180")
        for k, (name, link) in enumerate(self.links.items()):
            require(len(link.sites) == len(link.prices) == 2, f"link {name} needs two sites and two prices")
            for direction, (site, price) in enumerate(zip(link.sites, link.prices, strict=True)):
                if not isinstance(site, str) or site not in sites:
                    raise unknown("site", site, sites)
                is_price = price is None or (type(price) is int and 1 <= price <= MOST_PRICE)
                require(is_price, f"a price must be a whole number from 1 to {MOST_PRICE:,}, not {price!r}")
                paths[name, site] = 2 * k + direction

        def path(link: str, site: str) -> int:
            require((link, site) in paths, f"there is no link {link} at site {site}")
            return paths[link, site]

        rows = [(path(*row[:2]), path(*row[2:4]), scale.gap(_exact(row[4]))) for row in self.pair_gaps]
        places = np.array(list(self.sites.values()), float).reshape(-1, 2)
        return Scenario(
            name="the deployment",
            scale=scale,
            sites=tuple(sites),
            positions=flat_places(places) if self.in_degrees else places,
            links=tuple(self.links),
            ends=ints(sites[site] for link in self.links.values() for site in link.sites).reshape(-1, 2),
            domain=np.unique(ints(scale.gap(_exact(value)) for value in self.frequencies)),
            gaps=Gaps(**{name: scale.gap(_exact(gap)) for name, gap in self.gaps.items()}),
            pair_gaps=np.array(rows, np.int64).reshape(-1, 3),
            duplex_rule=self.duplex_rule,
            degrees=places if self.in_degrees else None,
        )

    def require_consistent(self) -> None:
        scenario = self.scenario()
        plan = {name: link.frequencies for name, link in self.links.items()}
        for violation in check_scenario(scenario, to_frequencies(scenario, plan)).violations:
            raise InputError(violation.message)


def _is_number(value: Any) -> bool:
    """NaN fails the comparison too."""
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) <= MAX_NUMBER


def _exact(value: Any) -> Decimal:
    require(_is_number(value) and value >= 0, f"frequencies and gaps must be numbers from 0, not {value!r}")
    return Decimal(str(value))


def write_state(path: Path, inventory: Inventory) -> None:
    text = json.dumps({"format_version": FORMAT_VERSION, **asdict(inventory)}, indent=1, ensure_ascii=False)
    require_own_kind(
        path, "deployment", lambda old: all(f'"{key}"' in read_text(old) for key in ("format_version", "gaps"))
    )
    write_atomically(path, text + "\n")


def read_state(path: Path) -> Inventory:
    text = read_text(path)
    try:
        data = json.loads(text, object_pairs_hook=_once_each)
        if (version := data.pop("format_version")) > FORMAT_VERSION:
            raise InputError(f"it has format version {version}, and this freqlab knows {FORMAT_VERSION}")
        inventory = Inventory(**{**data, "links": {name: Link(**link) for name, link in data["links"].items()}})
        inventory.require_consistent()
    except json.JSONDecodeError as error:
        raise InputError.at(path, error.lineno, f"damaged or cut off: {error.msg}") from None
    except InputError as error:
        raise InputError.at(path, None, f"not a usable deployment: {error}") from None
    except (AttributeError, LookupError, TypeError, ValueError, RecursionError) as error:
        cause = f"not a deployment's state, or damaged ({type(error).__name__}: {error})"
        raise InputError.at(path, None, cause) from None
    return inventory


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for name, value in pairs:
        require(name not in found, f"'{name}' is there twice")
        found[name] = value
    return found
