"""Annealing with all that is left of the budget: as one descent that the threads share, or as a population."""

import numpy as np

from solvers.auto.costs.crew import LEAST_WORK, MELTING, PLAIN, Crew, Style
from solvers.model.search import Search
from solvers.search.annealing.population import Population
from solvers.search.annealing.run import Descent
from solvers.search.incumbent import Incumbent

DISCOUNTED, LIGHT, STYLE_TRIAL = Style(0.18, 0.005, 3, 2.2e-9, 0.42), 0.1, 0.015
"""Here the rising prices do much of the cooling. That can pay where even this quantile of the costs is above the
melting temperature, so there both styles get two descents, each with this share."""
STAGES, LEAST_STAGE, RIVALS_UNTIL = 60, 0.05, 0.9
"""Threads share a long descent in so many stages of at least this work, up to this progress. After each, all go on
from the plan that has been cheapest on average. Then they part, and their plans are crossed in the end."""

FOUNDING_SHARE = 0.65
"""A population's first members get this share."""
FEWEST_MEMBERS, MOST_MEMBERS = 4, 12
"""If the budget allows fewer, one long descent does better."""
CHILDREN_A_MEMBER = 60
REHEATS = (0.003, 0.02, 0.1)
"""The turnovers from which a child may be cooled. Those whose children have lately got in are drawn more often."""
SUCCESS_MEMORY, LEAST_CHANCE = 0.9, 0.05


def anneal(crew: Crew, rng: np.random.Generator) -> None:
    search, team, style = crew.search, crew.team, _better_style(crew)
    founding = FOUNDING_SHARE * search.left * team.size
    members = min(MOST_MEMBERS, int(founding / max(style.founding * crew.size**4, LEAST_WORK)))
    if members >= FEWEST_MEMBERS:
        rounds = -(-members // team.size)
        _evolve(crew, rng, rounds * team.size, founding / rounds / team.size, style)
    else:
        _share_a_descent(crew, style)


def _better_style(crew: Crew) -> Style:
    if np.quantile(crew.goal.model.sample, LIGHT) < crew.thermometer.temperature(MELTING):
        return PLAIN
    work, sums = max(LEAST_WORK, STYLE_TRIAL * crew.search.left), {PLAIN: np.zeros(2), DISCOUNTED: np.zeros(2)}
    for style in [*sums] * 2:
        if crew.best.improvable:
            sums[style] += np.sum([found.rank for found in crew.descents(crew.search.part(1, work), style)], axis=0)
    return min(sums, key=lambda style: tuple(sums[style]))


def _share_a_descent(crew: Crew, style: Style) -> None:
    search, schedule = crew.search, crew.schedule(style)
    descents = [Descent(worker.heater, crew.goal, schedule, None, search) for worker in crew.workers]
    stages = min(STAGES, int(search.left / LEAST_STAGE)) if crew.team.size > 1 else 0
    done = 0.0

    def stage(number: int, own: Search) -> float:
        return descents[number].advance(own, until)

    for until in [*np.linspace(0, RIVALS_UNTIL, stages + 1)[1:].tolist(), 1]:
        if until < 1 and not search.running:
            continue  # the last stage must still quench
        costs, done = crew.team.round(search.part((until - done) / (1 - done)), stage), until
        if any(descent.found.rank == crew.goal.least for descent in descents) or search.interrupted:
            break
        for descent in descents:
            descent.heater.follow(descents[int(np.argmin(costs))].heater)
    crew.unite(crew.best, [descent.found for descent in descents if len(descent.found.choice)])


def _evolve(crew: Crew, rng: np.random.Generator, members: int, founding: float, style: Style) -> None:
    search, population = crew.search, Population(crew.goal.model.network, members)
    while not population.full and crew.best.improvable:
        for found in crew.descents(search.part(1, most=founding), style):
            population.add(found.rank, found.choice, 0)
    crew.mend()
    rest, success = search.part(1), np.ones(len(REHEATS))
    work = max(LEAST_WORK, search.left * crew.team.size / CHILDREN_A_MEMBER / members)

    def child(number: int, own: Search) -> Incumbent:
        worker, (reheat, parents, mixed) = crew.workers[number], orders[number]
        schedule = crew.schedule(style._replace(hot=REHEATS[reheat], cold=min(style.cold, 0.6 * REHEATS[reheat])))
        found = worker.descend(schedule, mixed, own).found
        for parent in parents:
            worker.cross(found, parent)
        return found

    while crew.best.improvable:
        chance = success + LEAST_CHANCE
        reheats = rng.choice(len(REHEATS), crew.team.size, p=chance / chance.sum())
        orders = [(reheat, *population.mate(rng)) for reheat in reheats]
        for reheat, found in zip(reheats, crew.gather(crew.team.round(search.part(1, most=work), child)), strict=True):
            gained = population.add(found.rank, found.choice, rest.progress)
            success[reheat] += (1 - SUCCESS_MEMORY) * (gained - success[reheat])
