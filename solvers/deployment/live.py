"""A network in the field, to which links are added one at a time."""

from collections.abc import Iterable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from numbers import Real
from os import PathLike
from typing import Any, NamedTuple

import numpy as np

from solvers.formats.detect import read_plan
from solvers.formats.files import as_path
from solvers.formats.state_file import Inventory, Link, read_state, write_state
from solvers.model.deployment.arrived import Arrivals
from solvers.model.deployment.scenario import DOMAINS, DUPLEX_RULES, Gaps, Scenario
from solvers.model.errors import InputError, require, unknown
from solvers.model.family import family_of
from solvers.model.instance import Instance
from solvers.model.links.network import HARD
from solvers.model.plan import Plan, to_frequencies
from solvers.model.search import Search


class Retuning(NamedTuple):
    link: str
    site: str
    """Where the path is sent."""
    old: float
    new: float


@dataclass(frozen=True)
class Step:
    """What came of adding a link. Only `placed` has changed the deployment."""

    link: str
    outcome: str
    """`placed`; `repair`, to be accepted or left; `impossible`, which is proved; or `none found`."""
    frequencies: Sequence[float] = ()
    changes: Sequence[Retuning] = ()
    price: int = 0
    least_price: int = 0
    """Proved: no repair is cheaper."""
    conflict: Sequence[str] = ()
    """If it is impossible: links that cannot coexist, given the paths that are frozen."""
    _move: tuple[Inventory, Inventory] | None = field(default=None, repr=False, compare=False)


class Deployment:
    """Each change is made on a copy, which replaces the state only once it has passed the checker."""

    def __init__(
        self, frequencies: str | Iterable[float] = "D1", *, duplex_rule: str = DUPLEX_RULES[0], **gaps: float
    ) -> None:
        """The gaps are `duplex`, `transmit_receive`, `transmit_transmit` and `receive_receive`.

        With the papers' domains D1 and D2 they default to the papers' own. With any other, give all four.
        With the `duplex_rule` "exactly", a link's two paths are just the duplex gap apart.
        """
        if isinstance(frequencies, str):
            if frequencies not in DOMAINS:
                raise unknown("domain", frequencies, DOMAINS)
            frequencies, gaps = DOMAINS[frequencies], Gaps()._asdict() | gaps
        require(np.iterable(frequencies), f"frequencies must be a domain's name or numbers, not {frequencies!r}")
        values = [value.item() if isinstance(value, np.generic) else value for value in frequencies]
        self._commit(Inventory(values, dict(gaps), duplex_rule=duplex_rule))

    def _commit(self, inventory: Inventory) -> None:
        inventory.require_consistent()
        self._inventory = inventory

    @classmethod
    def from_plan(cls, scenario: Instance, plan: Any) -> "Deployment":
        """Today's network: a deployment instance, and a feasible plan for all its links, in any form."""
        family_of(scenario)  # refuses what is no instance
        if not isinstance(scenario, Scenario):
            raise InputError(f"{scenario.name} has no sites.csv, so it cannot become a deployment")
        scale, deployment, plan = scenario.scale, cls(), read_plan(plan, scenario)
        senders = [(scenario.links[path // 2], scenario.sites[site]) for path, site in enumerate(scenario.ends.ravel())]
        values = [scale.frequency(value) if value >= 0 else value for value in to_frequencies(scenario, plan).tolist()]
        links = {
            name: Link([site for _, site in senders[2 * k : 2 * k + 2]], values[2 * k : 2 * k + 2])
            for k, name in enumerate(scenario.links)
        }
        inventory = Inventory(
            [scale.frequency(value) for value in scenario.domain],
            {name: scale.distance(gap) for name, gap in scenario.gaps._asdict().items()},
            dict(zip(scenario.sites, scenario.given_places.tolist(), strict=True)),
            links,
            [[*senders[a], *senders[b], scale.distance(gap)] for a, b, gap in scenario.pair_gaps.tolist()],
            scenario.duplex_rule,
            scenario.degrees is not None,
        )
        deployment._commit(inventory)
        return deployment

    @classmethod
    def load(cls, path: str | PathLike[str]) -> "Deployment":
        deployment = cls()
        deployment._inventory = read_state(as_path(path))
        return deployment

    def save(self, path: str | PathLike[str]) -> None:
        """Atomic: the file holds either its old state or the new one."""
        write_state(as_path(path), self._inventory)

    @property
    def plan(self) -> Plan:
        """For each link, the frequency sent from its first site, then that from its second."""
        return {name: list(link.frequencies) for name, link in self._inventory.links.items()}

    @property
    def instance(self) -> Scenario:
        """For `solvers.check`."""
        return self._inventory.scenario()

    def add_site(
        self,
        name: str,
        x: float | None = None,
        y: float | None = None,
        *,
        latitude: float | None = None,
        longitude: float | None = None,
    ) -> None:
        """The first site decides whether all have `x` and `y`, or `latitude` and `longitude`."""
        _require_new("site", name, self._inventory.sites)
        changed, in_degrees = deepcopy(self._inventory), (latitude, longitude) != (None, None)
        require(not in_degrees or (x, y) == (None, None), f"site {name} has both x and y, and latitude and longitude")
        kind = "a latitude and a longitude" if changed.in_degrees else "an x and a y"
        require(in_degrees == changed.in_degrees or not changed.sites, f"site {name} needs {kind}, as the others have")
        place: list[Any] = [latitude, longitude] if in_degrees else [x, y]
        changed.sites[name], changed.in_degrees = place, in_degrees
        self._commit(changed)

    def add_link(
        self, name: str, first: str, second: str, gaps: Iterable[tuple[str, str, str, float]] = (), work: float = 15
    ) -> Step:
        """`gaps` are further least distances: the site that sends one of the new paths, another link, the
        site that sends its path, and the gap. `work` is the budget of a repair, in about CPU seconds.
        """
        from solvers.deployment.lookahead import lookahead
        from solvers.deployment.minimal import minimal, price_of
        from solvers.model.deployment.online import Repair, RepairLimits, choose

        _require_new("link", name, self._inventory.links)
        require(isinstance(work, Real), f"work must be a number, not {type(work).__name__}")
        changed, limits = deepcopy(self._inventory), RepairLimits(repair_work=work)
        changed.links[name] = Link([first, second], [])
        for gap in gaps if np.iterable(gaps) else [gaps]:
            changed.pair_gaps.append(row := [name, *gap] if np.iterable(gap) else [])
            is_named = all(isinstance(word, str) for word in row[:4])
            require(len(row) == 5 and is_named, "a gap needs a site, a link, a site and a distance")
        scenario, links = changed.scenario(), list(changed.links.values())
        arrivals, new = Arrivals(scenario), len(links) - 1
        arrived = arrivals.nothing_yet()
        for number in range(len(links)):
            arrivals.connect(arrived, number)
        values = np.searchsorted(scenario.domain, to_frequencies(scenario, self.plan)[:-2])
        written = arrivals.written
        arrived.assign({written[path]: value for path, value in enumerate(values.tolist())})
        arrived.price = {path: links[path // 2].prices[written[path] % 2] or HARD for path in arrived.value}

        pair = choose(arrived, new, lookahead)
        repair = Repair(pair) if pair else minimal(arrived, new, limits, Search())
        if not repair.values:
            outcome = "impossible" if repair.conflict else "none found"
            conflict = [scenario.links[k] for k in repair.conflict or ()]
            return Step(name, outcome, least_price=repair.bound or 0, conflict=conflict)
        changes, links[new].frequencies = [], [0, 0]
        for path, value in sorted((written[path], value) for path, value in repair.values.items()):
            link, frequency = links[path // 2], scenario.scale.frequency(scenario.domain[value])
            if path in arrived.value:
                site, old = link.sites[path % 2], link.frequencies[path % 2]
                changes.append(Retuning(scenario.links[path // 2], site, old, frequency))
            link.frequencies[path % 2] = frequency
        given = tuple(links[new].frequencies)
        if pair:
            self._commit(changed)
            return Step(name, "placed", given)
        price = price_of(arrived, repair.values)
        return Step(name, "repair", given, changes, price, repair.bound or 0, _move=(self._inventory, changed))

    def accept(self, step: Step) -> None:
        """Carry out a proposed repair. To decline it, do nothing."""
        require(isinstance(step, Step), f"expected the step that add_link returned, not {type(step).__name__}")
        if step._move is None:
            raise InputError(f"there is no repair to accept for link {step.link}: its outcome is '{step.outcome}'")
        before, after = step._move
        require(before is self._inventory, f"the deployment has changed since the repair for {step.link} was proposed")
        self._commit(after)

    def remove_link(self, name: str) -> None:
        changed = self._with_link(name)
        del changed.links[name]
        changed.pair_gaps = [row for row in changed.pair_gaps if name not in (row[0], row[2])]
        self._commit(changed)

    def set_price(self, name: str, price: int | None, site: str | None = None) -> None:
        """What retuning a link's paths costs, or only the one sent from `site`. None freezes them."""
        changed = self._with_link(name)
        link = changed.links[name]
        require(site in (None, *link.sites), f"there is no link {name} at site {site}")
        link.prices = [price if site in (None, own) else old for own, old in zip(link.sites, link.prices, strict=True)]
        self._commit(changed)

    def _with_link(self, name: str) -> Inventory:
        if not isinstance(name, str) or name not in self._inventory.links:
            raise unknown("link", name, self._inventory.links)
        return deepcopy(self._inventory)


def _require_new(what: str, name: Any, known: Mapping[str, Any]) -> None:
    is_name = isinstance(name, str) and name and name == name.strip()
    require(is_name, f"a {what}'s name must be text without padding, not {name!r}")
    require(name not in known, f"{what} {name} is there already")
