"""What the benchmarks share. Run one at a time, on an otherwise idle machine."""

import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]
DATA = Path(os.environ.get("FREQLAB_DATA") or ROOT.parent / "shared" / "data")


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def python(*arguments: object) -> Cost:
    """The wall time, peak memory and output of a whole Python process."""
    began = time.perf_counter()
    command = [sys.executable, *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        assert process.stdout
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{' '.join(command)} failed")
    return Cost(time.perf_counter() - began, usage.ru_maxrss / 1024, output)


def freqlab(*arguments: object) -> Cost:
    return python("-m", "pipeline", *arguments)
