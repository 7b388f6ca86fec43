"""The user's decimal values, and the whole numbers that solvers and checkers work with."""

import math
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from solvers.model.errors import require

MOST_DECIMALS = 6
LOWEST_ARFCN, ARFCNS = 940, 1024
"""GSM's channel numbers wrap round: the 900 band runs from 940 up to 1023, and on from 0 (3GPP TS 45.005)."""


def _turned(number: Any, by: int) -> Any:
    return (number + by) % ARFCNS if 0 <= number < ARFCNS else number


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
    load_decimals: int = 0
    """Of the sums in cumulative constraints."""
    wraps: bool = False
    """Whether frequencies are ARFCNs on both sides of 1023 and 0. The formula above then counts up from ARFCN 940."""

    def frequency(self, whole: float) -> float:
        value = _divided(self.origin + int(whole) * self.step, self.decimals)
        return _turned(value, LOWEST_ARFCN) if self.wraps else value

    def place(self, frequency: Any) -> Any:
        """A number that rises with the true frequency."""
        return _turned(frequency, ARFCNS - LOWEST_ARFCN) if self.wraps else frequency

    def distance(self, whole: float) -> float:
        return _divided(int(whole) * self.step, self.decimals)

    def weight(self, whole: float) -> float:
        return _divided(whole, self.weight_decimals)

    def load(self, whole: int) -> float:
        return _divided(int(whole), self.load_decimals)

    def gap(self, distance: Decimal) -> int:
        """The least whole distance that is no shorter."""
        return math.ceil(distance.scaleb(self.decimals) / self.step)

    def wholes(self, frequencies: Iterable[Decimal | int]) -> list[int]:
        """Of values that are known to be on the scale."""
        return [(int(self.place(value) * 10**self.decimals) - self.origin) // self.step for value in frequencies]

    def whole(self, frequency: float | Decimal) -> int | None:
        """None for a value between two of the scale's."""
        if self == _PLAIN and frequency == int(frequency):
            return int(frequency)
        whole = (Fraction(str(self.place(frequency))) * 10**self.decimals - self.origin) / self.step
        return int(whole) if whole.denominator == 1 else None


_PLAIN = Scale()


def decimals_of(values: Iterable[Decimal]) -> int:
    return max((max(0, -int(value.normalize().as_tuple().exponent)) for value in set(values)), default=0)


def scale_for(values: list[Decimal]) -> Scale:
    """On which all these are whole."""
    decimals = decimals_of(values)
    require(decimals <= MOST_DECIMALS, f"frequencies and gaps may have at most {MOST_DECIMALS} decimals")
    require(max(values, default=Decimal()).scaleb(decimals) < 10**15, "frequencies and gaps may have at most 15 digits")
    return Scale(decimals)
