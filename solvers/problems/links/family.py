"""Radio links, as the library and the pipeline see them."""

from solvers.core.family import Family
from solvers.core.objectives import Objective
from solvers.core.score import Metrics, Score
from solvers.problems.links.checker import check_links, check_service
from solvers.problems.links.levels import worth_of
from solvers.problems.links.network import LinkNetwork


def _lacks(network: LinkNetwork, objective: Objective) -> str | None:
    if objective.needs_traffic:
        return "it needs traffic by cell, and radio links have none; service is the nearest"
    for link, frequency, price in zip(*network.preassigned, strict=True):
        if objective.strict and price > 0 and frequency not in network.domain(link):
            return f"it allows no interference, but link {network.ids[link]} is outside its domain and must pay to move"
    return None


def _proved(network: LinkNetwork, score: Score, objective: Objective, bound: float | None) -> Metrics:
    if not len(network.levels) or not score.feasible:
        return {}
    least = 0 if objective.strict or bound is None else max(0, int(bound)) // worth_of(network).level
    return {"level_bound": least, "level_proved": least == score.metrics["level"]}


FAMILY = Family(name="radio links", check=check_links, service=check_service, lacks=_lacks, proved=_proved)
