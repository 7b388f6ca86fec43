"""The score of a plan for radio links, computed from nothing but the definitions."""

from collections.abc import Iterator

import numpy as np

from solvers.model.arrays import ints
from solvers.model.family import Family
from solvers.model.links.criteria import counts_in
from solvers.model.links.levels import criteria, worth_of
from solvers.model.links.network import HARD, LinkNetwork, Rule
from solvers.model.objectives import Objective, service_metrics, spectrum_metrics
from solvers.model.plan import UNASSIGNED, VERTICAL, bare, marks, matches
from solvers.model.score import Metrics, Score, Violation

_DEMAND = ("need at least", "need exactly", "may not have", "may have at most")


def check_links(network: LinkNetwork, signals: np.ndarray) -> Score:
    """A link whose polarisation is fixed has that one, unless the plan names another."""
    frequencies = bare(signals)
    signals = np.where((signals == frequencies) & (signals != UNASSIGNED), signals + network.fixed_marks(), signals)
    violations = [
        *_domains(network, frequencies),
        *_polarisations(network, signals),
        *_moves(network, signals),
        *_pairs(network, frequencies),
        *_cumulative(network, frequencies),
        *_rules(network, signals),
    ]
    objective = sum(violation.cost or 0 for violation in violations)
    metrics = counts_in(int(objective), network.criteria) | spectrum_metrics(frequencies[frequencies != UNASSIGNED])
    if len(network.levels):
        needed = network.levels.levels_needed(signals)
        violations += _levels(network, signals, needed)
        objective += worth_of(network).of(*criteria(needed))
        metrics = dict(zip(("level", "level_violations", "lower_violations"), criteria(needed), strict=True)) | metrics
    return Score.of(objective, sum(violation.cost or 0 for violation in violations), violations, metrics)


def check_service(network: LinkNetwork, frequencies: np.ndarray) -> tuple[list[Violation], Metrics]:
    """Links at a fixed distance are served together or not at all, and one that has a frequency stays served."""
    served, pairs, violations = frequencies != UNASSIGNED, network.pairs, []
    tied = (pairs.rule == Rule.EXACTLY) & (pairs.weight != 0)
    for k in np.flatnonzero(tied & (served[pairs.first] != served[pairs.second])):
        a, b = network.ids[pairs.first[k]], network.ids[pairs.second[k]]
        violations.append(Violation((a, b), f"links {a} and {b} belong together, but only one is served"))
    for link, _, price in zip(*network.preassigned, strict=True):
        if price != 0 and not served[link]:
            name = network.ids[link]
            violations.append(Violation((name,), f"link {name} is in place, and must be served"))
    return violations, service_metrics(network, ints(served), has_traffic=False)


def _cost(weight: int) -> int | None:
    return None if weight == HARD else int(weight)


def _domains(network: LinkNetwork, frequencies: np.ndarray) -> Iterator[Violation]:
    frozen = {(k, int(bare(f))) for k, f, price in zip(*network.preassigned, strict=True) if price == HARD}
    for link, (name, frequency) in enumerate(zip(network.ids, frequencies, strict=True)):
        if frequency == UNASSIGNED:
            yield Violation((name,), f"link {name} has no frequency", missing=True)
        elif frequency not in network.domain(link) and (link, frequency) not in frozen:
            shown = network.scale.frequency(frequency)
            yield Violation((name,), f"link {name} has {shown}, which is not in its domain")


def _polarisations(network: LinkNetwork, signals: np.ndarray) -> Iterator[Violation]:
    if network.polarisation is None:
        return
    for name, signal, mark, fixed in zip(network.ids, signals, marks(signals), network.polarisation, strict=True):
        if signal != UNASSIGNED and not mark:
            yield Violation((name,), f"link {name} has no polarisation")
        elif mark and fixed and (mark == VERTICAL) != (fixed > 0):
            yield Violation((name,), f"link {name} must have the polarisation {'V' if fixed > 0 else 'H'}")


def _moves(network: LinkNetwork, signals: np.ndarray) -> Iterator[Violation]:
    links, before, prices = network.preassigned
    now = signals[links]
    for k in np.flatnonzero(~matches(now, before) & (now != UNASSIGNED) & (prices != 0)):
        name, (old, new) = network.ids[links[k]], map(network.scale.frequency, bare(ints([before[k], now[k]])))
        yield Violation((name,), f"link {name} moved from {old} to {new}", _cost(prices[k]))


def _rules(network: LinkNetwork, signals: np.ndarray) -> Iterator[Violation]:
    for rules in network.rules.values():
        for k in np.flatnonzero(rules.broken(signals) & rules.served(signals)).tolist():
            names = tuple(network.ids[links[k]] for links in rules.links)
            victims, causes = (names[:1], names[1:]) if rules is network.products else (names, ())
            yield Violation(victims, rules.breach(k, network, signals), _cost(rules.weight[k]), causes=causes)


def _levels(network: LinkNetwork, signals: np.ndarray, needed: np.ndarray) -> Iterator[Violation]:
    """As damage, a row counts once for each level at which it is violated."""
    for level in np.unique(needed[needed > 0]).tolist():
        gaps = network.levels.at(level - 1, 0)
        for k in np.flatnonzero(needed == level).tolist():
            names = network.ids[gaps.first[k]], network.ids[gaps.second[k]]
            message = f"{gaps.breach(k, network, signals)} at level {level - 1}"
            yield Violation(names, message, level * 10**network.scale.weight_decimals)


def _pairs(network: LinkNetwork, frequencies: np.ndarray) -> Iterator[Violation]:
    pairs = network.pairs
    one, other = frequencies[pairs.first], frequencies[pairs.second]
    apart, gap = np.abs(one - other), pairs.distance
    broken = np.choose(pairs.rule, [apart < gap, apart != gap, apart == gap, apart > gap])
    for k in np.flatnonzero(broken & (one != UNASSIGNED) & (other != UNASSIGNED)):
        a, b = network.ids[pairs.first[k]], network.ids[pairs.second[k]]
        actual, wanted = map(network.scale.distance, (apart[k], pairs.distance[k]))
        message = f"links {a} and {b} are {actual} apart and {_DEMAND[pairs.rule[k]]} {wanted}"
        yield Violation((a, b), message, _cost(pairs.weight[k]))


def _cumulative(network: LinkNetwork, frequencies: np.ndarray) -> Iterator[Violation]:
    sums = network.cumulative
    for k, victim in enumerate(sums.victim):
        parts = {
            term: sums.disturbance(term, abs(frequencies[victim] - frequencies[sums.disturber[term]]))
            for term in sums.terms(k)
            if frequencies[sums.disturber[term]] != UNASSIGNED
        }
        load = sum(parts.values())
        if frequencies[victim] != UNASSIGNED and load > sums.threshold[k]:
            name, bearable = network.ids[victim], network.scale.load(sums.threshold[k])
            message = f"link {name} is disturbed by {network.scale.load(load)} in all and bears {bearable}"
            loudest = sorted((term for term in parts if parts[term]), key=lambda term: -parts[term])
            causes = tuple(dict.fromkeys(network.ids[sums.disturber[term]] for term in loudest))
            yield Violation((name,), message, _cost(sums.weight[k]), causes=causes)


def _lacks(network: LinkNetwork, objective: Objective) -> str | None:
    if objective.needs_traffic:
        return "it needs traffic by cell, and radio links have none; service is the nearest"
    for link, frequency, price in zip(*network.preassigned, strict=True):
        if objective.strict and price > 0 and frequency not in network.domain(link):
            return f"it allows no interference, but link {network.ids[link]} is outside its domain and must pay to move"
    return None


def _proved(network: LinkNetwork, score: Score, objective: Objective, bound: float | None) -> Metrics:
    if not len(network.levels) or not score.feasible:
        return {}
    least = 0 if objective.strict or bound is None else max(0, int(bound)) // worth_of(network).level
    return {"level_bound": least, "level_proved": least == score.metrics["level"]}


FAMILY = Family(name="radio links", check=check_links, service=check_service, lacks=_lacks, proved=_proved)
