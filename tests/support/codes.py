"""Tiny files of cell identities and root sequences, and plain checkers that read the JSON and no instance."""

import json
from itertools import combinations

import numpy as np

KINDS = ("top_neighbors", "regular_neighbors", "second_level_neighbors")


def triple_of(given, plan):
    """Clashes, shuffles and changes; or None if the plan breaks a hard rule."""
    old, modulus = given["original_pcis"], given["module_k"]
    pairs = {(min(pair), max(pair)) for kind in KINDS for pair in given[kind]}

    def equal(kind):
        return sum(plan[a] % modulus == plan[b] % modulus for a, b in given[kind])

    in_range = all(given["min_allowed_pci"] <= code <= given["max_allowed_pci"] for code in plan)
    if not in_range or equal("top_neighbors") or any(plan[a] == plan[b] for a, b in pairs):
        return None
    shuffles = sum((plan[a] == old[b]) + (plan[b] == old[a]) for a, b in pairs)
    return equal("regular_neighbors"), shuffles, sum(a != b for a, b in zip(plan, old, strict=True))


def changes_of(given, plan):
    """None if the plan breaks a hard rule."""
    (low, high), (least, most) = given["rsi_range"], given["rsi_min_max_distance"]
    apart = all(least <= abs(plan[a] - plan[b]) <= most for a, b in given["neighbors"])
    if not apart or not all(low <= code <= high for code in plan):
        return None
    return sum(a != b for a, b in zip(plan, given["original_rsis"], strict=True))


def _with_counts(**lists):
    return lists | {f"num_{name}": len(pairs) for name, pairs in lists.items()}


def identities(seed, cells=5, codes=5):
    rng = np.random.default_rng(seed)
    pairs = [list(pair) for pair in combinations(range(cells), 2)]
    kinds = rng.choice(4, len(pairs), p=(0.6 / cells, 0.5, 0.2, 0.3 - 0.6 / cells))
    lists = {name: [pairs[k] for k in np.flatnonzero(kinds == kind)] for kind, name in enumerate(KINDS)}
    head = {"min_allowed_pci": 2, "max_allowed_pci": 1 + codes, "module_k": 2 + seed % 2, "num_nodes": cells}
    return head | _with_counts(**lists) | {"original_pcis": rng.integers(3 + codes, size=cells).tolist()}


def roots(seed, cells=5):
    rng = np.random.default_rng(seed)
    pairs = [list(pair) for pair in combinations(range(cells), 2) if rng.random() < 0.6]
    head = {"num_nodes": cells, "rsi_range": [0, 6], "rsi_min_max_distance": [2, 4 + seed % 3]}
    return head | _with_counts(neighbors=pairs) | {"original_rsis": rng.integers(8, size=cells).tolist()}


def saved(folder, given):
    (path := folder / "network.json").write_text(json.dumps(given, indent=1))
    return path
