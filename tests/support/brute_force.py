"""Right answers by plain enumeration."""

from itertools import product

from solvers.core.arrays import ints
from solvers.problems.deployment.checker import gap_matrix
from solvers.problems.links.checker import check_links
from solvers.problems.links.network import HARD


def feasible_link_plans(network):
    """Every feasible plan, with its score."""
    domains = [network.domain(k).tolist() for k in range(len(network.ids))]
    for link, frequency, price in zip(*network.preassigned, strict=True):
        if price == HARD:
            domains[link] = [frequency]
    tie = network.pairs.distance[0]
    for plan in product(*domains):
        if abs(plan[0] - plan[1]) == tie and (score := check_links(network, ints(plan))).feasible:
            yield plan, score


def fewest_changes(scenario, network, freed, price=lambda path: 1):
    """By plain enumeration of the freed paths, or None if nothing is consistent."""
    gaps, domain = gap_matrix(scenario), scenario.domain

    def search(values, todo):
        if not todo:
            yield sum(price(path) for path, old in network.value.items() if values[path] != old)
            return
        for value in range(len(domain)):
            if all(abs(domain[value] - domain[v]) >= gaps[todo[0], other] for other, v in values.items()):
                yield from search(values | {todo[0]: value}, todo[1:])

    return min(search({p: v for p, v in network.value.items() if p not in freed}, list(freed)), default=None)
