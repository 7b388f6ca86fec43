"""How many CPUs this process may use. A scheduler or a container often allows fewer than the machine has.

joblib and Ray read only the topmost control group, so they miss the quota of a job or a service within it.
"""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePath


def usable_cpus(proc: Path = Path("/proc/self")) -> int:
    """A quota is rounded down, so that no run is slowed against its limit of seconds."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        return max(1, int(min([allowed, *map(_quota, _groups(proc))])))
    return allowed


def _groups(proc: Path) -> Iterator[Path]:
    """The folders of this process's control groups of either version, and of all above them."""
    own = [line.split(":", 2)[1:] for line in (proc / "cgroup").read_text().splitlines()]
    for line in (proc / "mountinfo").read_text().splitlines():
        place, _, kind = (part.split() for part in line.partition(" - "))
        controller = {"cgroup2": "", "cgroup": "cpu" if "cpu" in kind[-1].split(",") else None}.get(kind[0])
        for controllers, group in own:
            if controller in controllers.split(",") and PurePath(group).is_relative_to(place[3]):
                inner = PurePath(group).relative_to(place[3])
                yield from (Path(place[4], level) for level in (inner, *inner.parents))


def _quota(group: Path) -> float:
    for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        with suppress(OSError):
            time, period = " ".join((group / name).read_text() for name in names).split()
            return int(time) / int(period) if time.isdecimal() else math.inf
    return math.inf
