"""One small network of each family as clean tables, and the ways in which people really save them."""

# ruff: noqa: E501

import csv
import io
import re
from contextlib import suppress

from openpyxl import Workbook

NETWORKS = {
    "links": {
        "links": "id,frequencies,current,price\nCôte,7442.5..7463.5 step 3.5,,\n=b,7442.5 7456,7456,frozen\n142,7442.5..7463.5 step 3.5,7446,2.5\n",
        "constraints": "first,second,gap,rule,weight\nCôte,=b,3.5,at least,\n=b,142,10.5,at least,1.25\nCôte,142,7,not,hard\n",
        "cumulative": "victim,threshold,weight,disturber,multiplier,curve\n142,1.5,4,Côte,0.5,mask\n142,1.5,4,=b,1,mask\n",
        "curves": "curve,distance,disturbance\nmask,0,3\nmask,3.5,1.2\nmask,14,0\n",
    },
    "cells": {
        "cells": "id,site,x,y,demand,frequencies\nCôte,N,-1.5,2,2,935.2..936.4 step 0.2\n=b,N,-1.5,2,1,935.2..936.4 step 0.2\n142,S,3,0.25,2,935.2 935.8 936.4\n",
        "relations": "cell,other,gap,co_channel,adjacent_channel\nCôte,142,,1.125,0.25\n142,=b,0.4,0.5,\n",
        "traffic": "cell,period,erlang\nCôte,1,4.5\n=b,1,2\n142,1,7\nCôte,2,1\n=b,2,3.25\n142,2,6\n",
        "settings": "setting,value\nchannel_spacing,0.2\nco_cell,0.6\n",
    },
    "deployment": {
        "sites": "id,x,y\nCôte,0,0\nHill,1.5,-2\n7,3,1\n",
        "links": "id,first,second\n=b,Côte,Hill\n142,Hill,7\n",
        "gaps": "link,from,other,other_from,gap\n=b,Côte,142,7,10.5\n",
        "settings": "setting,value\nfrequencies,7442.5..7512.5 step 3.5\nduplex,28\ntransmit_receive,14\ntransmit_transmit,7\nreceive_receive,3.5\n",
    },
}

MATRICES = {
    "cells": 'Cell,Site,TRX,Channels,Lat,Long,Azimuth\nA1,Hill Top,2,1-9,51.2,4.4,0\nB1,,1,1-9,,,120\nC1,Vale,1,"1,6,11",51.3,4.5,omni\n',
    "relations": "gap,A1,B1,C1\nA1,3,2,0\nB1,2,3,2\nC1,0,2,3\n",
    "co_channel": "0,0.25,0.5\n0.125,0,0\n1.5,0,0\n",
    "neighbours": "Source,Target\nA1,C1\nC1,A1\n",
    "settings": "setting,value\nco_site (channels),2\nhandover_bcch_bcch,2\n",
}
PLANNERS = {
    "cells": "Site,Cell,Latitude,Longitude,Azimuth,BCCH,TCH1,Height (m),Power (dBm),Beam width,Traffic (Erl)\n"
    "Côte,C1,51.2,-4.41,0,12,18,30,43,65,4.5\nCôte,=b,51.2,-4.41,180,15,,25.5,41,90,2.25\nRock,142,51.2215,-4.4432,200,12,21,40,43,65,7\n",
    "neighbours": "Source,Target,Handovers\nC1,142,1200\n=b,142,35\n",
}


def save(
    text,
    delimiter=",",
    cell=lambda text: text,
    rows=lambda rows: rows,
    before="",
    end="\n",
    encoding="utf-8",
    quoting=csv.QUOTE_MINIMAL,
):
    buffer = io.StringIO(before.replace("\n", end))
    buffer.seek(0, io.SEEK_END)
    head, *body = csv.reader(io.StringIO(text))
    table = rows([head, *([cell(value) for value in row] for row in body)])
    csv.writer(buffer, delimiter=delimiter, lineterminator=end, quoting=quoting).writerows(table)
    return buffer.getvalue().encode(encoding)


def decimal_comma(text):
    return re.sub(r"(\d)\.(\d)", r"\1,\2", text)


FORMS = {
    "byte-order mark": {"encoding": "utf-8-sig"},
    "UTF-16 with tabs": {"encoding": "utf-16", "delimiter": "\t", "end": "\r\n"},
    "UTF-16 without a mark": {"encoding": "utf-16-be"},
    "Windows code page": {"encoding": "cp1252", "end": "\r\n"},
    "semicolons and decimal commas": {"delimiter": ";", "cell": decimal_comma},
    "tabs and decimal commas": {"delimiter": "\t", "cell": decimal_comma},
    "quoted decimal commas": {"cell": decimal_comma, "quoting": csv.QUOTE_ALL},
    "sep= line": {"delimiter": ";", "before": "sep=;\n"},
    "old Mac line ends": {"end": "\r"},
    "title": {"before": "Our network, March\n\n"},
    "empty rows": {"rows": lambda rows: [line for row in rows for line in (row, [], [""] * len(row))]},
    "header in capitals and padded": {
        "rows": lambda rows: [[f" {name.upper().replace('_', ' ')} " for name in rows[0]], *rows[1:]]
    },
    "columns reversed": {"rows": lambda rows: [row[::-1] for row in rows]},
    "index and notes": {
        "rows": lambda rows: [[k - 1 if k else "", *row, "a, b" if k else "Notes"] for k, row in enumerate(rows)]
    },
    "whole numbers as floats": {"cell": lambda text: f"{text}.0" if text.isdecimal() else text},
}


def _typed(text):
    for kind in (int, float):
        with suppress(ValueError):
            return kind(text)
    return text or None


def write_workbook(path, tables, cell=_typed, change=lambda sheet: None):
    """As a spreadsheet does: what looks like a number becomes one."""
    book = Workbook()
    book.remove(book.active)
    for name, text in tables.items():
        sheet = book.create_sheet(name)
        for row in csv.reader(io.StringIO(text)):
            sheet.append([cell(value) for value in row])
        for own in (own for row in sheet for own in row if own.data_type == "f"):
            own.data_type = "s"
        change(sheet)
    book.save(path)
    return path


def write_tables(folder, tables, **form):
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in tables.items():
        (folder / f"{name}.csv").write_bytes(save(text, **form))
    return folder
