"""Refusing a header with which a rule could be dropped or misread."""

import re
from difflib import get_close_matches

from solvers.core.errors import InputError
from solvers.formats.sheets import headers
from solvers.formats.sheets.form import Form, Header
from solvers.formats.sheets.source import Sheet
from solvers.formats.sheets.vocabulary import HINTS, NO, NOTES, NOTHING, PLAIN_REMARKS, UNITS_OF, UNSUPPORTED

SINGLE = ("gap", "weight", "crossed_gap", "co_channel", "adjacent_channel", "co_cell", "demand", "price")
"""A second column under another of their names gives a second value. One of ids or sites only gives a second name."""
VAGUE = ("distance", "value", "channels", "cost")
"""Names that a remark may have too."""
ALIKE, SHORTEST_COMPARED = 0.8, 6
"""How near a slip is to the name that it misses, and the letters that a usual name needs for that to mean anything."""
_IF_A_NOTE = "If it is only a remark, begin its title with 'Note'"


def require_clear(sheet: Sheet, form: Form, header: Header) -> None:
    for name, column in header.columns.items():
        title, remark = header.titles[column.at][:60], headers.key_of(column.remark)
        if column.rivals:
            both = f"'{title}' and '{header.titles[column.rivals[0]][:60]}'"
            raise InputError.at(sheet.place, header.line, f"the column '{name}' appears twice, as {both}")
        is_plain = remark in (*PLAIN_REMARKS, *headers.names_for(form.name, name))  # as in `Demand (TRX)`
        if column.remark and (units := UNITS_OF.get(name.partition(" ")[0])) and not is_plain:
            cause = f"is the column '{title}' {name} as it stands, or in another unit? '{column.remark}' is none of"
            raise InputError.at(sheet.place, header.line, f"{cause} {', '.join(units)}; write one of those, or nothing")
    for at, title in header.unread.items():
        if doubt := _doubt(sheet, form, header, at, f"'{title[:60]}'"):
            raise InputError.at(sheet.place, header.line, f"{doubt} {_IF_A_NOTE}")


def _doubt(sheet: Sheet, form: Form, header: Header, at: int, shown: str) -> str | None:
    """Why an unread column may matter."""
    title = headers.readings(header.titles[at])[-1]
    if title.key.startswith(NOTES):
        return None
    for name in (*form.required, *form.optional):
        names = headers.names_for(form.name, name)
        if name in header.columns:
            if name in SINGLE and title.key in names and title.key not in VAGUE and headers.may_have(name, title.unit):
                return f"the column {shown} and another both give {name}; keep one."
        elif title.key in names and title.unit and name in UNITS_OF and title.key not in VAGUE:
            return f"the column {shown} is in {title.unit}, and {name} must be in one of {', '.join(UNITS_OF[name])}."
        elif _resembles(title.key, name, names) and not _is_covered(name, header):
            return f"unknown column {shown}. Did you mean '{name}'?"
    for kind in form.series:
        if kind in HINTS and re.search(HINTS[kind], title.key):
            return f"unknown column {shown}. Is it one of the numbered columns of {kind}?"
    cause = next((cause for pattern, cause in UNSUPPORTED.items() if re.fullmatch(pattern, title.key)), None)
    if cause:
        below = (cells[at : at + 1] for line, cells in sheet.records(header.delimiter) if line > header.line)
        if any(text.lower() not in (*NO, *NOTHING) for cells in below for text in cells):
            return f"the column {shown} {cause}."
    return None


def _resembles(key: str, name: str, names: list[str]) -> bool:
    compared = [names[0], *(own for own in names[1:] if len(own) >= SHORTEST_COMPARED and own not in VAGUE)]
    compared = [own for own in compared if own[0] == key[:1] or own[1:] == key]  # Owner is no slip for power
    is_shuffled = key[:1] == name[0] and sorted(key) == sorted(names[0])
    return is_shuffled or bool(get_close_matches(key, compared, 1, ALIKE) or re.search(HINTS.get(name, "^$"), key))


def _is_covered(name: str, header: Header) -> bool:
    """Whether other columns give what this one would."""
    others = {"power": ("eirp",), "eirp": ("power",), "demand": ("tch 1", "carrier 1")}
    others |= {"other": ("neighbours", "neighbour 1"), "neighbours": ("other", "neighbour 1")}
    return any(other in header.columns for other in others.get(name, ()))
