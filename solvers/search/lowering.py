"""An instance as a cost network, and the way between its plans and the network's choices."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from solvers.model.arrays import group_by, ints, runs
from solvers.model.links.network import Preassigned
from solvers.model.plan import HORIZONTAL, UNASSIGNED, bare, matches
from solvers.search.constraints import FREE
from solvers.search.network import CostNetwork, OldPlan
from solvers.search.twins import hashed


@dataclass(frozen=True)
class Lowering:
    network: CostNetwork
    signals: np.ndarray
    """(domains, width, most carriers of a variable) of each option. A smaller variable repeats its last."""
    variable_of: np.ndarray
    """(carriers,)"""
    place: np.ndarray
    """(carriers,) among those of its variable."""
    hopeless: np.ndarray
    """The variables that break a hard rule on their own, whatever their option. The network leaves that out."""
    banded: bool = False
    """Whether the options of all variables are the same evenly spaced channels."""

    def plan_of(self, choice: np.ndarray) -> np.ndarray:
        option = choice[self.variable_of]
        signals = self.signals[self.network.domain_of[self.variable_of], option, self.place]
        return np.where(option == FREE, UNASSIGNED, signals)

    def choice_of(self, plan: np.ndarray) -> np.ndarray:
        """FREE for a variable that has no such option."""
        count, most = len(self.network.domain_of), self.signals.shape[2]
        start, by_variable = group_by(self.variable_of, count)
        carriers = by_variable[np.lexsort((self.place[by_variable], self.variable_of[by_variable]))]
        wanted = plan[carriers[np.minimum(start[:-1, None] + np.arange(most), start[1:, None] - 1)]]
        keys, options = self._options_by_key
        option = options[np.searchsorted(keys, _keys(self.network.domain_of, wanted)).clip(max=len(keys) - 1)]
        same = (self.signals[self.network.domain_of, option] == wanted).all(axis=1)
        return np.where(same & (self.network.own[self.network.domain_of, option] < np.inf), option, FREE)

    @cached_property
    def _options_by_key(self) -> tuple[np.ndarray, np.ndarray]:
        domain, option = np.nonzero(self.network.own < np.inf)
        order = np.argsort(keys := _keys(domain, self.signals[domain, option]))
        return keys[order], option[order]

    def carriers_by(self, variables: np.ndarray) -> np.ndarray:
        """All carriers, in the order of their variables."""
        return np.argsort(np.argsort(variables)[self.variable_of], kind="stable")

    @cached_property
    def frequencies(self) -> np.ndarray:
        """As `signals`, without polarisations."""
        return bare(self.signals) if self.signals.max() >= HORIZONTAL else self.signals

    @cached_property
    def low(self) -> np.ndarray:
        """(domains, width) the lowest frequency of each option."""
        return self.frequencies.min(axis=2)

    @cached_property
    def high(self) -> np.ndarray:
        return self.frequencies.max(axis=2)

    def keeping(self, old: Preassigned) -> "Lowering":
        """With a cost for leaving old signals. A carrier with several may keep any one, and pays one price."""
        network, entries = self.network, []
        for carrier, signal, price in np.column_stack(old).tolist():
            variable = self.variable_of[carrier]
            domain = network.domain_of[variable]
            keeps = matches(self.signals[domain, :, self.place[carrier]], signal) & (network.own[domain] < np.inf)
            entries += [(variable * network.width + option, price) for option in np.flatnonzero(keeps).tolist()]
        key, price = ints(np.reshape(entries, (-1, 2))).T
        start, keys, by_key = runs(key)
        variable, option = np.divmod(keys, network.width)
        total = int(old.price[np.unique(old.link, return_index=True)[1]].sum())
        kept = ints(np.add.reduceat(price[by_key], start[:-1]))
        plan = OldPlan(group_by(variable, len(network.domain_of))[0], option, kept, total)
        return replace(self, network=network._replace(old=plan))


def _keys(domain: np.ndarray, signals: np.ndarray) -> np.ndarray:
    return hashed(np.column_stack([domain, signals]))
