"""Write the made-up workbooks of the manual: python scripts/make_example.py examples

They look as a planner's would: a title, merged cells, units in the headers, and columns that freqlab has no use for.
Today's plans pay no heed to damage. They keep every rule, but for the two sites that were added last.
"""

import sys
import warnings
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill

import solvers
from solvers.planning.assumptions import Assumptions
from solvers.planning.gsm.derive import derive

SITES = (
    *("Market", "Station", "Harbour", "Mill", "Abbey", "Bridge", "College", "Docks", "Elm Park", "Ferry", "Gasworks"),
    *("Heath", "Ironworks", "Kiln", "Lighthouse", "Moor", "Orchard", "Quarry", "Stadium", "Tannery"),
)
NEW_SITES = ("Station", "College")
MIDDLE, KM_A_DEGREE, BAND = (52.0, 5.0), 111.195, "1..24"
TITLES = ("Site", "Latitude", "Longitude", "Height (m)", "Cell", "Azimuth", "Power (dBm)", "Traffic (Erl)", "BSIC")


def cells(rng: np.random.Generator) -> list[list]:
    """The sites lie on a spiral, closest together in the middle, where the traffic is."""
    rows = []
    for k, site in enumerate(SITES):
        km, turn = 0.62 * (k + 0.4) ** 0.68, 2.4 * k
        east, north = km * np.array([1.25 * np.sin(turn), 0.8 * np.cos(turn)]) + rng.normal(0, 0.08, 2)
        place = MIDDLE[0] + north / KM_A_DEGREE, MIDDLE[1] + east / KM_A_DEGREE / np.cos(np.radians(MIDDLE[0]))
        height, first = int(rng.integers(22, 30) + k), 10 * int(rng.integers(12))
        for sector in range(3):
            traffic = round(float(rng.uniform(0.35, 1) * (13 - 0.45 * k)), 1)
            antenna = [f"{site}-{sector + 1}", first + 120 * sector, 40 + 3 * (k > 6), traffic, int(rng.integers(64))]
            rows.append([site, *np.round(place, 5).tolist(), height, *antenna])
    return rows


def write(path: Path, title: str, titles: Sequence[str], rows: list[list]) -> Workbook:
    """The first four columns are a site's, and are merged over its cells."""
    book = Workbook()
    sheet = book.worksheets[0]
    sheet.title = "Cells"
    for row in ([f"{title}: a made-up network for the manual of freqlab"], [], titles, *rows):
        sheet.append(row)
    for head in (sheet["A1"], *sheet[3]):
        head.font = Font(bold=True)
        sheet.column_dimensions[head.column_letter].width = 14
    top = 4
    for count in Counter(row[0] for row in rows).values():
        for column in "ABCD":
            sheet.merge_cells(f"{column}{top}:{column}{top + count - 1}")
            sheet[f"{column}{top}"].alignment = Alignment(vertical="center")
        top += count
    book.save(path)
    return book


def lakeside(path: Path) -> None:
    """One band, for `derive`."""
    rows, title = cells(np.random.default_rng(1)), "Lakeside GSM 900"
    write(path, title, (*TITLES, "TRX"), [[*row, 1 + (row[7] > 3) + (row[7] > 9)] for row in rows])
    network = derive(path, BAND, Assumptions(least_share=1, shadowing=0)).network
    plan = solvers.solve(replace(network, spreads=False), work=0.02).plan
    for row in rows:
        shift = 5 * (row[0] in NEW_SITES)
        row += [(channel + shift - 1) % 24 + 1 for channel in plan[row[4]]]
    write(path, title, (*TITLES, "BCCH", "TCH1", "TCH2"), rows)


def riverton(path: Path) -> None:
    """Two bands with sub-bands, for `plan`."""
    rng, rows = np.random.default_rng(2), []
    for k, (site, north, east, height, name, azimuth, _, traffic, _) in enumerate(cells(rng)):
        for band in ("GSM900", "DCS1800")[: 1 + (k < 30)]:
            cell = name if band == "GSM900" else f"{site}-{k % 3 + 4}"
            antenna = [azimuth, int(rng.integers(2, 5)) + 2 * (k < 30), 15.5 + 2 * (band != "GSM900")]
            identity = [cell, "0412", f"{10 * (k // 3) + 100 + int(cell[-1]):05}", band]
            rows.append([site, north, east, height, *identity, *antenna, traffic, 1 + (traffic > 3) + (traffic > 8)])
    titles = (*TITLES[:5], "LAC", "CI", "Band", "Azimuth", "Tilt", "Gain (dBi)", "Traffic (Erl)", "TRX")
    write(path, "Riverton", titles, rows)
    today = solvers.plan(path, bcch="1..18 600..612", tch="19..45 613..627", ncc=3, least_share=1, work=0.1).to_frame()
    values = today.iloc[:, len(titles) :].to_numpy().copy()
    for site in NEW_SITES:  # their sectors have each other's BCCHs
        own = [k for k, row in enumerate(rows) if row[0] == site and row[7] == "GSM900"]
        values[own, 0] = np.roll(values[own, 0], 1)
    for row, (bcch, *tchs, bsic) in zip(rows, values, strict=True):
        row += [int(bcch), int(bsic), ";".join(filter(None, tchs)), "yes" * (row[0] == "Lighthouse") or None]
    book = write(path, "Riverton", (*titles, "BCCH", "BSIC", "TCH", "Locked"), rows)
    for head in book["Cells"][3]:
        head.fill = PatternFill("solid", fgColor="DDE6F0")
    book["Cells"].freeze_panes = "F4"
    book.save(path)


def hillside(path: Path) -> None:
    """Two carriers of LTE, numbered site after site as they were built. The last site is new."""
    rows = []
    for k, (site, north, east, height, name, azimuth, *_) in enumerate(cells(np.random.default_rng(3))):
        for earfcn, letter in ((1300, "L18"), (6300, "L08"))[: 1 + (k // 3 % 2 == 0)]:
            today = [102 + k % 48, 10 * (k % 42)] if site != SITES[-1] else [None, None]
            rows.append([site, north, east, height, f"{name}-{letter}", azimuth, earfcn, *today])
    write(path, "Hillside LTE", (*TITLES[:6], "EARFCN", "PCI", "RachRootSequence"), rows)


if __name__ == "__main__":
    with warnings.catch_warnings(action="ignore", category=solvers.InputWarning):
        for example in (lakeside, riverton, hillside):
            example(Path(sys.argv[1], f"{example.__name__}.xlsx"))
