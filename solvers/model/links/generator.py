"""Synthetic instances like the 30 FAPPG instances, which we could not obtain.

They match Table 1 of Palpant et al. (2006) in links, components and the three counts of constraints.
Each band is as wide as the spans of Table 4 suggest, and the gaps are fitted so that `auto` reaches about that table's
best value. The places, domains and curves are invented.
"""

from typing import NamedTuple

import numpy as np

from solvers.model.arrays import ints
from solvers.model.instance import SYNTHETIC
from solvers.model.links.network import HARD, Cumulative, LinkNetwork, Pairs, Rule


class FappgSize(NamedTuple):
    components: int
    imperative: int
    binary: int
    cumulative: int
    band: int


# fmt: off
SIZES = {
    "01_0016": FappgSize(1, 10, 16, 16, 700),            "16_0038": FappgSize(1, 21, 128, 37, 146),
    "02_0018": FappgSize(1, 11, 24, 18, 700),            "17_0040": FappgSize(1, 22, 92, 36, 99),
    "03_0066": FappgSize(2, 35, 100, 50, 623),           "18_0052": FappgSize(1, 28, 116, 42, 500),
    "04_0064": FappgSize(2, 34, 88, 48, 750),            "19_0770": FappgSize(1, 387, 2276, 770, 496),
    "05_0064": FappgSize(1, 34, 80, 64, 700),            "20_1930": FappgSize(136, 967, 3896, 1075, 496),
    "06_0182": FappgSize(4, 93, 245, 172, 800),          "21_1088": FappgSize(1, 546, 2789, 1081, 1000),
    "07_0182": FappgSize(4, 93, 245, 172, 698),          "22_0768": FappgSize(2, 386, 1604, 757, 900),
    "08_0608": FappgSize(20, 306, 812, 484, 700),        "23_0034": FappgSize(1, 19, 53, 24, 500),
    "09_1460": FappgSize(65, 732, 1862, 1123, 900),      "24_0048": FappgSize(1, 38, 80, 39, 500),
    "10_1698": FappgSize(73, 851, 705, 1292, 900),       "25_0106": FappgSize(1, 68, 181, 63, 540),
    "11_0164": FappgSize(3, 84, 439, 101, 700),          "26_0140": FappgSize(2, 85, 219, 83, 500),
    "12_0902": FappgSize(23, 453, 2354, 572, 650),       "27_0154": FappgSize(1, 92, 255, 134, 490),
    "13_0306": FappgSize(2, 155, 1142, 244, 399),        "28_0398": FappgSize(9, 199, 821, 340, 700),
    "14_0194": FappgSize(1, 99, 587, 163, 400),          "29_0526": FappgSize(17, 263, 980, 471, 900),
    "15_2454": FappgSize(4, 1229, 5135, 2015, 399),      "30_2166": FappgSize(46, 1083, 4155, 1985, 912),
}
# fmt: on
MANY_COMPONENTS = "many components"
GROUPS = {name: MANY_COMPONENTS if SIZES[name].components >= 9 else "few components" for name in sorted(SIZES)}
UNEQUAL_WEIGHTS = "19_0770"
DISTURBED_BY_OWN_DUPLEX = ("25_0106", "27_0154")
THRESHOLD = 10_000


class FappgShape(NamedTuple):
    """What the published sizes leave open, and decides the difficulty."""

    crowding: float  # the gaps, as a share of what the band could give each neighbour
    duplex_span: int  # duplex distances are 25% to 45% of this


# fmt: off
SHAPES = {name: FappgShape(*shape) for name, shape in {
    "01_0016": (0.918, 548), "02_0018": (1.158, 629), "03_0066": (1.397, 623), "04_0064": (0.88, 519),
    "05_0064": (1.042, 599), "06_0182": (0.996, 718), "07_0182": (1.283, 698), "08_0608": (0.858, 620),
    "09_1460": (0.565, 544), "10_1698": (0.353, 412), "11_0164": (1.134, 601), "12_0902": (0.938, 572),
    "13_0306": (1.581, 399), "14_0194": (1.11, 354), "15_2454": (1.226, 399), "16_0038": (3.303, 146),
    "17_0040": (3.303, 99), "18_0052": (1.13, 404), "19_0770": (1.763, 496), "20_1930": (1.553, 496),
    "21_1088": (0.978, 982), "22_0768": (0.931, 788), "23_0034": (0.978, 380), "24_0048": (1.183, 410),
    "25_0106": (1.134, 540), "26_0140": (1.315, 480), "27_0154": (1.208, 490), "28_0398": (0.996, 610),
    "29_0526": (0.613, 542), "30_2166": (1.197, 912),
}.items()}
# fmt: on
"""`scripts/fit_synthetic.py` finds them."""


def synthetic_fappg(name: str, seed: int = 0, shape: FappgShape | None = None) -> LinkNetwork:
    size, count, shape = SIZES[name], int(name[3:]), shape or SHAPES[name]
    rng = np.random.default_rng([seed, int(name[:2])])
    part, apart, tree = _lay_out(count // 2, size.components, rng)
    # Gaps shrink as constraints get denser, so that every size can fill most of its band.
    gap = size.band * shape.crowding / (2 + 2 * size.binary / count)
    weight = (lambda: int(rng.integers(1, 101))) if name == UNEQUAL_WEIGHTS else (lambda: 1)

    duplex = (shape.duplex_span * rng.uniform(0.25, 0.45, size.components)).astype(int)
    rows = [(k, k + 1, Rule.EXACTLY, duplex[part[k // 2]], HARD) for k in range(0, count, 2)]
    joined = tree[: int(0.7 * size.binary)]
    forbidden = size.imperative - count // 2
    near = _nearest_pairs(apart, joined, size.binary + forbidden)
    rows += [(a, b, Rule.AT_LEAST, 1 + int(gap * rng.uniform(0.3, 1)), weight()) for a, b in near[: size.binary]]
    rows += [(a, b, Rule.NOT, int(rng.integers(1, size.band // 2)), HARD) for a, b in near[size.binary :]]

    curves = [_curve(max(3, int(gap * width))) for width in (0.5, 0.8, 1.1)]
    must_disturb = dict(tree[len(joined) :])
    others = [link for link in rng.permutation(count).tolist() if link not in must_disturb]
    sums = []
    for victim in [*must_disturb, *others][: size.cumulative]:
        ranked = [k for k in np.argsort(apart[victim])[:24].tolist() if np.isfinite(apart[victim, k])]
        far = ranked[min(4, len(ranked) // 2) :]
        disturbers = set(rng.permutation(far)[: rng.integers(2, 9)].tolist())
        disturbers |= {must_disturb[victim]} if victim in must_disturb else set()
        terms = [(k, int(rng.integers(5, 41)), int(rng.integers(3))) for k in sorted(disturbers)]
        sums.append((victim, THRESHOLD, weight(), terms))
    if name in DISTURBED_BY_OWN_DUPLEX:
        curves.append(np.full(size.band, 1000))
        for victim, _, _, terms in sums[:2]:
            terms.append((victim ^ 1, 11, len(curves) - 1))

    return LinkNetwork(
        name=f"fappg-{name}",
        origin=SYNTHETIC,
        ids=tuple(str(link) for link in range(count)),
        domains=_domains(size.band, rng),
        domain_of=np.repeat(rng.choice(3, count // 2, p=(0.6, 0.2, 0.2)), 2),
        pairs=Pairs.from_rows(rows),
        cumulative=Cumulative.from_rows(sums, curves),
    )


def _lay_out(hops: int, parts: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, list[tuple[int, int]]]:
    """Each hop's component, how far apart links are, and link pairs that connect each component.

    Links 2k and 2k + 1 are the two directions of hop k. Components are infinitely far apart.
    """
    sizes = 3 + rng.multinomial(hops - 3 * parts, rng.dirichlet(np.full(parts, 3.0)))
    part = np.repeat(np.arange(parts), sizes)
    centre = (rng.random(hops) + 1j * rng.random(hops)) * np.sqrt(sizes[part])
    reach = 0.3 * np.exp(2j * np.pi * rng.random(hops))
    receiver = np.column_stack([centre + reach, centre - reach]).ravel()
    apart = np.full((2 * hops, 2 * hops), np.inf, np.float32)
    tree = []
    for end, size in zip(2 * np.cumsum(sizes), 2 * sizes, strict=True):
        block = slice(end - size, end)
        hop = np.arange(size) // 2
        apart[block, block] = np.where(hop[:, None] == hop, np.inf, np.abs(receiver[block, None] - receiver[block]))
        tree += [(k, block.start + int(apart[k, block.start : k].argmin())) for k in range(block.start + 2, end, 2)]
    return part, apart, [tree[k] for k in rng.permutation(len(tree))]


def _nearest_pairs(apart: np.ndarray, first: list[tuple[int, int]], count: int) -> list[tuple[int, int]]:
    later, earlier = np.nonzero(np.tril(apart < 6))
    nearest = np.argsort(apart[later, earlier], kind="stable")[: count + len(first)]
    pairs = dict.fromkeys([*first, *zip(later[nearest].tolist(), earlier[nearest].tolist(), strict=True)])
    return list(pairs)[:count]


def _curve(length: int) -> np.ndarray:
    return ints(1000 * (length - np.arange(length)) ** 2 // length**2)


def _domains(band: int, rng: np.random.Generator) -> tuple[np.ndarray, ...]:
    """The whole band, the band with a hole, and the band with only even values in its outer quarters."""
    whole = np.arange(band + 1)
    hole = rng.integers(band // 5, 4 * band // 5)
    return (
        whole,
        whole[abs(whole - hole) > band // 20],
        whole[(whole % 2 == 0) | (abs(whole - band // 2) < band // 4)],
    )
