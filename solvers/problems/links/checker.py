"""The score of a plan for radio links, computed from nothing but the definitions."""

from collections.abc import Iterator

import numpy as np

from solvers.core.arrays import ints
from solvers.core.objectives import service_metrics, spectrum_metrics
from solvers.core.plan import UNASSIGNED
from solvers.core.score import Metrics, Score, Violation
from solvers.problems.links.network import HARD, LinkNetwork, Rule

_DEMAND = {Rule.AT_LEAST: "need at least", Rule.EXACTLY: "need exactly", Rule.NOT: "may not have"}


def check_links(network: LinkNetwork, frequencies: np.ndarray) -> Score:
    violations = [
        *_domains(network, frequencies),
        *_moves(network, frequencies),
        *_pairs(network, frequencies),
        *_cumulative(network, frequencies),
    ]
    interference = sum(violation.cost or 0 for violation in violations)
    metrics = spectrum_metrics(frequencies[frequencies != UNASSIGNED])
    return Score.of(interference, interference, violations, metrics)


def check_service(network: LinkNetwork, frequencies: np.ndarray) -> tuple[list[Violation], Metrics]:
    """Links at a fixed distance are served together or not at all, and one that has a frequency stays served."""
    served, pairs, violations = frequencies != UNASSIGNED, network.pairs, []
    for k in np.flatnonzero(
        (pairs.rule == Rule.EXACTLY) & (pairs.weight != 0) & (served[pairs.first] != served[pairs.second])
    ):
        a, b = network.ids[pairs.first[k]], network.ids[pairs.second[k]]
        violations.append(Violation((a, b), f"links {a} and {b} belong together, but only one is served"))
    for link, _, price in zip(*network.preassigned, strict=True):
        if price != 0 and not served[link]:
            violations.append(
                Violation((network.ids[link],), f"link {network.ids[link]} is in place, and must be served")
            )
    return violations, service_metrics(network, ints(served), has_traffic=False)


def _cost(weight: int) -> int | None:
    return None if weight == HARD else int(weight)


def _domains(network: LinkNetwork, frequencies: np.ndarray) -> Iterator[Violation]:
    frozen = {(k, f) for k, f, price in zip(*network.preassigned, strict=True) if price == HARD}
    for link, (name, frequency) in enumerate(zip(network.ids, frequencies, strict=True)):
        if frequency == UNASSIGNED:
            yield Violation((name,), f"link {name} has no frequency", missing=True)
        elif frequency not in network.domain(link) and (link, frequency) not in frozen:
            yield Violation(
                (name,), f"link {name} has {network.scale.frequency(frequency)}, which is not in its domain"
            )


def _moves(network: LinkNetwork, frequencies: np.ndarray) -> Iterator[Violation]:
    for link, frequency, price in zip(*network.preassigned, strict=True):
        if frequencies[link] not in (frequency, UNASSIGNED) and price != 0:
            name, old, new = network.ids[link], *map(network.scale.frequency, (frequency, frequencies[link]))
            yield Violation((name,), f"link {name} moved from {old} to {new}", _cost(price))


def _pairs(network: LinkNetwork, frequencies: np.ndarray) -> Iterator[Violation]:
    pairs = network.pairs
    one, other = frequencies[pairs.first], frequencies[pairs.second]
    apart = np.abs(one - other)
    broken = np.choose(pairs.rule, [apart < pairs.distance, apart != pairs.distance, apart == pairs.distance])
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
