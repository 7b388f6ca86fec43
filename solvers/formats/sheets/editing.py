"""A user's file with some values replaced, and every other byte of its content as it was.

openpyxl is not used to save a workbook: it would drop charts, pictures and the results of formulas.
"""

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Mapping
from xml.sax.saxutils import escape

from solvers.formats.sheets.source import Numeric, TextSheet, WorkbookSheet
from solvers.model.errors import InputError

Edits = Mapping[tuple[int, int], str]
"""New values, by line and by column from 0. A `Numeric` one is stored as a number."""

_ELEMENT = r"<((?:\w+:)?){0}\b([^>]*?)(?:/>|>(.*?)</\1{0}>)"
_ROW, _CELL, _SETTINGS = (re.compile(_ELEMENT.format(tag), re.S) for tag in ("row", "c", "calcPr"))
_FORMULA = re.compile(r"<(?:\w+:)?f[ />]")


def _by_line(edits: Edits) -> dict[int, dict[int, str]]:
    lines: dict[int, dict[int, str]] = defaultdict(dict)
    for (line, at), text in edits.items():
        lines[line][at] = text
    return lines


def edited_text(sheet: TextSheet, delimiter: str, edits: Edits) -> bytes:
    """The encoding, the line ends and the quotes stay."""
    (whole, encoding), lines, mark = sheet.verbatim, _by_line(edits), re.escape(delimiter)
    text = whole.lstrip("\ufeff")
    parts, text = [whole[: len(whole) - len(text)]], text.rstrip("\0\x1a")
    fields, line = list[str](), 1
    for field, end in re.findall(rf'((?: *"[^"]*(?:""[^"]*)*")?[^{mark}\r\n]*)({mark}|\r+\n|\r|\n|\Z)', text):
        fields.append(field)
        line += len(re.findall(r"\r+\n|\r|\n", field)) if '"' in field else 0
        if end != delimiter:
            for at, value in lines.pop(line, {}).items():
                fields += [""] * (at + 1 - len(fields))
                is_quoted = delimiter in value or '"' in value or fields[at].lstrip().startswith('"')
                fields[at] = '"{}"'.format(value.replace('"', '""')) if is_quoted else value
            parts.append(delimiter.join(fields) + end)
            fields, line = [], line + 1
    return "".join(parts).encode(encoding)


def edited_workbook(sheet: WorkbookSheet, edits: Edits) -> bytes:
    """Refuses to replace a formula or a merged cell. Excel is asked to calculate the other formulas again."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(sheet.data)) as old, zipfile.ZipFile(buffer, "w") as new:
        parts = {name: old.read(name) for name in old.namelist()}
        parts[sheet.part] = _edited_part(sheet, parts[sheet.part].decode("latin-1"), edits).encode("latin-1")
        if edits and any(_FORMULA.search(own.decode("latin-1")) for name, own in parts.items() if "sheets/" in name):
            for name in (name for name in parts if name.endswith("workbook.xml")):
                parts[name] = _SETTINGS.sub(_recalculating, parts[name].decode("latin-1")).encode("latin-1")
        for name, content in parts.items():
            new.writestr(zipfile.ZipInfo(name, old.getinfo(name).date_time), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def _attribute(attributes: str, name: str) -> str:
    return found[1] if (found := re.search(rf"""\s{name}\s*=\s*["']([^"']*)""", attributes)) else ""


def _without(attributes: str, name: str) -> str:
    return re.sub(rf"""\s{name}\s*=\s*["'][^"']*["']""", "", attributes)


def _recalculating(found: re.Match[str]) -> str:
    return f'<{found[1]}calcPr{_without(found[2], "fullCalcOnLoad")} fullCalcOnLoad="1"/>'


def _edited_part(sheet: WorkbookSheet, xml: str, edits: Edits) -> str:
    """`xml` has a letter for each byte."""
    from openpyxl.utils.cell import coordinate_to_tuple, get_column_letter, range_boundaries

    lines, line = _by_line(edits), 0

    def refuse(line: int, at: int, cause: str) -> InputError:
        return InputError.at(sheet.place, line, f"the planned cell {get_column_letter(at + 1)}{line} {cause}")

    for attributes in re.findall(r"<(?:\w+:)?mergeCell\b([^>]*)", xml):
        left, top, right, bottom = range_boundaries(_attribute(attributes, "ref"))
        for own in range(top, bottom + 1):
            for at in (at for at in lines.get(own, ()) if left <= at + 1 <= right):
                raise refuse(own, at, "is merged with others; unmerge them, and give each its own value")

    def row(found: re.Match[str]) -> str:
        nonlocal line
        prefix, line = found[1], int(_attribute(found[2], "r") or line + 1)
        if line not in lines:
            return found[0]
        cells, at = dict[int, re.Match[str]](), -1
        for cell in _CELL.finditer(found[3] or ""):
            at = coordinate_to_tuple(name)[1] - 1 if (name := _attribute(cell[2], "r")) else at + 1
            cells[at] = cell
        written = {at: cell[0] for at, cell in cells.items()}
        for at, text in lines.pop(line).items():
            if at in cells and _FORMULA.search(cells[at][3] or ""):
                raise refuse(line, at, "holds a formula, which a plan would replace; paste its column as values")
            # A new title looks like the one before it.
            like = cells.get(at) or (cells[max(cells)] if text[:1].isalpha() and cells else None)
            style = f' s="{number}"' if like and (number := _attribute(like[2], "s")) else ""
            written[at] = _cell(prefix, f'r="{get_column_letter(at + 1)}{line}"{style}', text)
        content = "".join(written[at] for at in sorted(written)) + _CELL.sub("", found[3] or "")
        return f"<{prefix}row{_without(found[2], 'spans')}>{content}</{prefix}row>"

    def dimension(found: re.Match[str]) -> str:
        width = max([coordinate_to_tuple(found[2] + found[3])[1], *(at + 1 for _, at in edits)])
        return f"{found[1]}{get_column_letter(width)}{found[3]}"

    xml = _ROW.sub(row, re.sub(r'(dimension ref="[A-Z]+[0-9]+:)([A-Z]+)([0-9]+)', dimension, xml, count=1))
    if lines:
        raise sheet.error("this sheet cannot be written back; open it in a spreadsheet, and save it as .xlsx or CSV")
    return xml


def _cell(prefix: str, attributes: str, text: str) -> str:
    if not text:
        return f"<{prefix}c {attributes}/>"
    if isinstance(text, Numeric):
        return f"<{prefix}c {attributes}><{prefix}v>{int(text)}</{prefix}v></{prefix}c>"
    content = f"<{prefix}t>{escape(text).encode('ascii', 'xmlcharrefreplace').decode()}</{prefix}t>"
    return f'<{prefix}c {attributes} t="inlineStr"><{prefix}is>{content}</{prefix}is></{prefix}c>'
