"""What guided local search keeps beside a plan: weights of its own, and the constraints that are violated."""

from typing import Annotated, NamedTuple

import numpy as np

from solvers.compiled.structs import Rows, Struct
from solvers.model.arrays import group_by, ints
from solvers.papers.common.flat_links import FlatLinks, component_of_units, knee_of, soft_weights

NOTCH = 64
"""The search's weight for a constraint of typical weight."""


HARD_NOTCHES = 3
"""A hard constraint starts at so many times the heaviest soft one: first in line, but not a wall."""
HEAVY = 8
"""Times the median weight below the knee. Raises of the others could never catch up with the true weights past it."""


class Constraint(Struct):
    """The pairs come first, then the sums, then the own cost of each unit."""

    weight: int  # the true one
    guiding: int  # the search's weight for it, at first
    extra: int  # what has been added to that
    position: int  # in `Guide.violated`, or -1
    part: int  # its component
    ends: Annotated[np.ndarray, (np.int64, 2)]  # a pair's two arcs, or a sum's range in `Guide.sum_terms`


class GuideCounters(Struct):
    violated: int  # the entries in use of the list of that name
    raised: int  # likewise
    raises: int  # since extra weights last faded
    iteration: int


class Guide(NamedTuple):
    constraints: Rows  # of Constraint
    violated: np.ndarray  # (constraints,) those that are
    raised: np.ndarray  # (constraints,) those with extra weight
    sum_terms: np.ndarray
    true_own: np.ndarray  # (options,) the own cost above the unit's least
    part_start: np.ndarray  # (components + 1,) into part_units
    part_units: np.ndarray
    cost: np.ndarray  # (components,) true, above what cannot be avoided
    best_cost: np.ndarray  # (components,)
    best_choice: np.ndarray  # (units,)
    moved_at: np.ndarray  # (units,)
    counters: GuideCounters
    pairs: int
    sums: int


def new_guide(flat: FlatLinks, softened: bool = False) -> tuple[FlatLinks, Guide]:
    """The arrays to search in, and their guide. If `softened`, the weights past the knee start near the others."""
    units, pairs, sums = len(flat.option_start) - 1, len(flat.arcs) // 2, len(flat.sums)
    part_of, unit_of = component_of_units(flat), flat.links.unit[:-1]
    weights, hard = soft_weights(flat), 1 << flat.shift
    knee = knee_of(flat) if softened else hard
    heavy = min(knee, HEAVY * int(np.median(weights[weights < knee])))

    def eased(true: np.ndarray) -> np.ndarray:
        return true % knee + true // knee * heavy

    weights = eased(weights)

    def guiding(true: np.ndarray) -> np.ndarray:
        soft = np.ceil(eased(true % hard) * (NOTCH / np.median(weights)))
        return ints(
            np.minimum(
                soft
                + true // hard * NOTCH * (HARD_NOTCHES if flat.shift > 1 else 1) * (weights.max() / np.median(weights)),
                2**40,
            )
        )

    arcs = np.argsort(flat.arcs.pair, kind="stable").reshape(-1, 2)
    term_start, sum_terms = group_by(flat.terms.constraint, sums)
    least_own = np.repeat(np.minimum.reduceat(flat.options.own, flat.option_start[:-1]), np.diff(flat.option_start))
    constraints = Constraint.rows(pairs + sums + units, position=-1)
    constraints.ends[: pairs + sums] = np.vstack([arcs, np.column_stack([term_start[:-1], term_start[1:]])])
    constraints.weight[: pairs + sums] = np.append(flat.arcs.weight[arcs[:, 0]], flat.sums.penalty)
    constraints.guiding[:] = guiding(constraints.weight)
    constraints.part[:pairs] = part_of[unit_of[flat.arcs.other[arcs[:, 0]]]]
    constraints.part[pairs + flat.terms.constraint] = part_of[unit_of[flat.terms.mine]]
    constraints.part[pairs + sums :] = part_of
    options = flat.options._replace(own=flat.options.own.copy())
    own = flat._replace(arcs=flat.arcs.copy(), sums=flat.sums.copy(), options=options)
    true_own = flat.options.own - least_own
    own.arcs.weight[:], own.sums.penalty[:] = guiding(flat.arcs.weight), guiding(flat.sums.penalty)
    own.options.own[:] = guiding(true_own) if true_own.any() else 0
    part_start, part_units = group_by(part_of, part_of.max() + 1)
    return own, Guide(
        constraints,
        np.zeros(len(constraints), np.int64),
        np.zeros(len(constraints), np.int64),
        sum_terms,
        true_own,
        part_start,
        part_units,
        np.zeros(len(part_start) - 1, np.int64),
        np.zeros(len(part_start) - 1, np.int64),
        np.zeros(units, np.int64),
        np.full(units, -100),
        GuideCounters.new(),
        pairs,
        sums,
    )
