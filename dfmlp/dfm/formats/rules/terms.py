"""Terms, which are rules whose names have been bound, and what each of their operators means."""

import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from dfmlp.dfm.formats.state_values import Number, exact
from dfmlp.dfm.model.nodes import Input

_MOST_BITS = 2_000  # of a number, so that no rule can fill the memory with one


@dataclass(frozen=True)
class Fault:
    """An undefined value, such as the result of a division by zero.

    It is a mistake only if it becomes the whole rule's value, since a test can guard against it.
    """

    reason: str


Value = Number | str | Fault


@dataclass(frozen=True)
class Apply:
    """An operator on other terms.

    It is a key of `_ARITHMETIC`, `==`, `within`, `if`, `and` or `or`; or one of `TEMPORAL`, whose
    operands are the condition, how many steps back that reads, and for `lasting` the length.
    """

    operator: str
    operands: tuple["Term", ...]


Term = Value | Input | Apply

TEMPORAL = ("ever", "always", "lasting")
CHAINED = ("+", "min", "max", "and", "or")  # these take any number of operands

_ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": lambda *terms: sum(terms),
    "-": operator.neg,
    "*": operator.mul,
    "/": Fraction,
    "//": operator.floordiv,
    "%": operator.mod,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "abs": abs,
    "min": lambda *terms: min(terms),
    "max": lambda *terms: max(terms),
    "int": int,
    "round": lambda x, digits=0: round(Fraction(x), int(digits)),
    "not": operator.not_,
    "truth": bool,
    "+ up to": lambda most, *terms: min(most, sum(terms)),
}


def evaluate(name: str, values: tuple[Any, ...]) -> Value:
    """Return the result of an operator on values. `if`, `and` and `or` are left to the caller."""
    for value in values:
        if isinstance(value, Fault):
            return value
    if name == "==":
        return int(values[0] == values[1])
    word = next((value for value in values if isinstance(value, str)), None)
    if name == "within":
        return int(word is None and values[1] <= values[0] <= values[2])
    if word is not None:
        use = "true or false" if name in ("not", "truth") else "a number"
        return Fault(f"uses the state {word!r} as {use}")
    try:
        result: Number = exact(_ARITHMETIC[name](*values))
    except ZeroDivisionError:
        return Fault("divides by zero")
    if max(result.numerator.bit_length(), result.denominator.bit_length()) > _MOST_BITS:
        return Fault("makes a number with too many digits")
    return result


def is_constant(term: Term) -> bool:
    """Whether a term reads no node."""
    return not isinstance(term, Input | Apply)


def apply(name: str, *operands: Term) -> Term:
    """Return an operator on terms, worked out as far as its constant operands allow."""
    if name == "if":
        test = truth(operands[0])
        if is_constant(test):
            return test if isinstance(test, Fault) else operands[1 if test else 2]
        return Apply(name, (test, *operands[1:]))
    if name in ("and", "or"):
        decisive = int(name == "or")
        tests = [test for test in map(truth, operands) if test != 1 - decisive]
        if decisive in tests or not tests:
            return decisive if tests else 1 - decisive
        return Apply(name, tuple(tests)) if len(tests) > 1 else tests[0]
    if name not in TEMPORAL and all(map(is_constant, operands)):
        return evaluate(name, operands)
    return Apply(name, operands)


def truth(term: Term) -> Term:
    """Return a term as 1 where it is not zero, and as 0 where it is."""
    tests = ("truth", "not", "and", "or", "==", "<", "<=", ">", ">=", "within", *TEMPORAL)
    return term if isinstance(term, Apply) and term.operator in tests else apply("truth", term)


def subterms(term: Term) -> Iterator[Term]:
    """Yield a term and all that is in it, from left to right."""
    pending = [term]
    while pending:
        yield (term := pending.pop())
        pending += reversed(term.operands) if isinstance(term, Apply) else ()


def reads(term: Term) -> list[Input]:
    """Return the nodes that a term reads, with their lags, in the order of their first use."""
    return list(dict.fromkeys(part for part in subterms(term) if isinstance(part, Input)))


def rewritten(term: Term, replacement: Callable[[Term], Term | None]) -> Term:
    """Return a term with its outermost parts replaced wherever `replacement` gives one."""
    if (new := replacement(term)) is not None:
        return new
    if not isinstance(term, Apply):
        return term
    return apply(term.operator, *[rewritten(part, replacement) for part in term.operands])


def substituted(term: Term, old: Term, new: Term) -> Term:
    """Return a term with one part in place of another."""
    return rewritten(term, lambda part: new if part == old else None)


def delayed(term: Term, steps: int) -> Term:
    """Return a term that reads every node so many steps earlier."""
    return rewritten(term, lambda x: Input(x.node, x.lag + steps) if isinstance(x, Input) else None)
