"""How long a plan's page takes to open in headless Chromium: python scripts/bench_page.py [INSTANCE PLAN]"""

import importlib
import statistics
import sys
import tempfile
import time
from pathlib import Path

from measuring import DATA, ROOT, freqlab

REPEATS = 5
PAINTED = "requestAnimationFrame(() => requestAnimationFrame(arguments[0]))"


def main(instance: object, plan: object) -> None:
    sys.path.insert(0, str(ROOT))
    chromium = importlib.import_module("tests.support.browser").chromium
    with tempfile.TemporaryDirectory() as folder:
        page, opening, clicking = Path(folder) / "plan.html", list[float](), list[float]()
        written = freqlab("check", instance, plan, "--picture", page)
        for k in range(REPEATS):
            with chromium(Path(folder) / str(k)) as browser:
                for times, act in (
                    (opening, lambda: browser.get(page.as_uri())),
                    (clicking, lambda: browser.find_element("css selector", "#worst .name").click()),
                ):
                    began = time.perf_counter()
                    act()
                    browser.execute_async_script(PAINTED)
                    times.append(time.perf_counter() - began)
        print(f"{page.stat().st_size / 1e6:.2f} MB, read, checked and written in {written.seconds:.1f} s")
        for what, times in (("opens", opening), ("shows a cell", clicking)):
            print(f"{what} in {statistics.median(times):.2f} s; the slowest of {REPEATS} took {max(times):.2f} s")


if __name__ == "__main__":
    main(*sys.argv[1:] or (DATA / "cost259" / "siemens4.scen", ROOT / "plans" / "siemens4.csv"))
