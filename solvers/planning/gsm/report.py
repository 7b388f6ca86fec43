"""GSM settings in a manager's figures, and as the page shows them."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from solvers.model.score import Score, Violation
from solvers.planning.gsm.carriers import NO_BAND, Setting
from solvers.planning.gsm.checker import BCCH, BLANK, HSN, MA, OUTSIDE, TCH, breaches, collisions
from solvers.planning.gsm.network import Network
from solvers.planning.gsm.quality import MARGIN_DB, simulate
from solvers.planning.pictures.scene import Shown
from solvers.planning.progress import Progress
from solvers.planning.results import Audit, Figure
from solvers.planning.reuse import least_repeat


class Report:
    """Of several plans for one network."""

    def __init__(self, network: Network, plans: Sequence[Sequence[Setting]], progress: Progress) -> None:
        self._network, self._plans = network, plans
        self._qualities = None if network.derived.measured else simulate(network, plans, progress)
        self._collisions = cache(lambda number: collisions(network, plans[number]))
        progress.begin("checking")

    def measures(self, number: int) -> list[Figure]:
        """Of interference. The first is the one that matters most."""
        derived, settings = self._network.derived, self._plans[number]
        needed, traffic = derived.assumed.co_channel_ratio, derived.cells.traffic
        if self._qualities is None:
            offered = derived.weights * np.array(
                [len(own.tchs) + len(own.maios) + (own.bcch is not None) for own in settings]
            )
            suffered = np.bincount(derived.network.relations.victim, self._damage(number), len(offered))
            share = float(np.minimum(suffered, offered).sum() / (offered.sum() or 1))
            return [Figure("disturbed", f"{derived.assumed.damage} below {needed:g} dB, by the matrix", share, "%")]
        areas, below, _ = self._qualities[number]
        weights = {"area": areas} if traffic is None else {"traffic": traffic * (areas > 0), "area": areas}
        return [
            Figure(
                f"{noun}_below_{ratio:g}_db", f"{noun} below {ratio:g} dB", float(own @ shares / (own.sum() or 1)), "%"
            )
            for noun, own in weights.items()
            for ratio, shares in zip(
                (needed, needed + MARGIN_DB), (below / np.where(areas, areas, 1)[:, None]).T, strict=True
            )
        ]

    def _damage(self, number: int) -> np.ndarray:
        relations = self._network.derived.network.relations
        return (self._collisions(number) * relations.damage[:, 0]).sum(axis=1)

    def audit(self, number: int, is_replaced: bool = False) -> Audit:
        """In a plan that `is_replaced`, blanks and channels that are given up are work to do, and no faults."""
        network, settings, measures = self._network, self._plans[number], self.measures(number)
        if any(own.ma for plan in self._plans for own in plan):
            relations = network.derived.network.relations
            met = self._collisions(number)[relations.handover, 0]
            measures.append(Figure("collisions", "collisions with neighbours", float(met.sum()), "a frame"))
        pairs = [None if None in (own.bcch, own.bsic) else (own.bcch, own.bsic) for own in settings]
        if (km := least_repeat(network.derived.cells.places, pairs)) is not None:
            measures.append(Figure("bsic_repeat_km", "nearest repeat of a BCCH and BSIC", km, "km"))
        audit = Audit.of(self._about(), breaches(network, settings), network.ids, measures)
        return audit.with_work(OUTSIDE, "channels", BLANK) if is_replaced else audit

    def _about(self) -> list[str]:
        network, derived, lines = self._network, self._network.derived, []
        for band, own in network.sub_bands.items():
            where = f"BCCHs on {network.text(own.bcch)}{' as today' * own.are_todays}, TCHs on {network.text(own.tch)}"
            where = f"all carriers on {network.text(own.bcch)}" if own.bcch == own.tch else where
            lines.append(f"{band} MHz: " * (band != NO_BAND) + where)
        source = "interference as measured" if derived.measured else "interference estimated without terrain"
        lines.append(f"{source}, {derived.source_of_neighbours}")
        if not network.bsics.are_planned:
            lines.append("no BSICs: the sheet has no column for them; --ncc adds one")
        return [derived.cells.description, *(f"  {line}" for line in lines)]

    def shown(self, number: int, audit: Audit) -> Shown:
        network, settings, damage = self._network, self._plans[number], self._damage(number)
        relations, ids = network.derived.network.relations, network.ids
        violations = [own for some in audit.broken.values() for own in some]
        for k in np.flatnonzero(damage).tolist():
            victim, other = ids[relations.victim[k]], ids[relations.other[k]]
            violations.append(Violation((victim, other), "", float(damage[k]), causes=(other,)))
        total, values = float(damage.sum()), [self._values(own) for own in settings]
        plan = {name: list[float](own.channels) for name, own in zip(ids, settings, strict=True)}
        score = Score.of(total, total, violations, {})
        if self._qualities is None:
            return Shown(plan, score, values, (), {})
        (areas, below, patches), needed = self._qualities[number], network.derived.assumed.co_channel_ratio
        label = f"below {needed:g} dB"
        figures = [
            {label: str(Figure("", "", own / area, "%"))} if area else {}
            for area, own in zip(areas, below[:, 0], strict=True)
        ]
        poor = {f"{band} MHz": own for band, own in patches.items()}
        return Shown(plan, score, values, figures, poor, f"C/I below {needed + MARGIN_DB:g} dB")

    def _values(self, own: Setting) -> dict[str, str]:
        bsic = () if own.bsic is None else (self._network.bsics.text(own.bsic),)
        values = {
            BCCH: (own.bcch,),
            "BSIC": bsic,
            TCH: sorted(own.tchs),
            MA: own.ma,
            HSN: (own.hsn,),
            "MAIO": own.maios,
        }
        return {role: " ".join(map(str, some)) for role, some in values.items() if some and None not in some}
