"""What a method claims is believed only as far as the checker allows."""

from dataclasses import replace

import pytest

from solvers import Found, Search
from solvers.model.arrays import ints
from solvers.model.errors import WrongResultError
from solvers.model.links.network import HARD, Rule
from solvers.running import run
from tests.support.instances import plain_links

NETWORK = plain_links(2, range(10), [(0, 1, Rule.AT_LEAST, 3, 7), (0, 1, Rule.NOT, 9, HARD)])
CLOSE, CLEAN, FORBIDDEN = [0, 1], [0, 4], [0, 9]  # a cost of 7; no cost and a span of 4; infeasible


def claim(found, objective=None):
    return run(NETWORK, lambda instance, search: found, Search(work=1, objective=objective))


@pytest.mark.parametrize(
    "found", [Found(CLOSE, 6), Found(CLOSE, 8), Found(CLOSE, None), Found(CLEAN, 7), Found(FORBIDDEN, 0)]
)
def test_a_wrong_cost_fails_the_run(found):
    with pytest.raises(WrongResultError, match="the checker finds"):
        claim(found)


@pytest.mark.parametrize("plan", [[0], [0, 4, 5], [0, 4.5]])
def test_a_plan_of_another_shape_fails_the_run(plan):
    with pytest.raises(WrongResultError, match="2 whole frequencies"):
        claim(Found(plan, 0))


@pytest.mark.parametrize(
    ("found", "objective"),
    [
        (Found(CLOSE, 7, bound=8), None),
        (Found(CLEAN, 0, bound=0, span_bound=5), None),
        (Found(CLOSE, 7, conflict=["a and b"]), None),
        (Found(CLEAN, 4, bound=5), "span"),
        (Found(CLEAN, 2, bound=1), "service"),
    ],
)
def test_a_proof_that_the_plan_itself_refutes_fails_the_run(found, objective):
    with pytest.raises(WrongResultError, match="claims to have proved"):
        claim(found, objective)


@pytest.mark.parametrize(
    ("found", "objective", "expected"),
    [
        (Found(CLOSE, 7), None, ("best found", None, None)),
        (Found(CLOSE, 7, bound=6), None, ("best found", 6, 1 / 7)),
        (Found(CLOSE, 7, bound=7), None, ("optimal", 7, 0)),
        (Found(CLEAN, 0, bound=0, span_bound=3), None, ("best found", 0, 0)),
        (Found(CLEAN, 0, bound=0, span_bound=4), None, ("optimal", 0, 0)),
        (Found(CLEAN, 0, bound=0), "interference-only", ("optimal", 0, 0)),
        (Found([0, -1], 1, bound=2), "service", ("best found", 2, 1 / 2)),
        (Found(FORBIDDEN, None, bound=0), None, ("none found", None, None)),
        (Found(FORBIDDEN, None, conflict=["a and b"]), None, ("infeasible", None, None)),
    ],
)
def test_verdict_bound_and_gap_on_paper(found, objective, expected):
    solution = claim(found, objective)
    assert (solution.verdict, solution.bound, solution.gap) == expected


def test_what_is_proved_about_a_model_says_nothing_about_the_instance():
    solution = run(
        NETWORK, lambda *_: Found(CLOSE, 0, bound=0, span_bound=1), Search(), lambda _: plain_links(2, range(10))
    )
    assert (solution.score.objective, solution.score.metrics["model_objective"]) == (7, 0)
    assert (solution.verdict, solution.bound) == ("best found", None)


def test_a_users_method_gives_its_polarisations_as_letters():
    network = replace(NETWORK, polarisation=ints([0, 1]))
    solution = run(network, lambda *_: Found(CLEAN, 0, polarisation="HV"), Search())
    assert solution.polarisation == {"a": "H", "b": "V"}
    for instance, letters, message in (
        (network, "HH", "must have the polarisation V"),
        (network, "HX", "each H or V"),
        (NETWORK, "HV", "has none"),
    ):
        with pytest.raises(WrongResultError, match=message):
            run(instance, lambda *_, own=letters: Found(CLEAN, 0, polarisation=own), Search())
