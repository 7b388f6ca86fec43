"""Rep: completing an assignment with the best of several CN-Tabu seeds (Dupont et al., Algorithm 4)."""

from solvers.core.search import Search
from solvers.engines.deployment.arrived import Arrived
from solvers.engines.deployment.completion import completions
from solvers.engines.deployment.repair import Repair, RepairLimits

SET_UP_WORK = 1.6e-6
"""For each path and seed."""


def tabu_repair(arrived: Arrived, link: int, limits: RepairLimits, search: Search) -> Repair:
    plans = list(completions(arrived, limits, search, search.map))
    search.spend(SET_UP_WORK * len(arrived.sender) * limits.tabu_seeds)
    return Repair(min(plans, key=len, default=None), tabu_calls=1, limit_hit=not plans)
