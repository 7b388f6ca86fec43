"""Telling which of our columns a title means, and in which unit."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from solvers.formats.sheets.ids import folded
from solvers.formats.sheets.numbers import CHANNELS, UNITS
from solvers.formats.sheets.vocabulary import COLUMNS, SERIES, UNITS_OF

LONGEST_TITLE = 200


class Title(NamedTuple):
    """One way to read a title. `Gap (kHz)` has the key `gap` and the unit kHz."""

    key: str
    unit: str = ""
    remark: str = ""
    """What stands in brackets, if it is no unit."""


class Column(NamedTuple):
    at: int
    unit: str = ""
    remark: str = ""
    rivals: tuple[int, ...] = ()
    """Other columns with as good a claim."""


def key_of(text: str) -> str:
    return re.sub(r"[\W_]", "", folded(text))


def exact_name(title: str) -> str:
    return re.sub(r"[\s-]+", "_", title.lower())


def readings(title: str) -> list[Title]:
    text = folded(title[:LONGEST_TITLE])
    found = [Title(key_of(text), "%" if text.endswith("%") else "")]
    if bracket := re.fullmatch(r"([^(\[]+)[(\[](?:in )?([^()\[\]]*)[)\]]\W*", text):
        unit = UNITS.get(bracket[2].replace(" ", "").strip("."), "")
        found = [found[0]] * (not unit) + [Title(key_of(bracket[1]), unit, "" if unit else bracket[2])]
    elif (last := re.fullmatch(r"(.+?)(?:[\s_]in)?[\s_/,.-]+(\w+|[%°])", text)) and last[2] in UNITS:
        found.append(Title(key_of(last[1]), UNITS[last[2]]))
    elif joined := re.fullmatch(r"(.+?)([kmg]hz|dbm)", text):
        found.append(Title(key_of(joined[1]), UNITS[joined[2]]))
    return found


def names_for(table: str, column: str) -> list[str]:
    return [key_of(column), *COLUMNS.get(f"{table}.{column}", COLUMNS.get(column, "")).split()]


def recognise(titles: Sequence[str], table: str, wanted: Sequence[str]) -> dict[str, Column]:
    """A column that has our own name is never taken for another, nor displaced by one."""
    exact, read = [exact_name(title) for title in titles], [readings(title) for title in titles]
    found: dict[str, Column] = {}
    for name in wanted:
        if places := [k for k, own in enumerate(exact) if own == name]:
            found[name] = Column(places[0], rivals=tuple(places[1:]))
    for name in wanted:
        names, taken = names_for(table, name), {column.at for column in found.values()}
        claims = sorted(
            ((names.index(title.key), bool(title.remark)), k, title)
            for k, own in enumerate(read)
            for title in own
            if name not in found and k not in taken and title.key in names and may_have(name, title.unit)
        )
        if claims:
            best, k, title = claims[0]
            rivals = tuple(other for rank, other, _ in claims if rank == best and other != k)
            found[name] = Column(k, title.unit or CHANNELS * ("arfcn" in title.key), title.remark, rivals)
    return found


def series(titles: Sequence[str], kind: str, taken: set[int]) -> list[Column]:
    """Such as TCH1, TCH2 and so on, by their numbers. Those without a title that follow belong to them."""
    found: list[tuple[int, Column]] = []
    for k, text in enumerate(titles):
        for title in readings(text) if k not in taken else ():
            if (numbered := re.fullmatch(SERIES[kind], title.key)) and may_have(kind, title.unit):
                found.append((int(numbered[1] or 0), Column(k, title.unit, title.remark)))
                break
        if not text and found and found[-1][1].at == k - 1 and not found[-1][0]:
            found.append((0, found[-1][1]._replace(at=k)))
    return [column for _, column in sorted(found)]


def may_have(column: str, unit: str) -> bool:
    return not unit or column not in UNITS_OF or unit in UNITS_OF[column]
