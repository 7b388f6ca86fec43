"""ROADEF 2001 and television on one core.

python scripts/bench_rules.py PART

The parts: roadef, television, tight and joined. SEEDS=0,1,2 repeats each run with those.
"""

import json
import os
import shutil
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from measuring import DATA, freqlab, python

import solvers
from solvers.model.links.network import LinkNetwork

SEEDS = [int(seed) for seed in os.environ.get("SEEDS", "0").split(",")]
COPIES, STRIDE = 15, 1_000_000
FAPP, ST200 = DATA / "roadef/fapp01_0200.in", DATA / "television/post-seed1328-st200"
CLEARED = 20
"""The channel that the stations must leave, for --keep."""
JOINS = 20
"""Constraints between each copy and the next, so that the whole is one connected network."""


def solve(path: Path, objective: str, seconds: float) -> None:
    network = solvers.read(path)
    for seed in SEEDS:
        solution = solvers.solve(network, objective=objective, seconds=seconds, seed=seed)
        score, facts = solution.score, "; ".join(solution.conflict)
        if score.feasible:
            facts = f"{objective} {score.objective}, found after {solution.trace[-1].seconds:.2f} s"
        if score.feasible and "level" in score.metrics:
            assert isinstance(network, LinkNetwork) and score.objective
            first = next(point.seconds for point in solution.trace if point.objective < _next_level(score.objective))
            facts += f"; {score.level_text}; that level after {first:.2f} s, proved: {score.metrics['level_proved']}"
        print(f"{network.name}, {seconds} s, seed {seed}: {solution.verdict} after {solution.seconds:.2f} s; {facts}")


def _next_level(objective: float) -> float:
    """For a level of one digit."""
    digits = str(int(objective))
    return (int(digits[0]) + 1) * 10 ** (len(digits) - 1)


def roadef() -> None:
    for name, seconds in (("exemple1", 10), ("exemple2", 10), ("fapp01_0200", 10), ("fapp01_0200", 60)):
        solve(DATA / f"roadef/{name}.in", "interference-only", seconds)


def television() -> None:
    solve(ST200, "interference-only", 10)
    solve(DATA / "television/post-seed87-st50-ch15", "interference-only", 30)
    solve(DATA / "television/post-seed87-st50-ch15", "service", 10)
    solve(DATA / "television/post-seed87-st50-ch30", "largest", 10)
    solve(ST200, "largest", 10)


def tight() -> None:
    """The 200 stations, each without a random share of its channels."""
    whole = solvers.read(ST200)
    assert isinstance(whole, LinkNetwork)
    for share in (0.2, 0.3, 0.35, 0.4):
        for seed in SEEDS:
            rng, domains = np.random.default_rng(seed), whole.candidates()
            domains = [np.sort(rng.permutation(own)[int(share * len(own)) :]) for own in domains]
            network = replace(whole, domains=tuple(domains), domain_of=np.arange(len(domains)))
            solution = solvers.solve(network, objective="interference-only", seconds=10, seed=seed)
            print(f"{share:.0%}, seed {seed}: {solution.verdict} after {solution.seconds:.2f} s")


def joined_paths(file: Path) -> Path:
    records, rng = [line.split() for line in FAPP.read_text().splitlines()], np.random.default_rng(0)
    lines = [" ".join(words) for words in records if words[0] == "DM"]
    paths = [int(words[1]) for words in records if words[0] == "TR"]
    for offset in range(0, COPIES * len(paths), len(paths)):
        for kind, *words in (words for words in records if words[0] != "DM"):
            ends = 1 if kind == "TR" else 2
            lines.append(" ".join([kind, *(str(int(word) + offset) for word in words[:ends]), *words[ends:]]))
        for a, b in (rng.choice(paths, (JOINS, 2)) + np.array([offset, offset - len(paths)]))[: JOINS * bool(offset)]:
            lines += [f"CE {a} {b}" + " 12" * 11, f"CD {a} {b}" + " 8" * 11]
    file.write_text("\n".join(lines) + "\n")
    return file


def joined_stations(folder: Path) -> Path:
    """Each copy lacks a random one in 200 of the pairs, so that the copies share no tables."""
    domains = [line.split(",") for line in (ST200 / "Domain.csv").read_text().splitlines()]
    rows = [line.split(",") for line in (ST200 / "Interference_Paired.csv").read_text().splitlines()]
    folder.mkdir()
    with (folder / "Domain.csv").open("w") as first, (folder / "Interference_Paired.csv").open("w") as second:
        for offset in range(0, COPIES * STRIDE, STRIDE):
            for _, station, *channels in domains:
                print("DOMAIN", int(station) + offset, *channels, sep=",", file=first)
            for kind, mine, theirs, station, *peers in rows:
                ends = [{(int(station), int(mine)), (int(peer), int(theirs))} for peer in peers]
                kept = [peer for peer, own in zip(peers, ends, strict=True) if hash((offset, *sorted(own))) % 200]
                if kept:
                    print(kind, mine, theirs, *(int(own) + offset for own in (station, *kept)), sep=",", file=second)
            for _, station, *channels in domains[: 5 * JOINS * bool(offset)]:
                for channel in channels:
                    ids = int(station) + offset, int(station) + offset - STRIDE
                    second.writelines(f"CO,{channel},{channel},{a},{b}\n" for a, b in (ids, ids[::-1]))
    return folder


def joined() -> None:
    reading = "import sys, solvers; n = solvers.read(sys.argv[1]); print(len(n.ids), len(n.levels), len(n.penalties))"
    with tempfile.TemporaryDirectory() as folder:
        paths, stations = joined_paths(Path(folder, "paths.in")), joined_stations(Path(folder, "stations"))
        plan, cleared = Path(folder, "plan.csv"), Path(shutil.copytree(stations, Path(folder, "cleared")))
        (cleared / "Domain.csv").write_text((stations / "Domain.csv").read_text().replace(f",{CLEARED},", ","))
        for path in (paths, stations):
            cost = python("-c", reading, path)
            sizes = "{} links, {} rows of levels, {} forbidden pairs".format(*cost.output.split())
            print(f"{path.name}: {sizes}, read in {cost.seconds:.1f} s and {cost.megabytes:.0f} MB", flush=True)
        runs: tuple[tuple, ...] = (
            *((paths, 60, "--seed", seed) for seed in SEEDS),
            (stations, 60, "--objective", "interference-only", "--plan", plan),
            (stations, 30, "--objective", "largest"),
            (stations, 30, "--objective", "service"),
            (cleared, 60, "--keep", plan),
        )
        for path, seconds, *more in runs:
            cost = freqlab("solve", path, "--seconds", seconds, "--workers", 1, "--json", *more)
            result = json.loads(cost.output)
            shown = "verdict objective level level_violations lower_violations level_proved least_changes".split()  # noqa: SIM905
            facts = {key: result[key] for key in shown if key in result} | {"changes": len(result.get("changes", ()))}
            asked = more[:1] if path is cleared else more[:2]
            print(f"{path.name} {asked}: {facts}, {cost.seconds:.1f} s, {cost.megabytes:.0f} MB", flush=True)


if __name__ == "__main__":
    {"roadef": roadef, "television": television, "tight": tight, "joined": joined}[sys.argv[1]]()
