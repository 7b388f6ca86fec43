"""A claim as the config states it. A launch stores it before any run, and the report judges by what was stored."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from omegaconf import MISSING

from solvers.model.errors import require, unknown

PAIRED_SIZES = ("totals", "ratios")
BY_GROUP = ("wins-by-group", "share-by-group")
TESTS = ("sign", *PAIRED_SIZES, *BY_GROUP)


@dataclass
class Contrast:
    """Two kinds of run, each by the values of its columns. The claim has the first one lower."""

    says: str = MISSING
    first: dict[str, Any] = MISSING
    second: dict[str, Any] = field(default_factory=dict)
    measure: list[str] | None = None


@dataclass
class Claim:
    """docs/papers.md explains the keys."""

    study: str = MISSING
    text: str = ""
    source: str = ""
    reading: str = ""
    instead_of: str | None = None
    test: str = MISSING
    measure: list[str] = MISSING
    margin: float | None = None
    split: str | None = None
    runs: dict[str, Any] = field(default_factory=dict)
    comparisons: list[Contrast] = MISSING


def stored_claims(config: Mapping[str, Any]) -> dict[str, Claim]:
    return {
        key: Claim(**own | {"comparisons": [Contrast(**contrast) for contrast in own["comparisons"]]})
        for key, own in config.get("claims", {}).items()
    }


def require_sound(claims: Mapping[str, Claim]) -> None:
    for key, claim in claims.items():
        at = f"claims.{key}"
        if claim.test not in TESTS:
            raise unknown(f"test in {at}", claim.test, TESTS)
        if claim.instead_of and claim.instead_of not in (leading := [k for k, own in claims.items() if own.text]):
            raise unknown(f"claim in {at}.instead_of", claim.instead_of, leading)
        require(bool(claim.text) != bool(claim.instead_of), f"{at} needs either text or instead_of")
        require(claim.comparisons, f"{at} needs a comparison")
        require(claim.margin is None or 0 < claim.margin < 1, f"{at}.margin must be a share between 0 and 1")
        require(bool(claim.split) == (claim.test in BY_GROUP), f"{at}: split goes with {' and '.join(BY_GROUP)}")
        most = {"totals": 2, "ratios": 1, "share-by-group": 1}.get(claim.test, 9)
        for contrast in claim.comparisons:
            count = len(contrast.measure or claim.measure)
            require(1 <= count <= most, f"{at}: the test {claim.test} cannot take {count} columns as its measure")
            is_single = claim.test == "share-by-group"
            require(bool(contrast.second) != is_single, f"{at}: only share-by-group compares without a second side")
