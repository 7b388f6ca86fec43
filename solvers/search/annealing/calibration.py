"""Temperatures from the moves that the search meets.

The *turnover* is the share of a plan's cost that one sweep puts on and takes off again. It has no unit and does
not depend on costs that are never paid, so the same turnover means the same stage of cooling in any network.
"""

import numpy as np

WIDEST = 100
"""The first temperature of a run over its last, at most. Beyond that, one scale cannot serve both."""
SLOPE, FARTHEST = 2, 8
"""Beyond what was seen, turnover is taken to go with this power of the temperature, up to this factor away."""
WARM_UP = 2
"""Levels at the start of a run, which tell more about the last plan than about their temperature."""


class Calibration:
    def __init__(self, guess: float) -> None:
        """Until the first readings, a turnover of 0.1 is expected at `guess`."""
        self._log_temperature, self._log_turnover = np.log([guess / WIDEST, guess]), np.log([0.005, 0.1])

    def learn(self, readings: np.ndarray) -> None:
        """From the levels of one run. What is known of higher temperatures is kept."""
        if len(readings) < WARM_UP + 4:
            return
        parts = np.array_split(readings[WARM_UP:], min(20, (len(readings) - WARM_UP) // 2))
        temperature, turnover = np.log(np.maximum([part.mean(axis=0) for part in parts], [1e-300, 1e-5])).T
        turnover = np.minimum.accumulate(turnover) - 1e-9 * np.arange(len(turnover))
        above = (self._log_temperature > temperature[0]) & (self._log_turnover > turnover[0])
        self._log_temperature = np.append(temperature[::-1], self._log_temperature[above])
        self._log_turnover = np.append(turnover[::-1], self._log_turnover[above])

    def temperature(self, turnover: float) -> float:
        wanted = np.log(turnover)
        beyond = wanted - np.clip(wanted, self._log_turnover[0], self._log_turnover[-1])
        shift = np.clip(beyond / SLOPE, -np.log(FARTHEST), np.log(FARTHEST))
        return float(np.exp(np.interp(wanted, self._log_turnover, self._log_temperature) + shift))

    def between(self, hot: float, cold: float) -> tuple[float, float]:
        """The temperatures for two turnovers."""
        high = self.temperature(hot)
        return high, max(self.temperature(cold), high / WIDEST)
