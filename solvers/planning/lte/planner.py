"""Planning a sheet's PCIs and roots within one budget, and within one cap on changes."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from solvers.model.errors import WrongResultError
from solvers.model.plan import UNASSIGNED
from solvers.model.search import Search
from solvers.planning.lte.checker import BLANK, breaches, clash_share
from solvers.planning.lte.identities import Identities
from solvers.planning.lte.network import SECTORS, Network
from solvers.planning.lte.roots import Roots
from solvers.planning.lte.sheet import Codes
from solvers.planning.lte.solving import stage
from solvers.planning.progress import Progress
from solvers.planning.results import OFFERED, NoPlanError, Offer, require_lockable, worthwhile

FEWEST_SHARE, REMAINDERS_SHARE, OFFER_SHARE, GROUPS_SHARE = 0.2, 0.3, 0.1, 0.5
"""Of the budget that is left. The roots get the rest."""


class Request(NamedTuple):
    old: Codes | None
    """What is to be kept."""
    cap: int | None
    method: Any
    parameters: Mapping[str, Any]


def plan_codes(network: Network, request: Request, search: Search, progress: Progress) -> tuple[Codes, list[Offer]]:
    """Raises `NoPlanError` where it cannot go on."""
    cells, blank = network.cells, np.full(len(network.cells.ids), UNASSIGNED)
    locked = Codes(*(np.where(cells.locked, own, UNASSIGNED) for own in cells.today))
    require_lockable([own for own in breaches(network, locked) if own.kind != BLANK], cells.ids.names)
    old = locked if request.old is None else Codes(*np.where(np.equal(locked, UNASSIGNED), request.old, locked))
    identities, roots = Identities(network, old.pcis), Roots(network, old.roots) if cells.roots else None
    search.start()
    progress.search = search

    def begin(name: str, share: float) -> Search:
        part = stage(search, share)
        progress.begin(name, lambda: part.progress)
        return part

    kinds: list[Identities | Roots] = [identities, *filter(None, [roots])]
    needed = sum(own.fewest_changes(begin("searching for the fewest changes", FEWEST_SHARE)) for own in kinds)
    if request.cap is not None and needed > request.cap:
        lines = [f"the plan with the fewest changes has {needed:,}", f"--max-changes is {request.cap}"]
        raise NoPlanError(lines, sum(own.least for own in kinds) > request.cap)
    spare = 0 if request.cap is None else request.cap - needed
    part = begin("searching for remainders modulo 3", REMAINDERS_SHARE)
    rests, offers = identities.remainders(spare, part, request.method, request.parameters), list[Offer]()
    every = int(np.count_nonzero(identities.stays & ~identities.is_locked))
    caps = sorted({min(every, spare + max(SECTORS, round(share * every))) for share in OFFERED})
    for more in (own for own in caps if own > spare and rests is not None and search.running):
        others, made = identities.within(more, begin(f"searching within {needed + more:,} changes", OFFER_SHARE))
        offers.append(Offer(needed + more, needed + made, clash_share(network, others, SECTORS)))
    pcis = identities.with_groups(rests, begin("searching for groups", GROUPS_SHARE if roots else 1))
    codes = Codes(pcis, roots.far_apart(begin("searching for roots", 1)) if roots else blank)
    progress.begin("checking")
    if broken := breaches(network, codes):
        raise WrongResultError(f"the plan breaks a hard rule: {broken[0].message}")
    return codes, worthwhile(offers, clash_share(network, pcis, SECTORS))
