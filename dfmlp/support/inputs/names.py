"""Matches what a user typed to the names that exist, and suggests the nearest.

A name keeps the spelling that its file gives it. Names are compared by `appearance`, or more
loosely by `fold`.
"""

import difflib
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cached_property

_DASHES = dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2014\u2212"), ord("-"))
_FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~") + 1)}
_TO_ASCII = _DASHES | _FULL_WIDTH
_QUOTES = str.maketrans("\u2018\u2019", "''")  # what a word processor makes of an apostrophe
_INVISIBLE = re.compile("[\u00ad\u200b-\u200f\u202a-\u202e\u2060\u2066-\u2069\ufe00-\ufe0f\ufeff]")
# NFKC also rewrites these kinds of character, but a superscript 2 does not look like a 2.
_LOOKS_DIFFERENT = ("<super>", "<sub>", "<circle>", "<fraction>", "<square>", "<font>")
# The Cyrillic and then the Greek letters that are drawn as Latin ones.
_HOMOGLYPHS = str.maketrans(
    "\u0410\u0412\u0415\u041a\u041c\u041d\u041e\u0420\u0421\u0422\u0425\u0405\u0406\u0408"
    "\u0430\u0435\u043e\u0440\u0441\u0443\u0445\u0455\u0456\u0458"
    "\u0391\u0392\u0395\u0396\u0397\u0399\u039a\u039c\u039d\u039f\u03a1\u03a4\u03a5\u03a7\u03bf",
    "ABEKMHOPCTXSIJaeopcyxsijABEZHIKMNOPTYXo",
)
_WHOLE_NUMBER = re.compile(r"\+?(-?\d+)(?:[.,]0+)?")
_MOST_LISTED = 12


def plain_minus(text: str) -> str:
    """Return the text with typographic dashes and full-width signs as ASCII, at the same length."""
    return text.translate(_TO_ASCII)


def _normalised(text: str) -> str:
    """Return the text in one Unicode form, without invisible characters or doubled spaces."""
    if not text.isascii():
        characters = (
            c
            if unicodedata.decomposition(c).startswith(_LOOKS_DIFFERENT)
            else unicodedata.normalize("NFKC", c)
            for c in _INVISIBLE.sub("", text)
        )
        text = plain_minus(unicodedata.normalize("NFC", "".join(characters))).translate(_QUOTES)
    return " ".join(text.split())


def appearance(text: str) -> str:
    """Return a key that is equal for names that look the same. Letter case still counts."""
    text = _normalised(text)
    return text if text.isascii() else text.translate(_HOMOGLYPHS)


def fold(text: str) -> str:
    """Return a key that is equal for a name and what a spreadsheet or word processor makes of it.

    It ignores Unicode forms, letter case, spacing, and the `.0` of a whole number.
    """
    text = _normalised(text).casefold()
    number = _WHOLE_NUMBER.fullmatch(text)
    return number[1] if number else text


class Spellings:
    """One spelling for each name, in formats where using a name is enough to make it exist.

    Names that are `declared` stay apart, even if they look the same.
    """

    def __init__(self, declared: Iterable[str] = ()) -> None:
        self._declared = dict.fromkeys(declared)
        self._first = {appearance(name): name for name in reversed(self._declared)}

    def __call__(self, text: str) -> str:
        """Return the first name seen that looks like the text, which may be the text itself."""
        return text if text in self._declared else self._first.setdefault(appearance(text), text)


def look_alikes(names: Iterable[str]) -> dict[str, str]:
    """Return, for each name that looks the same as an earlier one, a note that says so."""
    spelling = Spellings()
    return {
        name: f"{first!a} and {name!a} look the same, but each has its own definition. Rename one."
        for name in names
        if (first := spelling(name)) != name
    }


class Names:
    """Some names to look up, such as those of nodes or keys. `plural` says what they are."""

    def __init__(self, names: Iterable[str], plural: str) -> None:
        self._names = dict.fromkeys(names)
        self._plural = plural

    def _grouped(self, key: Callable[[str], str]) -> dict[str, list[str]]:
        groups = defaultdict(list)
        for name in self._names:
            groups[key(name)].append(name)
        return dict(groups)

    @cached_property
    def _by_appearance(self) -> dict[str, list[str]]:
        return self._grouped(appearance)

    @cached_property
    def _folded(self) -> dict[str, list[str]]:
        return self._grouped(fold)

    def find(self, text: str) -> str | None:
        """Return the name meant: the text itself, or the only one that looks or folds alike."""
        if text in self._names:
            return text
        alike = self._by_appearance.get(appearance(text)) or self._folded.get(fold(text), [])
        return alike[0] if len(alike) == 1 else None

    def nearest(self, text: str) -> list[str]:
        """Return the name that the text may be a slip for; several, if they fold alike."""
        close = difflib.get_close_matches(fold(text)[:200], self._folded, n=1)
        return self._folded[close[0]] if close else []

    def advice(self, text: str) -> str:
        """Return a sentence that suggests a name, or lists them, for text that is none of them."""
        if nearest := self.nearest(text):
            return f"Did you mean {' or '.join(map(repr, nearest))}?"
        listed = list(self._names)[:_MOST_LISTED]
        end = ", ..." if len(self._names) > len(listed) else "."
        return f"The {self._plural} are: {', '.join(listed) or 'none'}{end}"
