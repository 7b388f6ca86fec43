"""Latitudes and longitudes, as people write them, and their places on a flat map."""

import re
from collections.abc import Sequence

import numpy as np

from solvers.formats.sheets.numbers import NUMBER
from solvers.formats.sheets.source import Fault
from solvers.formats.sheets.table import Row

LEAST_PLACES = 8
FAR_KM = 50
"""A site that is this far from the middle, and far outside the rest, is suspect."""
SLIP_KM, MOST_KM = 500, 3000
"""A site so far from the middle is surely wrong: the first if a swap or a sign explains it, the second in any case."""

_PART = r"([0-9]{1,3}(?:[.,][0-9]{1,20})?)"
_SECONDS = rf"(?:{_PART} ?(?:\"|\u2033|\u201d|'')?)?"
_MINUTES = rf"(?:{_PART}(?: ?['\u2032\u2019: ] ?{_SECONDS})?)?"
_DEGREES = re.compile(rf"([NSEW+-]?) ?{_PART}(?: ?[°ºD: ] ?{_MINUTES})? ?([NSEW]?)")
_LIMITS = {"latitude": (90, "NS"), "longitude": (180, "EW")}


def degrees_in(text: str, letters: str) -> float | None:
    """From `51,2`, `51.2 N`, `51N12'00"` or `51°12'00"N`. The second of `letters` is the negative side."""
    text = " ".join(text.replace("\u2212", "-").upper().split())
    if NUMBER.fullmatch(text):
        return float(text.replace(",", "."))
    text = re.sub(r"^([0-9]{1,3}) ?([NSEW]) ?(?=[0-9])", r"\2\1°", text)  # the letter in place of the degree sign
    if not (found := _DEGREES.fullmatch(text)):
        return None
    before, *parts, after = found.groups()
    whole, minutes, seconds = (float(part.replace(",", ".")) if part else 0.0 for part in parts)
    if (before and after) or before + after not in ("", "+", "-", *letters) or max(minutes, seconds) >= 60:
        return None
    return (whole + minutes / 60 + seconds / 3600) * (-1 if before + after in ("-", letters[1]) else 1)


def coordinates(row: Row) -> tuple[float, float] | str:
    """A row's latitude and longitude, or what is wrong with them."""
    values = []
    for column, (limit, letters) in _LIMITS.items():
        text, others = row.text(column), "EW" if letters == "NS" else "NS"
        value = degrees_in(text, letters)
        if isinstance(text, Fault):
            return f"the {column} is missing: {text}"
        if value is None or abs(value) > limit:
            crossed = degrees_in(text, others)
            swapped = crossed is not None and abs(crossed) <= 180
            wrong = f"'{text[:40]}' is no {column} between -{limit} and {limit} degrees"
            wrong = wrong if text else f"the {column} is missing"
            return wrong + "; are latitude and longitude swapped?" * swapped
        values.append(value)
    return values[0], values[1]


def _unit_vectors(degrees: np.ndarray) -> np.ndarray:
    latitude, longitude = np.radians(degrees).T
    from_axis = np.cos(latitude)
    return np.column_stack([from_axis * np.cos(longitude), from_axis * np.sin(longitude), np.sin(latitude)])


def _km_from(place: np.ndarray, degrees: np.ndarray) -> np.ndarray:
    from pyproj import Geod

    ends = np.broadcast_to(place, degrees.shape), degrees.clip((-90, -180), (90, 180))
    return np.array(Geod(ellps="WGS84").inv(*(own[:, axis].tolist() for own in ends for axis in (1, 0)))[2]) / 1000


def middle_of(degrees: np.ndarray) -> np.ndarray:
    x, y, z = _unit_vectors(degrees).sum(axis=0)
    return np.degrees([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)])


def _is_alone(place: np.ndarray, places: np.ndarray) -> bool:
    """A second town is no slip, and a few sites show no shape that one could lie outside."""
    chords = np.linalg.norm(_unit_vectors(places) - _unit_vectors(place[None]), axis=1)
    return len(places) >= LEAST_PLACES and _km_from(place, places[np.argpartition(chords, 1)[1:2]])[0] > FAR_KM


def suspects(degrees: np.ndarray) -> list[tuple[int, bool, str]]:
    """The places that lie far outside the others: each one's index, whether it is surely wrong, and why."""
    places = np.unique(degrees, axis=0)
    median = np.median(_unit_vectors(places), axis=0)
    nearest = np.argsort(np.linalg.norm(_unit_vectors(places) - median, axis=1).round(9), kind="stable")
    middle = next((places[k] for k in nearest if places[k].any()), places[0])
    reach = max(FAR_KM, 10 * float(np.quantile(_km_from(middle, places), 0.5, method="lower")))
    distances, found = _km_from(middle, degrees), []
    for k in np.flatnonzero(distances > min(reach, MOST_KM)).tolist():
        a, b = degrees[k]
        slips = {"are latitude and longitude swapped?": (b, a), "is a sign wrong?": (-a, b), "is a sign lost?": (a, -b)}
        after = _km_from(middle, np.array(list(slips.values())))
        slip = list(slips)[after.argmin()] if after.min() < min(reach, distances[k] / 10) else ""
        slip = slip if a or b else "does 0, 0 stand for an unknown place?"
        if not slip and distances[k] <= MOST_KM and not _is_alone(degrees[k], places):
            continue
        others = f"the other sites, such as {middle[0]:.7g}, {middle[1]:.7g}"
        where = f"{a:.7g}, {b:.7g} is {distances[k]:,.0f} km from {others}"
        found.append((k, distances[k] > (SLIP_KM if slip else MOST_KM), f"{where}; {slip or 'is that right?'}"))
    return found


def projected(degrees: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Kilometres east and north of the middle, and by how many degrees true north turns clockwise at each place.

    The projection is stereographic, on WGS 84. It keeps angles, and distances to 0.2% within 500 km of the middle.
    """
    from pyproj import Proj  # it takes a while to load, and most networks have no degrees

    north, east = middle_of(degrees)
    projection, (latitudes, longitudes) = Proj(proj="stere", lat_0=north, lon_0=east, ellps="WGS84"), degrees.T.tolist()
    places = np.column_stack(projection(longitudes, latitudes)) / 1000
    return places, -np.array(projection.get_factors(longitudes, latitudes).meridian_convergence)


def flat_places(degrees: np.ndarray) -> np.ndarray:
    """In km, to the millimetre. A place that is unknown, NaN, stays so."""
    places, known = degrees.copy(), ~np.isnan(degrees[:, 0])
    if known.any():
        places[known] = projected(degrees[known])[0].round(6) + 0.0
    return places


def positions_of(rows: Sequence[Row], needed: bool) -> tuple[np.ndarray, np.ndarray | None]:
    """(rows, 2) from `x` and `y`; or else from `latitude` and `longitude`, with those. NaN where a row has none."""
    positions, table = np.full((len(rows), 2), np.nan), rows[0].table
    flat = "x" in table.columns or "y" in table.columns
    if flat and ("latitude" in table.columns or "longitude" in table.columns):
        table.warn("places", "latitude and longitude are not read, because x and y are given")
    for k, row in enumerate(rows):
        if flat and (needed or row.has("x") or row.has("y")):
            positions[k] = [float(row.real(axis, signed=True) or 0) for axis in "xy"]
        elif not flat and (needed or row.text("latitude") or row.text("longitude")):
            if not isinstance(place := coordinates(row), str):
                positions[k] = place
            elif needed:
                row.complain(None, place)
            else:
                row.warn("place", f"{place.rstrip('?')}. Pictures will not show this one in its place")
    if flat or not len(known := np.flatnonzero(~np.isnan(positions[:, 0]))):
        return positions, None
    for k, _, cause in suspects(positions[known]):
        rows[known[k]].warn("far", cause)
    return flat_places(positions), positions


def azimuth_of(row: Row) -> float | None:
    """From 0 up to 360. NaN if the antenna sends all round, and None if the text is no direction."""
    if not row.has("azimuth") or row.text("azimuth").lower().startswith("omni"):
        return np.nan
    text = re.sub(r" ?(°|º|deg|degrees)$", "", row.text("azimuth").lower().replace("\u2212", "-"))
    value = float(text.replace(",", ".")) if NUMBER.fullmatch(text) else np.inf
    return value % 360 if -180 <= value <= 360 else None
