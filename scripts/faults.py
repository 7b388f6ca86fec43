"""Put deliberate faults into a copy of the code, one at a time, and see whether the tests notice.

    python scripts/faults.py [PART OF A NAME ...]

The faults are in faults.toml. Each must fail one of the tests that its group names, which must pass without it.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from measuring import DATA, ROOT

TESTS_FAILED = 1
"""pytest's exit status. Any other means that it could not run them."""
LONGEST = 900
"""Seconds. A fault can make a compiled loop endless, and then says nothing about the tests."""


def first_failure(copy: Path, tests: list[str]) -> str | None:
    environment = os.environ | {"PYTHONPATH": str(copy), "FREQLAB_DATA": str(DATA), "PYTHONDONTWRITEBYTECODE": "1"}
    command = [sys.executable, "-m", "pytest", "-x", "-q", "-n0", "--tb=no", *tests]
    result = subprocess.run(command, cwd=copy, env=environment, capture_output=True, text=True, timeout=LONGEST)
    if result.returncode > TESTS_FAILED:
        raise SystemExit(result.stdout + result.stderr)
    return next((line.split()[1] for line in result.stdout.splitlines() if line.startswith("FAILED")), None)


def main(wanted: list[str]) -> int:
    missed = tried = 0
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(shutil.copytree(ROOT, Path(folder) / "copy", ignore=shutil.ignore_patterns(".*", "__pycache__")))
        for group in tomllib.loads(Path(__file__).with_suffix(".toml").read_text())["group"]:
            faults = {name: edit for name, edit in group["faults"].items() if any(w in name for w in wanted or [""])}
            if faults and (failure := first_failure(copy, group["tests"])):
                raise SystemExit(f"{failure} fails without any fault")
            for name, (file, old, new) in faults.items():
                clean = (copy / file).read_text()
                if clean.count(old) != 1:
                    raise SystemExit(f"{name}: {file} has {clean.count(old)} places with {old!r}; mend faults.toml")
                (copy / file).write_text(clean.replace(old, new))
                failure = first_failure(copy, group["tests"])
                (copy / file).write_text(clean)
                missed, tried = missed + (failure is None), tried + 1
                print(f"{name}: {failure or 'MISSED'}", flush=True)
    print(f"{tried - missed} of {tried} noticed")
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
