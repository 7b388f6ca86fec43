"""Damaging valid files at random. Whatever comes of it must be an instance, a plan, or our own error."""

import random
import re
from pathlib import Path

import solvers
from solvers.formats.assignment import assignment_text
from solvers.formats.plan_csv import plan_csv
from tests.solvers.formats.saving import NETWORKS, write_tables
from tests.support.files import SCENARIO_TEXT, write_calma

TOKENS = [
    *(b"", b"0", b"-1", b"1e999", b"1e-999", b"nan", b"9" * 12, b"9" * 40, b"0.0000001", b"1,5", b"1..9", b"..", b"3"),
    *(b'"', b";", b",", b"\t", b"\n", b"\r", b"\0", b"\xff\xfe", b"{", b"}", b"|", b"#", b"[]", b"null", b"sep=|\n"),
    *(word.encode() for word in ("²", "٣", "step 0", "hard", "frozen", "142", "=b", "\\ud800")),
]


def samples(folder: Path):
    """For each parser: the files to damage, and how to read them."""
    found = {}
    for family, tables in NETWORKS.items():
        own = write_tables(folder / family, tables)
        found[family] = sorted(own.iterdir()), lambda own=own: solvers.read(own)
    calma = write_calma(folder / "calma")
    found["calma"] = sorted(calma.iterdir()), lambda: solvers.read(calma)
    texts = {
        "cost259.scen": SCENARIO_TEXT,
        "dimacs.col": "c a graph\np band 3 3\ne 1 1 2\ne 1 2 3\ne 2 3 1\nn 1 2\nn 2 1\nn 3 1\n",
        "dom1.txt": "1\n0 3 10 20 30\n",
        "var1.txt": "2\n0 0\n1 0\n",
        "ctr1.txt": "1\n0 1 > 10\n",
    }
    for name, text in texts.items():
        (folder / name).write_text(text)
    for name, files in (("cost259", ["cost259.scen"]), ("dimacs", ["dimacs.col"]), ("rlfap", list(texts)[2:])):
        found[name] = [folder / file for file in files], lambda first=files[0]: solvers.read(folder / first)
    (folder / "a.ctr").write_text("0 1 R > 2 100000000\n0 2 R > 0 7\n1 2 R > 1 3\n")
    found["fixed-spectrum"] = [folder / "a.ctr"], lambda: solvers.read(folder / "a.ctr", frequencies=5)
    cells, plan = solvers.read(folder / "cost259.scen"), {"a": [1, 4], "b": [6], "c": [9]}
    for name, text in (("plan.csv", plan_csv(plan)), ("plan.ass", assignment_text(cells, plan))):
        (folder / name).write_text(text)
        found[name] = [folder / name], lambda name=name: solvers.check(cells, folder / name)
    scenario = solvers.read(folder / "deployment")
    solvers.Deployment.from_plan(scenario, {"=b": [7442.5, 7512.5], "142": [7502, 7456.5]}).save(folder / "state.json")
    found["state"] = [folder / "state.json"], lambda: solvers.Deployment.load(folder / "state.json")
    return found


def damaged(data: bytes, rng: random.Random) -> bytes:
    for _ in range(rng.choice((1, 1, 2, 4))):
        at, kind = rng.randrange(len(data) + 1), rng.randrange(8)
        words, lines = list(re.finditer(rb"[\w.]+", data)), data.splitlines(keepends=True)
        if kind < 3 and words:
            word = rng.choice(words)
            data = data[: word.start()] + rng.choice([*TOKENS, rng.choice(words)[0]]) + data[word.end() :]
        elif kind == 3 and lines:
            lines[rng.randrange(len(lines))] *= rng.choice((0, 2))
            data = b"".join(lines)
        elif kind == 4:
            data = data[:at]
        else:
            data = data[:at] + rng.choice([*TOKENS, rng.randbytes(3)]) + data[at + rng.randrange(4) :]
    return data


def survives(files, read, seed) -> bool:
    """Whether the damaged files were accepted. Any other exception than ours is a finding."""
    rng = random.Random(seed)
    file = rng.choice(files)
    clean = file.read_bytes()
    file.write_bytes(damaged(clean, rng))
    try:
        result = read()
        if hasattr(result, "carriers"):
            solvers.check(result, {})
        return True
    except solvers.InputError:
        return False
    except Exception as error:
        error.add_note(f"seed {seed}, {file.name}: {file.read_bytes()!r}")
        raise
    finally:
        file.write_bytes(clean)
