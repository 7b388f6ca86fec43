"""Plain checkers for the public files of cell identities and root sequences. They read the JSON, and no instance."""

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
