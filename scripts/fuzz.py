"""Fuzz every parser in turn: python scripts/fuzz.py [SECONDS FOR EACH] [PARSER ...]"""

import faulthandler
import importlib
import random
import sys
import tempfile
import time
import traceback
from pathlib import Path

from measuring import ROOT

HANG_SECONDS = 20


def main(seconds: float, names: list[str]) -> int:
    sys.path.insert(0, str(ROOT))
    fuzzing, findings = importlib.import_module("tests.solvers.formats.fuzzing"), set()
    with tempfile.TemporaryDirectory() as folder:
        for name, (files, read) in fuzzing.samples(Path(folder)).items():
            end, tried = time.monotonic() + seconds, 0
            while name in (names or [name]) and time.monotonic() < end:
                faulthandler.dump_traceback_later(HANG_SECONDS, exit=True)
                tried += 1
                try:
                    fuzzing.survives(files, read, random.randrange(2**48))
                except Exception as error:
                    if (place := str(traceback.extract_tb(error.__traceback__)[-1])) not in findings:
                        findings.add(place)
                        traceback.print_exc(-2)
            print(f"{name}: {tried:,} inputs", flush=True)
    print(f"{len(findings)} findings")
    return int(bool(findings))


if __name__ == "__main__":
    sys.exit(main(float(sys.argv[1]) if sys.argv[1:] else 120, sys.argv[2:]))
