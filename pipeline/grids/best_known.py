"""Best known values of the public benchmarks, for reports only. Sources: docs/benchmarks.md."""

# fmt: off
FIXED_SPECTRUM: dict[str, dict[int, int]] = {
    "45-17": {7: 32, 9: 15}, "95-17": {15: 33, 21: 10}, "GSM-93": {9: 32, 13: 7}, "Test95": {36: 8},
    "Test282": {61: 51, 71: 27, 81: 10}, "P06-5": {11: 133}, "P06b-3": {31: 112, 71: 26},
    "GSM2-184": {39: 5447, 49: 874, 52: 162}, "GSM2-272": {34: 56128, 39: 27416, 49: 7785},
    "1-1-50-75-30-2-50": {5: 1242, 10: 97, 11: 59, 12: 36}, "1-6-50-75-30-0-10000": {10: 6840, 13: 1207},
}
"""By file and number of channels."""

_COLOURS = {  # of GEOM20 to GEOM120, with one colour a vertex
    "": (21, 28, 28, 28, 33, 38, 41, 46, 50, 50, 59),
    "a": (20, 27, 37, 50, 50, 61, 63, 63, 66, 69, 82),
    "b": (13, 26, 33, 35, 41, 47, 60, 69, 71, 77, 83),
}

ROADEF = {"exemple1": (3, 1, 3), "exemple2": (7, 1, 11), "fapp01_0200": (4, 4, 26)}
"""The level, the violations one level down, and those below."""

BEST_KNOWN: dict[str, dict[str, float]] = {
    "interference": {
        "scen06": 3389, "scen07": 343592, "scen08": 262, "scen09": 15571, "scen10": 31516,
        "graph05": 221, "graph06": 4123, "graph07": 4324, "graph11": 3080, "graph12": 11827, "graph13": 10110,
        "CELAR6-SUB0": 159, "CELAR6-SUB1": 2669, "CELAR6-SUB2": 2746, "CELAR6-SUB3": 3079, "CELAR6-SUB4": 3230,
        "Tiny": 0.02, "siemens1": 2.200118, "siemens2": 14.273674, "siemens3": 5.185813,
        "siemens4": 77.246468, "Swisscom": 27.211, "K": 0.447,
        **{f"{file}_{count}": cost for file, costs in FIXED_SPECTRUM.items() for count, cost in costs.items()},
    },
    "order": {
        "scen01": 16, "scen02": 14, "scen03": 14, "scen04": 46, "scen11": 22,
        "graph01": 18, "graph02": 14, "graph08": 18, "graph09": 18, "graph14": 8,
    },
    "largest": {
        "scen05": 792, "graph03": 380, "graph04": 394, "graph10": 394, "post-seed87-st50-ch30": 25,
        **{f"GEOM{20 + 10 * k}{kind}_1": top for kind, tops in _COLOURS.items() for k, top in enumerate(tops)},
    },
    "service": {"post-seed87-st50-ch15": 45, "post-seed87-st50-ch30": 50, "post-seed1328-st200": 200},
    "span": {"P1": 426, "P2": 426, "P3": 257, "P4": 252, "P5": 239, "P6": 179, "P7": 855, "P8": 524, "P9": 1713},
}
# fmt: on
