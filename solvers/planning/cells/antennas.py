"""The columns of a planner's sheet that describe each cell's antenna."""

import math
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from solvers.formats.sheets.numbers import METRES
from solvers.formats.sheets.places import azimuth_of
from solvers.formats.sheets.table import Row
from solvers.planning.assumptions import Assumptions
from solvers.planning.cells.finding import TILTS

TALLEST_MAST = 200
"""Metres. The Okumura-Hata model was fitted to masts up to this height."""
USUAL_DBM = {"power": (30, 49), "eirp": (40, 69)}
"""Powers without a unit that all lie here are in dBm, unless all are as round as watts usually are."""
STEEPEST = 30
"""Degrees of tilt."""
DIPOLE_DBI = 2.15
SUBCARRIERS_DB = 28
"""From the power of a reference signal to that of a whole carrier of 10 MHz, which has 600 subcarriers."""


def azimuths_of(rows: Sequence[Row], masts: Sequence[tuple[str, int]]) -> np.ndarray:
    """`masts` are each cell's site and band. One that has its mast to itself needs no azimuth, and sends all round."""
    found, cells_on = [azimuth_of(row) for row in rows], Counter(masts)
    for row, own, mast in zip(rows, found, masts, strict=True):
        if own is None:
            cause = f"'{row.text('azimuth')[:40]}' is neither omni nor a direction from 0 to 360 degrees"
            row.complain("azimuth", cause)
        elif not row.text("azimuth") and cells_on[mast] > 1:
            both = "this cell shares its site and has no azimuth: is it a sector, or does it send all round?"
            row.complain(None, f"{both} Write its direction, or omni, in a column azimuth")
        elif own == 0 and row.text("azimuth").startswith("360") and cells_on[mast] == 1 and not row.has("beam_width"):
            row.complain("azimuth", "does 360 mean north or all round, for the only cell of a site? Write 0 or omni")
    return np.array(found, float)


def height_of(row: Row, default: float) -> float:
    height = _within(row, "height", 1, 1000, default)
    if row.has("height") and height > TALLEST_MAST and not re.search("agl|ground", row.table.title("height").lower()):
        both = f"is {height:g} m the height above sea level, or above ground?"
        how = f"The model is for masts of up to {TALLEST_MAST} m. If this one is so tall, title the column 'Height AGL'"
        row.complain("height", f"{both} {how}")
    return height


def _within(row: Row, column: str, least: float, most: float, default: float) -> float:
    if not row.has(column) or (value := row.real(column, signed=least < 0)) is None:
        return default
    if not least <= (own := float(value) * METRES.get(row.unit(column), 1.0)) <= most:
        row.complain(column, f"{row.text(column)[:40]} is not from {least} to {most}")
        return default
    return own


def tilts_of(rows: Sequence[Row], default: float | None) -> np.ndarray:
    """The mechanical and the electrical one add up, unless their total is given."""
    table = rows[0].table
    if len(given := [name for name in TILTS if name in table.columns]) == 2 and given[0] == "tilt":
        both = f"is '{table.title('tilt')}' the total, or added to '{table.title(given[1])}'?"
        raise table.error(f"{both} Title it M_TILT or E_TILT, or keep only the total")
    parts = np.array([[_within(row, name, -STEEPEST, STEEPEST, np.nan) for name in TILTS] for row in rows])
    tilts = np.where(np.isnan(parts[:, 0]), np.nansum(parts, axis=1), parts[:, 0])
    if (tilts < 0).sum() > max(1, (tilts > 0).sum()):
        rows[int(tilts.argmin())].complain(
            None, "most tilts are negative: do they point up? Write a downtilt as positive"
        )
    return np.where(np.isnan(parts).all(axis=1), np.nan if default is None else default, tilts)


def _power_column(row: Row) -> str:
    return "eirp" if row.has("eirp") else "power"


def power_unit_of(rows: Sequence[Row], assumed: Assumptions) -> str:
    """The unit of those powers that name none."""
    bare = [(row, name) for row in rows if row.has(name := _power_column(row)) and not row.unit(name)]
    if bare and assumed.power_unit is None:
        values = [(float(row.real(name, signed=True) or 0), USUAL_DBM[name]) for row, name in bare]
        if not all(low <= value <= high for value, (low, high) in values) or not any(value % 5 for value, _ in values):
            row, name = bare[0]
            row.complain(name, f"is {row.text(name)[:40]} in dBm or in W? Title the column so, or give --power-unit")
    return assumed.power_unit or "dBm"


def eirp_of(row: Row, all_round: bool, usual_unit: str, assumed: Assumptions) -> float:
    column = _power_column(row)
    gain = _within(row, "gain", -10, 30, assumed.omni_gain if all_round else assumed.gain)
    gain = 0 if column == "eirp" else gain + DIPOLE_DBI * (row.has("gain") and row.unit("gain") == "dBd")
    if not row.has(column) or (value := row.real(column, signed=True)) is None:
        return _within(row, "reference_power", -60, 50, assumed.power - SUBCARRIERS_DB) + SUBCARRIERS_DB + gain
    unit, power = row.unit(column) or usual_unit, float(value)
    if unit.endswith("W") and unit != "dBW":
        power = 10 * math.log10(power) if power > 0 else -math.inf
    power += {"dBm": 0, "mW": 0, "dBW": 30, "W": 30, "kW": 60}.get(unit, 0)
    if not 0 <= power <= 80:
        row.complain(column, f"{value} {unit} is not from 0 to 80 dBm")
    return power + gain


def beam_width_of(row: Row, default: float) -> float:
    return _within(row, "beam_width", 1, 360, default)
