"""Planning root sequences. A block is a link at twice its middle, so that two overlap by their distance alone."""

from functools import cache

import numpy as np

from solvers.model.arrays import columns
from solvers.model.links.derived import select
from solvers.model.links.network import HARD, LinkNetwork, Rule
from solvers.model.plan import UNASSIGNED
from solvers.model.search import Search
from solvers.planning.lte.network import Network
from solvers.planning.lte.solving import anyhow, linked, neatly, old_plan, stage
from solvers.planning.results import NoPlanError
from solvers.planning.reuse import repeats

FALLBACK_SHARE = 0.5


class Roots:
    def __init__(self, network: Network, old: np.ndarray) -> None:
        """`old` has the locked roots, and those that are to be kept."""
        self.network, self.old, self.lengths, self.cycle = network, old, network.cells.lengths, network.cells.cycle
        self.is_locked = network.cells.locked & (old != UNASSIGNED)
        self.stays, self.least = self.is_locked, 0
        """Which cells need not change, and a bound on the changes."""
        self._feasible: np.ndarray | None = None
        self._middles, self._old_middles = cache(self._middles_of), self._middle(old, self.lengths)
        for mast in network.cells.masts:
            if not all(self._middles(length, False) for length in self.lengths[mast].tolist()):
                why = f"no {self.lengths[mast].max()} of the allowed roots follow one another"
                raise NoPlanError([*self._explain(mast), why], is_proved=True)

    def _explain(self, cells: list[int]) -> list[str]:
        return self.network.explain("roots that do not overlap among neighbours", cells, "--roots")

    def _middle(self, first: np.ndarray, length: np.ndarray | int) -> np.ndarray:
        return np.where(first == UNASSIGNED, UNASSIGNED, (2 * first + length) % (2 * self.cycle))

    def _middles_of(self, length: int, end_to_end: bool) -> frozenset[int]:
        """Of the allowed blocks. Those that lie `end_to_end` waste no roots, and are far fewer to choose from."""
        firsts, allowed = list[int](), self.network.cells.roots
        for first in range(self.cycle - (length - 1) * end_to_end):
            is_spaced = not (end_to_end and firsts) or first >= firsts[-1] + length
            firsts += [first] * (is_spaced and all((first + k) % self.cycle in allowed for k in range(length)))
        return frozenset(self._middle(np.array(firsts, np.int64), length).tolist())

    def _network(self, is_fixed: np.ndarray, end_to_end: bool, pairs: np.ndarray, weights: np.ndarray) -> LinkNetwork:
        """Beside the neighbours' blocks, those of these pairs overlap at a cost."""
        lengths, near = self.lengths, self.network.near
        allowed = [
            frozenset([middle]) if stays else self._middles(length, end_to_end) or self._middles(length, False)
            for middle, stays, length in zip(self._old_middles.tolist(), is_fixed, lengths.tolist(), strict=True)
        ]
        may_wrap = cache(lambda middles, length: min(middles) < length or max(middles) > 2 * self.cycle - length)
        wraps, (one, other) = np.array(list(map(may_wrap, allowed, lengths.tolist()))), np.vstack([near, pairs]).T
        gap, weights = lengths[one] + lengths[other], np.append(np.full(len(near), HARD), weights)
        round_the_back = columns(one, other, Rule.AT_MOST, 2 * self.cycle - gap, weights)[wraps[one] | wraps[other]]
        return linked(allowed, [columns(one, other, Rule.AT_LEAST, gap, weights), round_the_back])

    def _hard_rules(self) -> LinkNetwork:
        return self._network(self.is_locked, False, np.zeros((0, 2), np.int64), np.zeros(0, np.int64))

    def fewest_changes(self, search: Search) -> int:
        """Settles which old values go."""
        if ((self.old != UNASSIGNED) & ~self.is_locked).any():
            self._feasible, self.least = anyhow(self._hard_rules(), old_plan(self._old_middles), search, self._explain)
            self.stays = self._feasible == self._old_middles
        return int(np.count_nonzero(~self.stays & (self.old != UNASSIGNED)))

    def far_apart(self, search: Search) -> np.ndarray:
        """The first root of each block, carrier by carrier."""
        layers, middles = self.network.cells.layers, np.where(self.stays, self._old_middles, UNASSIGNED)
        for layer in np.unique(layers[~self.stays]).tolist():
            cells = np.flatnonzero(layers == layer)
            part = stage(search, np.count_nonzero(~self.stays[cells]) / np.count_nonzero(middles == UNASSIGNED))
            middles[cells] = self._on_carrier(cells, part)
        return (middles - self.lengths) // 2 % self.cycle

    def _on_carrier(self, cells: np.ndarray, search: Search) -> np.ndarray:
        sheet, is_free = self.network.cells, ~self.stays[cells]
        pairs, costs = repeats(sheet.places[cells], int(len(sheet.roots) / self.lengths[cells].mean()), is_free)
        old, lengths = self._old_middles[cells].tolist(), self.lengths[cells].tolist()
        is_spaced = [own in self._middles(length, True) for own, length in zip(old, lengths, strict=True)]
        if (is_free | is_spaced).mean() > 0.5:  # else each block that stays would take up two of the choices
            found = neatly(select(self._network(self.stays, True, cells[pairs], costs), cells), search)
            if found is not None:
                return found
        if self._feasible is None:
            known = anyhow(select(self._hard_rules(), cells), {}, stage(search, FALLBACK_SHARE), self._explain)[0]
        else:
            known = self._feasible[cells]
        found = neatly(select(self._network(self.stays, False, cells[pairs], costs), cells), stage(search, 1), known)
        assert found is not None
        return found
