"""Ids stay as they were written. A reference finds its id even after a spreadsheet or a typist has changed it."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from decimal import Context, Decimal

ESCAPED = re.compile(r"'*[=+@-]")
"""What a spreadsheet would run as a formula, after any apostrophes that keep it from doing so."""
_NUMERIC = re.compile(r"[0-9]{1,30}([.,][0-9]{1,30})?(e[+-]?[0-9]{1,3})?")
_SEPARATORS = re.compile(r"(?<=\S)[\s_\-\u2010-\u2015]+(?=\S)|(?<=[^\W\d])(?=\d)|(?<=\d)(?=[^\W\d])")


def id_in(text: str) -> str:
    text = unicodedata.normalize("NFC", str(text))
    return text[1:] if text.startswith("'") and ESCAPED.match(text) else text


def folded(text: str) -> str:
    """Without case, accents and invisible characters."""
    letters = unicodedata.normalize("NFKD", text).casefold()
    return "".join(c for c in letters if unicodedata.category(c) != "Cf" and not "\u0300" <= c <= "\u036f").strip()


def likeness(name: str) -> str:
    """The same for `Quarry 1` and `QUARRY_1.`, and for `007`, `7` and `7.0`."""
    text = re.sub(r'^="(.*)"$|^\'', r"\1", folded(name)).rstrip(".,;:")
    if _NUMERIC.fullmatch(text):
        return format(Decimal(text.replace(",", ".")).normalize(Context(prec=60)), "e")
    return " ".join(_SEPARATORS.sub(" ", " ".join(text.split())).split())


def is_same_number(one: str, other: str) -> bool:
    """Whether they differ only as `7` and `7.0` do, which is too common to warn of."""
    first, second = (re.sub(r"^(\d+)[.,]0$", r"\1", name) for name in (one, other))
    return first == second


def _slips(name: str) -> list[str]:
    text = likeness(name[:100])
    inner = (found.start() for found in re.finditer(r"(?<=[^\W\d])[^\W\d](?=[^\W\d])", text))
    words = (at for at in inner if re.search(r"[^\W\d]{4}", text[max(0, at - 2) : at + 3]))
    return [own.replace(" ", "").replace("o", "0") for own in (text, *(text[:at] + text[at + 1 :] for at in words))]


def _differ_by_slips(one: str, other: str) -> bool:
    """Whether two names of equal `likeness` may be one. Typists drop all accents, but do not exchange them."""
    first, second = (
        [c for c in unicodedata.normalize("NFKC", name).casefold() if c.isalpha() and not c.isascii()]
        for name in (one, other)
    )
    return first == second or not first or not second


class Ids:
    """Ids, numbered in the order of their definition."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self.names: list[str] = []
        self.numbers: dict[str, int] = {}
        self._alike: dict[str, list[str]] = {}
        self._indexed = 0
        self._by_slip: dict[str, str] = {}
        self._slipped = 0
        for name in names:
            self.add(name)

    def add(self, name: str) -> int:
        if name not in self.numbers:
            self.numbers[name] = len(self.names)
            self.names.append(name)
        return self.numbers[name]

    def group(self, name: str) -> int:
        """As `add`, for a name that several rows repeat: `7` and `7.0` are the same."""
        return self.add(next((own for own in self.like(name) if is_same_number(own, name)), name))

    def like(self, name: str) -> list[str]:
        """The ids that this may stand for."""
        for own in self.names[self._indexed :]:
            self._alike.setdefault(likeness(own), []).append(own)
        self._indexed = len(self.names)
        return [own for own in self._alike.get(likeness(name), [])[:100] if _differ_by_slips(own, name)]

    def find(self, name: str) -> str | None:
        """The id itself, or the only one like it."""
        if name in self.numbers:
            return name
        alike = self.like(name)
        alike = [own for own in alike if is_same_number(own, name)] or alike
        return alike[0] if len(alike) == 1 else None

    def mistyped(self, name: str) -> str | None:
        """An id that differs from an unknown name by one letter inside a word, or by O for 0.

        Other cells of a real network differ too, but by their digits, or by a letter for their sector or band.
        """
        self._by_slip.update((slip, own) for own in self.names[self._slipped :] for slip in _slips(own))
        self._slipped = len(self.names)
        return next((self._by_slip[slip] for slip in _slips(name) if slip in self._by_slip), None)

    def __contains__(self, name: object) -> bool:
        return name in self.numbers

    def __len__(self) -> int:
        return len(self.names)

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)
