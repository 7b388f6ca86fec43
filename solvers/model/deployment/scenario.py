"""The instance: sites, and links between them in their order of arrival.

Link k has two paths: 2k leaves its first site, and 2k + 1 leaves its second.
"""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from solvers.model.arrays import ints
from solvers.model.errors import require, unknown
from solvers.model.instance import OPTIONAL, Instance, Layout
from solvers.model.scale import Scale

MOST_LINKS_A_SITE = 8
MOST_FREQUENCIES = 512
MOST_LINKS = 3000
DUPLEX_RULES = ("at least", "exactly")
"""How far apart the two paths of a link must be, given the duplex gap."""

DOMAINS = {
    "D1": ints(40_000 + 1000 * band + 70 * k for band in range(6) for k in range(3 if band < 4 else 4)),
    "D2": ints(range(40_000, 41_891, 70)),
}
"""The two sets of frequencies of Dupont et al. (2009): six narrow intervals, or one wide one."""


class Gaps(NamedTuple):
    """The least distances that follow from how two paths meet."""

    duplex: int = 600
    transmit_receive: int = 220
    transmit_transmit: int = 100
    receive_receive: int = 17
    """A floor. Particular pairs of receivers may need more."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Scenario(Instance):
    family = "deployment"

    sites: tuple[str, ...]
    positions: np.ndarray  # (sites, 2)
    links: tuple[str, ...]
    ends: np.ndarray  # (links, 2)
    domain: np.ndarray  # sorted
    gaps: Gaps = field(default_factory=Gaps)
    pair_gaps: np.ndarray  # (pairs, 3): two paths and their gap, in the far field or between receivers
    duplex_rule: str = field(default=DUPLEX_RULES[0], metadata=OPTIONAL)
    degrees: np.ndarray | None = field(default=None, metadata=OPTIONAL)
    """(sites, 2) the latitudes and longitudes, if the positions were made from such."""

    def __post_init__(self) -> None:
        super().__post_init__()
        require(count := len(self.domain), "the domain is empty")
        require(count <= MOST_FREQUENCIES, f"the domain has {count} values; the limit is {MOST_FREQUENCIES}")
        require(len(self.links) <= MOST_LINKS, f"a deployment may have at most {MOST_LINKS:,} links")
        degree: Counter[int] = Counter()
        for name, count in Counter(self.links).items():
            require(count == 1, f"link {name} is there twice")
        for name, (a, b) in zip(self.links, self.ends.tolist(), strict=True):
            require_room(name, (self.sites[a], self.sites[b]), (degree[a], degree[b]))
            degree.update((a, b))
        rules = " or ".join(DUPLEX_RULES)
        require(self.duplex_rule in DUPLEX_RULES, f"duplex_rule must be {rules}, not '{str(self.duplex_rule)[:40]}'")
        if self.exact_duplex:
            self._require_duplex_pairs()

    @property
    def exact_duplex(self) -> bool:
        return self.duplex_rule == "exactly"

    @property
    def given_places(self) -> np.ndarray:
        """(sites, 2) as the user wrote them: in degrees, or else as x and y."""
        return self.positions if self.degrees is None else self.degrees

    def _require_duplex_pairs(self) -> None:
        """So the gap between a link's two paths is always the duplex gap, which the searches rely on."""
        duplex, shown = self.gaps.duplex, self.scale.distance
        exactly = f"the two paths of a link must be exactly {shown(duplex)} apart"
        require(np.isin(self.domain + duplex, self.domain).any(), f"{exactly}, and no two frequencies are")
        others = [("transmit_receive", self.gaps.transmit_receive)] + [
            (f"a gap of link {self.links[a // 2]}", gap) for a, b, gap in self.pair_gaps.tolist() if a == b ^ 1
        ]
        for name, gap in others:
            require(gap <= duplex, f"{exactly}, but {name} asks for {shown(gap)}")

    def frequency_sets(self) -> tuple[np.ndarray, ...]:
        return (self.domain,)

    def layout(self) -> Layout:
        sites = tuple((self.sites[a], self.sites[b]) for a, b in self.ends.tolist())
        return Layout(self.links, self.positions[self.ends], self.pair_gaps[:, :2] // 2, sites=sites)

    @property
    def carriers(self) -> tuple[str, ...]:
        return tuple(name for name in self.links for _ in range(2))


def require_room(link: str, sites: tuple[str, str], degrees: tuple[int, int]) -> None:
    require(sites[0] != sites[1], f"link {link} goes from site {sites[0]} to itself")
    for site, degree in zip(sites, degrees, strict=True):
        require(degree < MOST_LINKS_A_SITE, f"link {link} would be a ninth link on site {site}")


def with_domain(scenario: Scenario, domain: Any) -> Scenario:
    """The scenario on D1, on D2, or on frequencies given as one text, such as '100 170 240'."""
    require(scenario.scale == Scale(), f"{scenario.name} has decimal values, so its domain cannot be an axis")
    if domain in DOMAINS:
        return replace(scenario, domain=DOMAINS[domain])
    words = str(domain).split()
    if not all(word.isdecimal() and len(word) <= 12 for word in words):
        raise unknown("domain", domain, DOMAINS)
    return replace(scenario, domain=ints(sorted(set(map(int, words)))))
