"""The part of a network that has arrived. It is all that online rules and repairs are given."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

import numpy as np

from solvers.model.arrays import ints
from solvers.model.deployment.scenario import Gaps, Scenario
from solvers.model.links.network import HARD, LinkNetwork, Pairs, Rule


class Arrived:
    """Sites and links go by number, and frequencies by their index in the domain."""

    def __init__(self, domain: np.ndarray, gaps: Gaps, exact_duplex: bool = False) -> None:
        self.domain, self.gaps, self.exact_duplex = ints(domain), gaps, exact_duplex
        self.position: dict[int, complex] = {}
        self.sender: dict[int, int] = {}
        """By path. A path is received where its twin, `path ^ 1`, is sent."""
        self.sent_from: dict[int, list[int]] = {}
        self.gap: dict[int, dict[int, int]] = {}
        self.value: dict[int, int] = {}
        self.price: dict[int, int] = {}
        """Of changing a path, where it is not 1. HARD freezes it."""
        self._apart = np.abs(self.domain[:, None] - self.domain)
        self._far: dict[int, np.ndarray] = {}
        self._available: dict[int, np.ndarray] = {}

    def connect(self, link: int, sites: Mapping[int, complex], pair_gaps: Iterable[tuple[int, int, int]]) -> None:
        """Add a link, as yet without frequencies, between two sites given with their positions."""
        for path, site in enumerate(sites, 2 * link):
            self.position[site], self.sender[path], self.gap[path] = sites[site], site, {}
            for other in self.sent_from.setdefault(site, []):
                self._separate(path, other, self.gaps.transmit_transmit)
            self.sent_from[site].append(path)
        for path in (2 * link, 2 * link + 1):
            for other in self.sent_from[self.sender[path]]:
                self._separate(path, other ^ 1, self.gaps.transmit_receive)
                self._separate(path ^ 1, other, self.gaps.transmit_receive)
                self._separate(path ^ 1, other ^ 1, self.gaps.receive_receive)
        self._separate(2 * link, 2 * link + 1, self.gaps.duplex)
        for a, b, gap in pair_gaps:
            self._separate(a, b, gap)

    def _separate(self, a: int, b: int, gap: int) -> None:
        if a != b and gap > self.gap[a].get(b, 0):
            self.gap[a][b] = self.gap[b][a] = gap

    def disconnect(self, link: int) -> None:
        for path in (2 * link, 2 * link + 1):
            site = self.sender.pop(path)
            self.sent_from[site].remove(path)
            self._available.pop(site, None)
            self.value.pop(path, None)
            for other in self.gap.pop(path):
                del self.gap[other][path]

    def assign(self, values: Mapping[int, int]) -> None:
        self.value.update(values)
        for path in values:
            self._available.pop(self.sender[path], None)
            self._available.pop(self.sender[path ^ 1], None)

    def far(self, gap: int) -> np.ndarray:
        """(values, values): which two are at least `gap` apart."""
        if gap not in self._far:
            self._far[gap] = self._apart >= gap
        return self._far[gap]

    def fitting(self, path: int, other: int) -> np.ndarray:
        """(values, values): which two these paths may have."""
        if self.exact_duplex and other == path ^ 1:
            return self._apart == self.gaps.duplex
        return self.far(self.gap[path].get(other, 0))

    def allowed(self, path: int, ignoring: Iterable[int] = ()) -> np.ndarray:
        """The values that keep every least gap to the assigned paths."""
        others = [other for other in self.gap[path] if other in self.value and other not in ignoring]
        gaps = ints(self.gap[path][other] for other in others)
        return (self._apart[[self.value[other] for other in others]] >= gaps[:, None]).all(axis=0)

    def consistent_pairs(self, link: int) -> np.ndarray:
        """(values, values): the pairs that the link's two paths may take."""
        out, back = 2 * link, 2 * link + 1
        return self.allowed(out)[:, None] & self.allowed(back) & self.fitting(out, back)

    def available(self, site: int) -> np.ndarray:
        """(2, values): what a further link could send, and receive, at a site (Dupont et al., 4.3.2)."""
        if site not in self._available:
            self._available[site] = self.available_beside(site, self.value)
        return self._available[site]

    def available_beside(self, site: int, value: Mapping[int, int]) -> np.ndarray:
        """The same, counting only the paths in `value`.

        The gaps of a link that has not arrived are unknown. As in the paper, the far field is left out,
        and receivers are assumed to need as much room as transmitters.
        """
        alike, opposite = self.far(self.gaps.transmit_transmit), self.far(self.gaps.transmit_receive)
        room = np.ones((2, len(self.domain)), np.bool_)
        for sent in self.sent_from[site]:
            for role in (0, 1):
                if sent ^ role in value:
                    room[role] &= alike[value[sent ^ role]]
                    room[1 - role] &= opposite[value[sent ^ role]]
        return room

    def partners(self, site: int) -> list[int]:
        return [self.sender[path ^ 1] for path in self.sent_from[site]]

    def as_links(self) -> LinkNetwork:
        """The same constraints as a static network, whose links are the paths in the order of `sender`."""
        index = {path: k for k, path in enumerate(self.sender)}
        rule = int(Rule.AT_LEAST)
        rows = [(index[a], index[b], rule, gap, HARD) for a in index for b, gap in self.gap[a].items() if a < b]
        if self.exact_duplex:
            rows += [(index[a], index[a + 1], int(Rule.EXACTLY), self.gaps.duplex, HARD) for a in index if a % 2 == 0]
        return LinkNetwork(
            ids=tuple(map(str, index)),
            domains=(self.domain.copy(),),
            domain_of=np.zeros(len(index), np.int64),
            pairs=Pairs.from_rows(rows),
        )


class Arrivals:
    """The only door from a scenario, which knows the future, to what has arrived, which must not.

    Even the order of a link's two ends may tell of the future, as where a hub is always written first. Rules and
    repairs break ties by that order, so the seed draws it anew.
    """

    def __init__(self, scenario: Scenario, seed: int = 0) -> None:
        self._scenario, (first, second) = scenario, scenario.ends.T
        turned = (first > second) ^ (np.random.default_rng([seed, 2]).random(len(first)) < 0.5)
        self.written: list[int] = (np.arange(2 * len(first)) ^ np.repeat(turned, 2)).tolist()
        """The scenario's number for each path that has arrived, and the other way round."""
        self._pair_gaps = defaultdict(list)
        for a, b, gap in scenario.pair_gaps.tolist():
            self._pair_gaps[a // 2].append((self.written[a], self.written[b], gap))
            self._pair_gaps[b // 2].append((self.written[b], self.written[a], gap))

    def nothing_yet(self) -> Arrived:
        return Arrived(self._scenario.domain, self._scenario.gaps, self._scenario.exact_duplex)

    def connect(self, arrived: Arrived, link: int) -> None:
        """Reveal a link, its two sites, and its gaps to the paths that are there already."""
        ends = self._scenario.ends.ravel()[self.written[2 * link : 2 * link + 2]].tolist()
        sites = {site: complex(*self._scenario.positions[site]) for site in ends}
        known = [row for row in self._pair_gaps[link] if row[1] in arrived.sender or row[1] // 2 == link]
        arrived.connect(link, sites, known)
