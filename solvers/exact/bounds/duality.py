"""The least value of a linear programme, in a way that does not trust the solver's floating point."""

from typing import Any

import numpy as np

from solvers.compiled import stopwatch

GRAINS = 2**40
"""Prices are counted in whole grains, so many to a price of 1."""


def least_whole(costs: np.ndarray, rows: Any, totals: np.ndarray, most: np.ndarray) -> int:
    """No whole x from 0 to `most` with `rows @ x == totals` costs less. All numbers are whole, and no cost is negative.

    The solver only proposes a price for each row. Any prices give a bound, which is worked out in whole numbers.
    """
    with stopwatch.loading():
        from scipy.optimize import linprog
    rows, limits = rows.tocoo(), np.column_stack([0 * most, most])
    result = linprog(costs, A_eq=rows, b_eq=totals, bounds=limits)
    if not result.success:
        return 0
    prices = np.array([round(price * GRAINS) for price in result.eqlin.marginals], object)
    reduced = costs.astype(object) * GRAINS
    np.subtract.at(reduced, rows.col, prices[rows.row] * rows.data.astype(np.int64).astype(object))
    return max(0, -(-(prices @ totals.astype(object) + np.minimum(reduced, 0) @ most.astype(object)) // GRAINS))
