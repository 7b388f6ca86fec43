"""What the instances of all families have in common."""

import hashlib
from collections.abc import Iterator, Sized
from dataclasses import dataclass, field, fields, is_dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from solvers.model.scale import Scale

SYNTHETIC = "synthetic"
OPTIONAL = {"optional": True}
"""Marks a field that is no content while it has its default, so that instances without it keep their fingerprints."""
OPTIONAL_ROWS = {"optional": "rows"}
"""Likewise, while it is empty."""


class Layout(NamedTuple):
    """What it takes to draw an instance."""

    ids: tuple[str, ...]
    ends: np.ndarray  # (ids, 1 or 2, 2): a point or a line for each id; NaN where unknown
    neighbours: np.ndarray  # (pairs, 2): the ids that constrain each other
    azimuths: np.ndarray | None = None  # (ids,) degrees clockwise from the y axis; NaN where unknown or all round
    sites: tuple[tuple[str, ...], ...] = ()  # the names of each id's ends, if they have any
    noun: str = "link"


@dataclass(frozen=True, eq=False, kw_only=True)
class Instance:
    family: ClassVar[str]
    """The subpackage of `solvers.model` that knows this kind of instance."""

    name: str = ""
    origin: str = ""
    """Says so if the instance is generated, wholly or in part."""
    scale: Scale = field(default_factory=Scale)
    """Frequencies, distances and the weights of links are held as whole numbers on this scale."""

    def __post_init__(self) -> None:
        for value in _leaves(self):
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    @property
    def title(self) -> str:
        return f"{self.name} ({self.origin})" if self.origin else self.name

    @property
    def carriers(self) -> tuple[str, ...]:
        """The id that each frequency of a plan belongs to. An id with several frequencies repeats."""
        raise NotImplementedError

    @property
    def is_polarised(self) -> bool:
        """Whether a plan gives each carrier a polarisation too."""
        return False

    def beyond_gaps(self) -> list[str]:
        """The names of its kinds of rules between links that their distance does not decide."""
        return []

    def frequency_sets(self) -> tuple[np.ndarray, ...]:
        """Its different domains."""
        return self.domains  # type: ignore[attr-defined]

    def layout(self) -> Layout:
        raise NotImplementedError

    def fingerprint(self) -> str:
        """A hash of the content. The name and the origin are not content."""
        digest = hashlib.sha256(self.family.encode())
        for value in _leaves(self):
            if isinstance(value, np.ndarray):
                digest.update(f"{value.dtype.str}{value.shape}".encode() + value.tobytes())
            else:
                digest.update(f"{value!r}\0".encode())
        return digest.hexdigest()[:32]


def _leaves(value: Any) -> Iterator[Any]:
    if is_dataclass(value):
        for part in fields(value):
            own = getattr(value, part.name)
            unused = part.metadata == OPTIONAL and type(own) is type(part.default) and own == part.default
            unused |= part.metadata == OPTIONAL_ROWS and isinstance(own, Sized) and not len(own)
            if part.name not in ("name", "origin") and not unused:
                yield from _leaves(own)
    elif isinstance(value, Scale) and not value.wraps:  # optional, like the fields above
        yield from _leaves(value[:-1])
    elif isinstance(value, tuple):
        yield len(value)
        for item in value:
            yield from _leaves(item)
    else:
        yield value
