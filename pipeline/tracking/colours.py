"""One colour for each variant of a study, which it keeps, and which no other has."""

import colorsys
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from itertools import count

from pipeline.tracking.entries import GIVEN, SHOWN, Logged

FIRST = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#7f7f7f", "#b8a900", "#5d3a9b", "#000000")


def colours_of(variants: Iterable[str], logged: Collection[Logged]) -> dict[str, str]:
    """A variant keeps the colour that its logged runs have. Where those disagree, a run with the tag `GIVEN` wins
    over one without, and then the majority."""
    claims = Counter((GIVEN in run.tags, run.variant, colour) for run in logged if (colour := _ours(run)))
    colours: dict[str, str] = {}
    taken = set()
    for _, variant, colour in sorted(claims, key=lambda claim: (not claim[0], -claims[claim], claim)):
        if variant not in colours and colour not in taken:
            taken.add(colours.setdefault(variant, colour))
    taken |= {run.tags[SHOWN] for run in logged if _is_users(run)}
    new = [name for name in dict.fromkeys(variants) if name not in colours]
    return colours | dict(zip(new, _palette(taken), strict=False))


def colour_tags(colour: str, before: Logged | None) -> dict[str, str]:
    return {GIVEN: colour, SHOWN: before.tags[SHOWN] if before and _is_users(before) else colour}


def _ours(run: Logged) -> str | None:
    """Earlier releases did not note what they gave, but took it from `FIRST`."""
    return run.tags.get(GIVEN) or (run.tags[SHOWN] if run.tags.get(SHOWN) in FIRST else None)


def _is_users(run: Logged) -> bool:
    return run.tags.get(SHOWN) not in (None, _ours(run))


def _palette(taken: set[str]) -> Iterator[str]:
    """Irrational steps in hue, saturation and value never come round, and keep neighbours far apart."""
    for k in count():
        rgb = colorsys.hsv_to_rgb(k * (5**0.5 - 1) / 2 % 1, 0.5 + k * 2**0.5 % 0.5, 0.5 + k * 3**0.5 % 0.45)
        colour = FIRST[k] if k < len(FIRST) else "#" + bytes(round(255 * part) for part in rgb).hex()
        if colour not in taken:
            taken.add(colour)
            yield colour
