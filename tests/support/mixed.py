"""Tiny networks that mix all the rules beyond gaps, and their right answers from plain loops."""

from dataclasses import replace
from functools import cache
from itertools import combinations, permutations, product

import numpy as np

from solvers.model.arrays import ints
from solvers.model.links.network import HARD, Cumulative, LinkNetwork, Pairs, Preassigned, Rule
from solvers.model.links.rules import Crossings, Levels, Penalties, Prices, Products, Remainders, crossing_of

COUNT, VALUES = 4, 3


def mixed_links(seed):
    """Each kind of rule is left out now and then, so that the searches that need its absence are reached too.

    Odd seeds have few rules, so that a plan without any interference often exists. Even ones have many.
    """
    rng, ends = np.random.default_rng(seed), list(combinations(range(COUNT), 2))
    domains = tuple(np.sort(rng.choice(6, VALUES, replace=False)) for _ in range(2))
    domain_of, is_polarised = rng.integers(0, 2, COUNT), rng.random() < 0.75

    def weight():
        return HARD if rng.random() < (0.5 if seed % 4 == 2 else 0.15) else int(rng.integers(0, 9))

    def some(chance, share=0.4):
        return [pair[:: rng.choice((1, -1))] for pair in ends if rng.random() < share / (1 + 2 * (seed % 2))] * (
            rng.random() < chance
        )

    def value(link):
        return rng.choice(domains[domain_of[link]])

    def gaps():
        return np.sort(rng.integers(0, 5, 3))[::-1].tolist()

    tie = abs(value(0) - value(1))
    pairs = [(0, 1, Rule.EXACTLY, tie, HARD)] * (rng.random() < 0.4)
    pairs += [(a, b, rng.choice((Rule.AT_LEAST, Rule.NOT)), rng.integers(3), weight()) for a, b in some(0.7)]
    crossings = [(weight(), a, b, *rng.integers(0, 4, 2)) for a, b in some(is_polarised)]
    crossings += [(weight(), a, b, *crossing_of(rng.random() < 0.5)) for a, b in some(is_polarised, 0.25)]
    levels = [(a, b, *(own := gaps()), *(gaps() if is_polarised else own)) for a, b in some(0.6, 0.6)]
    penalties = [(weight(), a, value(a), b, value(b)) for a, b in some(0.8, 0.6) for _ in range(rng.integers(1, 7))]
    victim, *senders = rng.permutation(COUNT)[: rng.integers(3, 5)]
    heard = weight(), victim, rng.integers(1, 3)
    products = [(*heard[:2], f, g, heard[2], 0) for f, g in permutations(senders, 2)] * (rng.random() < 0.5)
    sums = [(3, 6, weight(), [(0, 1, 0), (2, 1, 0)])] * (rng.random() < 0.15)
    more = np.random.default_rng([seed, 1])
    pairs += [(*more.permutation(COUNT)[:2], Rule.AT_MOST, more.integers(4), more.choice((HARD, 3)))] * (seed % 3 == 0)
    modulo = [
        (more.choice((HARD, 2, 5)), *more.permutation(COUNT)[:2], more.integers(2, 5)) for _ in range(seed % 5 // 2)
    ]
    network = LinkNetwork(
        ids=tuple("abcd"),
        domains=domains,
        domain_of=domain_of,
        pairs=Pairs.from_rows(pairs),
        preassigned=Preassigned.from_rows([(2, value(2), weight())] * (rng.random() < 0.3)),
        cumulative=Cumulative.from_rows(sums, [(5, 3, 1)] * len(sums)),
        crossings=Crossings.from_rows(crossings),
        levels=Levels.from_rows(levels),
        penalties=Penalties.from_rows(penalties),
        prices=Prices.from_rows([(weight(), k, value(k)) for k in range(COUNT) if rng.random() < 0.3]),
        products=Products.from_rows(products),
        remainders=Remainders.from_rows(modulo),
        sites=("hill",) * bool(products),
    )
    polarisation = ints(rng.choice((-1, 0, 0, 1), COUNT))
    return replace(network, polarisation=polarisation) if is_polarised and (crossings or levels) else network


def plans_of(network, partial=False):
    """Each link has a frequency and `H`, `V` or no polarisation; or if `partial`, perhaps None."""
    fixed = [None] * len(network.ids) if network.polarisation is None else network.polarisation
    letters = [{None: [None], -1: "H", 0: "HV", 1: "V"}[own] for own in fixed]
    options = [list(product(values.tolist(), own)) for values, own in zip(network.candidates(), letters, strict=True)]
    return product(*([*own, None] if partial else own for own in options))


def as_mapping(network, plan):
    return {name: own if own[1] else own[0] for name, own in zip(network.ids, plan, strict=True) if own}


def judged(network, plan):
    """The weights of all that is broken, and the violations at each level. It follows the manual alone."""
    at = [own and own[0] for own in plan]

    def rows(table, *ends):
        columns = table.columns if hasattr(table, "columns") else table
        return [row for row in zip(*(own.tolist() for own in columns), strict=True) if all(plan[row[k]] for k in ends)]

    def too_near(a, b, gap, crossed_gap):
        return abs(at[a] - at[b]) < (gap if plan[a][1] == plan[b][1] else crossed_gap)

    weights = [price for link, old, price in rows(network.preassigned, 0) if at[link] != old]
    for a, b, rule, gap, weight in rows(network.pairs, 0, 1):
        apart = abs(at[a] - at[b])
        weights += [weight] * (apart < gap, apart != gap, apart == gap, apart > gap)[rule]
    sums = network.cumulative
    for k, victim in enumerate(sums.victim):
        apart = [abs(at[victim] - at[other]) for other in sums.disturber if plan[victim] and plan[other]]
        weights += [int(sums.weight[k])] * int(sum(sums.curves[0][d] for d in apart if d < 3) > sums.threshold[k])
    weights += [weight for weight, *rule in rows(network.crossings, 1, 2) if too_near(*rule)]
    weights += [weight for weight, a, f, b, g in rows(network.penalties, 1, 3) if (at[a], at[b]) == (f, g)]
    weights += [weight for weight, link, f in rows(network.prices, 1) if at[link] == f]
    weights += [w for w, r, f, g, gap, _ in rows(network.products, 1, 2, 3) if abs(2 * at[f] - at[g] - at[r]) < gap]
    weights += [
        weight for weight, a, b, modulus in rows(network.remainders, 1, 2) if at[a] % modulus == at[b] % modulus
    ]
    levels = rows(network.levels, 0, 1)
    count = network.levels.gaps.shape[1]
    return weights, [sum(too_near(a, b, g[k], x[k]) for a, b, g, x in levels) for k in range(count)]


def value_of(network, plan, objective):
    """None if the plan is infeasible. For interference it is the level, its two counts, and the weights."""
    weights, violations = judged(network, plan)
    if objective == "interference-only":
        level = sum(map(bool, violations))
        criteria = level, violations[level - 1] if level else 0, sum(violations[: max(0, level - 1)]), sum(weights)
        return None if HARD in weights else criteria
    pairs, given = network.pairs, network.preassigned
    apart = any(rule == 1 and w and bool(plan[a]) != bool(plan[b]) for a, b, rule, _, w in zip(*pairs, strict=True))
    gone = any(price and not plan[link] for link, price in zip(given.link, given.price, strict=True))
    if any(weights) or any(violations) or apart or gone:
        return None
    used = [own[0] for own in plan if own]
    if objective == "service":
        return len(used)
    return {"span": max(used) - min(used), "largest": max(used), "order": len(set(used))}[objective]


def value_in(score, objective):
    """The same, from the checker's score."""
    if not score.feasible or objective != "interference-only":
        return score.objective
    criteria = [score.metrics.get(name, 0) for name in ("level", "level_violations", "lower_violations")]
    return *criteria, score.interference - sum(criteria[1:])


@cache
def optimum_of(seed, objective):
    network = mixed_links(seed)
    values = (value_of(network, plan, objective) for plan in plans_of(network, objective == "service"))
    return (max if objective == "service" else min)((own for own in values if own is not None), default=None)
