"""The user's decimal values, and the whole numbers that solvers and checkers work with."""

from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple


def _divided(number: float, decimals: int) -> float:
    if not decimals:
        return number
    return int(number) // 10**decimals if number % 10**decimals == 0 else number / 10**decimals


class Scale(NamedTuple):
    """Whole number k is the frequency `(origin + k * step) / 10**decimals`. By default, that is k itself."""

    decimals: int = 0
    step: int = 1
    origin: int = 0
    weight_decimals: int = 0

    def frequency(self, whole: float) -> float:
        return _divided(self.origin + int(whole) * self.step, self.decimals)

    def distance(self, whole: float) -> float:
        return _divided(int(whole) * self.step, self.decimals)

    def weight(self, whole: float) -> float:
        return _divided(whole, self.weight_decimals)

    def whole(self, frequency: float | Decimal) -> int | None:
        """None for a value between two of the scale's."""
        if self == _PLAIN and frequency == int(frequency):
            return int(frequency)
        whole = (Fraction(str(frequency)) * 10**self.decimals - self.origin) / self.step
        return int(whole) if whole.denominator == 1 else None

    def value(self, whole: float, objective: str | None) -> float:
        convert = {"span": self.distance, "largest": self.frequency, "interference": self.weight}
        return convert.get(objective or "interference", lambda value: value)(whole)


_PLAIN = Scale()
