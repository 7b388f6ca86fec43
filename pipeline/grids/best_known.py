"""Best known values of the public benchmarks, for reports only. Sources: docs/benchmarks.md."""

# fmt: off
BEST_KNOWN: dict[str, dict[str, float]] = {
    "interference": {
        "scen06": 3389, "scen07": 343592, "scen08": 262, "scen09": 15571, "scen10": 31516,
        "graph05": 221, "graph06": 4123, "graph07": 4324, "graph11": 3080, "graph12": 11827, "graph13": 10110,
        "CELAR6-SUB0": 159, "CELAR6-SUB1": 2669, "CELAR6-SUB2": 2746, "CELAR6-SUB3": 3079, "CELAR6-SUB4": 3230,
        "Tiny": 0.02, "siemens1": 2.200118, "siemens2": 14.273674, "siemens3": 5.185813,
        "siemens4": 77.246468, "Swisscom": 27.211, "K": 0.447,
    },
    "order": {
        "scen01": 16, "scen02": 14, "scen03": 14, "scen04": 46, "scen11": 22,
        "graph01": 18, "graph02": 14, "graph08": 18, "graph09": 18, "graph14": 8,
    },
    "largest": {"scen05": 792, "graph03": 380, "graph04": 394, "graph10": 394},
    "span": {"P1": 426, "P2": 426, "P3": 257, "P4": 252, "P5": 239, "P6": 179, "P7": 855, "P8": 524, "P9": 1713},
}
# fmt: on
