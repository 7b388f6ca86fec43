"""What a user's function is held to."""

import subprocess
import sys
import threading
import time

import numpy as np
import pytest
from numba import njit

import solvers
from solvers.model.errors import WrongResultError
from solvers.model.links.network import Rule
from solvers.own.function import solver_of
from solvers.running import run
from tests.support.instances import plain_links

NETWORK = plain_links(2, [0, 1, 5], [(0, 1, Rule.AT_LEAST, 1, 482)])
BURN = "import time\nwhile time.process_time() < {}: pass"


def burn(seconds):
    end = time.thread_time() + seconds
    while time.thread_time() < end:
        pass


def used_by(step):
    def method(network, search):
        step(search)
        return solvers.Found([0, 0], 482)

    return run(NETWORK, solver_of(method, {}), solvers.Search(cpu_seconds=0.5))


@pytest.mark.parametrize(
    ("recorded", "plan", "cost", "message"),
    [((5,), [0, 0], 482, "recorded a cost of 5, but its plan has 482"), ((0, 1), [0, 5], 0, "a span of 1")],
)
def test_a_trace_that_is_better_than_the_plan_fails(recorded, plan, cost, message):
    with pytest.raises(WrongResultError, match=message):
        solvers.solve(NETWORK, lambda network, search: search.record(*recorded) or solvers.Found(plan, cost))


def test_a_trace_of_a_feasible_plan_needs_one():
    with pytest.raises(WrongResultError, match="returned none"):
        solvers.solve(NETWORK, lambda network, search: search.record(0) or solvers.Found([0, -1], None))


def test_a_trace_that_missed_the_last_improvement_gets_it():
    solution = solvers.solve(NETWORK, lambda network, search: search.record(482) or solvers.Found([0, 1], 0))
    assert [point.objective for point in solution.trace] == [482, 0]


def test_parameters_reach_the_function_and_a_wrong_one_is_named():
    def method(network, search, second=0):
        return solvers.Found([0, second], 0 if second else 482)

    assert solvers.solve(NETWORK, method, parameters={"second": 5}).score.objective == 0
    with pytest.raises(solvers.InputError, match="Did you mean 'second'"):
        solvers.solve(NETWORK, method, parameters={"secnd": 5})


def in_a_thread(search):
    (thread := threading.Thread(target=burn, args=(0.3,))).start()
    thread.join()


def in_a_child(search):
    subprocess.run([sys.executable, "-c", BURN.format(0.3)], check=True)


@pytest.mark.parametrize("step", [in_a_thread, in_a_child])
def test_the_time_of_threads_and_ended_children_counts(step):
    assert used_by(step).cpu_seconds >= 0.3


def test_a_living_grandchild_ends_the_budget():
    """The method itself only waits, and would do so for ever."""
    inner = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {BURN.format(1)!r}]); input()"
    with subprocess.Popen([sys.executable, "-c", inner], stdin=subprocess.PIPE) as child:

        def wait(search):
            for _ in range(300):
                time.sleep(0.1 * search.running)
            assert not search.running

        try:
            used_by(wait)
        finally:
            child.communicate(b"\n")


def test_waiting_compiling_and_warming_up_do_not_count():
    def step(search):
        began = time.process_time()
        while time.process_time() - began < 0.6:
            njit(lambda x: np.sort(x)[0])(np.ones(3))
        with search.warm_up():
            assert not search.running
            burn(0.6)
        time.sleep(0.6)
        assert search.running

    assert used_by(step).score.metrics["warm_up_seconds"] >= 0.6
