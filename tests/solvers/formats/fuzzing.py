"""Damaging valid files at random. Whatever comes of it must be an instance, a plan, or our own error."""

import random
import re
import warnings
import zipfile
from pathlib import Path

import solvers
from solvers.formats.cost259 import assignment_text
from solvers.formats.csv_text import plan_csv
from solvers.formats.detect import read_plan
from solvers.planning.assumptions import Assumptions
from solvers.planning.gsm.derive import derive
from tests.solvers.formats.saving import MATRICES, NETWORKS, PLANNERS, write_tables, write_workbook
from tests.support import codes
from tests.support.files import FCC_FILES, ROADEF_PLAN, ROADEF_TEXT, RULE_TABLES, SCENARIO_TEXT, write_calma
from tests.support.reading import written

TOKENS = [
    *(b"", b"0", b"-1", b"1e999", b"1e-999", b"nan", b"9" * 12, b"9" * 40, b"0.0000001", b"1,5", b"1..9", b"..", b"3"),
    *(b'"', b";", b",", b"\t", b"\n", b"\r", b"\0", b"\xff\xfe", b"{", b"}", b"|", b"#", b"[]", b"null", b"sep=|\n"),
    *(word.encode() for word in ("²", "٣", "step 0", "hard", "frozen", "142", "=b", "\\ud800")),
    *(
        word.encode()
        for word in ("1-4", "1,6,11", "7\u00a0128,5", "1.500", " (MHz)", " (channels)", " kHz", "%", "Total")
    ),
    *(word.encode() for word in ("BCCH", "TCH2", "51°12'N", "omni", "n/a", "exactly", "XFD1048576", "A1:XFD1048576")),
    *(word.encode() for word in ("CE", "CD", "TR", "ADJ+1", "ADJ-9", "DOMAIN", "AL", "V", "not", "crossed", "gap_7")),
]
LTE_SHEET = """Site,Cell,x (km),y (km),Azimuth,EARFCN,PCI,RSI,Ncs,Locked,Forbidden PCIs,Neighbours
a,a1,0,0,0,1300,0,830,119,yes,,b1
a,a2,0,0,120,1300,1,20,93,,7..9,
b,b1,1,0,240,1300,,,,,,a1 a2
"""


def samples(folder: Path):
    """For each parser: the files to damage, and how to read them."""
    found = {}
    for family, tables in (NETWORKS | {"matrices": MATRICES}).items():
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
    for name, given in (("pci", codes.identities(0)), ("rsi", codes.roots(0))):
        file = codes.saved(written(folder / name, {}), given)
        found[name] = [file], lambda file=file: solvers.read(file)
    rules = written(folder / "rules", RULE_TABLES)
    found["rules"] = sorted(rules.iterdir()), lambda: solvers.read(rules)
    television = written(folder / "television", FCC_FILES)
    found["television"] = sorted(television.iterdir()), lambda: solvers.read(television)
    (paths := folder / "paths.in").write_text(ROADEF_TEXT)
    found["roadef"], polarised = ([paths], lambda: solvers.read(paths)), solvers.read(paths)
    for name, text in {"plan.out": ROADEF_PLAN, "polarised.csv": "id,frequency,pol\n1,10,H\n2,50,V\n3,30,H\n"}.items():
        (folder / name).write_text(text)
        found[name] = [folder / name], lambda name=name: _as_old_and_as_new(polarised, folder / name)
    cells, plan = solvers.read(folder / "cost259.scen"), {"a": [1, 4], "b": [6], "c": [9]}
    plans = {
        "plan.csv": plan_csv(plan).replace("frequency\na,1\na,4", "frequency,type\na,1,TCH\na,4,BCCH"),
        "plan-by-cell.csv": "Cell;BCCH;TCH1;TCH2\na;1;4;\nb;6;-;\nc;9;;\n",
        "plan.ass": assignment_text(cells, plan),
    }
    for name, text in plans.items():
        (folder / name).write_text(text)
        found[name] = [folder / name], lambda name=name: _as_old_and_as_new(cells, folder / name)
    (band := folder / "band.txt").write_text("1..30 35 40-60 step 2")
    found["band"] = [band], lambda: solvers.read(folder / "a.ctr", frequencies=band.read_text("latin-1"))
    sheet = write_tables(folder / "sheet", PLANNERS)
    found["sheet"] = sorted(sheet.iterdir()), lambda: derive(sheet, None, Assumptions(resolution=4)).network
    (of_lte := folder / "lte.csv").write_text(LTE_SHEET)
    found["lte"] = [of_lte], lambda: solvers.audit(of_lte, resolution=4)
    found |= _workbooks(folder)
    scenario = solvers.read(folder / "deployment")
    solvers.Deployment.from_plan(scenario, {"=b": [7442.5, 7512.5], "142": [7502, 7456.5]}).save(folder / "state.json")
    found["state"] = [folder / "state.json"], lambda: solvers.Deployment.load(folder / "state.json")
    return found


def _as_old_and_as_new(instance, file):
    read_plan(file, instance, exact=False)
    solvers.check(instance, file)


def _workbooks(folder):
    """Damage to an archive seldom gets past its checksums, so the parts inside are damaged too."""
    book = write_workbook(folder / "book.xlsx", MATRICES, change=lambda sheet: sheet.merge_cells("H2:H3"))
    with zipfile.ZipFile(book) as archive:
        names = [name for name in archive.namelist() if "theme/" not in name]
        parts = [Path(archive.extract(name, folder / "parts")) for name in names]

    def read_parts():
        with zipfile.ZipFile(folder / "parts.xlsx", "w") as archive:
            for name, part in zip(names, parts, strict=True):
                archive.write(part, name)
        return solvers.read(folder / "parts.xlsx")

    return {"workbook": (parts, read_parts), "archive": ([book], lambda: solvers.read(book))}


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
    rng = random.Random(seed)
    file = rng.choice(files)
    return is_accepted(file, damaged(file.read_bytes(), rng), read)


def is_accepted(file, content, read) -> bool:
    """With `content` in the file. Any other exception than ours is a finding, and so is any other warning."""
    clean = file.read_bytes()
    file.write_bytes(content)
    try:
        with warnings.catch_warnings(action="error"):
            warnings.simplefilter("ignore", solvers.InputWarning)
            result = read()
        if hasattr(result, "carriers"):
            solvers.check(result, {})
        return True
    except solvers.InputError:
        return False
    except Exception as error:
        error.add_note(f"{file.name}: {content!r}")
        raise
    finally:
        file.write_bytes(clean)
