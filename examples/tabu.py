"""Tabu search on any network. Try: freqlab solve fappg/03_0066 --method examples.tabu.tabu"""

import numpy as np
from numba import njit

import solvers


def tabu(network, search, tenure=10, sample=10):
    plan, rng = solvers.Evaluator(network, search), np.random.default_rng(search.seed)
    step, free_at = 0, np.zeros(plan.variables, np.int64)
    while search.running and plan.found().cost != 0:
        step = walk(plan, rng, free_at, step, tenure, sample)
        search.spend(0.001)  # only a budget of work needs this
    return plan.found()


@njit
def walk(plan, rng, free_at, step, tenure, sample):
    """Each step makes the best move of a few variables. One that has moved is tabu for a while."""
    tried = 0
    while tried < 30_000:
        least, chosen, step = np.inf, (-1, -1), step + 1
        for variable in rng.integers(0, plan.variables, sample):
            for option in plan.options(variable):
                delta, tried = plan.delta(variable, option) + 1e-9 * rng.random(), tried + 1  # ties go by chance
                if delta < least and option != plan.choice[variable] and free_at[variable] <= step:
                    least, chosen = delta, (variable, option)
        if least < np.inf:
            free_at[chosen[0]] = step + rng.integers(tenure, 2 * tenure + 1)
            plan.move(*chosen)
    return step
