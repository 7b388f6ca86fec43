import pickle

import pytest

from solvers import Search
from solvers.model.budget import Deadline


def test_a_part_has_a_share_of_what_remains_and_spends_through_the_whole():
    whole = Search(work=10)
    whole.spend(2)
    part = whole.part(0.5)
    inner = part.part(0.5, most=1)
    assert (part.work, inner.work) == (4, 1)
    inner.spend(1)
    assert [(s.spent, s.running) for s in (whole, part, inner)] == [(3, True), (1, True), (1, False)]
    assert (whole.left, whole.progress) == (7, 0.3)


def test_members_count_their_own_work_and_the_whole_that_of_the_busiest():
    whole = Search(seed=1, work=10, workers=2)
    first, second = whole.member(0), whole.member(1)
    first.spend(3)
    second.spend(2)
    assert (first.spent, second.spent, whole.spent, first.seed, first.workers) == (3, 2, 3, 1, 1)
    assert second.seed not in (0, 1, 2)


def test_a_stop_reaches_the_parts_but_not_the_whole():
    whole = Search()
    part = whole.part(1)
    inner = part.limited(5)
    part.stop()
    assert (whole.running, part.running, inner.running) == (True, False, False)


@pytest.mark.parametrize(("objective", "kept"), [(None, [5, 3]), ("service", [5, 6])])
def test_the_trace_keeps_improvements_and_hears_no_silent_part(objective, kept):
    heard = []
    whole = Search(objective=objective, on_improve=heard.append)
    for value in (5, 6, 3, 3):
        whole.part(0.5).record(value)
    for value in (0, 9):
        whole.part(1, silent=True).part(1).record(value)
    assert [point.objective for point in whole.trace] == kept and heard == whole.trace


def test_a_deadline_keeps_the_clock_when_it_is_sent_away_and_ignores_work():
    def passed(search):
        deadline = Deadline(search.budget)
        return deadline.passed, pickle.loads(pickle.dumps(deadline)).passed

    spent, stopped = Search(work=1, seconds=1e6), Search()
    spent.spend(2)
    stopped.stop()
    assert [passed(search) for search in (Search(), spent)] == [(False, False)] * 2
    assert [passed(search) for search in (Search(seconds=1e-9), stopped)] == [(True, True)] * 2
