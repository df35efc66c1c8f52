"""Reads a formula such as `a & ~(b | c) -> atleast(2, d, e, f)`, however deeply it nests."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from dfmlp.static.model.model import (
    ALWAYS,
    NEVER,
    Formula,
    Gate,
    equivalence,
    implication,
    negation,
)
from dfmlp.support.inputs.names import Names, appearance
from dfmlp.support.inputs.places import Place

# \w leaves out combining marks, which spell an accent in one of Unicode's two forms.
_MARKS = "\u0300-\u036f\u0591-\u05bd\u064b-\u065f\u0900-\u0e4e\u1ab0-\u1aff\u3099\u309a"
_LETTER = rf"[\w.{_MARKS}\uff0d\uff0e\uff3f\u2010\u2011]"
_TOKEN = re.compile(
    rf"""\s*(?:
      (?i:atleast) \s*\(\s* (?P<least>[0-9]{{1,9}}) \s*,
    | (?P<word> {_LETTER}+ (?:-{_LETTER}+)* )
    | '(?P<single>[^']+)' | "(?P<double>[^"]+)"
    | (?P<sign> <-> | <=> | -> | => | && | \|\| | \S )
    )""",
    re.VERBOSE,
)
_SPELLINGS = {
    "~": ["!", "not", "\u00ac"],
    "&": ["&&", "and", "\u2227"],
    "|": ["||", "or", "\u2228"],
    "->": ["=>", "\u2192"],
    "<->": ["<=>", "\u2194"],
}
_SIGNS = {spelling: sign for sign, others in _SPELLINGS.items() for spelling in [sign, *others]}
_BINDING = {"(": 0, "<->": 1, "->": 2, "|": 3, "&": 4, "~": 5}
CONSTANTS = {"true": ALWAYS, "false": NEVER}
_MOST_SUGGESTIONS = 30  # each one compares a slip with every name


class Vocabulary:
    """The names that formulas may use."""

    def __init__(self, names: Iterable[str]) -> None:
        self._names = Names(names, "names")
        self._slips = 0

    def __contains__(self, text: str) -> bool:
        return self._names.find(text) == text

    def advice(self, text: str) -> str:
        """Return a sentence on what may have been meant; nothing, after many slips."""
        self._slips += 1
        return self._names.advice(text) if self._slips <= _MOST_SUGGESTIONS else ""

    def meant(self, text: str, what: str, place: Place) -> str:
        """Return the name that some text means. If there is none, that is recorded."""
        name = self._names.find(text)
        if name is None:
            place.error(f"{what}: {text!r} is not defined. {self.advice(text)}".rstrip())
        return name or text

    def formula(self, value: object, what: str, place: Place) -> Formula:
        """Read a formula over these names. One name alone, or its negation, needs no quotes."""
        if isinstance(value, str):
            if (whole := self._names.find(value.strip())) and appearance(whole) == appearance(
                value
            ):
                return whole
            prefix, name = re.findall(r"(?s)(not |~|)\s*(.*)", value.strip())[0]
            if (
                prefix
                and (whole := self._names.find(name))
                and appearance(whole) == appearance(name)
            ):
                return negation(whole)
        return read_formula(value, lambda text: self.meant(text, what, place), what, place)


def read_formula(value: object, meant: Callable[[str], str], what: str, place: Place) -> Formula:
    """Return the formula, with each name as `meant` gives it; or record the mistake."""
    if isinstance(value, bool):
        return ALWAYS if value else NEVER
    if not isinstance(value, str):
        place.error(f'{what} must be a formula in quotes, such as "a & (b | c)", not {value!r}')
        return NEVER
    try:
        return _Parser(meant).parse(value)
    except _Slip as slip:
        place.error(f"{what}: {slip}")
        return NEVER


class _Slip(Exception):
    pass


@dataclass
class _Pending:
    """An operator or a bracket that waits for its last argument."""

    sign: str
    arguments: list[Formula]
    least: int | None = None


class _Parser:
    """Parses a formula by Dijkstra's shunting yard. A run of & or of | becomes one gate."""

    def __init__(self, meant: Callable[[str], str]) -> None:
        self._meant = meant
        self._stack: list[_Pending] = []

    def parse(self, text: str) -> Formula:
        value: Formula | None = None
        for token in _TOKEN.finditer(text.rstrip()):
            typed = token[0].strip()
            sign = _SIGNS.get(typed.lower(), token["sign"])
            if value is None:
                value = self._operand(token, sign)
            elif sign in (")", ","):
                value = self._close(self._reduce(value, 0), sign)
            elif sign in ("&", "|", "->", "<->"):
                value = self._reduce(value, _BINDING[sign])
                if not (sign in "&|" and self._stack and self._stack[-1].sign == sign):
                    self._stack.append(_Pending(sign, []))
                self._stack[-1].arguments.append(value)
                value = None
            else:
                raise _Slip(
                    f"expected &, |, -> or <-> before {typed!r}. "
                    "Put a name that holds spaces or signs in single quotes."
                )
        if value is None:
            raise _Slip("a name is missing at its end" if text.strip() else "it is empty")
        value = self._reduce(value, 0)
        if self._stack:
            raise _Slip("a closing bracket is missing")
        return value

    def _operand(self, token: re.Match[str], sign: str | None) -> Formula | None:
        if token["least"]:
            self._stack.append(_Pending("(", [], int(token["least"])))
        elif sign in ("~", "("):
            self._stack.append(_Pending(sign, []))
        elif sign:
            raise _Slip(f"expected a name, ~ or a bracket, not {token[0].strip()!r}")
        elif (word := (token["word"] or "").lower()) == "atleast":
            raise _Slip("atleast takes a whole number first, as in atleast(2, a, b, c)")
        else:
            name = token["word"] or token["single"] or token["double"]
            if not appearance(name).isprintable() or "\n" in name or "\t" in name:
                raise _Slip(f"the name {name!r} holds a line break or a control character")
            return CONSTANTS.get(word) or self._meant(name)
        return None

    def _reduce(self, value: Formula, binding: int) -> Formula:
        """Finish the operators that bind more tightly."""
        while self._stack and _BINDING[self._stack[-1].sign] > binding:
            pending = self._stack.pop()
            if pending.sign == "~":
                value = negation(value)
            elif pending.sign in "&|":
                value = Gate("and" if pending.sign == "&" else "or", [*pending.arguments, value])
            else:
                join = implication if pending.sign == "->" else equivalence
                value = join(pending.arguments[0], value)
        return value

    def _close(self, value: Formula, sign: str) -> Formula | None:
        if sign == "," and (not self._stack or self._stack[-1].least is None):
            raise _Slip("a comma belongs in atleast(k, ...) only. Join names with & or |.")
        if not self._stack:
            raise _Slip("there is a closing bracket too many")
        bracket = self._stack[-1]
        bracket.arguments.append(value)
        if sign == ",":
            return None
        self._stack.pop()
        if bracket.least is None:
            return value
        if bracket.least > len(bracket.arguments):
            raise _Slip(
                f"atleast({bracket.least}, ...) has only {len(bracket.arguments)} arguments"
            )
        return Gate("atleast", bracket.arguments, bracket.least)
