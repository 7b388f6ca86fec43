"""Right answers by plain enumeration."""

from functools import lru_cache
from itertools import product

import solvers
from solvers.model.arrays import ints
from solvers.model.deployment.checker import gap_matrix
from solvers.model.family import family_of
from solvers.model.links.checker import check_links
from solvers.model.links.network import HARD
from solvers.model.objectives import objective_named
from solvers.model.plan import UNASSIGNED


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


def all_completions(scenario, arrived, freed):
    """Every consistent way of giving the freed paths values, beside the others."""
    written = [path ^ (site != scenario.ends.flat[path]) for path, site in sorted(arrived.sender.items())]
    gaps, domain = gap_matrix(scenario)[written][:, written].tolist(), scenario.domain.tolist()

    def search(values, todo):
        if not todo:
            yield values
            return
        for value in range(len(domain)):
            apart = {other: abs(domain[value] - domain[v]) for other, v in values.items()}
            if scenario.duplex_rule == "exactly" and apart.get(todo[0] ^ 1) not in (None, scenario.gaps.duplex):
                continue
            if all(distance >= gaps[todo[0]][other] for other, distance in apart.items()):
                yield from search(values | {todo[0]: value}, todo[1:])

    return search({path: value for path, value in arrived.value.items() if path not in freed}, list(freed))


def fewest_changes(scenario, arrived, freed, price=lambda path: 1):
    """None if nothing is consistent."""
    plans = all_completions(scenario, arrived, freed)
    return min(
        (sum(price(path) for path, old in arrived.value.items() if plan[path] != old) for plan in plans), default=None
    )


def all_plans(instance, partial=False):
    """Of links or cells, feasible or not. If `partial`, any carrier may go without a frequency."""
    number = {name: k for k, name in enumerate(instance.ids)}
    values = (
        instance.candidates()
        if instance.family == "links"
        else [instance.domain(number[name]) for name in instance.carriers]
    )
    return map(ints, product(*([*own, UNASSIGNED] if partial else own for own in values)))


@lru_cache(64)
def _feasible_plans(instance):
    score, objective = family_of(instance).score, objective_named("interference-only")
    return [plan for plan in all_plans(instance) if score(instance, plan, objective).feasible]


@lru_cache(256)
def optimum(instance, name):
    """None if there is no feasible plan."""
    objective = objective_named(name)
    plans = all_plans(instance, partial=True) if objective.by_served else _feasible_plans(instance)
    scores = (family_of(instance).score(instance, plan, objective) for plan in plans)
    return (max if objective.shortfall else min)((score.objective for score in scores if score.feasible), default=None)


def assert_claims_are_true(instance, method, objective, best, **arguments):
    solution = solvers.solve(instance, method, objective=objective, **arguments)
    sign, value = -1 if objective == "service" else 1, solution.score.objective
    slack = 0 if isinstance(best, int) else 1e-6 * min(1, abs(best or 0)) + 1e-12 * abs(best or 0)
    assert solution.verdict != "infeasible" or best is None, method
    assert solution.verdict != "optimal" or abs(value - best) <= slack, method
    assert solution.bound is None or sign * solution.bound <= sign * best + slack, method
    return solution
