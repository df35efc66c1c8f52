"""Cuts an expression into tokens, in Python's spelling, and checks its size and its brackets."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from dfmlp.support.inputs.names import plain_minus

MAX_CHARACTERS = 20_000
MAX_TOKENS = 2_000
MAX_DEPTH = 60

_KEYWORDS = frozenset(["and", "or", "not", "if", "else", "in", "for", "is"])
_SPELLINGS = {
    "=": "==",
    "<>": "!=",
    "=<": "<=",
    "&&": "and",
    "&": "and",
    "||": "or",
    "|": "or",
    "!": "not",
    "~": "not",
    "\u2260": "!=",
    "\u2264": "<=",
    "\u2265": ">=",
    "\u00d7": "*",
    "{": "[",
    "}": "]",
}
_QUOTES = "\u2018\u2019\u201c\u201d\u201e"
_LETTER = rf"[^\x00-\x7f\s\u2260\u2264\u2265\u00d7{_QUOTES}]|[A-Za-z_]"
_TOKEN = re.compile(
    rf"""
      (?P<blank> \s+ | \#[^\n]* | \\\n )
    | (?P<range> -?[0-9]+ \s* \.\. \s* -?[0-9]+ )
    | (?P<number> (?: [0-9]+\.?[0-9]* | \.[0-9]+ ) (?: [eE][-+]?[0-9]+ )? )
    | (?P<text> '[^'\n]*' | "[^"\n]*" | [{_QUOTES}][^{_QUOTES}\n]*[{_QUOTES}] )
    | (?P<keyword> (?ai: {"|".join(sorted(_KEYWORDS))} ) (?! {_LETTER} | [0-9] ) )
    | (?P<name> (?P<stem> `[^`\n]+` | (?:{_LETTER}) (?:{_LETTER}|[0-9])* )
                (?: [ ]? (?P<indices> \[ [^][\n]* \] ) )? )
    | (?P<sign> [=!<>]= | <> | =< | && | \|\| | // | \*(?!\*)
              | [-+/%<>=!~&|(),\[\]{{}}\u2260\u2264\u2265\u00d7] )
    | (?P<other> \*\* | . )
    """,
    re.VERBOSE,
)
_MENDS = {
    "'\"`" + _QUOTES: "a closing quote is missing",
    "?:": "there is no ? or :. Compare with ==, and write a choice as `a if test else b`, "
    "or several as `a if test else b if other else c`",
    "^**": "there are no powers. Multiply, or write `a != b` for exclusive or",
}


class ExpressionError(Exception):
    """A mistake in an expression, on a `line` of it that is counted from 0."""

    def __init__(self, message: str, line: int = 0) -> None:
        super().__init__(message)
        self.line = line


class TooLargeError(ExpressionError):
    """An expression is past a limit of size or depth."""


class Token(NamedTuple):
    """A name, number, range, text or sign, on a `line` that is counted from 0."""

    kind: str
    text: str
    line: int


def read_tokens(text: str, units: bool) -> list[Token]:
    """Return the tokens, or raise ExpressionError. With `units`, 2 h is read as 2 * h."""
    if len(text) > MAX_CHARACTERS:
        raise TooLargeError(f"it has over {MAX_CHARACTERS:,} characters")
    tokens = list(_with_products(_tokens(text)) if units else _tokens(text))
    _check_shape(tokens)
    return tokens


def too_deep(line: int) -> TooLargeError:
    """Return the error for an expression that nests past the limit."""
    return TooLargeError(f"it nests over {MAX_DEPTH} levels deep", line)


def _tokens(text: str) -> Iterator[Token]:
    line = 0
    for match in _TOKEN.finditer(plain_minus(text)):
        kind, typed = match.lastgroup or "", text[match.start() : match.end()]
        if kind == "other":
            mend = next((mend for signs, mend in _MENDS.items() if match[0] in signs), None)
            backticks = f"{typed!r} has no meaning here. A name that holds it needs `backticks`"
            raise ExpressionError(mend or backticks, line)
        if kind in ("keyword", "sign"):
            yield Token("sign", _SPELLINGS.get(match[0], match[0].lower()), line)
        elif kind == "name":
            stem = text[match.start() : match.end("stem")].strip("`").strip()
            yield Token(kind, stem + (match["indices"] or ""), line)
        elif kind != "blank":
            yield Token(kind, typed[1:-1].strip() if kind == "text" else match[0], line)
        line += typed.count("\n")


def _with_products(tokens: Iterator[Token]) -> Iterator[Token]:
    after_value = False
    for token in tokens:
        if token.kind == "name" and after_value and token.text.lower() == "per":
            token = Token("sign", "/", token.line)
        elif token.kind == "name" and after_value:
            yield Token("sign", "*", token.line)
        after_value = token.kind != "sign" or token.text == ")"
        yield token


def _check_shape(tokens: list[Token]) -> None:
    """Refuse unpaired brackets, and all that would take Python's parser deep into its stack."""
    if not tokens:
        raise ExpressionError("it is empty")
    if len(tokens) > MAX_TOKENS:
        raise TooLargeError(f"it has over {MAX_TOKENS:,} names, numbers and signs")
    opened: list[tuple[Token, int]] = []
    choices = prefixes = 0  # each `else` and each sign before a value opens a level, as ( does
    for token in tokens:
        sign = token.text if token.kind == "sign" else ""
        prefixes = prefixes + 1 if sign in ("not", "-", "+", "(", "[") else 0
        choices += sign == "else"
        if sign in ("(", "["):
            opened.append((token, choices))
        elif sign in (")", "]"):
            if not opened or opened[-1][0].text + sign not in ("()", "[]"):
                raise ExpressionError(f"this {sign} closes no bracket", token.line)
            choices = opened.pop()[1]
        if max(len(opened) + choices, prefixes) > MAX_DEPTH:
            raise too_deep(token.line)
    if opened:
        raise ExpressionError(f"a {opened[-1][0].text} is never closed", opened[-1][0].line)
