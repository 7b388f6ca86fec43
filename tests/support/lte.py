"""Synthetic sheets of LTE cells, and a checker that reads only their rows."""

import math
from collections import Counter
from itertools import combinations, product

import numpy as np
from scipy.spatial import KDTree


def sites_at(places, earfcns=(1300,), **more):
    """Three sectors each, with blank codes."""
    return [
        {"Site": f"S{k}", "Cell": f"S{k}-{sector + 1}" + f"-{earfcn}" * (len(earfcns) > 1), "x (km)": round(x, 4)}
        | {"y (km)": round(y, 4), "Azimuth": 30 + 120 * sector, "EARFCN": earfcn, "PCI": "", "RSI": "", **more}
        for k, (x, y) in enumerate(places)
        for earfcn, sector in product(earfcns, range(3))
    ]


def grid(side, is_square=False, **more):
    """Sites 1 km apart."""
    rows, columns = np.divmod(np.arange(side * side), side)
    places = zip(columns, rows) if is_square else zip(columns + rows % 2 / 2, rows * 0.75**0.5)  # noqa: B905
    return sites_at(((float(x), float(y)) for x, y in places), **more)


def places_of(rows):
    return np.array([(float(row["x (km)"]), float(row["y (km)"])) for row in rows])


def handovers(rows, nearest=8):
    """Each cell lists those whose beams' middles are nearest to its own, with more handovers for the nearer."""
    angles = np.radians([float(row["Azimuth"]) for row in rows])
    middles, found = places_of(rows) + 0.3 * np.column_stack([np.sin(angles), np.cos(angles)]), []
    for earfcn in dict.fromkeys(row["EARFCN"] for row in rows):
        own = np.flatnonzero([row["EARFCN"] == earfcn for row in rows])
        km, near = KDTree(middles[own]).query(middles[own], range(2, min(nearest + 2, len(own) + 1)))
        for a, distances, others in zip(own, km, own[near], strict=True):
            counts = (round(300 / (0.1 + distance) ** 2) for distance in distances)
            found += [(rows[a]["Cell"], rows[b]["Cell"], count) for b, count in zip(others, counts, strict=True)]
    return [dict(zip(("Cell", "Neighbour", "Handovers"), own, strict=True)) for own in found]


def block_of(row):
    first = row.get("RSI", "")
    return set() if first == "" else {(int(first) + k) % 838 for k in range(int(row.get("Roots") or 10))}


def broken_rules(rows, listed):
    """As a set of the kind and the two names. A site has at most three cells on a carrier."""
    by_name, around, sites = {row["Cell"]: row for row in rows}, {row["Cell"]: set() for row in rows}, {}
    for own in listed:
        around[own["Cell"]].add(own["Neighbour"])
        around[own["Neighbour"]].add(own["Cell"])
    for row in rows:
        sites.setdefault(row["Site"], []).append(row["Cell"])
    co_sited = {pair for names in sites.values() for pair in combinations(sorted(names), 2)}
    near = co_sited | {(a, b) for a in around for b in around[a] if a < b}
    common = {pair for names in around.values() for pair in combinations(sorted(names), 2)}
    tests = {
        "collision": (near, lambda a, b: int(a["PCI"]) == int(b["PCI"])),
        "confusion": (common, lambda a, b: int(a["PCI"]) == int(b["PCI"])),
        "modulo 3 on a site": (co_sited, lambda a, b: int(a["PCI"]) % 3 == int(b["PCI"]) % 3),
        "overlap of roots": (near, lambda a, b: block_of(a) & block_of(b)),
    }
    return {
        (kind, a, b)
        for kind, (pairs, breaks) in tests.items()
        for a, b in pairs
        if by_name[a]["EARFCN"] == by_name[b]["EARFCN"] and breaks(by_name[a], by_name[b])
    }


def clashing(rows, listed, modulus=3):
    """The handovers between cells of one carrier that are equal by it."""
    code = {row["Cell"]: (row["EARFCN"], int(row["PCI"]) % modulus) for row in rows}
    return sum(own["Handovers"] for own in listed if code[own["Cell"]] == code[own["Neighbour"]])


def nearest_repeats(rows):
    """In km: of a PCI, and of any root."""
    found = []
    for codes_of in (lambda row: [int(row["PCI"])], block_of):
        having = {}
        for row, place in zip(rows, places_of(rows), strict=True):
            for code in codes_of(row):
                having.setdefault((row["EARFCN"], code), []).append(place)
        repeated = (own for own in having.values() if len(own) > 1)
        found.append(min((KDTree(own).query(own, [2])[0].min() for own in repeated), default=math.inf))
    return found


def split_sites(rows):
    groups = {(row["Site"], row["EARFCN"], int(row["PCI"]) // 3) for row in rows}
    return sum(count > 1 for count in Counter(own[:2] for own in groups).values())
