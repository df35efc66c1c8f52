"""Parses an expression in Python's syntax into a small tree. Nothing in it is ever run.

The text is cut into tokens first. Other spellings (`=`, `AND`, `≥`) become Python's, and each
name, number and quoted text becomes a placeholder, so that Python's parser sees no character that
the user typed. The limits on size and depth are checked before it is called.
"""

import ast
import itertools
import re
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from dfmlp.support.inputs.durations import unit_of
from dfmlp.support.inputs.names import plain_minus

MAX_CHARACTERS = 20_000
MAX_TOKENS = 2_000
MAX_DEPTH = 60

_COMPARISONS = {
    ast.Eq: "==",
    ast.Is: "==",
    ast.NotEq: "!=",
    ast.IsNot: "!=",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
    ast.In: "in",
    ast.NotIn: "not in",
}
_PRODUCTS = {ast.Mult: "*", ast.Div: "/", ast.FloorDiv: "//", ast.Mod: "%"}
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


class Syntax(NamedTuple):
    """A part of an expression. Its `kind` is an operator on its `parts`, or one of these:

    | kind | value | parts |
    | number, text, name | a Fraction, or the text | |
    | range | the first and the last number | |
    | list | | the items |
    | call | the name | the arguments |
    | compare | the signs | the operands between them |
    | for | the index's name | the set, the item, and the tests after `if` |

    The parts of `if` are the test and the two results. A subtracted term of `+` is under `-`.
    """

    kind: str
    value: Any
    parts: tuple["Syntax", ...]
    line: int


class _Token(NamedTuple):
    kind: str
    text: str
    line: int


def parse(text: str, *, units: bool = False) -> Syntax:
    """Return an expression's tree, or raise ExpressionError.

    With `units`, a name may follow a value without a `*` (2 h), and `per` divides.
    """
    if len(text) > MAX_CHARACTERS:
        raise TooLargeError(f"it has over {MAX_CHARACTERS:,} characters")
    tokens = list(_with_products(_tokens(text)) if units else _tokens(text))
    _check_shape(tokens)
    words = [token.text if token.kind == "sign" else f"_{i}" for i, token in enumerate(tokens)]
    try:
        return _Converter(tokens).convert(ast.parse(" ".join(words), mode="eval").body, 0)
    except SyntaxError as error:
        raise _explain(error, tokens, words) from None
    except (RecursionError, MemoryError):
        raise _too_deep(0) from None


def _too_deep(line: int) -> TooLargeError:
    return TooLargeError(f"it nests over {MAX_DEPTH} levels deep", line)


def _tokens(text: str) -> Iterator[_Token]:
    line = 0
    for match in _TOKEN.finditer(plain_minus(text)):
        kind, typed = match.lastgroup or "", text[match.start() : match.end()]
        if kind == "other":
            mend = next((mend for signs, mend in _MENDS.items() if match[0] in signs), None)
            backticks = f"{typed!r} has no meaning here. A name that holds it needs `backticks`"
            raise ExpressionError(mend or backticks, line)
        if kind in ("keyword", "sign"):
            yield _Token("sign", _SPELLINGS.get(match[0], match[0].lower()), line)
        elif kind == "name":
            stem = text[match.start() : match.end("stem")].strip("`").strip()
            yield _Token(kind, stem + (match["indices"] or ""), line)
        elif kind != "blank":
            yield _Token(kind, typed[1:-1].strip() if kind == "text" else match[0], line)
        line += typed.count("\n")


def _with_products(tokens: Iterator[_Token]) -> Iterator[_Token]:
    after_value = False
    for token in tokens:
        if token.kind == "name" and after_value and token.text.lower() == "per":
            token = _Token("sign", "/", token.line)
        elif token.kind == "name" and after_value:
            yield _Token("sign", "*", token.line)
        after_value = token.kind != "sign" or token.text == ")"
        yield token


def _check_shape(tokens: list[_Token]) -> None:
    """Refuse unpaired brackets, and all that would take Python's parser deep into its stack."""
    if not tokens:
        raise ExpressionError("it is empty")
    if len(tokens) > MAX_TOKENS:
        raise TooLargeError(f"it has over {MAX_TOKENS:,} names, numbers and signs")
    opened: list[tuple[_Token, int]] = []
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
            raise _too_deep(token.line)
    if opened:
        raise ExpressionError(f"a {opened[-1][0].text} is never closed", opened[-1][0].line)


def _token_at(column: int, words: list[str]) -> int:
    ends = itertools.accumulate(len(word) + 1 for word in words)
    return next((index for index, end in enumerate(ends) if column < end), len(words) - 1)


def _explain(error: SyntaxError, tokens: list[_Token], words: list[str]) -> ExpressionError:
    index = _token_at(error.offset - 1, words) if error.offset else len(words) - 1
    line = tokens[index].line
    if words[0] == "if" or "expected 'else'" in error.msg:
        return ExpressionError("write a choice as `a if test else b`, with its `else`", line)
    if words[index : index + 2] in (["and", "("], ["or", "("]):
        mend = f"a {words[index]} b, or {'all' if words[index] == 'and' else 'any'}(a, b)"
        return ExpressionError(f"`{words[index]}` stands between its two sides: {mend}", line)
    if "Generator" in error.msg or words[index] == "for":
        return ExpressionError("`for` goes alone in a function: any(x[d] for d in set)", line)
    for before, after in itertools.pairwise(tokens):
        if (before.kind != "sign" or before.text == ")") and after.kind != "sign":
            if after.text.lower() == "xor":
                return ExpressionError("write `a != b` for exclusive or", after.line)
            if before.kind == "number" and unit_of(after.text):
                return ExpressionError(f"leave out the unit {after.text}: count steps", after.line)
            gap = f"an operator or a comma is missing between {before.text} and {after.text}"
            return ExpressionError(f"{gap}. A name with spaces needs `backticks`", after.line)
    if tokens[-1].kind == "sign" and words[-1] not in ")]":
        return ExpressionError(f"something is missing after the last `{words[-1]}`", line)
    near = " ".join(token.text for token in tokens[max(0, index - 1) : index + 2])
    return ExpressionError(f"it cannot be read at `{near}`", line)


def _number(text: str, line: int) -> Fraction:
    if len(text) > 40 or len(text.lower().partition("e")[2].lstrip("+-0")) > 2:
        raise ExpressionError(f"the number {text[:40]} has too many digits", line)
    return Fraction(text)


class _Converter:
    """Turns Python's tree into Syntax, and refuses every construct that is not listed."""

    def __init__(self, tokens: list[_Token]) -> None:
        self._tokens = tokens
        self._line = 0  # of the last name or value met

    def convert(self, tree: ast.expr, depth: int) -> Syntax:
        if depth > MAX_DEPTH:
            raise _too_deep(self._line)

        def made(kind: str, parts: list[ast.expr], value: object = None) -> Syntax:
            converted = tuple(self.convert(part, depth + 1) for part in parts)
            return Syntax(kind, value, converted, converted[0].line if parts else self._line)

        match tree:
            case ast.Name():
                return self._leaf(tree)
            case ast.BoolOp(operator, values):
                return made("and" if isinstance(operator, ast.And) else "or", values)
            case ast.UnaryOp(ast.Not() | ast.USub() | ast.UAdd() as operator, operand):
                return made({ast.Not: "not", ast.USub: "-"}.get(type(operator), "+"), [operand])
            case ast.BinOp(_, ast.Add() | ast.Sub(), _):
                return made("+", _terms(tree))
            case ast.BinOp(left, operator, right) if type(operator) in _PRODUCTS:
                return made(_PRODUCTS[type(operator)], [left, right])
            case ast.Compare(left, operators, others):
                signs = tuple(_COMPARISONS[type(operator)] for operator in operators)
                return made("compare", [left, *others], signs)
            case ast.IfExp(test, body, otherwise):
                return made("if", [test, body, otherwise])
            case ast.Tuple(items) | ast.List(items):
                return made("list", items)
            case ast.Call(ast.Name() as function, arguments, []):
                name = self._name(function)
                return made("call", arguments, name.value)._replace(line=name.line)
            case ast.GeneratorExp(item, [loop, *inner]) | ast.ListComp(item, [loop, *inner]):
                item = ast.GeneratorExp(item, inner) if inner else item
                return made("for", [loop.iter, item, *loop.ifs], self._name(loop.target).value)
        raise ExpressionError(
            "a bracket or a sign is out of place. An index comes before a lag: pump[A](-1)",
            self._line,
        )

    def _leaf(self, tree: ast.Name) -> Syntax:
        kind, text, self._line = self._tokens[int(tree.id[1:])]
        value: object = text
        if kind == "number":
            value = _number(text, self._line)
        elif kind == "range":
            value = tuple(int(_number(end.strip(), self._line)) for end in text.split(".."))
        return Syntax(kind, value, (), self._line)

    def _name(self, tree: ast.expr) -> Syntax:
        if not isinstance(tree, ast.Name) or (leaf := self._leaf(tree)).kind != "name":
            raise ExpressionError("a name must stand before ( and after `for`", self._line)
        return leaf


def _terms(tree: ast.expr) -> list[ast.expr]:
    """Return the terms of a sum side by side, so that a long sum is not a deep one."""
    terms: list[ast.expr] = []
    while isinstance(tree, ast.BinOp) and isinstance(tree.op, ast.Add | ast.Sub):
        is_added = isinstance(tree.op, ast.Add)
        terms.append(tree.right if is_added else ast.UnaryOp(ast.USub(), tree.right))
        tree = tree.left
    return [tree, *reversed(terms)]
