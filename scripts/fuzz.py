"""Fuzz the parsers, one a core: python scripts/fuzz.py [SECONDS FOR EACH] [PARSER ...]

With Atheris (`pip install atheris`) coverage guides the search. Without it, valid files are damaged at random.
A finding is any error or warning but ours, an input that takes 20 s, or with Atheris a process of 2 GB.
"""

import faulthandler
import importlib
import importlib.util
import os
import random
import re
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from measuring import ROOT

HANG_SECONDS = 20
MOST_MEGABYTES = 2048
GUIDED = importlib.util.find_spec("atheris") is not None


def harness() -> Any:
    sys.path.insert(0, str(ROOT))
    return importlib.import_module("tests.solvers.formats.fuzzing")


def at_random(name: str, seconds: int, folder: Path) -> None:
    fuzzing, tried = harness(), 0
    (files, read), end = fuzzing.samples(folder)[name], time.monotonic() + seconds
    while time.monotonic() < end:
        faulthandler.dump_traceback_later(HANG_SECONDS, exit=True)
        fuzzing.survives(files, read, random.randrange(2**48))
        tried += 1
    print(f"Done {tried} runs", file=sys.stderr)


def guided(name: str, seconds: int, folder: Path) -> None:
    """An input's first byte picks one of the parser's files, and the rest is its content."""
    import atheris

    with atheris.instrument_imports(include=["solvers", "pipeline"]):
        fuzzing = harness()
        importlib.import_module("solvers.formats.sheets.workbook")
    files, read = fuzzing.samples(folder)[name]
    (corpus := folder / "corpus").mkdir()
    for k, file in enumerate(files):
        (corpus / str(k)).write_bytes(bytes([k]) + file.read_bytes())

    def attempt(data: bytes) -> None:
        if data:
            fuzzing.is_accepted(files[data[0] % len(files)], data[1:], read)

    def mutated(data: bytes, most: int, seed: int) -> bytes:
        """Half the changes are to whole words and lines, which leave more of a file valid."""
        if seed % 2:
            return (data[:1] + fuzzing.damaged(data[1:], random.Random(seed)))[:most]
        return atheris.Mutate(data, most)

    flags = f"-max_total_time={seconds} -timeout={HANG_SECONDS} -rss_limit_mb={MOST_MEGABYTES} -max_len=16384".split()
    kept = f"-artifact_prefix={tempfile.gettempdir()}/freqlab-{name}-"
    atheris.Setup([sys.argv[0], str(corpus), *flags, kept], attempt, custom_mutator=mutated)
    atheris.Fuzz()


def is_clean(name: str, seconds: int) -> bool:
    """In a process of its own, which ends at its first finding."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, __file__, "--one", name, str(seconds), folder]
        result = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, errors="replace")
    if done := not result.returncode and re.search(r"Done (\d+) runs", result.stdout):
        print(f"{name}: {int(done[1]):,} inputs", flush=True)
    else:
        lines = [line[:2000] for line in result.stdout.splitlines() if not line.startswith(("#", "INFO"))]
        print(f"{name}: FINDING", *lines[-40:], sep="\n", flush=True)
    return bool(done)


def main(seconds: int, names: list[str]) -> int:
    with tempfile.TemporaryDirectory() as folder:
        known = list(harness().samples(Path(folder)))
    if unknown := set(names) - set(known):
        sys.exit(f"unknown parser {unknown.pop()}; choose from {', '.join(known)}")
    print("guided by coverage" if GUIDED else "at random, because Atheris is not installed", flush=True)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        findings = list(pool.map(lambda name: is_clean(name, seconds), names or known)).count(False)
    print(f"{findings} findings")
    return int(findings > 0)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--one"]:
        (guided if GUIDED else at_random)(sys.argv[2], int(sys.argv[3]), Path(sys.argv[4]))
    else:
        sys.exit(main(int(float(sys.argv[1])) if sys.argv[1:] else 300, sys.argv[2:]))
