"""One number, as spreadsheets in any country show it, and its unit, in a header or after the value."""

import re
from decimal import Context, Decimal

NUMBER = re.compile(r"[+-]?([0-9]{1,30}[.,]?[0-9]{0,30}|[.,][0-9]{1,30})([eE][+-]?[0-9]{1,3})?")
MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
"""Its one mark may be a decimal mark too."""
THOUSANDS_SPACES = "\u00a0\u202f\u2009\u2007'\u2019"

_GROUPED = re.compile(
    rf"([+-]?[1-9][0-9]{{0,2}})([., {THOUSANDS_SPACES}])([0-9]{{3}}(?:\2[0-9]{{3}}){{0,8}})"
    r"(?:(?!\2)[.,]([0-9]{1,30}))?"
)
_DATE = re.compile(
    r"[0-9]{1,4}([./-])[0-9]{1,2}\1[0-9]{1,4}( [0-9:]+)?"
    r"|[0-9]{1,2}[-. ]+[^\W\d]{3,4}\.?([- ][0-9]+)?|[^\W\d]{3}-[0-9]{2}"
)
_WITHOUT_NOISE = Context(prec=14)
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
UNITS = {unit.lower(): unit for unit in (*HERTZ, *METRES, *POWERS, *_SPELLINGS, "dB", "dBi", "dBd", "rad", "miles")}
UNITS |= {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_AFTER_VALUE = re.compile(r"(?<=[0-9])\s?([^\W\d_]{1,8}|[%°])$")


def ungrouped(text: str) -> str | None:
    """`7 128,5` and `7,128.5` as `7128.5`. None if it has no such groups."""
    if not (found := _GROUPED.fullmatch(text)):
        return None
    return found[1] + found[3].replace(found[2], "") + (f".{found[4]}" if found[4] else "")


def decimal_mark_in(word: str) -> str:
    """The point or comma that can only be one, if it has any."""
    if NUMBER.fullmatch(word):
        return "" if MAYBE_THOUSANDS.fullmatch(word) else "," * ("," in word) + "." * ("." in word)
    found = _GROUPED.fullmatch(word)
    return word[found.start(4) - 1] if found and found[4] else ""


def without_noise(value: Decimal) -> Decimal:
    """Without the last digits that a binary float adds."""
    return _WITHOUT_NOISE.plus(value) if len(value.as_tuple().digits) > 15 else value


def no_number(text: str) -> str:
    """Why this text was refused."""
    if not text:
        return "the number is missing"
    dated = "; if a spreadsheet made a date of it, format the cell as text and type it again"
    return f"'{text[:40]}' is not a number" + dated * looks_like_date(text)


def looks_like_date(text: str) -> bool:
    return bool(_DATE.fullmatch(text))


def plain(number: float | Decimal) -> str:
    text = format(Decimal(str(number)), "f")
    return text.rstrip("0").rstrip(".") if "." in text else text


def without_unit(text: str) -> tuple[str, str]:
    """`28 MHz` is 28 and MHz. Text without a known unit stays whole."""
    found = _AFTER_VALUE.search(text)
    unit = UNITS.get(found[1].lower(), "") if found else ""
    return (text[: found.start()], unit) if found and unit else (text, "")


def converted(value: Decimal, given: str, wanted: str) -> Decimal:
    """Between units of frequency."""
    return value.scaleb(HERTZ[given] - HERTZ[wanted])
