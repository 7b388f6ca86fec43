"""Planning a GSM network in stages: shared lists, then channels, then HSNs and MAIOs, and last the BSICs."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array, triu

from solvers.auto.keep import Keeper
from solvers.model.search import Search
from solvers.model.solution import Found
from solvers.planning.gsm.carriers import Setting
from solvers.planning.gsm.channels import ChannelStage
from solvers.planning.gsm.checker import BCCH, BLANK, HSN, MA, TCH, breaches
from solvers.planning.gsm.lists import choose_lists
from solvers.planning.gsm.network import Network
from solvers.planning.gsm.offsets import with_hsns, with_maios
from solvers.planning.progress import Progress
from solvers.planning.results import OFFERED, NoPlanError, require_lockable
from solvers.planning.reuse import Member, far_apart
from solvers.planning.stages import MOST_WORK
from solvers.running import run
from solvers.solving import solve_within, spreading

FEWEST_SHARE, CAPPED_SHARE = 0.3, 0.6
"""Of the budget that is left: for the fewest changes where a cap allows more, and for the plan that is returned where
others are offered beside it."""
MOST_ROUNDS = 12
"""Of moving BCCHs for the sake of the BSICs, or of cutting changes to make room for theirs."""
MOST_TOLD = 3
"""Of the rules that the best attempt breaks."""


class Request(NamedTuple):
    old: Sequence[Setting] | None
    """What is to be kept."""
    cap: int | None
    hopping: bool | None
    method: Any
    parameters: Mapping[str, Any]


def changes_between(old: Sequence[Setting], new: Sequence[Setting]) -> tuple[Counter[str], int]:
    """The old values that have changed, by role, and the blanks that are filled. The order of TCHs does not matter."""
    counts, filled = Counter[str](), 0
    for a, b in zip(old, new, strict=True):
        counts[BCCH] += a.bcch not in (None, b.bcch)
        counts[TCH] += (Counter(a.tchs) - Counter(b.tchs)).total()
        filled += (a.bcch is None and b.bcch is not None) + max(0, len(b.tchs) - len(a.tchs))
        for role, was, now in (
            ("BSIC", a.bsic, b.bsic),
            (MA, a.ma, b.ma),
            (HSN, a.hsn, b.hsn),
            ("MAIO", a.maios, b.maios),
        ):
            counts[role] += was not in (None, (), now)
            filled += was in (None, ()) and now not in (None, ())
    return +counts, filled


class Planner:
    """Raises `NoPlanError` where it cannot go on."""

    def __init__(self, network: Network, request: Request, search: Search, progress: Progress) -> None:
        self.network, self.request, self.search, self.progress = network, request, search, progress
        locked = [own if is_locked else Setting() for own, is_locked in zip(network.today, network.locked, strict=True)]
        require_lockable([own for own in breaches(network, locked) if own.kind != BLANK], network.ids)
        self.old = [own if network.locked[k] or request.old is None else request.old[k] for k, own in enumerate(locked)]
        progress.begin("choosing hopping lists")
        kept, self._lengths, self._anew = choose_lists(network, self.old, request.hopping, search.seed)
        self._kept = kept if self._lengths else self._hopping(kept)
        self._keeper: Keeper | None = None

    def plan(self) -> tuple[list[Setting], list[list[Setting]]]:
        """The plan, and with an old one to keep, some that have more changes."""
        cap, keeps, search = self.request.cap, self.request.old is not None, self.search
        search.start()
        self.progress.search = search
        settings = self._first(search.part(1 if not keeps else CAPPED_SHARE if cap is None else FEWEST_SHARE))
        if cap is not None and (needed := self.weighed(settings)) > cap:
            weight = f"a BCCH counts as {self.network.practice.bcch_weight} (--bcch-weight)"
            is_proved = self._keeper is not None and self._keeper.least > cap and not self._has_chosen
            raise NoPlanError(
                [f"the plan with the fewest changes has {needed:,}, where {weight}", f"--max-changes is {cap}"],
                is_proved,
            )
        if not keeps or self._keeper is None:
            return settings, []
        self._fewest = settings
        if cap is not None and cap > needed:
            settings = self._within(cap, search.part(CAPPED_SHARE), is_final=True)
        every, offers = self.weighed([Setting(bsic=own.bsic) for own in self.old]), []
        caps = sorted({min(every, self.weighed(settings) + max(1, round(share * every))) for share in OFFERED})
        for left, more in zip(range(len(caps), 0, -1), caps, strict=True):
            if not search.interrupted and more > (cap or 0):
                offers.append(self._within(more, search.part(1 / left)))
        return settings, offers

    def weighed(self, settings: Sequence[Setting]) -> int:
        """Its changes, as --max-changes counts them."""
        counts = changes_between(self.old, settings)[0]
        return counts.total() + (self.network.practice.bcch_weight - 1) * counts[BCCH]

    def _first(self, search: Search) -> list[Setting]:
        """Two cells that no BSIC can tell apart get different BCCHs, and the rest moves as little as it can."""
        network, kept, differing = self.network, self._kept, set[tuple[int, ...]]()
        for _ in range(MOST_ROUNDS):
            self._has_chosen = bool(differing or self._anew or any(own.ma for own in kept))
            self._stage = ChannelStage(network, kept, self._lengths, differing)
            channels = self._channels(search, keeps=self.request.old is not None or bool(differing))
            settings = self._completed(channels)
            if not (broken := breaches(network, settings)):
                return settings
            if any(own.kind != "BSIC" for own in broken):
                break
            differing |= {own.cells for own in broken}
            search = Search(search.seed, MOST_WORK, objective=search.objective)
            if self.request.old is None:
                kept = [own._replace(ma=was.ma) for own, was in zip(channels, self._kept, strict=True)]
        raise NoPlanError([own.message for own in broken])

    def _channels(self, search: Search, keeps: bool) -> list[Setting]:
        stage, request, instance = self._stage, self.request, self._stage.instance
        if stage.crowded:
            raise NoPlanError(stage.explain(stage.crowded[:1]), not self._has_chosen)
        if instance is None:
            return stage.settings([])
        self.progress.begin("searching for channels", lambda: search.progress)
        if keeps and stage.old:
            self._keeper = keeper = Keeper(instance, stage.old, None, stage.prices)
            solution = run(instance, spreading(instance, keeper.search, keeper.old), search, verify_trace=False)
        else:
            solution = solve_within(search, instance, request.method, request.parameters)
        if solution.score.feasible:
            return stage.settings(int(number) for own in solution.plan.values() for number in own)
        if self._keeper and not solution.conflict and not search.interrupted:  # its best attempt is only the old plan
            solution = solve_within(Search(search.seed, MOST_WORK), instance, "auto", {})
        if solution.conflict:
            raise NoPlanError(stage.explain(solution.conflict), not self._has_chosen and not search.pursued.strict)
        hard = [own.message for own in solution.score.violations if own.cost is None and not own.missing]
        raise NoPlanError([*stage.explain(hard[:MOST_TOLD]), "a longer search (--seconds) may yet find a plan"])

    def _within(self, cap: int, search: Search, is_final: bool = False) -> list[Setting]:
        """The channels get what the other changes leave of the cap. How many those are shows only afterwards."""
        keeper, stage = self._keeper, self._stage
        assert keeper and stage.instance
        self.progress.begin(f"searching within {cap:,} changes", lambda: search.progress)
        room = cap - self.weighed(self._fewest) + keeper.made

        def solver(_: object, part: Search) -> Found:
            return keeper.within(room, part)

        for _ in range(MOST_ROUNDS):
            found = (spreading(stage.instance, solver, keeper.old) if is_final else solver)(stage.instance, search)
            settings = self._completed(stage.settings(np.asarray(found.frequencies).tolist()))
            excess = max(self.weighed(settings) - cap, len(breaches(self.network, settings)))
            if excess <= 0:
                return settings
            if (room := room - excess) < keeper.made:
                break
            search = Search(search.seed, search.spent / 8 + 0.01, objective=search.objective)
        return self._fewest

    def _completed(self, settings: list[Setting]) -> list[Setting]:
        return self._with_bsics(self._hopping(settings) if self._lengths else settings)

    def _hopping(self, settings: list[Setting]) -> list[Setting]:
        if not any(own.ma for own in settings):
            return settings
        self.progress.begin("choosing HSNs and MAIOs")
        return with_maios(
            self.network, with_hsns(self.network, settings, self._anew, self.search.seed), self._anew, self.search.seed
        )

    def _with_bsics(self, settings: list[Setting]) -> list[Setting]:
        """The cell whose BCCH changes anyway is the one to get another BSIC."""
        network, bsics, members = self.network, self.network.bsics, []
        cells = [cell for cell, own in enumerate(settings) if own.bcch is not None and bsics.are_planned]
        for cell, (bcch, *_, old) in ((cell, settings[cell]) for cell in cells):
            allowed = [old] if network.locked[cell] and old is not None else bsics.allowed(cell)
            has_moved = self.old[cell].bcch not in (None, bcch)
            price = 1 if has_moved else network.practice.bcch_weight
            place, group = network.derived.cells.places[cell], (bcch, bsics.ncc[cell])
            members.append(
                Member(place, group, [own % 8 for own in allowed], None if old is None else old % 8, price, has_moved)
            )
        self.progress.begin("choosing BSICs")
        marks = network.neighbourhoods[cells]
        one, other = triu(csr_array(marks @ marks.T), 1).nonzero()
        bcchs = np.array([settings[cell].bcch for cell in cells])
        pairs = np.column_stack([one, other])[bcchs[one] == bcchs[other]]
        chosen = dict(zip(cells, far_apart(members, pairs, self.search.seed), strict=True))
        return [
            own._replace(bsic=8 * bsics.ncc[k] + chosen[k]) if k in chosen else own for k, own in enumerate(settings)
        ]
