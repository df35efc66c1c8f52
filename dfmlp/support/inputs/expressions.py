"""Parses an expression in Python's syntax into a small tree. Nothing in it is ever run.

The text is cut into tokens first. Other spellings (`=`, `AND`, `≥`) become Python's, and each
name, number and quoted text becomes a placeholder, so that Python's parser sees no character that
the user typed. The limits on size and depth are checked before it is called.
"""

import ast
import itertools
from fractions import Fraction
from typing import Any, NamedTuple

from dfmlp.support.inputs.durations import unit_of
from dfmlp.support.inputs.expression_tokens import (
    MAX_DEPTH,
    ExpressionError,
    Token,
    TooLargeError,
    read_tokens,
    too_deep,
)

__all__ = ["ExpressionError", "Syntax", "TooLargeError", "parse"]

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


def parse(text: str, *, units: bool = False) -> Syntax:
    """Return an expression's tree, or raise ExpressionError.

    With `units`, a name may follow a value without a `*` (2 h), and `per` divides.
    """
    tokens = read_tokens(text, units)
    words = [token.text if token.kind == "sign" else f"_{i}" for i, token in enumerate(tokens)]
    try:
        return _Converter(tokens).convert(ast.parse(" ".join(words), mode="eval").body, 0)
    except SyntaxError as error:
        raise _explain(error, tokens, words) from None
    except (RecursionError, MemoryError):
        raise too_deep(0) from None


def _token_at(column: int, words: list[str]) -> int:
    ends = itertools.accumulate(len(word) + 1 for word in words)
    return next((index for index, end in enumerate(ends) if column < end), len(words) - 1)


def _explain(error: SyntaxError, tokens: list[Token], words: list[str]) -> ExpressionError:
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

    def __init__(self, tokens: list[Token]) -> None:
        self._tokens = tokens
        self._line = 0  # of the last name or value met

    def convert(self, tree: ast.expr, depth: int) -> Syntax:
        if depth > MAX_DEPTH:
            raise too_deep(self._line)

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
