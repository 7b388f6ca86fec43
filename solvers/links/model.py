"""A network as flat arrays for the kernels, after the preprocessing of Palpant et al., Section 5.2."""

from typing import NamedTuple

import numpy as np

from solvers.arrays import components, group_by, ints, starts
from solvers.errors import InputError
from solvers.links.network import HARD, LinkNetwork, Rule
from solvers.links.units import find_units

MAX_SLOTS = 100_000_000

# Columns of Model.links, .slots, .options, .arcs, .sums and .terms.
UNIT, SLOT, ARC = range(3)
FREQUENCY, RANKED_FREQUENCY, RANKED_OPTION = range(3)
LOW, HIGH, OWN = range(3)
OTHER, RULE, DISTANCE, WEIGHT, PAIR = range(5)
THRESHOLD, PENALTY = range(2)
SUM, MINE, THEIRS, MULTIPLIER, CURVE, REACH = range(6)


class Model(NamedTuple):
    """Units choose among options. Each link has one slot for each option of its unit.

    A cost is `broken hard constraints << shift | weight of the broken soft ones`, so that plain
    comparison puts feasibility first.
    """

    option_start: np.ndarray  # (units + 1,)
    member_start: np.ndarray  # (units + 1,) into members
    members: np.ndarray  # (links,)
    links: np.ndarray  # (links + 1, 3): its unit, its first slot, its first arc
    slots: np.ndarray  # (3, slots): frequency by option; then frequency and option by rising frequency
    options: np.ndarray  # (3, options): lowest and highest frequency; cost within the unit
    arcs: np.ndarray  # (arcs, 5): constraints between units, once from each end, numbered from 0
    sums: np.ndarray  # (cumulative constraints, 2)
    term_start: np.ndarray  # (units + 1,) into terms
    terms: np.ndarray  # (terms, 6): once from each unit involved, ordered by constraint
    curves: np.ndarray  # all curves, end to end
    neighbour_start: np.ndarray  # (units + 1,) into neighbours
    neighbours: np.ndarray  # the units that share a constraint with each unit
    shift: int
    unavoidable: int  # the cost of cumulative constraints that fixed distances alone violate


def build_model(network: LinkNetwork) -> Model:
    units = find_units(network)
    count = len(network.ids)
    if sum(rows.size for _, rows in units) > MAX_SLOTS:
        raise InputError(f"the links have more than {MAX_SLOTS:,} possible frequencies in all")
    option_start = starts(len(rows) for _, rows in units)
    unit_of = np.zeros(count, np.int64)
    values: list[np.ndarray] = [ints()] * count
    for unit, (links, rows) in enumerate(units):
        for position, link in enumerate(links):
            unit_of[link], values[link] = unit, rows[:, position]

    weights = (network.pairs.weight, network.cumulative.weight, network.preassigned.price)
    shift = sum(sum(column[column > 0].tolist()) for column in weights).bit_length() + 1
    if shift + sum(int(np.sum(column == HARD)) for column in weights).bit_length() > 61:
        raise InputError("the weights are too large to be added up exactly; scale them down")
    pair_weight, sum_weight, price = (np.where(column == HARD, 1 << shift, column) for column in weights)

    options = np.zeros((3, option_start[-1]), np.int64)
    shared = {id(rows): rows for _, rows in units}
    ends = {key: np.array([rows.min(axis=1), rows.max(axis=1)]) for key, rows in shared.items()}
    options[[LOW, HIGH]] = np.hstack([ends[id(rows)] for _, rows in units])
    own = np.split(options[OWN], option_start[1:-1])
    for link, frequency, cost in zip(network.preassigned.link, network.preassigned.frequency, price, strict=True):
        own[unit_of[link]] += cost * (values[link] != frequency)
    first, second, rule, distance, _ = network.pairs
    inside = unit_of[first] == unit_of[second]
    for k in np.flatnonzero(inside):
        own[unit_of[first[k]]] += pair_weight[k] * breaks(rule[k], distance[k], values[first[k]] - values[second[k]])

    between = np.column_stack([first, second, rule, distance, pair_weight])[~inside & (pair_weight > 0)]
    between = np.column_stack([between, np.arange(len(between))])
    between = np.vstack([between, between[:, [1, 0, 2, 3, 4, 5]]])
    arc_start, order = group_by(between[:, 0], count)
    sums, terms, unavoidable = _fold_cumulative(network, unit_of, values, sum_weight)
    term_start, term_order = group_by(unit_of[terms[:, MINE]], len(units))

    edges = unit_of[np.vstack([between[:, :2], terms[:, [MINE, THEIRS]]])]
    edges = np.unique((edges[:, 0] * len(units) + edges[:, 1])[edges[:, 0] != edges[:, 1]])
    slot_start = starts(map(len, values))
    slots = np.empty((3, slot_start[-1]), np.int64)
    ranked: dict[bytes, np.ndarray] = {}
    for link, row in enumerate(values):
        if (key := row.tobytes()) not in ranked:
            ranked[key] = np.array([row, np.sort(row), np.argsort(row, kind="stable")])
        slots[:, slot_start[link] : slot_start[link + 1]] = ranked[key]
    slots[RANKED_OPTION] += np.repeat(option_start[unit_of], np.diff(slot_start))
    return Model(
        option_start=option_start,
        member_start=starts(len(links) for links, _ in units),
        members=ints(link for links, _ in units for link in links),
        links=ints(np.column_stack([np.append(unit_of, -1), slot_start, arc_start])),
        slots=slots,
        options=options,
        arcs=ints(between[order, 1:]),
        sums=sums,
        term_start=term_start,
        terms=ints(terms[term_order]),
        curves=np.concatenate([ints(), *network.cumulative.curves]),
        neighbour_start=starts(np.bincount(edges // len(units), minlength=len(units))),
        neighbours=edges % len(units),
        shift=shift,
        unavoidable=unavoidable,
    )


def breaks(rule: int, distance: int, difference: np.ndarray) -> np.ndarray:
    apart = np.abs(difference)
    if rule == Rule.AT_LEAST:
        return apart < distance
    return apart != distance if rule == Rule.EXACTLY else apart == distance


def _fold_cumulative(
    network: LinkNetwork, unit_of: np.ndarray, values: list[np.ndarray], weight: np.ndarray
) -> tuple[np.ndarray, np.ndarray, int]:
    """The second rule of Section 5.2: a disturber at a fixed distance just lowers the threshold."""
    given = network.cumulative
    curve_start = starts(map(len, given.curves))
    sums, terms, unavoidable = [], [], 0
    for k, victim in enumerate(given.victim):
        threshold, variable = int(given.threshold[k]), []
        for term in given.terms(k):
            other = given.disturber[term]
            inside = unit_of[other] == unit_of[victim]
            if inside and np.ptp(apart := np.abs(values[victim] - values[other])) == 0:
                threshold -= given.disturbance(term, apart[0])
                continue
            shape = (given.multiplier[term], curve_start[given.curve[term]], given.least_gap(term, 0))
            variable.append((k, victim, other, *shape))
            if not inside:
                variable.append((k, other, victim, *shape))
        sums.append((threshold, weight[k]) if weight[k] else (0, 0))
        if threshold < 0:
            unavoidable += int(weight[k])
        elif weight[k]:
            terms += variable
    return np.array(sums, np.int64).reshape(-1, 2), np.array(terms, np.int64).reshape(-1, 6), unavoidable


def frequencies_of(model: Model, choice: np.ndarray) -> np.ndarray:
    """Each link's frequency, when every unit has chosen an option."""
    unit = model.links[:-1, UNIT]
    return model.slots[FREQUENCY, model.links[:-1, SLOT] + choice[unit] - model.option_start[unit]]


def soft_weights(model: Model) -> np.ndarray:
    """The weights of all soft constraints, or just 1 if there are none."""
    hard = 1 << model.shift
    weights = np.concatenate([model.arcs[:, WEIGHT], model.sums[:, PENALTY], np.unique(model.options[OWN])])
    weights = weights[(weights > 0) & (weights < hard)]
    return weights if len(weights) else ints([1])


def component_of_units(model: Model) -> np.ndarray:
    units = len(model.option_start) - 1
    return components(units, np.repeat(np.arange(units), np.diff(model.neighbour_start)), model.neighbours)


def least_cost(model: Model) -> int:
    """What every plan costs, because no unit can avoid it on its own."""
    return model.unavoidable + int(np.minimum.reduceat(model.options[OWN], model.option_start[:-1]).sum())
