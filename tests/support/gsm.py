"""Synthetic GSM sheets, and a checker and a simulation for them that share nothing with freqlab.

A sheet is a list of rows, each a dict by title with text as its values.
"""

import csv
import re
from collections import Counter, defaultdict
from itertools import combinations, product

import numpy as np
from openpyxl import load_workbook

# 3GPP TS 45.002, Section 6.2.3
RNTABLE = np.array(
    """48 98 63 1 36 95 78 102 94 73 0 64 25 81 76 59 124 23 104 100 101 47 118 85 18 56 96 86 54 2 80 34 127 13 6 89 57
    103 12 74 55 111 75 38 109 71 112 29 11 88 87 19 3 68 110 26 33 31 8 45 82 58 40 107 32 5 106 92 62 67 77 108 122 37
    60 66 121 42 51 126 117 114 4 90 43 52 53 113 120 72 16 49 7 79 119 61 22 84 9 97 91 15 21 24 46 39 93 105 65 70 125
    99 17 123""".split(),  # noqa: SIM905
    int,
)
FRAMES = np.arange(64 * 26 * 51)
"""After so many, every sequence repeats."""


def hexagons(side=3, seed=0, shake=0.15, trxs=(1, 2, 3), bands=("GSM900",)):
    """Three-sector sites 1.5 km apart. `trxs` are drawn from in turn."""
    rng, rows = np.random.default_rng(seed), []
    counts = iter(rng.permutation(np.resize(trxs, 3 * side * side * len(bands))))
    for site, (row, column) in enumerate(product(range(side), repeat=2)):
        x, y = 1.5 * (np.array([column + row % 2 / 2, row * 0.75**0.5]) + rng.normal(0, shake, 2))
        turn = int(rng.integers(120)) if shake else 0
        for band, sector in product(bands, range(3)):
            cell = {"Site": f"S{site}", "Cell": f"S{site}{band[0]}{sector}", "LAC": "0071", "CI": f"{len(rows):05}"}
            place = {"x (km)": f"{x:.4f}", "y (km)": f"{y:.4f}", "Azimuth": str(turn + 120 * sector), "Band": band}
            rows.append(cell | place | {"TRX": str(next(counts)), "NCC": str(2 + site % 2), "BCC": ""})
    return rows


def neighbours_of(rows, km=1.2):
    """Pairs of cells, of any band, with the middles of their beams so near each other."""
    middles = _places(rows) + 0.5j * np.exp(-1j * np.radians([float(row["Azimuth"]) for row in rows]))
    near = np.argwhere(abs(middles[:, None] - middles) < km)
    return [(rows[a]["Cell"], rows[b]["Cell"]) for a, b in near if a != b]


def _places(rows):
    return np.array([float(row["x (km)"]) + 1j * float(row["y (km)"]) for row in rows])


def save(path, rows):
    with open(path, "w", newline="") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(title for row in rows for title in row)))
        writer.writeheader()
        writer.writerows(rows)
    return path


def load(path, header=1):
    if str(path).endswith(".xlsx"):
        titles, *rows = load_workbook(path).worksheets[0].iter_rows(header, values_only=True)
        return [{t: "" if v is None else str(v) for t, v in zip(titles, row, strict=True)} for row in rows]
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def numbers(row, title):
    """Those under a title, and under the same with a number after it."""
    texts = (text for own, text in row.items() if re.fullmatch(rf"{title}\d*", own))
    return [int(word) for text in texts for word in re.findall(r"\d+", text)]


def khz(channel):
    """3GPP TS 45.005, Section 2."""
    channel = np.asarray(channel)
    dcs = (channel >= 512) & (channel <= 885)
    return np.where(dcs, 1_710_200 + 200 * (channel - 512), 890_000 + 200 * (channel - 1024 * (channel > 124)))


def hops(ma, hsn, maio, frames):
    """The channel in each frame."""
    t1, t2, t3, size = frames // (26 * 51) % 64, frames % 26, frames % 51, len(ma)
    m, t = ((t2 + RNTABLE[(hsn ^ t1) + t3]) % 2 ** size.bit_length()), t3 % 2 ** size.bit_length()
    step = np.where(m < size, m, (m + t) % size) if hsn else frames
    return np.array(sorted(ma))[(step + maio) % size]


def carriers(row, frames=FRAMES):
    """Each one's role, and its place on the raster in each frame. Sites count their frames from different starts."""
    start = 7919 * sum(ord(letter) * 31**k for k, letter in enumerate(row["Site"])) % len(FRAMES)
    found = [(role, np.array([own])) for role in ("BCCH", "TCH") for own in numbers(row, role)]
    for maio in numbers(row, "MAIO"):
        found.append(("MA", hops(numbers(row, "MA"), int(row["HSN"]), maio, frames + start)))
    return [(role, (khz(own) // 200).astype(np.int16)) for role, own in found]


def identity(row):
    return row["BCCH"], row.get("BSIC") or (row["NCC"], row["BCC"])


def broken_rules(rows, neighbours, bcch, tch):
    """With the usual separations. `bcch` and `tch` are the channels of all bands."""
    by_name, found = {row["Cell"]: row for row in rows}, []
    on_air = {name: carriers(row, FRAMES[::7]) for name, row in by_name.items()}
    for name, row in by_name.items():
        ma, maios, forbidden = numbers(row, "MA"), numbers(row, "MAIO"), numbers(row, "Forbidden")
        if len(on_air[name]) != int(row["TRX"]) or not row["BCCH"] or not (row.get("BSIC") or row["BCC"]):
            found.append(("count", name))
        if len(ma) > 64 or len(set(ma)) < len(ma) or any(maio >= len(ma) for maio in maios) or (ma and not maios):
            found.append(("list", name))
        for allowed, used in ((bcch, numbers(row, "BCCH")), (tch, numbers(row, "TCH") + ma)):
            found += [("channel", name) for own in used if own not in allowed or own in forbidden]
            found += [("band", name) for own in used if (512 <= own <= 885) != ("1800" in row["Band"])]
        found += [("co-cell", name) for (_, a), (_, b) in combinations(on_air[name], 2) if abs(a - b).min() < 3]
    sites, around = defaultdict(list), {name: {name} for name in by_name}
    for name, row in by_name.items():
        sites[row["Site"]].append(name)
    for one, other in (pair for names in sites.values() for pair in combinations(names, 2)):
        pairs = product(on_air[one], on_air[other])
        found += [("co-site", one, other) for (_, a), (_, b) in pairs if abs(a - b).min() < 2]
    for one, other in neighbours:
        around[one].add(other)
        around[other].add(one)
        for (mine, a), (theirs, b) in product(on_air[one], on_air[other]):
            gap = 2 if mine == theirs == "BCCH" else "BCCH" in (mine, theirs) or "MA" not in (mine, theirs)
            found += [("neighbours", one, other)] * bool(gap and abs(a - b).min() < gap)
        a, b = by_name[one], by_name[other]
        if set(numbers(a, "MA")) & set(numbers(b, "MA")) and a["HSN"] == b["HSN"] and a["Site"] != b["Site"]:
            found.append(("HSN", one, other))
    for name, near in around.items():
        found += [("BSIC", name)] * (max(Counter(identity(by_name[own]) for own in near).values()) > 1)
    return found


def counted_collisions(rows, pairs, apart=0):
    """For each pair of cells, how many pairs of their carriers are so far apart in a frame, on average."""
    on_air = {row["Cell"]: [own for _, own in carriers(row)] for row in rows}
    return [sum((abs(x - y) == apart).mean() for x, y in product(on_air[a], on_air[b])) for a, b in pairs]


def simulated_share(rows, ratio=9, points=100_000, margin=0.5, by_site=True, seed=1):
    """The area below a ratio, in the rectangle of the sites with a margin in km. Signals fade by 6 dB.

    The loss is Okumura-Hata's at 900 MHz from 30 m, and the phone takes the strongest cell.
    """
    rng, places = np.random.default_rng(seed), _places(rows)
    x, y = (rng.uniform(own.min() - margin, own.max() + margin, points) for own in (places.real, places.imag))
    ways, frames = (x + 1j * y)[:, None] - places, rng.choice(FRAMES, points)
    aside = np.angle(ways * np.exp(1j * np.radians([float(row["Azimuth"]) - 90 for row in rows])), deg=True)
    fading = np.unique([row["Site" if by_site else "Cell"] for row in rows], return_inverse=True)[1]
    levels = rng.normal(0, 6, ways.shape)[:, fading] - 35.22 * np.log10(abs(ways))
    powers = 10 ** ((levels - np.minimum(12 * (aside / 65) ** 2, 20)) / 10)
    on_air = [[np.broadcast_to(own - khz(0) // 200 + 1, points) for _, own in carriers(row, frames)] for row in rows]
    server, every, heard, below = powers.argmax(axis=1), np.arange(points), np.zeros((points, 127)), np.zeros(points)
    for cell, channels in ((cell, own) for cell, some in enumerate(on_air) for own in some):
        heard[every, channels] += powers[:, cell] * (server != cell)
    for cell, channels in ((cell, own) for cell, some in enumerate(on_air) for own in some):
        total = heard[every, channels] + 10**-1.8 * (heard[every, channels - 1] + heard[every, channels + 1])
        below += (server == cell) * (powers[:, cell] < total * 10 ** (ratio / 10)) / len(on_air[cell])
    return below.mean()
