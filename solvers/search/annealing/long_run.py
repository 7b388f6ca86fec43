"""Annealing with all that is left of the budget: as one run that the threads share, or as a population."""

from collections.abc import Callable

import numpy as np

from solvers.model.search import Search
from solvers.search.annealing.parallel import LEAST_WORK, MELTING, PLAIN, ParallelAnnealing, Style
from solvers.search.annealing.population import Population
from solvers.search.annealing.run import AnnealingRun
from solvers.search.incumbent import Incumbent

DISCOUNTED, LIGHT, STYLE_TRIAL = Style(0.18, 0.005, 3, 2.2e-9, 0.42), 0.1, 0.015
"""Here the rising penalties do much of the cooling. That can pay where even this quantile of the costs is above the
melting temperature, so there both styles get two runs, each with this share."""
STAGES, LEAST_STAGE, RIVALS_UNTIL = 60, 0.05, 0.9
"""Threads share a long run in so many stages of at least this work, up to this progress. After each, all go on
from the plan that has been cheapest on average. Then they part, and their plans are crossed in the end."""

FOUNDING_SHARE = 0.65
"""A population's first members get this share."""
FEWEST_MEMBERS, MOST_MEMBERS = 4, 12
"""If the budget allows fewer, one long run does better."""
CHILDREN_A_MEMBER = 60
REHEATS = (0.003, 0.02, 0.1)
"""The turnovers from which a child may be cooled. Those whose children have lately got in are drawn more often."""
SUCCESS_MEMORY, LEAST_CHANCE = 0.9, 0.05


def anneal(annealing: ParallelAnnealing, rng: np.random.Generator, once_founded: Callable[[], None]) -> None:
    search, pool, style = annealing.search, annealing.pool, _better_style(annealing)
    founding = FOUNDING_SHARE * search.left * pool.size
    members = min(MOST_MEMBERS, int(founding / max(style.founding * annealing.size**4, LEAST_WORK)))
    if members >= FEWEST_MEMBERS:
        rounds = -(-members // pool.size)
        _evolve(annealing, rng, rounds * pool.size, founding / rounds / pool.size, style, once_founded)
    else:
        _share_a_run(annealing, style)


def _better_style(annealing: ParallelAnnealing) -> Style:
    if np.quantile(annealing.goal.prepared.sample, LIGHT) < annealing.calibration.temperature(MELTING):
        return PLAIN
    work, sums = max(LEAST_WORK, STYLE_TRIAL * annealing.search.left), {PLAIN: np.zeros(3), DISCOUNTED: np.zeros(3)}
    for style in [*sums] * 2:
        if annealing.best.improvable:
            sums[style] += np.sum(
                [found.rank for found in annealing.runs(annealing.search.part(1, work), style)], axis=0
            )
    return min(sums, key=lambda style: tuple(sums[style]))


def _share_a_run(annealing: ParallelAnnealing, style: Style) -> None:
    search, cooling = annealing.search, annealing.cooling(style)
    runs = [AnnealingRun(worker.annealer, annealing.goal, cooling, None, search) for worker in annealing.workers]
    stages = min(STAGES, int(search.left / LEAST_STAGE)) if annealing.pool.size > 1 else 0
    done = 0.0

    def stage(number: int, own: Search) -> float:
        return runs[number].advance(own, until)

    for until in [*np.linspace(0, RIVALS_UNTIL, stages + 1)[1:].tolist(), 1]:
        if until < 1 and not search.running:
            continue  # the last stage must still quench
        costs, done = annealing.pool.round(search.part((until - done) / (1 - done)), stage), until
        if any(run.found.rank == annealing.goal.least for run in runs) or search.interrupted:
            break
        for run in runs:
            run.annealer.follow(runs[int(np.argmin(costs))].annealer)
    annealing.unite(annealing.best, [run.found for run in runs if len(run.found.choice)])


def _evolve(
    annealing: ParallelAnnealing,
    rng: np.random.Generator,
    members: int,
    founding: float,
    style: Style,
    once_founded: Callable[[], None],
) -> None:
    search, population = annealing.search, Population(annealing.goal.prepared.network, members)
    while not population.full and annealing.best.improvable:
        for found in annealing.runs(search.part(1, most=founding), style):
            population.add(found.rank, found.choice, 0)
    once_founded()
    rest, success = search.part(1), np.ones(len(REHEATS))
    work = max(LEAST_WORK, search.left * annealing.pool.size / CHILDREN_A_MEMBER / members)

    def child(number: int, own: Search) -> Incumbent:
        worker, (reheat, parents, mixed) = annealing.workers[number], orders[number]
        cooling = annealing.cooling(style._replace(hot=REHEATS[reheat], cold=min(style.cold, 0.6 * REHEATS[reheat])))
        found = worker.anneal(cooling, mixed, own).found
        for parent in parents:
            worker.cross(found, parent)
        return found

    while annealing.best.improvable:
        chance = success + LEAST_CHANCE
        reheats = rng.choice(len(REHEATS), annealing.pool.size, p=chance / chance.sum())
        orders = [(reheat, *population.mate(rng)) for reheat in reheats]
        for reheat, found in zip(
            reheats, annealing.gather(annealing.pool.round(search.part(1, most=work), child)), strict=True
        ):
            gained = population.add(found.rank, found.choice, rest.progress)
            success[reheat] += (1 - SUCCESS_MEMORY) * (gained - success[reheat])
