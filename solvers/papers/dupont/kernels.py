"""The frequencies of the first links, which are planned together (Dupont et al., Section 4.2)."""

from collections.abc import Sequence

from solvers.model.deployment.arrived import Arrivals
from solvers.model.deployment.online import RepairLimits, choose
from solvers.model.search import Search
from solvers.papers.dupont.tabu_repair import completions


def cnt(
    arrivals: Arrivals, links: Sequence[int], size: int, limits: RepairLimits, search: Search
) -> dict[int, int] | None:
    """The kernel, which is the first `size` links, is solved alone."""
    return sol(arrivals, links[:size], size, limits, search)


def sol(
    arrivals: Arrivals, links: Sequence[int], size: int, limits: RepairLimits, search: Search
) -> dict[int, int] | None:
    """The kernel takes its values from a plan for all `links`, and so sees the future.

    Min-Freq places what it can, and CN-Tabu the rest.
    """
    arrived = arrivals.nothing_yet()
    for link in links:
        arrivals.connect(arrived, link)
        arrived.assign(choose(arrived, link) or {})
    if len(arrived.value) == len(arrived.sender):
        return arrived.value
    # A whole network has many more holes to fill than a repair has.
    patient = RepairLimits(limits.tabu_seeds, 20 * limits.tabu_iterations)
    changes = next(completions(arrived, patient, search, map), None)
    return None if changes is None else arrived.value | changes
