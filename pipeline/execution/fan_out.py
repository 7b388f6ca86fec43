"""The `map` that solvers get for their independent seeds, backed by Ray."""

import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import ray

from pipeline.execution.surroundings import enter, printing_to, take_printed
from solvers.compiled import stopwatch

WORTH_SECONDS = 0.5
"""Less remaining work than this does not pay for tasks, and perhaps for a new worker process."""


@ray.remote(num_cpus=1)
def _seed(function: Callable[[Any], Any], item: Any, folder: str | None) -> tuple[Any, float, str]:
    enter(folder)
    began, name = stopwatch.cpu_seconds(), str(ray.get_runtime_context().get_task_id())
    try:
        with printing_to(name):
            result = function(item)
    except Exception as error:
        error.add_note(take_printed(name) or "")
        raise
    return result, stopwatch.cpu_seconds() - began, take_printed(name) or ""


class FanOut:
    """`never`, `always`, or `auto`: work through the seeds here, until the rest is long and a CPU is idle."""

    def __init__(self, mode: str, folder: str | None = None) -> None:
        self.mode, self.folder = mode, folder
        self.remote_cpu_seconds = 0.0

    def __call__(self, function: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]:
        items, began, done = list(items), stopwatch.seconds(), 0
        while done < len(items) and not self._should_spread(stopwatch.seconds() - began, done, len(items) - done):
            yield function(items[done])
            done += 1
        if done < len(items):
            # While this task waits, Ray lends its CPU to the seeds, so nesting cannot deadlock.
            shared = ray.put(function)
            tasks = [_seed.remote(shared, item, self.folder) for item in items[done:]]
            for result, cpu_seconds, printed in ray.get(tasks):
                print(printed, end="")
                self.remote_cpu_seconds += cpu_seconds
                yield result

    def _should_spread(self, seconds: float, done: int, left: int) -> bool:
        if self.mode != "auto":
            return self.mode == "always"
        if not done or left < 2 or seconds / done * left < WORTH_SECONDS or not _idle():
            return False
        time.sleep(0.02)  # a CPU between two runs of a busy sweep is idle for less than this
        return _idle()


def _idle() -> bool:
    return bool(ray.available_resources().get("CPU", 0) >= 1)
