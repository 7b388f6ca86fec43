"""Tabu search on any network. Try: freqlab solve fappg/03_0066 --method examples.tabu.tabu"""

import numpy as np
from numba import njit

import solvers


def tabu(network, search, tenure=10, sample=8):
    plan, rng = solvers.Evaluator(network, search), np.random.default_rng(search.seed)
    free_at = np.zeros((plan.variables, plan.width), np.int64)
    step = 0
    while search.running and plan.found().cost != 0:
        step, tried = walk(plan, rng, free_at, step, tenure, sample)
        search.spend(tried * 1e-7)  # only a budget of work needs this
    return plan.found()


@njit
def walk(plan, rng, free_at, step, tenure, sample):
    """Each step makes the best move of a few variables that is not tabu. It returns after some milliseconds."""
    tried = 0
    while tried < 20_000:
        least, chosen, step = np.inf, (-1, -1), step + 1
        for variable in rng.integers(0, plan.variables, sample):
            for option in plan.options(variable):
                delta, tried = plan.delta(variable, option), tried + 1
                if delta < least and option != plan.choice[variable] and free_at[variable, option] <= step:
                    least, chosen = delta, (variable, option)
        if least < np.inf:
            free_at[chosen[0], plan.choice[chosen[0]]] = step + rng.integers(tenure, 2 * tenure + 1)
            plan.move(*chosen)
    return step, tried
