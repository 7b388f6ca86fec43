"""Kill a sweep's driver at random moments, and see that no result is lost or doubled.

    python scripts/check_kills.py [KILLS [SEED]]

The grid grows whenever a launch gets through, and now and then besides, so kills fall into every phase.
"""

import os
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import pandas as pd

from pipeline.records.launches import every_launch
from pipeline.records.store import Store, read_part
from pipeline.tracking.server import runs_in
from pipeline.tracking.tracker import Tracker

STEP = 400
METHOD = """
import time, solvers
def noted(network, search, diary=""):
    with open(diary, "a") as file:
        file.write(f"{search.seed}\\n")
    time.sleep(0.03)
    return solvers.Found([int(network.domain(k)[0]) for k in range(len(network.ids))], None, {"square": search.seed**2})
"""
GRID = """# @package _global_
studies:
  own: {instances: [fappg/01_0016], methods: [{_target_: method.noted, diary: diary}], work: 0.02}
"""
PHASES = {"grid own": "starting Ray", "using": "computing", "done, 0 failed\n": "reporting", "runs:": "tracking"}
"""By what the sweep has printed."""
ENDED: dict[int, float] = {}
"""When each driver ended whose session may still have processes."""


def launch(folder: Path, seeds: int, seconds: float | None) -> str | None:
    """The phase in which it was killed, or None if it ended first."""
    command = [sys.executable, "-u", "-m", "pipeline", "+grid=own", "-cd", ".", f"seeds={seeds}"]
    environment = os.environ | {"TMPDIR": str(folder)}
    with (folder / "log").open("w") as log:
        driver = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log, env=environment, start_new_session=True)
    try:
        status = driver.wait(seconds)
    except subprocess.TimeoutExpired:
        driver.kill()
        status = driver.wait()
    printed = (folder / "log").read_text()
    assert status in (0, -9) and "warning" not in printed, printed
    ENDED[driver.pid] = time.monotonic()
    check_survivors()
    return ["planning", *(phase for text, phase in PHASES.items() if text in printed)][-1] if status else None


def check_survivors() -> None:
    """The next launch does not wait for them: two idle agents of Ray's stay for a minute after a kill."""
    for session, ended in list(ENDED.items()):
        if living(session):
            assert time.monotonic() < ended + 90, "a process outlives the driver"
        else:
            del ENDED[session]


def living(session: int) -> bool:
    states = subprocess.run(["ps", "-o", "state=", "--sid", str(session)], capture_output=True, text=True).stdout
    return bool(set(states.split()) - {"Z"})


def results(out: Path) -> dict[int, float]:
    """When each seed's result was computed. A compaction that was cut off may leave two copies of one, but no more."""
    found: dict[int, float] = {}
    for row in (
        row for part in Store(out).parts() for row in read_part(part).select(["seed", "finished_at"]).to_pylist()
    ):
        assert found.setdefault(row["seed"], row["finished_at"]) == row["finished_at"], "a run is stored twice"
    return found


def check_views(out: Path, seeds: int) -> int:
    """Returns the number of launches that are kept."""
    store = Store(out)
    launches = every_launch(store)
    for manifest in launches:
        runs = pd.read_parquet(manifest.folder(store) / "runs.parquet")
        assert runs.run_id.is_unique and set(runs.run_id) <= {row["run_id"] for row in manifest.rows}
        assert (runs.square == runs.seed**2).all() and (manifest.folder(store) / "report.html").exists()
    assert runs.seed.tolist() == list(range(seeds))
    with Tracker(out, None) as tracker:
        (experiment,) = tracker.client.search_experiments(filter_string="name = 'own'")
        logged = list(runs_in(tracker.client, experiment.experiment_id))
    assert sorted(run.data.metrics["square"] for run in logged) == [seed**2 for seed in range(seeds)]
    assert all(Path(run.info.artifact_uri.removeprefix("file://"), "plan.csv").read_text() for run in logged)
    assert len(list((out / "artifacts").iterdir())) == seeds + len(launches)
    return len(launches)


def main(kills: int = 100, seed: int = 0) -> None:
    draw, phases = random.Random(seed), Counter[str]()
    with tempfile.TemporaryDirectory(dir="/tmp") as name:
        folder = Path(name)
        out, diary = folder / "results", folder / "diary"
        (folder / "grid").mkdir()
        (folder / "grid" / "own.yaml").write_text(GRID)
        (folder / "method.py").write_text(METHOD)
        began = time.monotonic()
        launch(folder, STEP, None)
        longest = time.monotonic() - began
        out.rename(folder / "undisturbed")
        seeds, stored = STEP, results(out)
        while phases.total() < kills:
            diary.write_text("")
            phase = launch(folder, seeds, draw.uniform(0, longest))
            assert not stored.keys() & set(map(int, diary.read_text().split())), "a stored run was computed again"
            before, stored = stored, results(out)
            assert before.items() <= stored.items(), "a stored run was lost"
            phases.update(filter(None, [phase]))
            seeds += STEP * (len(stored) == seeds and (phase is None or draw.random() < 0.5))
            print(f"{phases.total()} kills, {len(stored):,} runs stored: {phase or 'not killed'}", file=sys.stderr)
        launch(folder, seeds, None)
        assert stored.items() <= results(out).items()
        launches = check_views(out, seeds)
        while ENDED:
            time.sleep(1)
            check_survivors()
    print(f"{kills} kills ({', '.join(f'{count} while {phase}' for phase, count in phases.most_common())})")
    print(f"{seeds:,} runs of {launches} launches, each once in the store, in runs.parquet and in MLflow")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
