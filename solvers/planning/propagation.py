"""The level at which an antenna is received: Okumura-Hata or COST 231-Hata, with the patterns of 3GPP TR 36.814."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers.planning.assumptions import Assumptions

USUAL_MHZ = 900
"""Where the band is not known. It reaches far, so few neighbours are missed."""
COST_231_FROM = 1500
"""Above so many MHz, COST 231-Hata takes over from Okumura-Hata."""
NEAREST_KM = 0.01
"""Closer to an antenna, its level rises no more."""
VERTICAL_BEAM, VERTICAL_SIDE_LOBE = 10.0, 20.0
"""Degrees between the half-power points, and the most dB that are lost above or below the beam."""


@dataclass(frozen=True)
class Antennas:
    places: np.ndarray  # (antennas, 2) km east and north
    sites: np.ndarray  # a number for each one's site
    bearings: np.ndarray  # degrees clockwise from the map's north; NaN for all round
    beam_widths: np.ndarray  # degrees
    tilts: np.ndarray  # degrees downwards; NaN for no vertical pattern
    heights: np.ndarray  # km above a phone
    at_one_km: np.ndarray  # dBm, in the middle of the beam
    slopes: np.ndarray  # dB lost over ten times the distance
    front_to_back: float

    @cached_property
    def _terms(self) -> np.ndarray:
        """Single precision is faster, and keeps 0.001 dB once places are counted from a near one."""
        bearings, tilts = (np.radians(np.nan_to_num(own)) for own in (self.bearings, self.tilts))
        across = np.where(np.isnan(self.bearings), 0, 12 / np.radians(self.beam_widths) ** 2)
        upright = np.where(np.isnan(self.tilts), 0, 12 / np.radians(VERTICAL_BEAM) ** 2)
        terms = np.sin(bearings), np.cos(bearings), across, tilts, upright, self.heights, self.at_one_km, self.slopes
        return np.array(terms, np.float32)

    def levels(self, points: np.ndarray, chosen: np.ndarray, within: float = 0.0) -> np.ndarray:
        """(points, chosen) in dBm. With `within`, no less than is received so many km around each point."""
        here, there = ((own - points[0]).astype(np.float32) for own in (points, self.places[chosen]))
        east, north = here[:, :1] - there[:, 0], here[:, 1:] - there[:, 1]
        sin, cos, across, tilts, upright, heights, at_one_km, slopes = self._terms[:, chosen]
        km = np.sqrt(east * east + north * north)
        aside = np.abs(np.arctan2(east * cos - north * sin, east * sin + north * cos))
        if within:
            spread = np.where(km > within, np.arcsin(within / np.maximum(km, within)), np.pi)
            km, aside = km - within, np.maximum(aside - spread, 0)
        km, pattern = np.maximum(km, NEAREST_KM), across * aside * aside
        if upright.any():
            off = np.arctan2(heights, km) - tilts
            if within:
                other = np.arctan2(heights, km + 2 * within) - tilts
                off = np.where(off * other < 0, 0, np.minimum(np.abs(off), np.abs(other)))
            pattern += np.minimum(upright * off * off, VERTICAL_SIDE_LOBE)
        return at_one_km - slopes * np.log10(km) - np.minimum(pattern, self.front_to_back)


def model_name(mhz: float) -> str:
    return "COST 231-Hata" if mhz > COST_231_FROM else "Okumura-Hata"


def path_loss(mhz: float, heights: np.ndarray, assumed: Assumptions) -> tuple[np.ndarray, np.ndarray]:
    """The loss over 1 km and its slope, in dB. The urban loss is that of a small or medium city."""
    f, h = np.log10(mhz), np.log10(heights)
    mobile = (1.1 * f - 0.7) * assumed.mobile_height - (1.56 * f - 0.8)
    urban = (46.3 + 33.9 * f if mhz > COST_231_FROM else 69.55 + 26.16 * f) - 13.82 * h - mobile
    relief = {"urban": 0, "suburban": 2 * np.log10(mhz / 28) ** 2 + 5.4, "rural": 4.78 * f**2 - 18.33 * f + 40.94}
    return urban - relief[assumed.environment], 44.9 - 6.55 * h
