"""The level at which an antenna is received: Okumura-Hata or COST 231-Hata, with 3GPP's parabolic sector pattern."""

from typing import NamedTuple

import numpy as np

from solvers.planning.assumptions import Assumptions

COST_231_FROM = 1500
"""Above so many MHz, COST 231-Hata takes over from Okumura-Hata."""
NEAREST_KM = 0.01
"""Closer to an antenna, its level rises no more."""


class Antennas(NamedTuple):
    places: np.ndarray  # (antennas, 2) km east and north
    bearings: np.ndarray  # degrees clockwise from the map's north; NaN for all round
    beam_widths: np.ndarray  # degrees
    at_one_km: np.ndarray  # dBm, straight ahead
    slopes: np.ndarray  # dB lost over ten times the distance
    front_to_back: float

    def levels(self, points: np.ndarray, chosen: np.ndarray, within: float = 0.0) -> np.ndarray:
        """(points, chosen) in dBm. With `within`, the most that is received so many km around each point."""
        # Single precision is faster, and keeps 0.001 dB once places are counted from a near one.
        here, there = ((own - points[0]).astype(np.float32) for own in (points, self.places[chosen]))
        east, north = (here[:, axis, None] - there[:, axis] for axis in (0, 1))
        bearings = np.radians(self.bearings[chosen])
        narrowness = np.where(np.isnan(bearings), 0, 12 / np.radians(self.beam_widths[chosen]) ** 2)
        bearings, narrowness, at_one_km, slopes = np.array(
            [np.nan_to_num(bearings), narrowness, self.at_one_km[chosen], self.slopes[chosen]], np.float32
        )
        km = np.sqrt(east * east + north * north)
        sin, cos = np.sin(bearings), np.cos(bearings)
        aside = np.abs(np.arctan2(east * cos - north * sin, east * sin + north * cos))
        if within:
            spread = np.where(km > within, np.arcsin(within / np.maximum(km, within)), np.pi)
            km, aside = km - within, np.maximum(aside - spread, 0)
        pattern = np.minimum(narrowness * aside * aside, self.front_to_back)
        return at_one_km - slopes * np.log10(np.maximum(km, NEAREST_KM)) - pattern


def model_name(mhz: float) -> str:
    return "COST 231-Hata" if mhz > COST_231_FROM else "Okumura-Hata"


def path_loss(mhz: float, heights: np.ndarray, assumed: Assumptions) -> tuple[np.ndarray, np.ndarray]:
    """The loss over 1 km and its slope, in dB. The urban loss is that of a small or medium city."""
    f, h = np.log10(mhz), np.log10(heights)
    mobile = (1.1 * f - 0.7) * assumed.mobile_height - (1.56 * f - 0.8)
    urban = (46.3 + 33.9 * f if mhz > COST_231_FROM else 69.55 + 26.16 * f) - 13.82 * h - mobile
    relief = {"urban": 0, "suburban": 2 * np.log10(mhz / 28) ** 2 + 5.4, "rural": 4.78 * f**2 - 18.33 * f + 40.94}
    return urban - relief[assumed.environment], 44.9 - 6.55 * h
