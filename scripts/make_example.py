"""Write the made-up workbook of the manual's walk-through: python scripts/make_example.py FILE.xlsx

It looks as a planner's would: a title, merged cells, units in the headers, and columns that freqlab has no use for.
Today's plan pays no heed to damage. It keeps every rule, but for the two sites that were added last.
"""

import sys
import tempfile
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
from openpyxl import Workbook
from openpyxl.styles import Alignment, Font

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


def write(path: Path, rows: list[list], more_titles: tuple[str, ...]) -> None:
    book = Workbook()
    sheet = book.worksheets[0]
    sheet.title = "Cells"
    for row in (["Lakeside GSM 900: a made-up network for the manual of freqlab"], [], [*TITLES, *more_titles], *rows):
        sheet.append(row)
    for title in (sheet["A1"], *sheet[3]):
        title.font = Font(bold=True)
        sheet.column_dimensions[title.column_letter].width = 14
    for top in range(4, 4 + len(rows), 3):
        for column in "ABCD":
            sheet.merge_cells(f"{column}{top}:{column}{top + 2}")
            sheet[f"{column}{top}"].alignment = Alignment(vertical="center")
    book.save(path)


def main(path: Path) -> None:
    rng = np.random.default_rng(1)
    rows = cells(rng)
    with tempfile.TemporaryDirectory() as folder:
        write(draft := Path(folder) / "draft.xlsx", [[*row, 1 + (row[7] > 3) + (row[7] > 9)] for row in rows], ("TRX",))
        with warnings.catch_warnings(action="ignore", category=solvers.InputWarning):
            network = derive(draft, BAND, Assumptions(least_share=1, shadowing=0)).network
    plan = solvers.solve(replace(network, spreads=False), work=0.02).plan
    for row in rows:
        shift = 5 * (row[0] in NEW_SITES)
        row += [(channel + shift - 1) % 24 + 1 for channel in plan[row[4]]]
    write(path, rows, ("BCCH", "TCH1", "TCH2"))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
