"""Telling the kinds of planner's sheet apart, by their columns and by the flags."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from solvers.formats.sheets.book import Book
from solvers.formats.sheets.form import find_header
from solvers.formats.sheets.source import Sheet
from solvers.model.errors import InputError, unknown
from solvers.planning.assumptions import Assumptions, Coding, Practice, flag_of
from solvers.planning.cells.finding import Source, find_sheets, form_of
from solvers.planning.gsm.commands import GsmSheet
from solvers.planning.lte.commands import LteSheet
from solvers.planning.lte.sheet import PLANNED, code_form

_DEFAULTS: dict[str, Any] = {own.name: own.default for kind in (Assumptions, Practice, Coding) for own in fields(kind)}
_SEPARATIONS = ("co_cell", "co_site", "handover", "least_handovers", "handover_damage")
GSM_FLAGS = ("frequencies", "bcch", "tch", "hopping", *_SEPARATIONS, *(own.name for own in fields(Practice)))
LTE_FLAGS = ("pcis", "roots", *(own.name for own in fields(Coding)))
KEYWORDS = tuple(dict.fromkeys((*_DEFAULTS, *GSM_FLAGS, *LTE_FLAGS, "neighbours", "matrix", "coordinates_checked")))


def read_sheet(source: Source, flags: Mapping[str, Any]) -> GsmSheet | LteSheet:
    for flag in sorted(flags.keys() - KEYWORDS):
        raise unknown("keyword", flag, KEYWORDS)
    of_gsm, of_lte = ([flag_of(own) for own in kind if _is_given(own, flags)] for kind in (GSM_FLAGS, LTE_FLAGS))
    sheets = find_sheets(source, flags.get("neighbours"), flags.get("matrix"))
    has_codes = _has_codes(sheets.cells, bool(of_gsm), bool(of_lte))
    for flag in of_gsm if has_codes else of_lte:
        kind = "LTE or NR" if has_codes else "GSM"
        raise InputError.at(
            sheets.cells.place, None, f"this is a sheet of {kind} cells, to which {flag} does not apply"
        )
    return (LteSheet if has_codes else GsmSheet)(
        sheets, (source if isinstance(source, Book) else Book.at(source, [])).name, flags
    )


def _is_given(name: str, flags: Mapping[str, Any]) -> bool:
    value, default = flags.get(name), _DEFAULTS.get(name)
    return value is not None and (default is None or not np.array_equal(value, default))


def _has_codes(sheet: Sheet, has_gsm_flags: bool, has_lte_flags: bool) -> bool:
    """Where the columns leave it open, the flags decide."""
    gsm, lte = find_header(sheet, form_of(sheet)), find_header(sheet, code_form(sheet))
    shared = {column.at for column in lte.columns.values()}
    carriers = [
        own.at
        for name, own in gsm.columns.items()
        if name in ("demand", "bcch", "is_bcch", "tch 1") and own.at not in shared
    ]
    codes = [lte.columns[name].at for name in PLANNED if name in lte.columns]
    if carriers and codes and has_gsm_flags == has_lte_flags:
        one, other = gsm.titles[carriers[0]][:60], lte.titles[codes[0]][:60]
        both = f"are these cells of GSM, by '{one}', or of LTE or NR, by '{other}'?"
        raise InputError.at(sheet.place, gsm.line, f"{both} Give --frequencies for GSM, or else --technology")
    if carriers:
        return bool(codes) and has_lte_flags
    return bool(codes) or has_lte_flags or not lte.columns.keys().isdisjoint(("earfcn", "nr_arfcn"))
