"""Refusing a header with which a rule could be dropped or misread."""

import re
from difflib import get_close_matches
from itertools import islice

from solvers.formats.sheets import headers, vocabulary
from solvers.formats.sheets.form import Form, Header
from solvers.formats.sheets.numbers import looks_like_date
from solvers.formats.sheets.source import Sheet
from solvers.formats.sheets.vocabulary import HINTS, NO, NOTHING, PLAIN_REMARKS, UNITS_OF, VALUES
from solvers.model.errors import InputError

SINGLE = ("gap", "weight", "crossed_gap", "co_channel", "adjacent_channel", "co_cell", "demand", "price", "pci", "root")
"""Columns that may stand only once, under whichever name. A second one of ids or sites is harmless, and allowed."""
VAGUE = ("distance", "value", "channels", "cost")
"""Usual names of our columns that a column of remarks may have too, so they raise no doubt."""
WORDY = ("band", "bcch", "polarisation", "site")
"""Columns whose values need not be numbers."""
HARMLESS = ("cell_identity", "area_code", "controller", "site_code")
"""Columns that only name a row once more, so a title that resembles theirs raises no doubt."""
SAMPLED = 100
ALIKE, SHORTEST_COMPARED = 0.8, 6
"""A title is taken for a misspelt name from this similarity on. Shorter synonyms resemble too much to be compared."""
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


def _is_numeric(text: str) -> bool:
    return bool(re.match(r"[+-]?[.,]?[0-9]", text)) and not looks_like_date(text)


def may_be_data(text: str) -> bool:
    """Whether a value without a title could belong to a rule: a number, a band, a polarisation or an operator."""
    return _is_numeric(text) or any(re.fullmatch(pattern, text.lower()) for pattern in VALUES.values())


def _doubt(sheet: Sheet, form: Form, header: Header, at: int, shown: str) -> str | None:
    """Why an unread column may matter."""
    title = headers.readings(header.titles[at])[-1]
    if title.key.startswith(vocabulary.NOTES):
        return None
    below = (cells[at : at + 1] for line, cells in sheet.records(header.delimiter) if line > header.line)
    given = (text.lower() for cells in below for text in cells if text.lower() not in (*NO, *NOTHING))
    values = list(islice(given, SAMPLED))
    has_numbers = any(map(_is_numeric, values))
    for name in (name for name in (*form.required, *form.optional) if name not in HARMLESS):
        names = [own for k, own in enumerate(headers.names_for(form.name, name)) if not k or own not in VAGUE]
        if name in header.columns:
            if name in SINGLE and title.key in names and headers.may_have(name, title.unit):
                return f"the column {shown} and another both give {name}; keep one."
        elif title.key in names and title.unit and name in UNITS_OF:
            return f"the column {shown} is in {title.unit}, and {name} must be in one of {', '.join(UNITS_OF[name])}."
        elif not _is_covered(name, header):
            is_hinted = re.search(HINTS.get(name, "^$"), title.key) and (has_numbers or (values and name in WORDY))
            has_its_values = name in VALUES and values and all(re.fullmatch(VALUES[name], text) for text in values)
            if is_hinted or has_its_values or _is_slip(title.key, names):
                return f"unknown column {shown}. Did you mean '{name}'?"
    for kind in form.series:
        if has_numbers and re.search(HINTS.get(kind, "^$"), title.key):
            return f"unknown column {shown}. Is it one of the numbered columns of {kind}?"
    for pattern, cause in vocabulary.UNSUPPORTED.items():
        if values and re.fullmatch(pattern, title.key):
            return f"the column {shown} {cause}."
    is_of_rules = bool({"gap", "weight"} & {*form.required, *form.optional})
    is_label = re.search(vocabulary.LABELS, title.key) or title.unit not in ("", "%", *UNITS_OF["gap"])
    if is_of_rules and has_numbers and not is_label:
        return f"do the numbers under {shown} belong to the rules? Then title them one of {', '.join(form.optional)}."
    return None


def _is_slip(key: str, names: list[str]) -> bool:
    compared = [names[0], *(own for own in names[1:] if len(own) >= SHORTEST_COMPARED)]
    compared = [own for own in compared if own[0] == key[:1] or own[1:] == key]  # Owner is no slip for power
    is_shuffled = key[:1] == names[0][0] and sorted(key) == sorted(names[0])
    return is_shuffled or bool(get_close_matches(key, compared, 1, ALIKE))


def _is_covered(name: str, header: Header) -> bool:
    """Whether other columns give what this one would."""
    others = {"power": ("eirp", "reference_power"), "eirp": ("power",), "demand": ("tch 1", "carrier 1")}
    others |= {"tilt": ("mechanical_tilt", "electrical_tilt"), "gain": ("eirp",), "bsic": ("bcc",)}
    others |= {"mechanical_tilt": ("tilt",), "electrical_tilt": ("tilt",)}
    others |= {"other": ("neighbours", "neighbour 1"), "neighbours": ("other", "neighbour 1")}
    return any(other in header.columns for other in others.get(name, ()))
