"""Right answers by plain enumeration."""

from itertools import product

from solvers.core.arrays import ints
from solvers.core.objectives import objective_named
from solvers.core.plan import UNASSIGNED
from solvers.problems.deployment.checker import gap_matrix
from solvers.problems.families import family_of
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


def all_plans(instance, partial=False):
    """Of links or cells, feasible or not. If `partial`, any carrier may go without a frequency."""
    number = {name: k for k, name in enumerate(instance.ids)}
    values = (
        instance.candidates()
        if instance.family == "links"
        else [instance.domain(number[name]) for name in instance.carriers]
    )
    return map(ints, product(*([*own, UNASSIGNED] if partial else own for own in values)))


def optimum(instance, name):
    """None if there is no feasible plan."""
    objective = objective_named(name)
    scores = (family_of(instance).score(instance, plan, objective) for plan in all_plans(instance, objective.by_served))
    return (max if objective.shortfall else min)((score.objective for score in scores if score.feasible), default=None)
