"""The frequencies of the first links, which are planned together (Dupont et al., Section 4.2)."""

from collections.abc import Sequence

from solvers.deployment.arrivals import Arrivals
from solvers.deployment.network import Network
from solvers.deployment.online import choose
from solvers.deployment.rep import completions
from solvers.deployment.repair import Limits
from solvers.search import Search

PASSES = 3


def solve_together(arrivals: Arrivals, links: Sequence[int], limits: Limits, search: Search) -> dict[int, int] | None:
    """Min-Freq as far as it goes, then CN-Tabu. Of the kernel alone this is Cnt; of all links, Sol."""
    network = arrivals.empty_network()
    for link in links:
        arrivals.connect(network, link)
        network.assign(choose(network, link, "min-freq") or {})
    if len(network.value) == len(network.sender):
        return network.value
    # A whole network has many more holes to fill than a repair has.
    patient = Limits(limits.tabu_seeds, 20 * limits.tabu_iterations)
    changes = next(completions(network, patient, search, map), None)
    return None if changes is None else network.value | changes


def look_ahead(network: Network, links: Sequence[int]) -> None:
    """Move from one kernel to a less risky one, link by link. All its links are known, so this costs no repair."""
    for _ in range(PASSES):
        for link in links:
            old = {path: network.value.pop(path) for path in (2 * link, 2 * link + 1)}
            network.assign(choose(network, link, "lookahead") or old)
