"""The only door from a scenario, which knows the future, to what has arrived, which must not."""

from collections import defaultdict

from solvers.engines.deployment.arrived import Arrived
from solvers.problems.deployment.scenario import Scenario


class Arrivals:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._pair_gaps = defaultdict(list)
        for a, b, gap in scenario.pair_gaps.tolist():
            self._pair_gaps[a // 2].append((a, b, gap))
            self._pair_gaps[b // 2].append((b, a, gap))

    def nothing_yet(self) -> Arrived:
        return Arrived(self._scenario.domain, self._scenario.gaps, self._scenario.exact_duplex)

    def connect(self, arrived: Arrived, link: int) -> None:
        """Reveal a link, its two sites, and its gaps to the paths that are there already."""
        sites = {site: complex(*self._scenario.positions[site]) for site in self._scenario.ends[link].tolist()}
        known = [row for row in self._pair_gaps[link] if row[1] in arrived.sender or row[1] // 2 == link]
        arrived.connect(link, sites, known)
