"""No network needs less spectrum than a part of it, and CP-SAT finds what a small part needs."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from solvers.exact.programme import quickly_built
from solvers.exact.question import Question, slides
from solvers.model.links.derived import select, separations
from solvers.model.links.network import LinkNetwork
from solvers.model.objectives import Aim, Objective
from solvers.model.search import Search

FIRST_SIZE, FIRST_EFFORT, GROWTH = 32, 0.5, 4


def part_bounds(
    network: LinkNetwork, objective: Objective, now: Callable[[], tuple[float, float, Search]]
) -> Iterator[float]:
    """One for each step. `network` is strict, and `now` gives the bound, the best plan's value and the budget."""
    graph, count = separations(network), len(network.ids)
    order = next(graph.regions(min(count, FIRST_SIZE * GROWTH**2), np.ones(count, np.bool_), graph.degrees()))
    parts = [order[:size] for size in FIRST_SIZE * GROWTH ** np.arange(3) if size < count and size <= len(order)]
    parts, effort = [np.arange(count), *parts], FIRST_EFFORT
    while parts:
        unsolved = []
        for links in parts:
            bound, value, search = now()
            question = _below(Question(select(network, np.sort(links)), objective), int(value))
            if question is None:
                yield value
            elif programme := quickly_built(question):
                part = search.part(1, most=effort)
                result = programme.solve(part, None, bound)
                unsolved += [] if part.running else [links]
                yield value if result.infeasible else min(value, result.bound)
        parts, effort = unsolved, GROWTH * effort


def _below(question: Question, value: int) -> Question | None:
    """Without frequencies that no plan below this value needs. None if a link is left without any."""
    network = question.network
    assert question.measure
    if question.measure.aim is Aim.TOP:
        domains = tuple(domain[domain < value] for domain in network.domains)
    else:
        domains = (network.domains[0][:value],) if slides(question) else network.domains
    network = replace(network, domains=domains)
    return replace(question, network=network) if all(map(len, network.candidates())) else None
