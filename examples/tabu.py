"""Tabu search on any network. Try: freqlab solve fappg/03_0066 --method examples.tabu.tabu"""

import numpy as np
from numba import njit

import solvers


def tabu(network, search, tenure=50, sample=10):
    plan, rng = solvers.Evaluator(network, search), np.random.default_rng(search.seed)
    step, free_at = 0, np.zeros((plan.variables, plan.width), np.int64)
    while search.running and plan.found().cost != 0:
        step = walk(plan, rng, free_at, step, tenure, sample)
        search.spend(0.001)  # only a budget of work needs this
    return plan.found()


@njit
def walk(plan, rng, free_at, step, tenure, sample):
    """Each step makes the best move among a few variables, which are in conflict if any is. Going back is tabu."""
    tried = 0
    while tried < 30_000:
        least, chosen, step, left, start = np.inf, (-1, -1), step + 1, sample, rng.integers(0, plan.variables)
        for k in range(plan.variables):
            variable, tried = (start + k) % plan.variables, tried + 1
            if plan.feasible() or plan.conflicts(variable):
                for option in plan.options(variable):
                    delta, tried = plan.delta(variable, option) + 1e-9 * rng.random(), tried + 1  # ties go by chance
                    if delta < least and option != plan.choice[variable] and free_at[variable, option] <= step:
                        least, chosen = delta, (variable, option)
                if not (left := left - 1):
                    break
        if least < np.inf:
            free_at[chosen[0], plan.choice[chosen[0]]] = step + rng.integers(tenure, 2 * tenure + 1)
            plan.move(*chosen)
    return step
