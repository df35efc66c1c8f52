"""Matches what a user typed to the names that exist, and suggests the nearest."""

import difflib
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

_MINUS_SIGNS = str.maketrans(dict.fromkeys("\u2010\u2011\u2013\u2014\u2212", "-"))
_INVISIBLE = str.maketrans(dict.fromkeys("\u00ad\u200b\u2060\ufeff"))
_WHOLE_NUMBER = re.compile(r"\+?(-?\d+)(?:[.,]0+)?")
_MOST_LISTED = 12


def plain_minus(text: str) -> str:
    """Undo the typographic dashes of a word processor."""
    return text.translate(_MINUS_SIGNS)


def fold(text: str) -> str:
    """What stays the same when a name goes through a spreadsheet or a word processor."""
    text = plain_minus(unicodedata.normalize("NFC", text)).translate(_INVISIBLE)
    text = " ".join(text.casefold().split())
    number = _WHOLE_NUMBER.fullmatch(text)
    return number[1] if number else text


class Names:
    """The names of nodes, of a node's states, or of keys."""

    def __init__(self, names: Iterable[str], plural: str) -> None:
        self._names = dict.fromkeys(names)
        self._plural = plural

    @cached_property
    def _folded(self) -> dict[str, list[str]]:
        folded = defaultdict(list)
        for name in self._names:
            folded[fold(name)].append(name)
        return dict(folded)

    def find(self, text: str) -> str | None:
        """The name meant: the same text, or else the only one that is spelt alike."""
        if text in self._names:
            return text
        alike = self._folded.get(fold(text), [])
        return alike[0] if len(alike) == 1 else None

    def nearest(self, text: str) -> list[str]:
        """The names that the text may be a slip for. Several, if they differ only in spelling."""
        close = difflib.get_close_matches(fold(text)[:200], self._folded, n=1)
        return self._folded[close[0]] if close else []

    def advice(self, text: str) -> str:
        """A sentence for text that is none of the names."""
        if nearest := self.nearest(text):
            return f"Did you mean {' or '.join(map(repr, nearest))}?"
        listed = list(self._names)[:_MOST_LISTED]
        more = ", ..." if len(self._names) > len(listed) else ""
        return f"The {self._plural} are: {', '.join(listed) or 'none'}{more}."
