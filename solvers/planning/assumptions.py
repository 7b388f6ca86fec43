"""All that is assumed of a planner's sheet. Each field is a flag. Nothing heavy is imported, so help is instant."""

from collections.abc import Iterable, Mapping
from dataclasses import Field, dataclass, field, fields
from numbers import Real
from typing import Any, TypeVar

from solvers.model.errors import require

OUTSKIRTS = 0.6
"""Of `plan` and `audit`. In a regular network, the corners of a site's hexagon lie at 0.58 of its spacing."""


def _assumed(default: Any, meaning: str, allowed: tuple[Any, ...], whole: bool = False) -> Any:
    """`allowed` holds the choices, or the least and the largest number."""
    whole = whole or isinstance(default, int | tuple)
    return field(default=default, metadata={"meaning": meaning, "allowed": allowed, "whole": whole})


@dataclass(frozen=True)
class Flags:
    def __post_init__(self) -> None:
        for own in fields(self):
            if (value := getattr(self, own.name)) is not own.default:
                object.__setattr__(self, own.name, _checked(own, value))


@dataclass(frozen=True)
class Assumptions(Flags):
    """Of the estimate, and of the separations."""

    mhz: float | None = _assumed(None, "the radio frequency, which by default is that of each cell's band", (150, 2000))
    environment: str = _assumed("urban", "of the propagation model", ("urban", "suburban", "rural"))
    height: float = _assumed(30.0, "metres above ground, of an antenna that has none in the sheet", (1, 1000))
    mobile_height: float = _assumed(1.5, "metres above ground, of a phone", (1, 10))
    power: float = _assumed(43.0, "dBm into an antenna that has none in the sheet", (0, 80))
    power_unit: str | None = _assumed(None, "of the sheet's powers, where it names none", ("dBm", "dBW", "W"))
    gain: float = _assumed(17.0, "dBi of a sector antenna that has none in the sheet", (-10, 30))
    omni_gain: float = _assumed(11.0, "dBi of an antenna without an azimuth", (-10, 30))
    beam_width: float = _assumed(65.0, "degrees between the half-power points, where the sheet has none", (1, 360))
    front_to_back: float = _assumed(20.0, "dB by which a sector antenna is weaker behind", (0, 50))
    tilt: float | None = _assumed(
        None, "degrees downwards, where the sheet has none; else no vertical pattern", (-30, 30)
    )
    least_level: float = _assumed(-95.0, "dBm below which a test point is not served", (-130, -30))
    reach: float = _assumed(20.0, "km from the nearest antenna beyond which there are no test points", (0.1, 120))
    outskirts: float | None = _assumed(
        None, f"site spacings that count beyond the outermost sites: {OUTSKIRTS}, but all in derive", (0.1, 1000)
    )
    resolution: int = _assumed(40, "test points, at least, along the distance between neighbouring sites", (4, 400))
    co_channel_ratio: float = _assumed(9.0, "dB of carrier to interference that the same channel needs", (-30, 30))
    adjacent_ratio: float = _assumed(-9.0, "dB that an adjacent channel needs", (-30, 30))
    shadowing: float = _assumed(6.0, "dB of log-normal fading in each signal", (0, 15))
    damage: str = _assumed("traffic", "what is disturbed: traffic if the sheet has any, or area", ("traffic", "area"))
    least_share: float = _assumed(0.001, "smaller shares of a cell are left out", (0, 1))
    co_cell: int = _assumed(3, "channels between the carriers of a cell", (0, 100))
    co_site: int = _assumed(2, "channels between the cells of a site", (0, 100))
    handover: tuple[int, ...] = _assumed(
        (2, 1, 1, 1), "channels between neighbours: BCCH-BCCH, BCCH-TCH, TCH-BCCH, TCH-TCH", (0, 100)
    )
    least_handovers: float = _assumed(0.0, "listed neighbours with fewer handovers get no separation", (0, 1e12))
    handover_damage: float = _assumed(
        0.1, "adjacent damage from a neighbour that takes all of a cell's handovers", (0, 1)
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.adjacent_ratio <= self.co_channel_ratio, "--adjacent-ratio cannot be above --co-channel-ratio")


@dataclass(frozen=True)
class Practice(Flags):
    """What differs between operators of GSM."""

    lists: str | None = _assumed(
        None,
        "of hopping: one for all sectors, one for each, or free; as today, or else free",
        ("one", "sector", "free"),
    )
    fractional_load: float = _assumed(0.4, "a cell's hopping carriers over the length of its free list", (0.02, 1))
    bcch_weight: int = _assumed(3, "changes that a new BCCH counts as", (1, 100))
    ncc: int | None = _assumed(None, "of cells that have none: that of the nearest cell, or else 0", (0, 7), whole=True)
    bsic_notation: str | None = _assumed(
        None, "of the column BSIC, where its values do not tell: 8 NCC + BCC, or two digits", ("decimal", "octal")
    )


@dataclass(frozen=True)
class Coding(Flags):
    """What a sheet of LTE or NR may leave open."""

    technology: str | None = _assumed(None, "where the sheet does not tell: LTE, unless PCIs pass 503", ("LTE", "NR"))
    roots_a_cell: int = _assumed(10, "root sequences of a cell that has no count or setting in the sheet", (1, 64))
    root_format: str | None = _assumed(
        None, "838 long sequences, or 138 short ones: long, unless --roots ends at 137", ("long", "short")
    )


Kind = TypeVar("Kind", bound=Flags)


def flags_in(kind: type[Kind], keywords: Mapping[str, Any]) -> Kind:
    return kind(**{own.name: keywords[own.name] for own in fields(kind) if own.name in keywords})


def _checked(own: Field, value: Any) -> Any:
    """The value in the types of its default, whichever sequence or kind of number it came as."""
    flag, allowed, usual = flag_of(own.name), own.metadata["allowed"], _each(own.default)
    if isinstance(allowed[0], str):
        require(isinstance(value, str) and value in allowed, f"{flag} must be one of {', '.join(allowed)}, not {value}")
        return value
    values = tuple(value) if len(usual) > 1 and isinstance(value, Iterable) else (value,)
    kind, noun = (int, "whole number") if own.metadata["whole"] else (float, "number")
    wrong = f"{flag} must be {f'{len(usual)} {noun}s' if len(usual) > 1 else f'a {noun}'}, not {value!r}"
    require(len(values) == len(usual) and all(isinstance(x, Real) and not isinstance(x, bool) for x in values), wrong)
    within = all(allowed[0] <= number <= allowed[1] for number in values)
    require(within, f"{flag} must be from {allowed[0]:g} to {allowed[1]:g}, not {shown(values)}")
    require(kind is float or not any(number % 1 for number in values), wrong)
    return tuple(map(kind, values)) if len(usual) > 1 else kind(value)


def flag_of(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _each(value: Any) -> tuple[Any, ...]:
    return value if isinstance(value, tuple) else (value,)


def shown(value: Any) -> str:
    if value is None:
        return "(not given)"
    return " ".join(own if isinstance(own, str) else f"{own:g}" for own in _each(value))
