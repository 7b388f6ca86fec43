"""Replaying a deployment's log against the scenario, with none of the solver's bookkeeping.

A log has one event for each arrival: `link`, `outcome` (`kernel`, `placed`, `repaired`, `dropped` or
`stuck`), the link's two `frequencies` if it got any, and for a repair `changed`, a list of
`[link, direction, from, to]`.
"""

import numpy as np

from solvers.model.deployment.scenario import Scenario, with_domain
from solvers.model.errors import WrongResultError
from solvers.model.family import Family
from solvers.model.plan import UNASSIGNED
from solvers.model.score import Score, Violation
from solvers.model.solution import Found

BLOCKED = ("repaired", "dropped", "stuck")


def gap_matrix(scenario: Scenario) -> np.ndarray:
    """The least distance between every two paths."""
    sender, receiver, gaps = scenario.ends.ravel(), scenario.ends[:, ::-1].ravel(), scenario.gaps
    link = np.arange(len(sender)) // 2
    matrix = gaps.duplex * (link[:, None] == link)
    np.maximum(matrix, gaps.transmit_receive * (sender[:, None] == receiver), out=matrix)
    np.maximum(matrix, gaps.transmit_transmit * (sender[:, None] == sender), out=matrix)
    np.maximum(matrix, gaps.receive_receive * (receiver[:, None] == receiver), out=matrix)
    np.maximum.at(matrix, tuple(scenario.pair_gaps.T[:2]), scenario.pair_gaps[:, 2])
    np.fill_diagonal(matrix, 0)
    return np.maximum(matrix, matrix.T)


def check_scenario(scenario: Scenario, frequencies: np.ndarray) -> Score:
    """A finished plan without its history: all links present, and no gap broken."""
    names, gaps, violations = scenario.carriers, gap_matrix(scenario), []
    for name, frequency in zip(names, frequencies, strict=True):
        if frequency not in scenario.domain:
            shown = scenario.scale.frequency(frequency)
            cause = "lacks a frequency" if frequency == UNASSIGNED else f"has {shown}, which is not in the domain"
            violations.append(Violation((name,), f"link {name} {cause}"))
    apart, present = np.abs(frequencies[:, None] - frequencies), frequencies != UNASSIGNED
    both = np.triu(present[:, None] & present)
    for out in range(0, len(names), 2) if scenario.exact_duplex else ():
        if both[out, out + 1] and apart[out, out + 1] != scenario.gaps.duplex:
            actual, wanted = map(scenario.scale.distance, (apart[out, out + 1], scenario.gaps.duplex))
            message = f"the two paths of link {names[out]} are {actual} apart and need exactly {wanted}"
            violations.append(Violation((names[out],), message))
        both[out, out + 1] = False
    for a, b in np.argwhere((apart < gaps) & both):
        actual, wanted = map(scenario.scale.distance, (apart[a, b], gaps[a, b]))
        message = f"paths of links {names[a]} and {names[b]} are {actual} apart and need {wanted}"
        violations.append(Violation((names[a], names[b]), message))
    return Score.of(0, 0, violations, {})


def replay(scenario: Scenario, found: Found) -> Score:
    """Counts blockings and repairs. A log that is not a true history is an error, not a bad score."""
    if found.log is None:
        raise WrongResultError("a deployment method must return its log")
    gaps, domain = gap_matrix(scenario), scenario.domain
    waiting = {name: k for k, name in enumerate(scenario.links)}
    number = dict(waiting)
    now = np.full(len(gaps), UNASSIGNED)
    counts = {"blockings": 0, "repairs": 0, "dropped": 0}
    violations = []

    def allowed(path: int) -> np.ndarray:
        others = np.flatnonzero((gaps[path] > 0) & (now != UNASSIGNED))
        return domain[(np.abs(domain[:, None] - now[others]) >= gaps[path, others]).all(axis=1)]

    def is_duplex(out: np.ndarray, back: np.ndarray) -> np.ndarray:
        return (np.abs(out - back) == scenario.gaps.duplex) | (not scenario.exact_duplex)

    def confirm(condition: object, cause: str) -> None:
        if not condition:
            raise WrongResultError(f"the log is wrong at link {event['link']}: {cause}")

    for event in found.log:
        confirm(event["link"] in waiting, "it is unknown, or has arrived before")
        confirm(event["outcome"] in ("kernel", "placed", *BLOCKED), f"unknown outcome {event['outcome']!r}")
        path = 2 * waiting.pop(event["link"])
        if event["outcome"] in BLOCKED:
            out, back = allowed(path)[:, None], allowed(path + 1)
            pairs = (np.abs(out - back) >= gaps[path, path + 1]) & is_duplex(out, back)
            confirm(not pairs.any(), "it is called blocked, but a consistent pair exists")
            counts["blockings"] += 1
        before = now.copy()
        for link, direction, old, new in event.get("changed", ()):
            confirm(event["outcome"] == "repaired", "only a repair may change other paths")
            cause = f"{link} was not on {old}"
            confirm(link in number and now[2 * number[link] + direction] == old != UNASSIGNED, cause)
            now[2 * number[link] + direction] = new
        counts["repairs"] += int(np.count_nonzero(now != before))
        if event["outcome"] == "dropped":
            counts["dropped"] += 1
        elif event["outcome"] == "stuck":
            violations.append(Violation((event["link"],), f"no repair made room for link {event['link']}"))
        else:
            now[path : path + 2] = event["frequencies"]
            for touched in {path, path + 1, *np.flatnonzero(now != before).tolist()}:
                fits = now[touched] in allowed(touched) and is_duplex(now[touched], now[touched ^ 1])
                confirm(fits, f"link {scenario.links[touched // 2]} is left in conflict")
    if not np.array_equal(now, found.frequencies):
        raise WrongResultError("the plan is not the one that the log ends with")
    if waiting:
        violations.append(Violation(tuple(waiting), f"{len(waiting)} links were never deployed"))
    size = {"paths": len(gaps), "sites": len(scenario.sites), "constraints": int(np.count_nonzero(gaps)) // 2}
    return Score.of(counts["blockings"], 0, violations, {**counts, "arrivals": len(found.log), **size})


FAMILY = Family(
    name="deployments",
    check=check_scenario,
    replay=replay,
    axes={"domain": with_domain},
    lacks=lambda scenario, objective: "a deployment is judged by its blockings and repairs",
)
