"""Units, as they stand in a header or after a value."""

import re
from decimal import Decimal

CHANNELS = "channels"
HERTZ = {"Hz": 0, "kHz": 3, "MHz": 6, "GHz": 9}
"""Powers of ten."""
METRES = {"m": 1.0, "km": 1000.0, "ft": 0.3048}
POWERS = ("dBm", "dBW", "W", "kW", "mW")

_SPELLINGS = {
    CHANNELS: "channel ch chan chs arfcn arfcns steps",
    "m": "metre metres meter meters",
    "ft": "feet",
    "W": "watt watts",
    "deg": "° º degree degrees",
    "%": "percent pct",
    "Erlang": "erl erlangs e",
    "mErlang": "merl me",
}
UNITS = {unit.lower(): unit for unit in (*HERTZ, *METRES, *POWERS, *_SPELLINGS, "dB", "dBi", "rad", "miles")} | {
    word: unit for unit, words in _SPELLINGS.items() for word in words.split()
}
_AFTER_VALUE = re.compile(r"(?<=[0-9])\s?([^\W\d_]{1,8}|[%°])$")


def without_unit(text: str) -> tuple[str, str]:
    """`28 MHz` is 28 and MHz. Text without a known unit stays whole."""
    found = _AFTER_VALUE.search(text)
    unit = UNITS.get(found[1].lower(), "") if found else ""
    return (text[: found.start()], unit) if found and unit else (text, "")


def converted(value: Decimal, given: str, wanted: str) -> Decimal:
    """Between units of frequency."""
    return value.scaleb(HERTZ[given] - HERTZ[wanted])
