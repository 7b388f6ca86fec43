"""Which nodes are alive, and whether the head still answers."""

import socket
import threading
import time
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, NamedTuple

import ray

from pipeline.console import counted

EVERY = 1.0
MOST_NAMED = 8


class ClusterNode(NamedTuple):
    host: str
    cpus: int
    id: str


class Census:
    """A thread asks the head again and again, because a call to a dead head blocks for a minute."""

    def __init__(self) -> None:
        self.nodes: tuple[ClusterNode, ...] = ()
        """The living nodes that have CPUs."""
        self.asked_at = 0.0
        """When the head was last asked for its nodes, and answered."""
        self.has_own_node = True
        """Ray ends a driver without a word, some seconds after the node that it runs on."""
        self._due, self._closed = threading.Event(), False
        self._thread = threading.Thread(target=self._keep_asking, daemon=True)
        self._thread.start()

    @property
    def cpus(self) -> int:
        return sum(node.cpus for node in self.nodes)

    def hurry(self) -> None:
        self._due.set()

    def close(self, seconds: float) -> bool:
        """False if it is stuck in a call."""
        self._closed = True
        self.hurry()
        self._thread.join(seconds)
        return not self._thread.is_alive()

    def _keep_asking(self) -> None:
        while not self._closed:
            self._due.clear()
            began = time.monotonic()
            with suppress(Exception):  # whatever it is, it is no answer
                alive = [node for node in ray.nodes() if node["Alive"]]
                nodes = (
                    ClusterNode(n["NodeManagerHostname"], int(n["Resources"].get("CPU", 0)), n["NodeID"]) for n in alive
                )
                own = ray.get_runtime_context().get_node_id()
                self.has_own_node = any(node["NodeID"] == own and _listens(node) for node in alive)
                self.nodes, self.asked_at = tuple(sorted(node for node in nodes if node.cpus)), began
            self._due.wait(EVERY)


def _listens(node: dict[str, Any]) -> bool:
    try:
        socket.create_connection((node["NodeManagerAddress"], node["NodeManagerPort"]), EVERY).close()
    except OSError as error:
        return not isinstance(error, ConnectionRefusedError)
    return True


def size_of(nodes: tuple[ClusterNode, ...]) -> str:
    return f"{counted(sum(node.cpus for node in nodes), 'CPU')} on {counted(len(nodes), 'node')}"


def listed(nodes: Iterable[ClusterNode]) -> str:
    names = [f"{node.host} ({node.cpus})" for node in sorted(nodes)]
    return ", ".join(names[:MOST_NAMED]) + f" and {len(names) - MOST_NAMED} more" * (len(names) > MOST_NAMED)
